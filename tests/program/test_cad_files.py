"""STEP files, DXF drawings and polygons, held to the volumes that they are known to have.

scripts/make-step-files writes the STEP files; the drawings are written here.
"""

from math import pi, sqrt

import pytest

from running import DATA, ROOT

BRACKET = ROOT / "prm" / "data" / "bracket.step"
TABLE = DATA / "table_in_inches.step"
ROUND_PARTS = DATA / "round_parts.step"
INCH = 25.4
FLAT = 1e-8
CURVED = 1e-3

PROBLEM = """
set Dimension = {dimension}
subsection Mesh
  set Lower corner = {lower}
  set Upper corner = {upper}
  set Cells = {cells}
end
subsection Level sets
  subsection part
  end
end
subsection Bodies
  subsection part
    set Young modulus = 1
    set Poisson ratio = 0.3
  end
end
"""


def check(latincut, *keys, dimension=2, span=(-10.3, 10.1), status=0):
    """Checks one level set with these keys, in a box that has this span on each axis."""
    lower, upper, cells = (", ".join([str(value)] * dimension)
                           for value in (*span, 40 if dimension == 2 else 20))
    file = latincut.directory / "part.prm"
    file.write_text(PROBLEM.format(dimension=dimension, lower=lower, upper=upper, cells=cells))
    run = latincut.run(file, "--check", *(f"Level sets/part/{key}" for key in keys), status=None)
    if "built without it" in run.stderr:
        pytest.skip("the program is built without the library for this format")
    assert run.status == status, run.stderr
    return run


def volume(run):
    return run.json("check.json")["bodies"]["part"]["volume"]


@pytest.mark.parametrize("part, cubic_inches", [
    ("table", 8), ("Tischfläche", 6), ("leg", 2), ("left", 1), ("1, RIGHT", 7), ("2", 0.5)])
def test_part_picks_solids_in_millimetres(latincut, part, cubic_inches):
    run = check(latincut, f"File={TABLE}", f"Part={part}", dimension=3, span=(-55, 105))
    assert volume(run) == pytest.approx(cubic_inches * INCH**3, rel=FLAT)
    assert "STEP" not in run.stdout


@pytest.mark.parametrize("part, shift, expected", [
    ("cylinder", 0, 4 * pi), ("sphere", 3, 4 / 3 * pi), ("cone", 6, 2 / 3 * pi),
    ("torus", 9, 2 * pi**2 * 0.4**2)])
def test_round_solids(latincut, part, shift, expected):
    run = check(latincut, f"File={ROUND_PARTS}", f"Part={part}", "Scale=-1, 1, 1",
                f"Translate={shift}, 0, 0", dimension=3, span=(-2.1, 2.2))
    assert volume(run) == pytest.approx(expected, rel=3 * CURVED)


def test_repeated_nuts_of_the_bracket(latincut):
    run = check(latincut, f"File={BRACKET}", "Part=nut", dimension=3, span=(-19, 31))
    assert volume(run) == pytest.approx(2 * 6.5 * (sqrt(3) / 2 * 13**2 - 16 * pi), rel=CURVED)


@pytest.mark.parametrize("keys, square_inches", [
    (["Part=1"], 12),
    (["Part=leg"], 1),
    (["Translate=0, 0, 30"], 1),
    (["Part=1", "Rotate=30", "Translate=1, 2", "Scale=0.5, 1"], 6),
    (["Rotate=90, 0, 0", "Translate=0, 0, -5"], 4)])
def test_section_of_solids(latincut, keys, square_inches):
    run = check(latincut, f"File={TABLE}", *keys, span=(-55, 105))
    assert volume(run) == pytest.approx(square_inches * INCH**2, rel=FLAT)


def test_step_in_the_plane_of_the_section_is_warned_of(latincut):
    run = check(latincut, f"File={BRACKET}", "Part=angle", "Translate=0, 0, -6", span=(-25, 26))
    assert volume(run) == pytest.approx(11 * 44, rel=CURVED)
    assert "has a step at z = 0 in part 'angle'" in run.stderr


def test_plane_that_misses_the_solids(latincut):
    check(latincut, f"File={TABLE}", "Translate=0, 0, 100", status=2).says("49.2 to 112.7")


def test_only_solids_are_placed_in_space(latincut):
    check(latincut, "Shape=ball", "Radius=1", "Rotate=0, 0, 30", status=2).says("one angle")


@pytest.mark.parametrize("part, phrase", [("legs", "Did you mean 'leg'?"), ("6", "5 parts")])
def test_unknown_part(latincut, part, phrase):
    check(latincut, f"File={TABLE}", f"Part={part}", status=2).says(TABLE.name, phrase)


