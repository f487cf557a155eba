"""Nearly incompressible bodies do not lock, and cost about what others do."""

import numpy as np
import pytest
from pytest import approx

from random_problems import material
from running import assert_same_answer
from solids import mesh
from test_loads import ALPHA, CONDITIONS, LAWS, MODELS, along_y, area_in, axes_of, column, solve

RUBBER = 0.49999
SHELLS = ["plane strain", "axisymmetric", "3D"]


def shell(model, cells, **keys):
    """A part of a tube in plane strain, and else of a hollow ball, with the radii 1 and 2."""
    axes = axes_of(model)
    problem = {
        "Dimension": axes, "Mesh": mesh([0] * axes, [2.07] * axes, [cells] * axes),
        "Level sets": {"shell": {"Shape": "ball", "Radius": 2},
                       "bore": {"Shape": "ball", "Radius": 1}},
        "Bodies": {"shell": keys},
        CONDITIONS: {"inside": {"Boundary": "bore", "Pressure": 1}},
        "Output": {"Fields": "false", "Probes": {"bore": {"Point": [0.6, 0.8, 0][:axes]}}}}
    for axis in range(model == "axisymmetric", axes):
        problem[CONDITIONS]["xyz"[axis]] = {
            "Boundary": "xyz"[axis] + " min",
            "Displacement": [0 if other == axis else "free" for other in range(axes)]}
    if axes == 2:
        problem["Plane assumption"] = model
    return problem


def lame_shell(model, cells, ratio):
    axes, modulus = axes_of(model), 1000
    square = " + ".join(f"{axis}^2" for axis in "xyz"[:axes])
    if model == "plane strain":
        stretch = f"{(1 + ratio) / (3 * modulus)} * ({1 - 2 * ratio} + 4 / ({square}))"
    else:
        stretch = f"({1 - 2 * ratio} + {4 * (1 + ratio)} / ({square})^1.5) / {7 * modulus}"
    exact = [f"{stretch} * {axis}" for axis in "xyz"[:axes]]
    return shell(model, cells, **material(modulus, ratio, **{"Exact displacement": exact}))


