"""Cell size, the box that is taken from the geometry, and Refine where."""

import math
import re

import pytest

from running import BALL, BLOCKS, DATA, DISC, assert_same_answer

BAR = DATA / "bar.prm"
# Squares of side 0.25, 8 by 4.
SQUARES = ["Mesh/Cells=8, 4"]


def chosen_box(run):
    """The corners and the cells that the log names."""
    found = re.search(r"The box from \((.*?)\) to \((.*?)\) has (.*?) cells", run.stdout)
    return [[float(number) for number in re.split(",| x ", part)] for part in found.groups()]


@pytest.mark.parametrize("upper, size, cells", [
    ("2, 1", 0.3, [7, 4]), ("2.1, 0.9", 0.3, [7, 3]), ("1.1, 0.7", 0.1, [11, 7]),
    ("2, 1", 1.5, [2, 1])])
def test_fewest_cells_between_corners(latincut, upper, size, cells):
    run = latincut.run(BLOCKS, "--check", "Mesh/Cells=", f"Mesh/Upper corner={upper}",
                       f"Mesh/Cell size={size}")
    assert chosen_box(run)[2] == cells
    assert run.json("check.json")["cells"] == math.prod(cells)


def test_box_from_the_geometry(latincut):
    run = latincut.run(BAR)
    for lower, upper, cells, length in zip(*chosen_box(run), [4, 2]):
        assert upper - lower == pytest.approx(0.25 * cells, rel=1e-5)
        assert 0.5 <= -lower / 0.25 <= 1.5 and 0.5 <= (upper - length) / 0.25 <= 1.5
    assert run.summary["bodies"]["bar"]["volume"] == pytest.approx(8 - math.pi / 4, rel=0.01)
    assert run.summary["boundaries"]["hold"]["reaction"][0] == pytest.approx(-2)
    again = latincut.run(run.folder / "parameters.prm", output="again")
    assert_same_answer(again.summary, run.summary)
    assert_same_answer(latincut.run(BAR, ranks=3, output="three").summary, run.summary)


def test_void_regions_leave_the_box_alone(latincut):
    box = chosen_box(latincut.run(BAR, "--check"))
    large = latincut.run(BAR, "--check", "Level sets/hole/Center=2, 101.5",
                         "Level sets/hole/Radius=100")
    assert chosen_box(large) == box and "cuts nothing" not in large.stderr
    far = latincut.run(BAR, "--check", "Level sets/hole/Center=50, 1")
    assert chosen_box(far) == box and "cuts nothing" in far.stderr


def test_box_from_an_image(latincut):
    (latincut.directory / "white.pgm").write_bytes(b"P5 8 4 255\n" + bytes([0] + [255] * 31))
    file, _ = latincut.edited(
        BAR, "Shape        = box\n    set Lower corner = 0, 0\n    set Upper corner = 4, 2",
        "File = white.pgm\nset Spacing = 0.5\nset Threshold = 128")
    run = latincut.run(file, "--check")
    assert chosen_box(run) == chosen_box(latincut.run(BAR, "--check", output="shape"))
    assert run.json("check.json")["bodies"]["bar"]["volume"] == pytest.approx(7, rel=0.02)


def test_refinement_study(latincut):
    run = latincut.run(BAR, "Study/Type=refinement", "Study/Levels=2", "Mesh/Refine where=x < 1")
    assert [float(row["h"]) for row in run.table("study.csv")][0] == pytest.approx(0.25)


