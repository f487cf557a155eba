"""The README's commands run, and the manual's links lead somewhere."""

import re
import shlex
import subprocess

import pytest

from running import PATIENCE, ROOT, Program

PAGES = [ROOT / "README.md", *sorted((ROOT / "doc").glob("*.md"))]
COMMANDS = [shlex.split(line, comments=True)
            for block in re.findall(r"```sh\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
            for line in block.splitlines()]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def test_continuous_integration_runs_the_readmes_test_command():
    assert COMMANDS[1] == ["scripts/test"]
    assert "scripts/test" in (ROOT / ".ci" / "run").read_text()


@pytest.mark.parametrize("words", COMMANDS[:1] + COMMANDS[2:], ids=" ".join)
def test_readme_command(words, tmp_path):
    # A checkout in which the build is done already.
    for name in ("scripts", "build"):
        (tmp_path / name).mkdir()
    for name in ("run", "common.sh"):
        (tmp_path / "scripts" / name).write_bytes((ROOT / "scripts" / name).read_bytes())
    (tmp_path / "scripts" / "build").write_text("#!/bin/sh\n")
    for name in ("run", "build"):
        (tmp_path / "scripts" / name).chmod(0o755)
    (tmp_path / "build" / "latincut").symlink_to(Program.command([])[0])
    (tmp_path / "prm").symlink_to(ROOT / "prm")

    done = subprocess.run(words, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True,
                          encoding="utf-8", timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    (named,) = re.findall(r"Open (\S+\.pvd)", done.stdout)
    assert (tmp_path / named).is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert page == PAGES[0] or f"(doc/{page.name})" in prose(PAGES[0])
    for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                              for heading in headings], f"{file}#{anchor}"