def relative_error(summary):
    return summary["errors"]["energy"] / np.sqrt(2 * summary["strain_energy"])


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("model", SHELLS)
def test_lame_shell_converges_as_a_compressible_one_does(latincut, model, degree):
    cells = (12 if model == "3D" else 24) // degree
    key = f"Discretization/Degree={degree}"
    usual, coarse, fine = (
        solve(latincut, lame_shell(model, count, ratio), key).summary
        for count, ratio in [(cells, 0.3), (cells, RUBBER), (3 * cells // 2, RUBBER)])
    assert relative_error(coarse) < 1.2 * relative_error(usual)
    assert np.log(relative_error(coarse) / relative_error(fine)) / np.log(1.5) > degree - 0.25
    assert 0.7 < fine["estimated_error"] / relative_error(fine) < 2
    # The mean stress is the same everywhere, and the hoop stress is von Mises' less the pressure.
    assert fine["probes"]["bore"]["von_mises"] == approx(
        4 / np.sqrt(3) if model == "plane strain" else 12 / 7, rel=0.1)
    assert fine["warnings"] == []


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_rubber_that_fills_a_rigid_cavity_has_the_pressure_of_a_fluid(latincut, seed, degree):
    random = np.random.default_rng(seed)
    centre, radius = random.uniform(-0.05, 0.05, 2), random.uniform(0.7, 0.9)
    probes = {str(number): {"Point": list(centre + radius * np.array([np.cos(turn), np.sin(turn)]))}
              for number, turn in enumerate(random.uniform(0, 2 * np.pi, 8))}
    summary = solve(latincut, {
        "Mesh": mesh([-1, -1], [1, 1], [40 // degree] * 2),
        "Level sets": {"fill": {"Shape": "ball", "Center": list(centre), "Radius": radius}},
        "Bodies": {"fill": material(1000, RUBBER, **{"Body force": "0, -1"})},
        CONDITIONS: {"wall": {"Boundary": "background", "Displacement": "0, 0"}},
        "Discretization": {"Degree": degree}, "Output": {"Fields": "false", "Probes": probes},
    }).summary
    assert summary["boundaries"]["wall"]["reaction"][1] == approx(
        summary["bodies"]["fill"]["volume"])
    for name, probe in probes.items():
        height = probe["Point"][1] - centre[1]
        assert np.array(summary["probes"][name]["stress"]) == approx(
            height * np.eye(2), abs=0.03 if degree == 1 else 1e-3)


def shut_in(model, law):
    """The column, with rubber below the interface and walls all round."""
    problem = column(model, LAWS[law])
    problem["Bodies"]["low"].update(material(1, RUBBER))
    problem["Bodies"]["high"].update(material(1e5, 0, **{"Thermal expansion": 0}))
    problem[CONDITIONS]["wall"] = {"Boundary": "air", "Normal displacement": 0}
    problem[CONDITIONS]["lid"] = {"Boundary": "y max", "Displacement": along_y(model, 0, "free")}
    if model == "3D":
        problem[CONDITIONS]["front"] = {"Boundary": "z max", "Displacement": "free, free, 0"}
    del problem["Solver"]
    return problem


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("model, law", [*zip(SHELLS, LAWS), ("plane strain", "cohesive")])
def test_heated_rubber_that_is_shut_in_has_its_pressure_at_the_default_tolerance(
        latincut, model, law, degree):
    summary = solve(latincut, shut_in(model, law), "Loading/Temperature change=0.1",
                    f"Discretization/Degree={degree}").summary
    stiffness = (1 - RUBBER) / ((1 + RUBBER) * (1 - 2 * RUBBER))
    pressure = 0.1 * ALPHA / (1 - 2 * RUBBER) / (1 + stiffness * 0.87 / (1e5 * 1.13))
    assert summary["boundaries"]["foot"]["reaction"][1] == approx(
        pressure * area_in(model), rel=2e-3)
    assert summary["bodies"]["low"]["mean_stress"][1][1] == approx(-pressure, rel=2e-3)


@pytest.mark.parametrize("model", MODELS)
def test_rigid_coupling_pulls_rubber_evenly(latincut, model):
    problem = column(model)
    problem["Bodies"]["low"].update(material(1000, RUBBER))
    problem[CONDITIONS]["foot"] = {"Boundary": "y min", "Displacement": along_y(model, 0)}
    problem[CONDITIONS]["grip"] = {"Boundary": "y max", "Coupling": "rigid",
                                   "Force": along_y(model, 1)}
    free = solve(latincut, problem).summary["boundaries"]
    assert free["grip"]["reaction"][1] == approx(1)
    assert free["foot"]["reaction"][1] == approx(-1)
    # The same motion, prescribed, takes the same force.
    problem[CONDITIONS]["grip"] = {
        "Boundary": "y max", "Coupling": "rigid", "Displacement": free["grip"]["mean_displacement"],
        **({} if model == "axisymmetric" else {"Rotation": free["grip"]["rotation"]})}
    if model == "axisymmetric":
        problem[CONDITIONS]["grip"]["Displacement"][0] = 0
    held = solve(latincut, problem).summary["boundaries"]
    assert held["grip"]["reaction"][1] == approx(1, rel=0.02)


def pad(ratio):
    """A layer, ten times as wide as it is thick, that is bonded between two plates."""
    steel = material(2e5, 0.3)
    return {
        "Mesh": mesh([0, 0], [10, 2], [60, 15]),
        "Level sets": {"lower": {"Expression": "y - 0.5"}, "upper": {"Expression": "1.5 - y"}},
        "Bodies": {"pad": {"Regions": "background", **material(3, ratio)},
                   "lower": steel, "upper": steel},
        "Interfaces": {"Law": "bonded"},
        CONDITIONS: {"foot": {"Boundary": "y min", "Displacement": "0, 0"},
                     "lid": {"Boundary": "y max", "Displacement": "0, -1e-3 * t"}},
        "Output": {"Fields": "false", "Probes": {"p": {"Point": "4, 1.2"}}}}


@pytest.mark.parametrize("degree", [1, 2])
def test_bonded_pad_has_gents_stiffness_in_twice_the_iterations(latincut, degree):
    usual, rubber = (solve(latincut, pad(ratio), f"Discretization/Degree={degree}").summary
                     for ratio in (0.3, RUBBER))
    # 4/3 E (1 + S^2) with the shape factor S = 5 leaves out the edges' own bulge.
    assert -rubber["boundaries"]["lid"]["reaction"][1] == approx(4 * 26 * 1e-2, rel=0.05)
    assert rubber["iterations"] <= 2 * usual["iterations"]
    assert rubber["linear_iterations"] <= 2 * usual["linear_iterations"]


@pytest.mark.parametrize("solver, ranks", [("direct", 3), ("multigrid", 1), ("multigrid", 2),
                                           ("amg", 1)])
def test_solver_and_ranks_do_not_change_the_answer(latincut, solver, ranks):
    settings = ["Solver/Tolerance=1e-9", "Bodies/pad/Poisson ratio=x < 7 ? 0.4999 : 0.3"]
    expected = solve(latincut, pad(RUBBER), *settings).summary
    found = solve(latincut, pad(RUBBER), *settings, f"Solver/Linear solver={solver}",
                  ranks=ranks).summary
    assert_same_answer(found, expected, 1e-4)
    assert found["bodies"]["pad"]["solver"].startswith("GMRES") == (solver != "direct")


def test_multigrid_takes_no_more_cycles_as_the_ratio_nears_a_half(latincut):
    cycles = [solve(latincut, lame_shell("plane strain", 32, ratio), "Discretization/Degree=2",
                    "Solver/Linear solver=multigrid").summary["linear_iterations"]
              for ratio in (0.3, 0.499, RUBBER)]
    assert 0 < max(cycles) <= 2 * cycles[0]


def test_adaptive_run_meets_its_target_and_resumes(latincut):
    problem = lame_shell("plane strain", 8, RUBBER)
    problem["Mesh"].update({"Adaptive cycles": 6, "Target error": 0.02})
    first = solve(latincut, problem).summary
    assert first["cells"] > 64
    assert relative_error(first) < 0.025
    resumed = solve(latincut, problem, "--resume", "Loading/Steps=2", "Loading/End time=2",
                    ranks=2).summary
    assert resumed["strain_energy"] == approx(first["strain_energy"])