@pytest.mark.parametrize("file, settings, phrases", [
    (BLOCKS, ["Mesh/Cell size=0.1"], ["Cell size", "Cells is set too"]),
    (BLOCKS, ["Mesh/Cells="], ["Cells", "Cell size", "missing"]),
    (BAR, ["Mesh/Cell size=0"], ["Cell size"]),
    (BAR, ["Mesh/Cell size=1e-6"], ["Cell size", "GB", "units", "(4, 2)"]),
    (BAR, ["Mesh/Cell size=1e-300"], ["Cell size", "units"]),
    (BAR, ["Mesh/Cell size=250"], ["Cell size", "units"]),
    (BAR, ["Mesh/Refinements=20"], ["Refinements", "Cell size"]),
    (BAR, ["Mesh/Upper corner=5, 5"], ["Lower corner", "neither"]),
    (BAR, ["Bodies/bar/Regions=background"], ["Cell size", "'background'", "no bounds"]),
    (BAR, ["Level sets/top/Expression=1 - y", "Bodies/bar/Regions=bar, top"],
     ["'top'", "'bar'", "Lower corner"]),
    (BAR, ["Boundary conditions/hold/Boundary=x min"], ["Boundary = background", "Where"]),
    (BLOCKS, ["Mesh/Local refinements=2"], ["Local refinements", "Refine where"]),
    (BLOCKS, ["Mesh/Refine where=x > 2"], ["Refine where", "no cell"]),
    (BLOCKS, ["Mesh/Refine where=x < t"], ["Refine where", "time"]),
    (BLOCKS, ["Mesh/Refine where=x < 1", "Mesh/Local refinements=20"],
     ["Local refinements", "GB"]),
    (BLOCKS, ["Mesh/Refine where=x < 1", "Mesh/Local refinements=20",
              "Mesh/Interface refinements=10"], ["too small"]),
])
def test_refusals(latincut, file, settings, phrases):
    latincut.run(file, *settings, status=2).says(*phrases)


@pytest.mark.parametrize("where, refinements, cells", [
    # The cells that merely touch the region stay.
    ("x <= 0.5", None, 32 + 3 * 8),
    ("x < 0.51", None, 32 + 3 * 12),
    ("x < 0.5", 0, 32),
    # A third column is halved once, since neighbours differ by one halving at most.
    ("x < 0.5", 2, 32 + 15 * 8 + 3 * 4),
    ("(x - 0.61)^2 + (y - 0.33)^2 < 1e-8", 1, 32 + 3),
    ("abs(x - 0.61) < 1e-5 && y < 0.3", 1, 32 + 3 * 2),
])
def test_cells_that_meet_the_condition_are_halved(latincut, where, refinements, cells):
    count = [] if refinements is None else [f"Mesh/Local refinements={refinements}"]
    summary = latincut.run(BLOCKS, *SQUARES, f"Mesh/Refine where={where}", *count).summary
    assert summary["cells"] == cells
    assert summary["interfaces"]["base:punch"]["max_pressure"] == pytest.approx(0.01, rel=1e-5)


def test_small_region_in_3d(latincut):
    cells = latincut.run(BALL, "--check").json("check.json")["cells"]
    run = latincut.run(BALL, "--check",
                       "Mesh/Refine where=max(abs(x - 0.123), abs(y - 0.234), "
                       "abs(z - 0.345)) < 1e-4")
    assert run.json("check.json")["cells"] == cells + 7


def test_with_other_refinements_on_three_ranks(latincut):
    settings = ["Mesh/Refine where=x > 0.8 && y > 0.8", "Mesh/Local refinements=2",
                "Mesh/Interface refinements=1"]
    assert_same_answer(latincut.run(DISC, *settings, ranks=3, output="three").summary,
                       latincut.run(DISC, *settings).summary, tolerance=1e-4)
    latincut.run(DISC, "Mesh/Refine where=x > 2", ranks=2, status=2).says("no cell")


@pytest.mark.parametrize("cycles", [0, 1])
def test_resume(latincut, cycles):
    settings = ["Mesh/Refine where=x < 1", f"Mesh/Adaptive cycles={cycles}"]
    both = ["Loading/Steps=2", "Loading/End time=2"]
    whole = latincut.run(BAR, *settings, *both, output="whole")
    latincut.run(BAR, *settings)
    latincut.run(BAR, *settings, *both, "Mesh/Cell size=0.2", "--resume",
                 status=2).says("Cell size")
    assert_same_answer(latincut.run(BAR, *settings, *both, "--resume").summary, whole.summary)
