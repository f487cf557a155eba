"""The program warns where an answer deserves doubt, and only there."""

import pytest

from running import BLOCKS, DISC, DRAG, RINGS, place_in

HOLE = ["Level sets/hole/Expression=sqrt((x - 1)^2 + (y - 0.5)^2) - 0.37", "Mesh/Cells=32, 16"]


@pytest.mark.parametrize("file", [DRAG, RINGS], ids=["drag", "rings"])
def test_sound_problem_gets_no_warning(latincut, file):
    run = latincut.run(file)
    assert run.summary["warnings"] == []
    assert run.stderr == ""


def test_loose_speck_is_pinned_and_changes_nothing(latincut):
    plain = latincut.run(BLOCKS, *HOLE).summary
    run = latincut.run(BLOCKS, *HOLE, "Bodies/punch/Regions=punch, speck",
                       "Level sets/speck/Expression=sqrt((x - 1)^2 + (y - 0.5)^2) - 0.15")
    warning = run.warning("pinned")
    assert "piece of body 'punch'" in warning
    assert "3 of its 3" in warning
    assert place_in(warning) == pytest.approx([1, 0.5], abs=0.2)
    assert run.summary["dofs"] > plain["dofs"]
    assert run.summary["strain_energy"] == pytest.approx(plain["strain_energy"], rel=1e-7)


def test_thin_wall_is_found(latincut):
    run = latincut.run(BLOCKS, "Level sets/left/Expression=max(x - 0.98, 0.6 - y)",
                       "Level sets/right/Expression=max(1.02 - x, 0.6 - y)", "Mesh/Cells=6, 28")
    warning = run.warning("thinner than a cell")
    assert "'punch'" in warning
    assert place_in(warning) == pytest.approx([1, 0.8], abs=0.25)


def test_thin_slit_in_an_image_is_found(latincut):
    # A slit of one pixel, on a line of nodes.
    rows = ["".join("1 " if column == 50 and row < 20 else "0 " for column in range(101))
            for row in range(50)]
    (latincut.directory / "slit.pgm").write_text("P2 101 50 1\n" + "\n".join(rows) + "\n")
    run = latincut.run(BLOCKS, f"Level sets/cut/File={latincut.directory / 'slit.pgm'}",
                       "Level sets/cut/Spacing=0.02", "Level sets/cut/Smoothing=0",
                       "Level sets/cut/Origin=-0.01, 0",
                       "Mesh/Cells=6, 28")
    assert place_in(run.warning("slit")) == pytest.approx([1, 0.8], abs=0.25)


def test_feature_that_is_lost_between_the_nodes_is_found(latincut):
    run = latincut.run(BLOCKS, "Level sets/crack/Expression=max(abs(x - 1.15) - 0.02, 0.6 - y)")
    warning = run.warning("lost")
    assert "'crack'" in warning
    assert place_in(warning) == pytest.approx([1.15, 0.8], abs=0.25)


def test_large_strain_starts_at_five_percent(latincut):
    # The base takes two thirds of the squeeze on a height of 0.4.
    assert latincut.run(BLOCKS, "Constants/squeeze=0.027").summary["warnings"] == []
    warning = latincut.run(BLOCKS, "Constants/squeeze=0.036").warning("small-displacement")
    assert "6% in body 'base'" in warning


def test_large_slip_without_strain(latincut):
    run = latincut.run(BLOCKS, "Boundary conditions/press/Displacement=0.3, -squeeze")
    assert "'base:punch'" in run.warning("slip")
    assert len(run.summary["warnings"]) == 1


def test_search_direction_too_small_for_the_cohesive_law(latincut):
    run = latincut.run(BLOCKS, "Interfaces/Law=cohesive", "Interfaces/Strength=1",
                       "Interfaces/Fracture energy=0.1", "Solver/Search direction=8")
    assert "= 10" in run.warning("Search direction 8")


def test_constant_that_no_formula_uses(latincut):
    run = latincut.run(BLOCKS, "Constants/sqeeze=0.001")
    assert "squeeze" in run.warning("no formula uses")


def test_target_error_that_is_not_met(latincut):
    run = latincut.run(DISC, "Mesh/Adaptive cycles=1", "Mesh/Target error=1e-4")
    assert "Adaptive cycles" in run.warning("Target error")
    assert len(run.summary["cycles"]) == 2


def test_pressure_across_an_open_gap_is_found(latincut):
    # A rigid wedge touches at its tip alone.
    wedge = ["Interfaces/Initial gap=0.5 * max(0, abs(x - 1.03) - 0.03)", "Mesh/Cells=8, 8"]
    assert "'base:punch'" in latincut.run(BLOCKS, *wedge).warning("open gaps")
