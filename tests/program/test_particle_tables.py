"""Particle tables and dumps as their tools write them, held to the bodies that they describe."""

from math import dist, pi

import pytest

# Two discs or balls: the centre, of which a disc takes x and y, and the radius.
PARTICLES = [((2.5, 3, 6), 1.5), ((7, 6.5, 3.5), 2)]

PROBLEM = """
set Dimension = {dimension}
subsection Mesh
  set Lower corner = {lower}
  set Upper corner = {upper}
  set Cells = {cells}
end
subsection Level sets
  subsection grain
    set File = {name}
  end
end
subsection Bodies
  subsection grain
    set Split = true
    set Young modulus = 1
    set Poisson ratio = 0.3
  end
end
"""


def check(latincut, text, *keys, dimension=3, name="table.txt", status=0):
    lower, upper, cells = (", ".join([str(value)] * dimension)
                           for value in (0, 10, 24 if dimension == 2 else 20))
    (latincut.directory / name).write_text(text, "utf-8")
    file = latincut.directory / "table.prm"
    file.write_text(PROBLEM.format(dimension=dimension, lower=lower, upper=upper, cells=cells,
                                   name=name))
    return latincut.run(file, "--check", *(f"Level sets/grain/{key}" for key in keys),
                        status=status)


def drawn_points(run):
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(run.folder / "geometry-0000.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    return [grid.GetPoint(index) for index in range(grid.GetNumberOfPoints())]


def assert_particles(run, dimension=3):
    """The bodies are those of PARTICLES, in that order: as large, and nowhere outside them."""
    bodies = run.json("check.json")["bodies"]
    assert list(bodies) == ["grain.1", "grain.2"]
    for body, (_, radius) in zip(bodies.values(), PARTICLES):
        size = pi * radius**2 if dimension == 2 else 4 / 3 * pi * radius**3
        assert body["volume"] == pytest.approx(size, rel=0.1)
    for point in drawn_points(run):
        assert min(dist(point[:dimension], centre[:dimension]) - radius
                   for centre, radius in PARTICLES) < 0.05


def warnings(run):
    return " ".join(run.json("check.json")["warnings"])


def frame(titles, *atoms, box="ff ff ff\n0 10\n0 10\n0 10", timestep=0):
    return "\n".join(["ITEM: TIMESTEP", str(timestep), "ITEM: NUMBER OF ATOMS", str(len(atoms)),
                      f"ITEM: BOX BOUNDS {box}", f"ITEM: ATOMS {titles} ", *atoms, ""])


DUMP = frame("id type radius mass x y z", "2 1 2 0.5 7 6.5 3.5", "1 1 1.5 0.5 2.5 3 6")
# The edges are (10, 0, 0), (-2, 10, 0) and (0, 0, 10), and the origin is (1, 0, -1).
FRACTIONS = ["1 0.21 0.3 0.7 3", "2 0.73 0.65 0.45 4"]

BALLS = {
    "two_words.txt": "Particle ID x y z radius mass\n1 2.5 3 6 1.5 0.5\n2 7 6.5 3.5 2 0.5\n",
    "comment.csv": "# columns: x,y,z,diameter\n2.5,3,6,3\n7,6.5,3.5,4\n",
    "paraview.csv": '"radius","Points:0","Points:1","Points:2"\n1.5,2.5,3,6\n2,7,6.5,3.5\n',
    "avizo.csv": 'scan.Label-Analysis\n"Volume3d (mm^3)","Area3d (mm^2)","BaryCenterX (mm)",'
                 '"BaryCenterY (mm)","BaryCenterZ (mm)","index"\n'
                 "14.137,28.3,2.5,3,6,1\n33.51,50.3,7,6.5,3.5,2\n",
    "unsorted.liggghts": DUMP,
    "pasted.dump": DUMP.replace("ITEM: BOX ", "ITEM:\u00a0BOX\u00a0"),
    "tilted.lammpstrj": frame("id xs ys zs diameter", *FRACTIONS,
                              box="xy xz yz pp pp pp\n-1 11 -2\n0 10 0\n-1 9 0"),
    "general.dump": frame("id xs ys zs diameter", *FRACTIONS,
                          box="abc origin ff ff ff\n10 0 0 1\n-2 10 0 0\n0 0 10 -1"),
    "unwrapped.lmp": frame("id xu yu zu radius", "1 22.5 -7 6 1.5", "2 7 6.5 3.5 2",
                           box="pp pp ff\n0 10\n0 10\n0 10"),
}

DISCS = {
    "units apart": "x (mm) y (mm) d (mm)\n2.5 3 3\n7 6.5 4\n",
    "numpy": "# x y diameter\n2.5,3,3\n7,6.5,4\n",
    "a sentence": "# x y radius of the fibres\n2.5 3 1.5\n7 6.5 2\n",
    "a remark in one row": "x,y,r,origin\n2.5,3,1.5\n7,6.5,2,batch B\n",
    "quotes left open": 'x,y,r,note\n2.5,3,1.5,"small\n7,6.5,2,"large\n',
    "a plane dump": frame("id x y z radius", "1 2.5 3 0 1.5", "2 7 6.5 0 2",
                          box="pp pp pp\n0 10\n0 10\n-0.5 0.5"),
}


@pytest.mark.parametrize("name", BALLS)
def test_balls(latincut, name):
    run = check(latincut, BALLS[name], name=name)
    assert_particles(run)
    assert name not in warnings(run)


@pytest.mark.parametrize("kind", DISCS)
def test_discs(latincut, kind):
    run = check(latincut, DISCS[kind], dimension=2)
    assert_particles(run, dimension=2)
    assert "table.txt" not in warnings(run)


def test_dump_cut_within_its_last_number_warns(latincut):
    text = frame("id x y radius", "1 2.5 3 1.5", "2 7 6.5 2.25")[:-3]
    assert "last number may be cut short" in warnings(check(latincut, text, dimension=2))


def test_superquadrics_of_older_liggghts_are_refused(latincut):
    text = frame("id x y z radius roundness1", "1 2.5 3 6 1.5 8")
    check(latincut, text, status=2).says("only balls")


def test_last_frame_is_used_with_a_warning(latincut):
    text = ("ITEM: UNITS\nsi\n" + frame("id x y radius") + "ITEM: TIME\n0.5\n"
            + frame("id x y radius", "1 2.5 3 1.5", "2 7 6.5 2", timestep=500,
                    box="pp ff ff\n0 8\n0 10\n0 1"))
    run = check(latincut, text, dimension=2)
    assert_particles(run, dimension=2)
    assert "2 frames. The last one is used, of timestep 500" in warnings(run)
    assert "sides cut 1 of the particles" in warnings(run)


@pytest.mark.parametrize("text, dimension, advice, translation", [
    (",label,centroid-0,centroid-1,equivalent_diameter_area\n0,1,6.5,2,3\n1,2,3,6.5,4\n",
     2, "0.5, H - 0.5", "0.5, 9.5"),
    ("label,area,centroid-0,centroid-1,centroid-2\n1,14.137,5.5,6.5,2\n2,33.51,3,3,6.5\n",
     3, "0.5, H - 0.5, 0.5", "0.5, 9.5, 0.5"),
    (" \tArea\tX\tY\tXM\tYM\n1\t7.069\t2.5\t7\t2\t6\n2\t12.566\t7\t3.5\t6\t3\n",
     2, "0, H", "0, 10")], ids=["scikit-image", "scikit-image in 3D", "ImageJ"])
def test_advice_lays_measured_particles_on_their_picture(latincut, text, dimension, advice,
                                                         translation):
    scale = ", ".join(["1", "-1", "1"][:dimension])
    run = check(latincut, text, f"Scale={scale}", f"Translate={translation}", dimension=dimension)
    assert_particles(run, dimension)
    assert f"Scale = {scale} and Translate = {advice}." in warnings(run)


REFUSED = {
    "unknown title of two words": ("Bead code x y radius mass\n1 2 3 1 5\n", 2, "6 titles"),
    "lost cell": ("x,y,r,mass\n2,3,1,5\n7,1,5\n", 3, "3 cells"),
    "sentence about diameters": ("# centres and diameters\n2 3 1\n", 1, "describe the columns"),
    "another order in comments": ("# 1: radius\n# 2: x\n# 3: y\n1 2 3\n", 3, "describe"),
    "no size in a comment": ("# id x y\n1 2 3\n", 1, "describe the columns"),
    "second header": ("# x y r\n2 3 1\n# x y d\n7 6 2\n", 3, "other columns"),
    "row above the header": ("2,3,1\nx,y,r\n7,6,2\n", 1, "above the header"),
    "numbered axes of no known tool": ("centroid_0,centroid_1,r\n2,3,1\n", 1, "not understood"),
    "several slices": ("Area,X,Y,Slice\n3,2,3,1\n3,7,6,2\n", 3, "'Slice' changes"),
    "truncated dump": (DUMP[:DUMP.rindex("1 1 1.5")], 4, "2 atoms, but has 1"),
    "cut row": (DUMP[:-3], 11, "6 cells"),
    "repeated id": (frame("id x y radius", "4 2 3 1", "4 7 6 1"), 11, "same id"),
    "dump without a size": (frame("id type xs ys zs", "1 1 0.5 0.5 0.5"), 9, "radius or diameter"),
    "dump of balls in 2D": (DUMP, 11, "Dimension"),
    "data file": ("Packing\n\n1 atoms\n0 10 xlo xhi\n", 4, "write_dump"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_refusals_name_the_line(latincut, kind):
    text, line, phrase = REFUSED[kind]
    check(latincut, text, dimension=2, status=2).says("table.txt", f"': line {line}: ", phrase)
