"""No result is lost or stale, and nothing else in the folder is touched."""

import os
import resource

import pytest

from running import BLOCKS, DISC, DRAG, contents, set_aside, without_costs

WITHOUT_FIELDS = {"summary.json", "parameters.prm", "log.txt", "iterations.csv", "steps.csv",
                  "interfaces.csv", "checkpoint.bin", "report.html"}
FIELDS = {"solution.pvd", "solution-0001.vtu", "interfaces.pvd", "interfaces-0001.vtu"}
SWEEP = ["Study/Type=sweep", "Study/Constant=squeeze", "Study/Values=0.001, 0.002"]


def test_run_writes_the_documented_files(latincut):
    assert set(contents(latincut.run(BLOCKS).folder)) == WITHOUT_FIELDS | FIELDS


def test_parameters_repeat_the_run_from_another_folder(latincut):
    (latincut.directory / "input").mkdir()
    (latincut.directory / "input" / "discs.csv").write_text("x,y,r\n-0.45,0,0.3\n0.45,0.1,0.3\n")
    (latincut.directory / "input" / "disc.prm").write_bytes(DISC.read_bytes())
    first = latincut.run("input/disc.prm", "Level sets/disc/Expression=", "Bodies/disc/Split=true",
                         "Level sets/disc/File=discs.csv", "Constants/third=1/3",
                         "Interfaces/Law=coulomb", "Interfaces/Friction coefficient=third",
                         "Output/Probes/gauge #1/Point=0, 0.7", "Solver/Tolerance=1e-5")
    assert list(first.summary["bodies"]) == ["plate", "disc.1", "disc.2"]
    record = (first.folder / "parameters.prm").read_text("utf-8")
    assert "Ghost penalty" in record
    second = latincut.run(first.folder / "parameters.prm", output="again")
    assert without_costs(second.summary) == without_costs(first.summary)
    assert (second.folder / "parameters.prm").read_text("utf-8") == record


def test_rerun_removes_all_of_the_old_run_and_nothing_else(latincut):
    folder = latincut.run(BLOCKS, *SWEEP, "Loading/Steps=2", ranks=2).folder
    latincut.run(BLOCKS, "--check")
    foreign = ["notes.txt", "solution.vtu", "solution-final.vtu", "solution-0001.vtu.bak",
               "my steps.csv", "study-run-1/notes.txt", "kept/summary.json"]
    (folder / "kept").mkdir()
    for name in foreign:
        (folder / name).write_text(name)
    latincut.run(BLOCKS, "Output/Fields=false")
    found = contents(folder)
    assert set(found) == WITHOUT_FIELDS | set(foreign)
    assert [found[name].decode() for name in foreign] == foreign


@pytest.mark.parametrize("settings", [
    ["Mesh/Cels=3, 3"],
    ["Boundary conditions/press/Where=x > 5"],
    ["Boundary conditions/press/Displacement=0, sqrt(-t)", *SWEEP, "Constants/other=squeeze"],
], ids=["reading", "cutting", "loading in a study"])
def test_mistake_leaves_the_last_results_but_no_summary(latincut, settings):
    before = contents(latincut.run(BLOCKS).folder)
    assert contents(latincut.run(BLOCKS, *settings, status=2).folder) == set_aside(before)
    assert set(contents(latincut.run(BLOCKS).folder)) == WITHOUT_FIELDS | FIELDS


@pytest.mark.parametrize("line, folder", [("", "output/blocks"),
                                          ("  set Directory = my results  # here", "my results")])
def test_file_that_cannot_be_read_leaves_no_summary_in_its_own_folder(latincut, line, folder):
    file = latincut.directory / "blocks.prm"
    file.write_text(f"{BLOCKS.read_text()}subsection Output\n{line}\nend\n")
    sweep = [word for setting in SWEEP for word in ("--set", setting)]
    before = contents(latincut.start(file, *sweep, output=folder).folder)
    assert "study-run-1/summary.json" in before
    file.write_text("set Dimenson = 2\n" + file.read_text())
    assert contents(latincut.start(file, status=2, output=folder).folder) == set_aside(before)


def test_refusal_leaves_a_strangers_summary_alone(latincut):
    (latincut.directory / "out").mkdir()
    (latincut.directory / "out" / "summary.json").write_text('{"mine": true, "format": 1}')
    assert list(contents(latincut.run(BLOCKS, "Mesh/Cels=3", status=2).folder)) == ["summary.json"]


def test_failed_run_leaves_nothing_of_a_good_one(latincut):
    latincut.run(BLOCKS, "Loading/Steps=2")
    run = latincut.run(BLOCKS, "Boundary conditions/floor/Displacement=0, free",
                       "Boundary conditions/press/Displacement=",
                       "Boundary conditions/press/Pressure=squeeze", status=3)
    assert run.summary["converged"] is False
    assert [name for name in contents(run.folder) if name.endswith((".vtu", ".pvd", ".bin"))] == []


def test_input_named_like_the_record_is_not_overwritten(latincut):
    file = latincut.directory / "parameters.prm"
    file.write_bytes(BLOCKS.read_bytes())
    latincut.run(file, output=".", status=2).says("parameters.prm", "--output")
    assert file.read_bytes() == BLOCKS.read_bytes()


def test_geometry_named_like_a_result_is_not_overwritten(latincut):
    table = latincut.directory / "interfaces.csv"
    table.write_text("x,y,r\n0,0,0.53\n")
    run = latincut.run(DISC, "Level sets/disc/Expression=", f"Level sets/disc/File={table}",
                       output=".", status=2)
    run.says("interfaces.csv", "--output")
    assert table.read_text() == "x,y,r\n0,0,0.53\n"


@pytest.mark.parametrize("output, ranks", [("taken", 1), ("taken/below", 2)])
def test_file_in_the_folders_place_is_found_before_the_solve(latincut, output, ranks):
    (latincut.directory / "taken").write_text("mine")
    run = latincut.run(BLOCKS, output=output, ranks=ranks, status=2)
    run.says(output, "--output")
    assert "iteration" not in run.stdout
    assert (latincut.directory / "taken").read_text() == "mine"


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_read_only_folder_is_found_before_the_solve(latincut):
    (latincut.directory / "out").mkdir(mode=0o555)
    run = latincut.run(BLOCKS, status=2)
    run.says("Permission denied")
    assert "iteration" not in run.stdout


@pytest.mark.parametrize("room", [100, 3000, 12000, 100000],
                         ids=["parameters", "fields", "checkpoint", "report"])
def test_full_disk_gives_status_1_and_no_half_written_file(latincut, room):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    run = latincut.run(DRAG, status=1, preexec_fn=fill_disk)
    run.says("cannot write", "File too large")
    found = contents(run.folder)
    assert [name for name in found if "partial" in name or len(found[name]) == room] == []
    if "summary.json" in found:
        assert run.summary["converged"] == (len(run.summary["steps"]) == 6)
    assert "Converged" not in run.stdout


def test_a_strangers_table_is_not_overwritten(latincut):
    (latincut.directory / "out").mkdir()
    (latincut.directory / "out" / "study.csv").write_text("mine")
    run = latincut.run(BLOCKS, status=2)
    run.says("study.csv", "--output")
    assert contents(run.folder) == {"study.csv": b"mine"}
