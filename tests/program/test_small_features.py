"""What is smaller than a cell is found, and `Where` cuts through cells."""

import numpy as np
import pytest

from solids import mesh, write_problem

ROCK = {"Regions": "background", "Young modulus": 1000, "Poisson ratio": 0}


def unit_box(folder, dimension, level_sets, bodies=None, cells=5, **more):
    return write_problem(folder, {
        "Dimension": dimension, "Mesh": mesh([0] * dimension, [1] * dimension, [cells] * dimension),
        "Level sets": level_sets, "Bodies": {"rock": ROCK, **(bodies or {})}, **more})


SMALL_SHAPES = {
    "disc": (2, {"Shape": "ball", "Center": "0.33, 0.47", "Radius": 0.02}, np.pi * 0.02**2),
    "ball": (3, {"Shape": "ball", "Center": "0.33, 0.47, 0.41", "Radius": 0.03},
             4 / 3 * np.pi * 0.03**3),
    "wire": (3, {"Shape": "cylinder", "Center": "0.5, 0.47, 0.52", "Radius": 0.01,
                 "Axis": "1, 0.2, 0.1"}, np.pi * 0.01**2 * np.sqrt(1.05)),
    "flake": (3, {"Shape": "ball", "Radius": 0.3, "Scale": "1, 1, 0.02", "Rotate": "20, 30, 0",
                  "Translate": "0.5, 0.5, 0.5"}, 4 / 3 * np.pi * 0.3**3 * 0.02),
    "flat formula": (2, {"Expression": "abs(y - 0.31 - 0.2 * x) - 0.005"}, 0.01),
    "flat formula in 3D": (3, {"Expression": "abs(z - 0.31 - 0.2 * x - 0.1 * y) - 0.005"}, 0.01),
}


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("name", SMALL_SHAPES)
def test_small_shape_has_its_volume(latincut, name, degree):
    dimension, shape, volume = SMALL_SHAPES[name]
    file = unit_box(latincut.directory, dimension, {"small": shape},
                    {"small": {"Young modulus": 1, "Poisson ratio": 0}})
    bodies = latincut.run(file, "--check", f"Discretization/Degree={degree}").json(
        "check.json")["bodies"]
    assert bodies["small"]["volume"] == pytest.approx(volume, rel=1e-6)
    assert bodies["rock"]["volume"] == pytest.approx(1 - volume, rel=1e-9)


def test_particles_between_the_nodes_become_bodies(latincut):
    (latincut.directory / "beads.csv").write_text(
        "x,y,r\n0.33,0.78,0.01\n5,5,0.01\n0.72,0.16,0.002")
    file = unit_box(latincut.directory, 2, {"beads": {"File": "beads.csv"}},
                    {"beads": {"Young modulus": 1, "Poisson ratio": 0, "Split": "true"}})
    bodies = latincut.run(file, "--check").json("check.json")["bodies"]
    assert [bodies[name]["volume"] for name in ("beads.1", "beads.3")] == pytest.approx(
        [np.pi * 0.01**2, np.pi * 0.002**2])


@pytest.mark.parametrize("keys", [["Mesh/Interface refinements=6"], ["Mesh/Adaptive cycles=7"]])
def test_refinement_goes_towards_a_pore_between_the_nodes(latincut, keys):
    file = unit_box(
        latincut.directory, 2, {"pore": {"Expression": "(x - 0.33)^2 + (y - 0.46)^2 - 0.02^2"}},
        **{"Boundary conditions": {
            "foot": {"Boundary": "y min", "Displacement": "0, 0"},
            "pull": {"Boundary": "y max", "Traction": "0, 1"}}})
    assert "'pore'" in latincut.run(file).warning("lost")
    summary = latincut.run(file, *keys).summary
    assert 1 - summary["bodies"]["rock"]["volume"] == pytest.approx(np.pi * 0.02**2, rel=0.03)
    assert not any("lost" in warning for warning in summary["warnings"])


