"""Von Mises plasticity, against closed forms and limit loads."""

import numpy as np
import pytest
from pytest import approx

from random_problems import material
from running import assert_same_answer
from solids import mesh
from test_loads import ALPHA, CONDITIONS, E, LAWS, along_y, area_in, column, solve, with_lid
from test_rubber import SHELLS, shell

YIELD = 1.0
BARS = ["plane stress", "axisymmetric", "3D"]
METAL = material(E, 0.3, **{"Yield stress": YIELD})


def pulled_bar(model, strain, times, law=None, **keys):
    problem = column(model, law, **keys)
    problem[CONDITIONS]["grip"] = {"Boundary": "y max",
                                   "Displacement": along_y(model, f"2 * ({strain})", "free")}
    problem["Loading"] = {"Times": times}
    return problem


def stresses(summary, model):
    return [step["boundaries"]["grip"]["reaction"][1] / area_in(model) for step in summary["steps"]]


def bar_history(strains, isotropic, kinematic):
    """The stresses, the accumulated plastic strain and the plastic work in one dimension."""
    plastic = accumulated = 0
    result = []
    for strain in strains:
        relative = E * (strain - plastic) - kinematic * plastic
        step = max(0, abs(relative) - YIELD - isotropic * accumulated) / (E + isotropic + kinematic)
        plastic, accumulated = plastic + np.sign(relative) * step, accumulated + step
        result.append(E * (strain - plastic))
    work = (YIELD + isotropic * accumulated / 2) * accumulated + kinematic * plastic**2 / 2
    return result, accumulated, work


@pytest.mark.parametrize("seed, model, degree", [
    (seed, BARS[seed % 3], 1 + seed % 2) for seed in range(6)])
def test_bar_follows_a_random_history(latincut, seed, model, degree):
    random = np.random.default_rng(seed)
    isotropic, kinematic = random.uniform(0, 0.1 * E, 2)
    strains = random.uniform(-6e-3, 6e-3, 5)
    formula = " + ".join(f"(t == {time + 1}) * ({value})" for time, value in enumerate(strains))
    summary = solve(latincut, pulled_bar(model, formula, [1, 2, 3, 4, 5], **{
        "Yield stress": YIELD, "Isotropic hardening": isotropic, "Kinematic hardening": kinematic}),
        f"Discretization/Degree={degree}").summary
    expected, accumulated, work = bar_history(strains, isotropic, kinematic)
    assert stresses(summary, model) == approx(expected, abs=1e-5)
    body, probe = summary["bodies"]["low"], summary["probes"]["p"]
    assert [body["max_plastic_strain"], probe["plastic_strain"]] == approx([accumulated] * 2, 1e-4)
    assert body["dissipated_energy"] == approx(work * body["volume"], rel=1e-4)
    assert body["strain_energy"] == approx(expected[-1]**2 / (2 * E) * body["volume"], rel=1e-4)
    assert body["plastic_fraction"] == approx(1)
    assert [probe["stress"][1][1], body["mean_stress"][1][1]] == approx([expected[-1]] * 2, 1e-4)


def test_bar_follows_its_hardening_curve_and_stays_at_its_end(latincut):
    curve = [(0, 1), (0.002, 1.5), (0.003, 1.5), (0.01, 2)]
    plastic = np.array([0.001, 0.0065, 0.02])
    expected = np.interp(plastic, *zip(*curve))
    problem = pulled_bar("axisymmetric", "t", list(plastic + expected / E),
                         **{"Hardening curve": "; ".join(f"{a}, {b}" for a, b in curve)})
    assert stresses(solve(latincut, problem).summary, "axisymmetric") == approx(expected, 1e-5)


@pytest.mark.parametrize("model, law", [*zip(BARS, LAWS), ("plane stress", "cohesive")])
def test_heated_column_between_walls_yields_under_every_law(latincut, model, law):
    problem = with_lid(column(model, LAWS[law], **{"Yield stress": YIELD,
                                                   "Isotropic hardening": E / 9}), model)
    summary = solve(latincut, problem, "Loading/Temperature change=5").summary
    pressure = YIELD + (E * 5 * ALPHA - YIELD) / 10
    assert summary["boundaries"]["lid"]["reaction"][1] == approx(-pressure * area_in(model), 1e-5)
    assert summary["estimated_error"] < 1e-4


