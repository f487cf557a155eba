"""An answer that cannot be trusted gets a warning with its place, and a remedy that works."""

import re

import pytest
from pytest import approx

from running import BLOCKS, DATA, DISC, DRAG, place_in

FAST = "Output/Fields=false"
ROLLER = DATA / "roller.prm"
PARTED = DATA / "parted_blocks.prm"


def settings_in(warning):
    return [f"{key}={value}" for key, value in re.findall(r"(\w+/[A-Z][\w ]+) = ([\d.e+-]*\d)",
                                                          warning)]


def warns_of(run, phrase):
    return any(phrase in warning for warning in run.summary["warnings"])


def test_large_error(latincut):
    warning = latincut.run(ROLLER, FAST).warning("estimated error")
    assert place_in(warning) == approx([0, 0], abs=1)
    mended = latincut.run(ROLLER, FAST, *settings_in(warning))
    assert mended.summary["estimated_error"] < 0.2
    assert not warns_of(mended, "too coarse")


def test_rigid_motion_has_no_error(latincut):
    run = latincut.run(DATA / "free_block.prm", FAST, "Bodies/block/Body force=0, 0",
                       "Boundary conditions/all/Pressure=",
                       "Boundary conditions/all/Displacement=0.01 - 0.001 * y, 0.001 * x")
    assert run.summary["warnings"] == []
    assert run.summary["estimated_error"] < 1e-3


@pytest.mark.parametrize("ranks", [1, 2])
def test_narrow_contact(latincut, ranks):
    warning = latincut.run(ROLLER, FAST, ranks=ranks).warning("narrower than two cells")
    assert "'roller:flat'" in warning and "Interface refinements" in warning
    assert place_in(warning) == approx([0, 0], abs=0.5)


def test_contact_of_many_cells_is_not_narrow(latincut):
    run = latincut.run(ROLLER, FAST, "Mesh/Interface refinements=5")
    assert not warns_of(run, "narrower")
    assert run.summary["interfaces"]["roller:flat"]["max_pressure"] == approx(606, rel=0.03)


@pytest.mark.parametrize("ranks", [1, 2])
def test_bodies_that_pass_through_each_other(latincut, ranks):
    warning = latincut.run(PARTED, FAST, ranks=ranks).warning("pass through")
    assert "'lower' and 'upper'" in warning
    assert place_in(warning)[1] == approx(10, abs=0.2)
    mended = latincut.run(PARTED, FAST, *settings_in(warning)).summary
    assert mended["warnings"] == []
    assert mended["boundaries"]["bottom"]["reaction"][1] == approx(500 / 19.85, rel=1e-3)


def test_bodies_that_stay_apart(latincut):
    run = latincut.run(PARTED, FAST, "Boundary conditions/top/Displacement=0, -0.14")
    assert run.summary["warnings"] == []


def test_body_that_passes_through_itself(latincut):
    run = latincut.run(DATA / "free_block.prm", FAST, "Bodies/block/Body force=0, 0",
                       "Level sets/slot/Expression=max(abs(y - 0.5) - 0.03, 0.2 - x)",
                       "Boundary conditions/all/Boundary=y min, y max",
                       "Boundary conditions/all/Pressure=500",
                       "Boundary conditions/wall/Boundary=x min",
                       "Boundary conditions/wall/Displacement=0, 0")
    assert "'block'" in run.warning("passes through itself")


def test_stalled_iteration_is_not_told_to_go_on(latincut):
    run = latincut.run(DISC, FAST, "Solver/Tolerance=1e-30", "Solver/Maximum iterations=300",
                       status=3)
    run.says("stalled", "raise the Tolerance")
    assert "Maximum iterations" not in run.message


def test_friction_is_advised_only_where_there_is_none(latincut):
    wedge = [FAST, "Interfaces/Initial gap=0.5 * max(0, abs(x - 1.03) - 0.03)", "Mesh/Cells=8, 8"]
    assert "friction" in latincut.run(BLOCKS, *wedge).warning("open gaps")
    rough = latincut.run(BLOCKS, *wedge, "Interfaces/Law=coulomb",
                         "Interfaces/Friction coefficient=0.3")
    assert "friction" not in rough.warning("open gaps")


def test_run_alone_makes_no_session_folder(latincut, monkeypatch):
    # Runs side by side would race for it. Here none can be made, since its parent is a file.
    blocked = latincut.directory / "file"
    blocked.write_text("")
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(blocked))
    assert latincut.run(DRAG, FAST).stderr == ""