SLITS = {"box": {"Shape": "box", "Lower corner": "-1, 0.432", "Upper corner": "0.9, 0.436"},
         "formula": {"Expression": "max(abs(y - 0.434) - 0.002, x - 0.9)"},
         "polygon": {"Shape": "polygon",
                     "Vertices": "-1, 0.432; 0.9, 0.432; 0.9, 0.436; -1, 0.436"}}


@pytest.mark.parametrize("settings, ranks", [
    ([], 1), ([], 3), (["Discretization/Degree=2"], 1), (["Solver/Linear solver=multigrid"], 1),
    (["Mesh/Refine where=x < 0.33 && y > 0.3"], 2)])
@pytest.mark.parametrize("slit", SLITS)
def test_the_sides_of_a_slit_move_on_their_own(latincut, slit, settings, ranks):
    # The upper arm is pulled from its clamped root, so the lower arm feels nothing.
    file = unit_box(latincut.directory, 2, {"slit": SLITS[slit]}, cells=10, **{
        "Boundary conditions": {
            "root": {"Boundary": "x max", "Displacement": "0, 0"},
            "pull": {"Boundary": "x min", "Where": "y > 0.434", "Traction": "-1, 0"}},
        "Output": {"Probes": {"above": {"Point": "0.05, 0.437"},
                              "below": {"Point": "0.05, 0.431"}}}})
    probes = latincut.run(file, *settings, ranks=ranks).summary["probes"]
    assert probes["above"]["stress"][0][0] == pytest.approx(1, abs=1e-3)
    assert probes["below"]["stress"][0][0] == pytest.approx(0, abs=1e-3)
    assert probes["above"]["displacement"][0] == pytest.approx(-0.95e-3, rel=0.08)
    assert abs(probes["below"]["displacement"][0]) < 1e-4


def test_a_slit_right_through_leaves_two_pieces_in_3d(latincut):
    slit = {"Shape": "box", "Size": "3, 3, 0.004", "Rotate": "10, 20, 0",
            "Translate": "0.5, 0.5, 0.5"}
    file = unit_box(latincut.directory, 3, {"slit": slit}, **{"Boundary conditions": {
        "foot": {"Boundary": "z min", "Displacement": "0, 0, 0"},
        "lift": {"Boundary": "z max", "Displacement": "0, 0, 0.001"}}})
    assert latincut.run(file, ranks=2).summary["strain_energy"] < 1e-12


@pytest.mark.parametrize("where, area, accuracy", [
    ("x < 0.33 && y > 0.07", 0.33 * 0.93, 1e-9), ("abs(x - 0.47) < 0.001", 0.002, 1e-9),
    ("x + 2 * y < 0.5", 0.0625, 1e-9),
    ("(x - 0.47)^2 + (y - 0.52)^2 < 0.03^2", np.pi * 9e-4, 2e-3)])
def test_where_cuts_loads_and_interfaces_exactly(latincut, where, area, accuracy):
    file = unit_box(
        latincut.directory, 3, {"lid": {"Expression": "0.53 - z"}},
        {"lid": {"Young modulus": 1000, "Poisson ratio": 0}}, **{
            "Interfaces": {"glue": {"Bodies": "rock, lid", "Where": where, "Law": "cohesive",
                                    "Strength": 1, "Fracture energy": 1e-3}},
            "Boundary conditions": {
                "foot": {"Boundary": "z min", "Displacement": "0, 0, 0"},
                "load": {"Boundary": "x min", "Pressure": 1e-3,
                         "Where": where.replace("x", "z")},
                "lift": {"Boundary": "z max", "Displacement": "0, 0, 0.02"}}})
    summary = latincut.run(file).summary
    assert summary["boundaries"]["load"]["area"] == pytest.approx(area, rel=accuracy)
    assert summary["interfaces"]["rock:lid"]["dissipated_energy"] == pytest.approx(
        1e-3 * area, rel=accuracy)