@pytest.mark.parametrize("damage, phrase", [
    (lambda text: text[:len(text) // 2], "truncated"),
    (lambda text: text.replace("\n#40=", "\n#99999="), "damaged"),
    (lambda text: "solid cube", "no STEP file"),
    (lambda text: (DATA / "sheet.step").read_text(), "no solid")])
def test_unusable_step_file(latincut, damage, phrase):
    (latincut.directory / "bad.stp").write_text(damage(TABLE.read_text()))
    check(latincut, "File=bad.stp", dimension=3, status=2).says("bad.stp", phrase)


@pytest.mark.parametrize("vertices", [
    "0, 0; 4, 0; 4, 1; 1, 1; 1, 3; 0, 3",
    "0, 3; 1, 3; 1, 1; 4, 1; max(2, 4), 0; 0, 0; 0, 3"])
def test_polygon_and_its_prism(latincut, vertices):
    keys = ["Shape=polygon", f"Vertices={vertices}"]
    assert volume(check(latincut, *keys, "Rotate=20")) == pytest.approx(6, rel=FLAT)
    assert volume(check(latincut, *keys, "Length=3", dimension=3)) == pytest.approx(18, rel=FLAT)
    assert volume(check(latincut, *keys, dimension=3)) == pytest.approx(6 * 20.4, rel=FLAT)


@pytest.mark.parametrize("vertices, phrase", [
    ("0, 0; 2, 2; 2, 0; 0, 2", "crosses itself at (1, 1)"),
    ("0, 0; 1, 1; 2, 2", "itself"),
    ("0, 0; 1, 1", "no area"),
    ("0, 0; 1, 0, 1; 1", "vertex 2")])
def test_unusable_polygon(latincut, vertices, phrase):
    check(latincut, "Shape=polygon", f"Vertices={vertices}", status=2).says("Vertices", phrase)


def entity(kind, *groups, layer="0"):
    """`groups` are codes and values in turn."""
    return "".join(f"{item}\n" for item in (0, kind, 8, layer, *groups))


def points(code, places):
    return [item for x, y in places for item in (code, x, code + 10, y)]


def line(start, end, *groups, **options):
    return entity("LINE", *points(10, [start]), *points(11, [end]), *groups, **options)


def circle(x, y, radius, *groups, **options):
    return entity("CIRCLE", 10, x, 20, y, 40, radius, *groups, **options)


def square(x, y, side, **options):
    corners = [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]
    return entity("LWPOLYLINE", 90, 4, 70, 1, *points(10, corners), **options)


def block(name, content, base=(0, 0)):
    return entity("BLOCK", 2, name, *points(10, [base])) + content + entity("ENDBLK")


def drawing(latincut, entities, blocks="", layers=""):
    sections = {"TABLES": layers, "BLOCKS": blocks, "ENTITIES": entities}
    text = "".join(f"0\nSECTION\n2\n{name}\n{body}0\nENDSEC\n" for name, body in sections.items())
    (latincut.directory / "part.dxf").write_text(text + "0\nEOF\n")
    return "File=part.dxf"


OPEN_SQUARE = line((0, 0), (4, 0)) + line((4, 4), (4, 0)) + line((4, 4), (0, 4))
RATIONAL_QUARTER = entity(
    "SPLINE", 70, 4, 71, 2, 72, 6, 73, 3, *[item for knot in "000111" for item in (40, knot)],
    41, 1, 41, sqrt(0.5), 41, 1, *points(10, [(4, 0), (4, 4), (0, 4)]))
OUTLINES = {
    "loose lines": (OPEN_SQUARE + line((0, 4), (0, 1e-5)) + line((4, 0), (0, 0)), 16),
    "arc": (OPEN_SQUARE + entity("ARC", 10, 0, 20, 2, 40, 2, 50, 90, 51, 270), 16 + 2 * pi),
    "arc from below": (OPEN_SQUARE + entity("ARC", 10, 0, 20, 2, 40, 2, 50, 270, 51, 90, 210, 0,
                                            220, 0, 230, -1), 16 + 2 * pi),
    "bulge": (entity("LWPOLYLINE", 90, 4, 70, 1, *points(10, [(0, 0), (4, 0), (4, 4), (0, 4)]),
                     42, -1), 16 - 2 * pi),
    "old polyline": (entity("POLYLINE", 66, 1, 70, 1) + entity("VERTEX", 10, 0, 20, 0, 42, 1)
                     + entity("VERTEX", 10, 4, 20, 0) + entity("SEQEND"), 2 * pi),
    "half ellipse": (OPEN_SQUARE + entity("ELLIPSE", 10, 0, 20, 2, 11, 0, 21, 2, 40, 0.5, 41, 0,
                                          42, pi), 16 + pi),
    "rational spline": (RATIONAL_QUARTER + line((0, 4), (0, 0)) + line((0, 0), (4, 0)), 4 * pi),
    # Four Bezier curves with handles of half the radius, which enclose 3.05 radius^2.
    "fitted spline": (entity("SPLINE", 70, 1, 71, 3, 74, 4,
                             *points(11, [(4, 0), (0, 4), (-4, 0), (0, -4)])), 3.05 * 16),
    "island in a hole": (circle(0, 0, 2) + square(-8, -8, 16) + circle(0, 0, 5) + circle(0, 0, 5),
                         256 - 21 * pi),
    "parts side by side": (square(0, 0, 4) + square(4, 0, 4), 32),
    "annotations": (square(0, 0, 4) + entity("TEXT", 10, 1, 20, 1, 1, "M8") + entity("HATCH")
                    + entity("DIMENSION", 2, "*D1") + circle(2, 2, 1, 67, 1), 16),
}


@pytest.mark.parametrize("name", OUTLINES)
def test_drawn_outline(latincut, name):
    entities, area = OUTLINES[name]
    run = check(latincut, drawing(latincut, entities))
    assert volume(run) == pytest.approx(area, rel=CURVED)
    assert "part.dxf" not in run.stderr


def test_drawing_as_a_prism(latincut):
    file = drawing(latincut, OUTLINES["island in a hole"][0])
    run = check(latincut, file, "Length=3", dimension=3)
    assert volume(run) == pytest.approx(3 * (256 - 21 * pi), rel=CURVED)


def test_nested_blocks(latincut):
    blocks = (block("hole", circle(5, 5, 1), base=(5, 5))
              + block("row", entity("INSERT", 2, "HOLE", 41, -1, 42, 0.5, 70, 3, 44, 3)))
    rows = entity("INSERT", 2, "row", 10, 4, 20, -3, 50, 90, 71, 2, 45, 8)
    run = check(latincut, drawing(latincut, square(-6, -6, 12) + rows, blocks))
    assert volume(run) == pytest.approx(144 - 6 * pi / 2, rel=CURVED)


@pytest.mark.parametrize("part, area", [
    ([], 20 - pi), (["Part=plate"], 16), (["Part=Plate, holes"], 16 - pi), (["Part=2"], 4)])
def test_layers(latincut, part, area):
    layers = entity("LAYER", 2, "frozen", 70, 1) + entity("LAYER", 2, "off", 62, -7)
    entities = (square(0, 0, 4, layer="plate") + circle(2, 2, 1, layer="holes") + square(6, 0, 2)
                + circle(0, 0, 1, layer="frozen") + circle(4, 4, 1, layer="off"))
    run = check(latincut, drawing(latincut, entities, layers=layers), *part)
    assert volume(run) == pytest.approx(area, rel=CURVED)


def test_construction_lines_are_skipped_with_a_warning(latincut):
    entities = (OUTLINES["loose lines"][0] + line((4, 4), (6, 6)) + line((-1, 2), (5, 2))
                + circle(0, 0, 3, 6, "CENTER2"))
    run = check(latincut, drawing(latincut, entities))
    assert volume(run) == pytest.approx(16, rel=CURVED)
    assert "2 open lines" in run.stderr and "dashed line (1)" in run.stderr


@pytest.mark.parametrize("entities, phrase", [
    (OPEN_SQUARE + line((0, 4), (0, 0.1)) + circle(2, 2, 1), "gap of 0.1 between"),
    (OUTLINES["loose lines"][0] + line((4, 0), (0, 4)), "3 lines meet at"),
    (square(0, 0, 4) + circle(4, 2, 1), "cross near"),
    (square(0, 0, 4) + square(0, 1, 1), "runs along"),
    (circle(0, 0, "wide"), "'wide'"),
    (circle(0, 0, 1, 210, 1, 230, 0), "xy plane"),
    (entity("INSERT", 2, "missing"), "'missing'"),
    (entity("INSERT", 2, "loop"), "into itself"),
    (entity("REGION"), "REGION (1)")], ids=lambda value: value[-16:])
def test_unusable_drawing(latincut, entities, phrase):
    file = drawing(latincut, entities, block("loop", entity("INSERT", 2, "loop")))
    check(latincut, file, status=2).says("part.dxf", phrase)


@pytest.mark.parametrize("content, phrase", [
    (b"AutoCAD Binary DXF\r\n\x1a\0\0\0", "binary DXF"),
    (b"0\nSECTION\n2\nENTITIES\n0\nLINE\n", "truncated")])
def test_unreadable_drawing(latincut, content, phrase):
    (latincut.directory / "part.dxf").write_bytes(content)
    check(latincut, "File=part.dxf", status=2).says("part.dxf", phrase)