def limit_pressure(model):
    return YIELD * np.log(2) * (2 / np.sqrt(3) if model == "plane strain" else 2)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("model", SHELLS)
def test_shell_levels_off_at_its_limit_pressure(latincut, model, degree):
    """The bore is moved, so the support itself lies in cut cells that flow."""
    problem = shell(model, (10 if model == "3D" else 24) // degree, **METAL)
    problem[CONDITIONS]["inside"] = {"Boundary": "bore", "Normal displacement": "-0.01 * t"}
    summary = solve(latincut, problem, f"Discretization/Degree={degree}", "Loading/Times=0.5, 1, 2"
                    ).summary
    projected = {"plane strain": 1, "axisymmetric": np.pi, "3D": np.pi / 4}[model]
    pressures = [step["boundaries"]["inside"]["reaction"][1] / projected
                 for step in summary["steps"]]
    assert pressures[-1] == approx(limit_pressure(model), rel=0.02 if model == "3D" else 0.005)
    assert pressures[-1] == approx(pressures[-2], rel=2e-3)
    assert summary["bodies"]["shell"]["max_von_mises"] == approx(YIELD)
    assert summary["bodies"]["shell"]["plastic_fraction"] == approx(1)


@pytest.mark.parametrize("degree", [1, 2])
def test_rollers_on_an_inclined_cut_do_not_lock_the_flow(latincut, degree):
    problem = shell("plane strain", 24 // degree, **METAL)
    problem["Level sets"]["cut"] = {"Expression": "0.6 * x - 0.8 * y"}
    problem[CONDITIONS]["x"] = {"Boundary": "cut", "Normal displacement": 0}
    problem[CONDITIONS]["inside"] = {"Boundary": "bore", "Normal displacement": "-0.01 * t"}
    del problem["Output"]["Probes"]
    summary = solve(latincut, problem, f"Discretization/Degree={degree}", "Loading/Times=1, 2, 4"
                    ).summary
    assert summary["boundaries"]["inside"]["reaction"][0] / 0.6 == approx(
        limit_pressure("plane strain"), rel=0.003)


def pressed_tube(share, cells=16):
    problem = shell("plane strain", cells, **METAL)
    problem[CONDITIONS]["inside"]["Pressure"] = f"{share * limit_pressure('plane strain')} * t"
    return problem


@pytest.mark.parametrize("settings", [[], ["Discretization/Degree=2"],
                                      ["Solver/Linear solver=multigrid"]])
def test_one_step_to_near_the_limit_takes_under_forty_iterations(latincut, settings):
    summary = solve(latincut, pressed_tube(0.95), *settings).summary
    exact = solve(latincut, pressed_tube(0.95), *settings, "Solver/Tolerance=1e-8").summary
    assert summary["iterations"] < 40
    assert summary["probes"]["bore"]["displacement"] == approx(
        exact["probes"]["bore"]["displacement"], rel=2e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_load_beyond_the_limit_names_the_body(latincut, ranks):
    run = solve(latincut, pressed_tube(1.1), status=3, ranks=ranks)
    run.says("no equilibrium", "body 'shell'", "plastic limit")
    assert 1 <= 1.1 * run.summary["time"] < 1.05


def test_rigid_coupling_carries_its_force_on_a_bar_that_flows(latincut):
    problem = column("plane stress", **{"Yield stress": YIELD, "Isotropic hardening": E / 10})
    problem[CONDITIONS]["grip"] = {"Boundary": "y max", "Coupling": "rigid", "Force": "0, 1.5"}
    boundaries = solve(latincut, problem).summary["boundaries"]
    assert [boundaries[name]["reaction"][1] for name in ("grip", "foot")] == approx([1.5, -1.5])


def test_bar_crosses_the_plateau_of_its_curve_under_a_force(latincut):
    problem = column("plane stress", **{"Hardening curve": "0, 1; 0.015, 1; 0.04, 1.5"})
    problem[CONDITIONS]["pull"] = {"Boundary": "y max", "Traction": "0, 1.15 * t"}
    summary = solve(latincut, problem, "Loading/Steps=5", "Solver/Tolerance=1e-4").summary
    assert summary["bodies"]["low"]["max_plastic_strain"] == approx(0.0225, rel=5e-3)


def test_small_bar_beside_a_large_plate_has_its_own_plastic_strain(latincut):
    problem = {
        "Plane assumption": "plane stress", "Mesh": mesh([0, 0], [102, 80], [102, 8]),
        "Level sets": {"plate": {"Expression": "x - 100"},
                       "bar": {"Shape": "box", "Center": "102, 0", "Size": "2, 2"}},
        "Bodies": {"plate": material(E, 0, **{"Yield stress": 5}),
                   "bar": material(E, 0, **{"Yield stress": 1, "Isotropic hardening": 10})},
        CONDITIONS: {"foot": {"Boundary": "y min", "Displacement": "free, 0"},
                     "large": {"Boundary": "y max", "Traction": "0, 4.5"},
                     "small": {"Boundary": "background", "Bodies": "bar", "Where": "y >= 1",
                               "Traction": "0, 1.03"}},
        "Output": {"Fields": "false"}}
    assert solve(latincut, problem).summary["bodies"]["bar"]["max_plastic_strain"] == approx(
        0.003, rel=0.03)
    solve(latincut, problem, "Bodies/bar/Isotropic hardening=0", status=3).says("body 'bar'")


def test_flow_before_a_bond_gives_way_is_kept(latincut):
    law = {"Law": "cohesive", "Strength": 1.5, "Fracture energy": 0.03}
    problem = pulled_bar("plane stress", "0.015 * t", [1], law,
                         **{"Yield stress": YIELD, "Isotropic hardening": 100})
    summary = solve(latincut, problem, "Solver/Tolerance=1e-4").summary
    # The bar hardens up to the bond's strength, and then only unloads.
    assert summary["bodies"]["low"]["max_plastic_strain"] == approx(0.005, rel=0.1)


@pytest.mark.parametrize("drive", ["Moment", "Rotation"])
def test_pure_bending_follows_the_curve_of_moment_and_curvature(latincut, drive):
    """At 95% of the limit moment, the elastic core is sqrt(0.15) of the depth."""
    values = {"Moment": 0.95 * YIELD / 4, "Rotation": 2 * 2 * YIELD / E / np.sqrt(0.15)}
    summary = solve(latincut, {
        "Plane assumption": "plane stress", "Mesh": mesh([0, -0.5], [2, 0.5], [4, 12]),
        "Bodies": {"beam": {"Regions": "background", **material(E, 0, **{"Yield stress": YIELD})}},
        CONDITIONS: {"middle": {"Boundary": "x min", "Displacement": "0, free"},
                     "end": {"Boundary": "x max", "Coupling": "rigid", drive: values[drive]}},
        "Discretization": {"Degree": 2}, "Output": {"Fields": "false"},
    }).summary
    assert summary["boundaries"]["end"]["moment"] == approx(values["Moment"], rel=0.03)
    assert summary["iterations"] < 60


def indentation(steps):
    """A flat punch with friction is pressed into a block, and taken back a little."""
    return {
        "Mesh": mesh([0, -2], [3, 0.5], [24, 19]),
        "Level sets": {"block": {"Expression": "y"},
                       "punch": {"Shape": "box", "Center": "0, 0.5", "Size": "1.1, 1"}},
        "Bodies": {"block": {**METAL, "Isotropic hardening": 20, "Kinematic hardening": 10},
                   "punch": material(3 * E, 0.3)},
        "Interfaces": {"Law": "coulomb", "Friction coefficient": 0.1},
        CONDITIONS: {"axis": {"Boundary": "x min", "Displacement": "0, free"},
                     "foot": {"Boundary": "y min", "Displacement": "0, 0"},
                     "press": {"Boundary": "y max",
                               "Displacement": "free, -0.015 * min(t, 1.5 - t / 2)"}},
        "Loading": {"Steps": steps, "End time": 1.25},
        "Output": {"Fields": "false", "Probes": {"p": {"Point": "0.3, -0.4"}}}}


def test_flat_punch_levels_off_just_above_prandtls_pressure(latincut):
    problem = indentation(1)
    problem.update({"Bodies": {"block": METAL, "punch": {"Material": "rigid"}}, "Interfaces": {},
                    "Loading": {"Times": "0.5, 1, 3, 4"}})
    problem[CONDITIONS]["axis"].update({"Boundary": "x min, x max", "Bodies": "block"})
    problem[CONDITIONS]["press"] = {"Bodies": "punch", "Displacement": "0, -0.01 * t",
                                    "Rotation": 0}
    steps = solve(latincut, problem, "Mesh/Cells=40, 31").summary["steps"]
    before, last = (-step["boundaries"]["press"]["reaction"][1] / 0.55 for step in steps[-2:])
    # The singular edge makes the punch about half a cell wider.
    assert 1 < last / ((2 + np.pi) * YIELD / np.sqrt(3)) < 1 + 0.5 * 0.075 / 0.55
    assert last == approx(before, rel=2e-3)


def test_work_is_stored_or_dissipated(latincut):
    summary = solve(latincut, indentation(25)).summary
    forces, ways = np.array([(0, 0)] + [
        (step["boundaries"]["press"]["reaction"][1],
         -0.015 * min(step["time"], 1.5 - step["time"] / 2)) for step in summary["steps"]]).T
    plastic = summary["bodies"]["block"]["dissipated_energy"]
    assert plastic > 2 * summary["strain_energy"]
    assert np.trapz(forces, ways) == approx(
        summary["strain_energy"] + plastic
        + summary["interfaces"]["block:punch"]["dissipated_energy"], rel=0.01)
    assert max(step["iterations"] for step in summary["steps"]) < 40


def test_ranks_do_not_change_the_answer(latincut):
    found, expected = (solve(latincut, indentation(5), "Solver/Tolerance=1e-9", ranks=ranks).summary
                       for ranks in (3, 1))
    assert_same_answer(found, expected, 1e-4)


@pytest.mark.parametrize("settings", [[], ["Mesh/Adaptive cycles=1", "Mesh/Target error=0.15"]])
def test_resumed_run_gives_the_same_numbers(latincut, settings):
    whole = solve(latincut, indentation(5), *settings, output="whole").summary
    solve(latincut, indentation(5), *settings, "Loading/Steps=3", "Loading/End time=0.75")
    resumed = solve(latincut, indentation(5), *settings, "--resume").summary
    assert_same_answer(resumed, whole, 1e-9)
    assert resumed["iterations"] == whole["iterations"]


@pytest.mark.parametrize("degree, ranks", [(1, 1), (2, 2)])
def test_refined_cells_keep_the_residual_stress(latincut, degree, ranks):
    """The mesh is refined at each step, the last of which only takes the pressure off."""
    problem = pressed_tube(0.9, 12 // degree)
    problem[CONDITIONS]["inside"]["Pressure"] += " * (t < 1.5)"
    problem["Output"]["Probes"]["outside"] = {"Point": "1.9, 0"}
    settings = [f"Discretization/Degree={degree}", "Loading/Times=0.8, 1, 2"]
    fine = solve(latincut, problem, *settings, "Mesh/Cells=32, 32", "Discretization/Degree=2"
                 ).summary
    summary = solve(latincut, problem, *settings, "Mesh/Adaptive cycles=2", ranks=ranks).summary
    loaded, released = summary["steps"][1:]
    assert released["cells"] > 1.2 * loaded["cells"]
    assert summary["strain_energy"] == approx(fine["strain_energy"], rel=0.05)
    assert summary["probes"]["outside"]["stress"][1][1] == approx(
        fine["probes"]["outside"]["stress"][1][1], rel=0.05)
    assert released["bodies"]["shell"]["dissipated_energy"] == approx(
        loaded["bodies"]["shell"]["dissipated_energy"], rel=0.02)


@pytest.mark.parametrize("keys, key, phrase", [
    ({"Yield stress": 0}, "Yield stress", "must be positive"),
    ({"Yield stress": "y - 1"}, "Yield stress", "must be positive"),
    ({"Kinematic hardening": 1}, "Kinematic hardening", "without a Yield stress"),
    ({"Yield stress": 1, "Isotropic hardening": -1}, "Isotropic hardening", "negative"),
    ({"Yield stress": 1, "Hardening curve": "0, 1"}, "Yield stress", "remove one"),
    ({"Hardening curve": "1, 0; 2, 0.1"}, "Hardening curve", "the strain 0"),
    ({"Hardening curve": "0, 1; 0.1"}, "Hardening curve", "pairs"),
    ({"Hardening curve": "0, 1; 0.1, 2; 0.1, 3"}, "Hardening curve", "must rise"),
    ({"Hardening curve": "0, 1; 0.1, 0.5"}, "Hardening curve", "softens")])
def test_mistake_is_named(latincut, keys, key, phrase):
    solve(latincut, pulled_bar("plane stress", "1e-3", [1], **keys), status=2).says(key, phrase)
