"""The options of the program."""

import json
import re

import pytest

from running import BLOCKS, ROOT, contents

OPTIONS = ["--set", "--output", "--threads", "--resume", "--check", "--quiet",
           "--print-parameters", "--help", "--version"]


def pressure(run):
    return run.summary["interfaces"]["base:punch"]["max_pressure"]


def test_help_and_the_manual_name_every_option(latincut):
    run = latincut.start("--help")
    assert set(re.findall(r"--[a-z-]+", run.stdout)) == set(OPTIONS)
    assert run.stderr == ""
    usage = (ROOT / "doc" / "usage.md").read_text("utf-8")
    assert [option for option in OPTIONS if f"`{option}" not in usage] == []


def test_version_is_printed_once_on_two_ranks(latincut):
    assert re.fullmatch(r"latincut \d+\.\d+\.\d+\n", latincut.start("--version", ranks=2).stdout)


@pytest.mark.parametrize("arguments, phrases", [
    ([], ["no parameter file", "--help"]),
    ([BLOCKS, "--ouput", "here"], ["--ouput", "--output"]),
    ([BLOCKS, "--output"], ["--output"]),
    ([BLOCKS, "--threads", "0"], ["--threads"]),
    ([BLOCKS, "--threads", "many"], ["--threads", "many"]),
    ([BLOCKS, "--set", "Mesh/Lower", "corner=0,0"], ["quotes"]),
    ([BLOCKS, "--set", "Mesh/Cells"], ["--set", "Mesh/Cells", "="]),
    ([BLOCKS, "--check", "--resume"], ["--check", "--resume"]),
    (["--print-parameters", "yaml"], ["yaml", "markdown"]),
    (["absent.prm"], ["absent.prm"]),
    (["."], ["directory"]),
])
def test_wrong_arguments_are_refused(latincut, arguments, phrases):
    run = latincut.start(*arguments, status=2)
    run.says(*phrases)
    assert run.stdout == ""
    assert list(latincut.directory.iterdir()) == []


def test_plain_run_solves_and_names_the_file_to_open(latincut):
    run = latincut.start(BLOCKS, output="output/blocks")
    assert pressure(run) == pytest.approx(0.01)
    assert "base:punch" in run.stdout
    assert "Converged" in run.stdout
    assert "output/blocks/solution.pvd" in run.stdout.splitlines()[-1]
    assert run.stderr == ""
    assert (run.folder / "log.txt").read_text("utf-8") == run.stdout


def test_output_option_wins_over_the_directory_key(latincut):
    latincut.start(BLOCKS, "--set", "Output/Directory=by/key")
    latincut.run(BLOCKS, "Output/Directory=unused", output="by option")
    assert {str(file.parent.relative_to(latincut.directory))
            for file in latincut.directory.rglob("summary.json")} == {"by/key", "by option"}


def test_set_replaces_and_adds_keys_under_any_spelling(latincut):
    run = latincut.run(BLOCKS, "Constants/squeeze=1", "Constants/squeeze = 0.005",
                       "BODIES/Punch/young's  modulus=2", "Output/Probes/gauge/Point=1, 0.2")
    assert pressure(run) == pytest.approx(0.01)
    assert run.summary["probes"]["gauge"]["displacement"] == pytest.approx([0, -0.001], abs=1e-10)


def test_quiet_prints_only_warnings_and_keeps_the_log(latincut):
    run = latincut.run(BLOCKS, "--quiet", "Constants/squeeze=0.3")
    assert run.stdout == ""
    assert run.stderr == f"Warning: {run.warning('strain')}\n"
    assert "Converged" in (run.folder / "log.txt").read_text("utf-8")


def test_check_reports_the_geometry_and_leaves_results_alone(latincut):
    solved = latincut.run(BLOCKS)
    before = contents(solved.folder)
    run = latincut.run(BLOCKS, "--check")
    after = contents(run.folder)
    assert {name: after[name] for name in before} == before
    assert set(after) - set(before) == {"check.json", "geometry.pvd", "geometry-0000.vtu",
                                        "contacts.pvd", "contacts-0000.vtu"}
    report = run.json("check.json")
    assert report["cells"] == 42
    # Three rows of cells hold the base and five the punch, on seven columns of nodes.
    assert report["bodies"] == {"base": {"volume": pytest.approx(0.8), "dofs": 2 * 7 * 4},
                                "punch": {"volume": pytest.approx(1.2), "dofs": 2 * 7 * 6}}
    assert report["interfaces"] == {"base:punch": {"area": pytest.approx(2)}}
    for phrase in ["base:punch", "140 unknowns", "MB", "geometry.pvd"]:
        assert phrase in run.stdout
    assert "converged" not in run.stdout.lower()


def test_check_tries_the_loads(latincut):
    latincut.run(BLOCKS, "--check", "Boundary conditions/press/Displacement=0, sqrt(x - 1)",
                 status=2).says("Displacement")


def test_printed_prm_is_a_file_to_fill_in(latincut):
    template = latincut.start("--print-parameters", "prm").stdout
    file = latincut.directory / "filled.prm"
    file.write_text(template, "utf-8")
    assert pressure(latincut.run(file, *filling())) == pytest.approx(0.01)


def test_printed_json_is_a_file_to_fill_in(latincut):
    template = latincut.start("--print-parameters", "json").stdout
    assert "Mesh" in json.loads(template)
    file = latincut.directory / "filled.json"
    file.write_text(template, "utf-8")
    assert pressure(latincut.run(file, *filling())) == pytest.approx(0.01)


def filling():
    """The keys of the two blocks, as values of --set."""
    path = []
    for line in BLOCKS.read_text("utf-8").splitlines():
        word, _, rest = line.strip().partition(" ")
        if word == "subsection":
            path.append(rest)
        elif word == "end":
            path.pop()
        elif word == "set":
            yield "/".join([*path, rest])
