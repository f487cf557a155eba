"""The VTU files, as VTK reads them."""

from math import pi
from xml.etree import ElementTree

import pytest

from running import BALL, BLOCKS, DISC, RINGS

pytest.importorskip("vtkmodules")

import numpy  # noqa: E402
from vtkmodules.util.numpy_support import vtk_to_numpy  # noqa: E402
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter  # noqa: E402
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader  # noqa: E402

ODD = '<é>&"x'


def arrays_of(data):
    return {data.GetArrayName(index): vtk_to_numpy(data.GetArray(index))
            for index in range(data.GetNumberOfArrays())}


def read(file):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(file))
    reader.Update()
    return reader.GetOutput()


class Grid:
    def __init__(self, grid):
        self.data = grid
        self.points = vtk_to_numpy(grid.GetPoints().GetData())
        self.point_data = arrays_of(grid.GetPointData())
        self.cell_data = arrays_of(grid.GetCellData())
        measure = vtkCellSizeFilter()
        measure.SetInputData(grid)
        measure.Update()
        sizes = arrays_of(measure.GetOutput().GetCellData())
        self.sizes = sizes["Length"] + sizes["Area"] + sizes["Volume"]

    def sizes_by(self, label):
        return list(numpy.bincount(self.cell_data[label], self.sizes))


def series(run, name):
    listed = ElementTree.parse(run.folder / f"{name}.pvd").iter("DataSet")
    return {float(entry.get("timestep")): Grid(read(run.folder / entry.get("file")))
            for entry in listed}


def only_grid(run, name):
    (grid,) = series(run, name).values()
    return grid


def widths(arrays):
    return {name: array[0].size for name, array in arrays.items()}


def each(summary, group, key):
    return [member[key] for member in summary[group].values()]


@pytest.mark.parametrize("ranks", [1, 2])
def test_time_series_holds_the_exact_fields_of_each_step(latincut, ranks):
    run = latincut.run(BLOCKS, "Loading/Steps=3", "Loading/End time=1.5", ranks=ranks)
    bodies, interfaces = series(run, "solution"), series(run, "interfaces")
    assert list(bodies) == list(interfaces) == [0.5, 1, 1.5]
    for time, grid in bodies.items():
        pressure = 0.01 * time
        assert widths(grid.point_data) == {"displacement": 3, "stress": 6, "strain": 6,
                                           "von_mises": 1, "principal_stress": 3}
        assert widths(grid.cell_data) == {"body": 1, "estimated_error": 1, "refinement_level": 1}
        assert grid.sizes_by("body") == pytest.approx([0.8, 1.2])
        sinking = numpy.interp(grid.points[:, 1], [0, 0.4, 1], [0, 0.002 * time, 0.003 * time])
        assert abs(grid.point_data["displacement"] - numpy.outer(sinking, [0, -1, 0])).max() < 1e-9
        assert abs(grid.point_data["stress"] - [0, -pressure, 0, 0, 0, 0]).max() < 1e-8
        assert grid.point_data["von_mises"] == pytest.approx(pressure)
        # Each body has its own points on the interface, so the strain jumps there.
        strains = grid.point_data["strain"][abs(grid.points[:, 1] - 0.4) < 1e-12, 1]
        assert [strains.min(), strains.max()] == pytest.approx([-pressure / 2, -pressure / 6])

        line = interfaces[time]
        assert widths(line.cell_data) == {"pressure": 1, "opening": 1, "slip": 1, "traction": 3,
                                          "status": 1, "interface": 1, "damage": 1}
        assert line.sizes_by("interface") == pytest.approx([2])
        assert line.cell_data["pressure"] == pytest.approx(pressure)
        assert abs(line.cell_data["traction"] - [0, -pressure, 0]).max() < 1e-8
        assert abs(line.cell_data["opening"]).max() < 1e-9


def test_open_interface_shows_its_opening_and_slip(latincut):
    run = latincut.run(BLOCKS, "Boundary conditions/press/Displacement=0.004, 0.003",
                       "Interfaces/Initial gap=0.002")
    line = only_grid(run, "interfaces")
    assert line.cell_data["opening"] == pytest.approx(0.005)
    assert line.cell_data["slip"] == pytest.approx(0.004)
    assert set(line.cell_data["status"]) == {0}


