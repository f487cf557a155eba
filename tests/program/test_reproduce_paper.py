"""scripts/reproduce-paper on its cheapest figure: the numbers, and which runs it repeats."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("LATINCUT", ROOT / "build" / "latincut")).resolve()
FIGURE = "condition-cut"
RUNS = 6


class Project:
    """A copy of the script and its inputs, with a wrapper round the program that counts calls."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(ROOT / "scripts", folder / "scripts")
        shutil.copytree(ROOT / "prm" / "paper", folder / "prm" / "paper")
        self.input = folder / "prm" / "paper" / "condition_cut.prm"
        self.output = folder / "output" / "paper"
        self.wrapper = folder / "program"
        # The file "interrupt" holds the number of the call that is to be cut short.
        self.wrapper.write_text(f"""#!/bin/sh
echo >> calls
if [ -f interrupt ] && [ "$(wc -l < calls)" = "$(cat interrupt)" ]; then
  kill -TERM $PPID
  exec sleep 20
fi
exec {shlex.quote(str(PROGRAM))} "$@"
""")
        self.wrapper.chmod(0o755)

    def reproduce(self, figure=FIGURE, interrupt_call=None):
        """Returns the finished process, and how often it called the program."""
        (self.folder / "calls").write_text("")
        (self.folder / "interrupt").write_text(str(interrupt_call))
        result = subprocess.run(
            [self.folder / "scripts" / "reproduce-paper", "--threads", "1", figure],
            cwd=self.folder, env={**os.environ, "LATINCUT": str(self.wrapper)},
            capture_output=True, text=True, timeout=300)
        return result, len((self.folder / "calls").read_text())


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    """A project whose figure was interrupted in its third run, and then finished."""
    project = Project(tmp_path_factory.mktemp("paper"))
    return project, project.reproduce(interrupt_call=3), project.reproduce()


@pytest.fixture
def finished(resumed, tmp_path):
    project = Project(tmp_path)
    shutil.copytree(resumed[0].output, project.output)
    return project


def test_an_interrupted_figure_goes_on_where_it_stopped(resumed):
    _, (first, first_calls), (second, second_calls) = resumed
    assert (first.returncode, first_calls) == (130, 3)
    assert "interrupted" in first.stderr
    assert (second.returncode, second_calls) == (0, RUNS - 2), second.stderr
    progress = re.findall(rf"^\[\d/{RUNS}\] \S+: (.*)", second.stdout, re.MULTILINE)
    assert progress == ["already done"] * 2 + ["running"] * (RUNS - 2)


def test_only_the_ghost_penalty_bounds_the_condition_number(finished):
    assert (finished.output / f"{FIGURE}.png").read_bytes().startswith(b"\x89PNG")
    lines = (finished.output / f"{FIGURE}.md").read_text().splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("| ")]
    columns = {name: values for name, *values in zip(*rows)}
    assert (columns["eps"][0], columns["eps"][2], columns["eps"][-1]) == ("0.25", "0.01", "1e-11")
    for case in (1, 2):
        bare = columns[f"case {case}, penalty 0"]
        assert float(bare[2]) > 1e3 * float(bare[0])
        assert bare[-1] == "singular"
        penalised = [float(value) for value in columns[f"case {case}, penalty 0.1"]]
        assert max(penalised) < 2 * min(penalised)


def test_a_lost_figure_is_drawn_again_without_a_run(finished):
    (finished.output / f"{FIGURE}.png").unlink()
    result, calls = finished.reproduce()
    assert (result.returncode, calls) == (0, 0), result.stderr
    assert (finished.output / f"{FIGURE}.png").is_file()


@pytest.mark.parametrize("changed", ["input", "wrapper"])
def test_a_changed_input_or_program_repeats_the_runs(finished, changed):
    with open(getattr(finished, changed), "a") as file:
        file.write("# changed\n")
    result, calls = finished.reproduce(interrupt_call=1)
    assert calls == 1
    assert f"[1/{RUNS}] condition-case-1-penalty-0: running" in result.stdout


def test_a_failed_run_is_named_and_leaves_no_old_figure(finished):
    finished.input.write_text(finished.input.read_text().replace("set Cells", "set Sells"))
    result, _ = finished.reproduce()
    assert result.returncode == 1
    assert "condition-case-1-penalty-0 ended with status 2" in result.stderr
    assert "Sells" in result.stderr
    assert not (finished.output / f"{FIGURE}.png").exists()


def test_an_unknown_figure_lists_the_known_ones(finished):
    result, calls = finished.reproduce("conditioning")
    assert (result.returncode, calls) == (2, 0)
    assert FIGURE in result.stderr