def test_half_broken_bond_shows_its_damage_and_its_energy(latincut):
    # It breaks at an opening of 0.01, and half-way carries 0.005, which stretches the blocks.
    run = latincut.run(BLOCKS, "Boundary conditions/press/Displacement=0, 0.005 + 0.3 * 0.005",
                       "Interfaces/Law=cohesive", "Interfaces/Strength=0.01",
                       "Interfaces/Fracture energy=5e-5")
    assert only_grid(run, "interfaces").cell_data["damage"] == pytest.approx(0.5)
    assert run.summary["interfaces"]["base:punch"]["stored_energy"] == pytest.approx(0.005**2)


def test_tensors_are_in_paraviews_order(latincut):
    faces = [f"Boundary conditions/{name}/Displacement=" for name in
             ("left", "front", "floor", "press")]
    field = "(x + 8*y + 12*z) / 1e3, (2*y + 10*z) / 1e3, 3*z / 1e3"
    run = latincut.run(BALL, *[face + field for face in faces], "Interfaces/Law=bonded",
                       "Boundary conditions/press/Boundary=x max, y max, z max",
                       "Bodies/ball/Young modulus=1", "Level sets/ball/Expression=x + y + z - 1.3",
                       "Mesh/Cells=3, 3, 3")
    grid = only_grid(run, "solution")
    strain = numpy.arange(1, 7) / 1e3
    stress = strain / 1.3 + 0.3 / (1.3 * 0.4) * 0.006 * numpy.array([1, 1, 1, 0, 0, 0])
    assert abs(grid.point_data["strain"] - strain).max() < 1e-7
    assert abs(grid.point_data["stress"] - stress).max() < 1e-7
    principal = numpy.linalg.eigvalsh(stress[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[::-1]
    assert abs(grid.point_data["principal_stress"] - principal).max() < 1e-7


@pytest.mark.parametrize("ranks", [1, 2])
def test_bodies_interfaces_and_components_have_names(latincut, ranks):
    file, _ = latincut.edited(BLOCKS, "subsection base", f"subsection {ODD}")
    run = latincut.run(file, ranks=ranks)
    bodies, interfaces = only_grid(run, "solution").data, only_grid(run, "interfaces").data
    for grid, title, expected in [(bodies, "body_names", [ODD, "punch"]),
                                  (interfaces, "interface_names", [f"{ODD}:punch"])]:
        names = grid.GetFieldData().GetAbstractArray(title)
        assert [names.GetValue(index) for index in range(names.GetNumberOfValues())] == expected
    for title, expected in [("stress", "XX YY ZZ XY YZ XZ"), ("strain", "XX YY ZZ XY YZ XZ"),
                            ("principal_stress", "Max Mid Min"), ("displacement", "X Y Z")]:
        array = bodies.GetPointData().GetArray(title)
        assert [array.GetComponentName(index)
                for index in range(array.GetNumberOfComponents())] == expected.split()


@pytest.mark.parametrize("ranks", [1, 2])
def test_blocks_are_the_bodies_by_name(latincut, ranks):
    file, _ = latincut.edited(BLOCKS, "subsection base", f"subsection {ODD}")
    run = latincut.run(file, "Output/Blocks=true", ranks=ranks)
    for stem, expected in [("solution", {ODD: 0.8, "punch": 1.2}),
                           ("interfaces", {f"{ODD}:punch": 2})]:
        (entry,) = ElementTree.parse(run.folder / f"{stem}.pvd").iter("DataSet")
        blocks = read(run.folder / entry.get("file"))
        pieces = {blocks.GetMetaData(index).Get(blocks.NAME()): blocks.GetBlock(index)
                  for index in range(blocks.GetNumberOfBlocks())}
        grids = {name: [Grid(block.GetPiece(index)) for index in range(block.GetNumberOfPieces())]
                 for name, block in pieces.items()}
        assert {name: sum(grid.sizes.sum() for grid in own)
                for name, own in grids.items()} == pytest.approx(expected)
        for grid in sum(grids.values(), []):
            sinking = numpy.interp(grid.points[:, 1], [0, 0.4, 1], [0, 0.002, 0.003])
            assert grid.point_data["displacement"][:, 1] == pytest.approx(-sinking, abs=1e-9)
    latincut.run(file, "Output/Fields=false")
    assert list(run.folder.glob("*.vt?")) == []


@pytest.mark.parametrize("degree, ranks", [(1, 1), (1, 2), (2, 1)])
def test_rings_have_their_cut_shapes(latincut, degree, ranks):
    run = latincut.run(RINGS, f"Discretization/Degree={degree}", "Mesh/Refinements=1", ranks=ranks)
    # A chord across a cell, or at degree 2 across a quarter of one, misses this much of a ring.
    tolerance = {1: 4e-3, 2: 4e-3 / 16}[degree]
    grid, line = only_grid(run, "solution"), only_grid(run, "interfaces")
    volumes = [pi / 4 * (0.67**2 - 0.41**2), pi / 4 * (0.93**2 - 0.67**2)]
    for expected in (volumes, each(run.summary, "bodies", "volume")):
        assert grid.sizes_by("body") == pytest.approx(expected, rel=tolerance)
    for expected in ([pi / 2 * 0.67], each(run.summary, "interfaces", "area")):
        assert line.sizes_by("interface") == pytest.approx(expected, rel=tolerance)
    assert numpy.linalg.norm(line.points, axis=1) == pytest.approx(0.67, rel=tolerance)
    radii = numpy.linalg.norm(grid.points, axis=1)
    assert [radii.min(), radii.max()] == pytest.approx([0.41, 0.93], rel=tolerance)
    exact = 0.001 * grid.points * (1 + 0.93**2 / radii**2)[:, None]
    assert abs(grid.point_data["displacement"] - exact).max() < 3 * tolerance * abs(exact).max()


def test_clipped_shapes_are_exactly_those_that_are_integrated(latincut):
    run = latincut.run(BALL, "Discretization/Cut quadrature=simplex", ranks=2)
    grid, surface = only_grid(run, "solution"), only_grid(run, "interfaces")
    assert grid.sizes.min() >= 0
    assert grid.sizes_by("body") == pytest.approx(each(run.summary, "bodies", "volume"))
    assert surface.sizes_by("interface") == pytest.approx(each(run.summary, "interfaces", "area"))
    assert grid.sizes.sum() == pytest.approx(1)


@pytest.mark.parametrize("degree, tolerance", [(1, 0.06), (2, 0.06 / 4)])
def test_check_draws_the_ball(latincut, degree, tolerance):
    run = latincut.run(BALL, "--check", f"Discretization/Degree={degree}")
    ball = pi / 6 * 0.67**3
    assert only_grid(run, "geometry").sizes_by("body") == pytest.approx([1 - ball, ball], tolerance)
    assert only_grid(run, "contacts").sizes.sum() == pytest.approx(pi / 2 * 0.67**2, tolerance)


def test_adapted_mesh_is_drawn_without_holes_and_with_its_error(latincut):
    run = latincut.run(DISC, "Mesh/Adaptive cycles=2")
    grid = only_grid(run, "solution")
    assert run.summary["cells"] > 144
    assert grid.sizes.sum() == pytest.approx(4)
    # The square of side 2 starts with 12 cells along an edge.
    areas = (2 / 12 / 2.0**grid.cell_data["refinement_level"])**2
    assert (grid.sizes / areas).sum() == pytest.approx(run.summary["cells"])
    total = run.summary["estimated_error"] * (2 * run.summary["strain_energy"])**0.5
    assert 0 < grid.cell_data["estimated_error"].max() < total
    line = only_grid(run, "interfaces")
    touching = line.sizes[line.cell_data["status"] != 0].sum() / line.sizes.sum()
    assert touching == pytest.approx(each(run.summary, "interfaces", "contact_fraction")[0], 0.05)
