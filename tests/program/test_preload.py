"""A take-up reaches the preload, and stays once it is locked."""

import numpy as np
import pytest
from pytest import approx

from random_problems import material
from running import assert_same_answer
from solids import mesh
from test_loads import ALPHA, CONDITIONS, E, LAWS, MODELS, NU, area_in, column, solve, with_lid

CUT = "Interfaces/cut/"


def bar(model, law, **keys):
    return with_lid(column(model, {"cut": {"Bodies": "low, high", **LAWS[law], **keys}}), model)


@pytest.mark.parametrize("law", ["frictionless", "coulomb", "bonded"])
@pytest.mark.parametrize("model, degree", zip(MODELS, [2, 1, 2, 1]))
def test_bar_between_walls(latincut, model, degree, law):
    summary = solve(latincut, bar(model, law, Preload=3), f"Discretization/Degree={degree}").summary
    modulus = E / (1 - NU**2) if model == "plane strain" else E
    assert summary["boundaries"]["lid"]["reaction"][1] == approx(3 if law == "bonded" else -3)
    assert summary["interfaces"]["low:high"]["take_up"] == approx(6 / (modulus * area_in(model)))
    assert summary["estimated_error"] < 1e-5


def test_locked_bar_relaxes_when_heated(latincut):
    problem = bar("axisymmetric", "bonded", **{"Preload": "6*t", "Lock time": 1})
    problem["Loading"] = {"Times": "0.5, 1, 1.5, 4", "Temperature change": "t"}
    steps = solve(latincut, problem).summary["steps"]
    stiffness = E * area_in("axisymmetric")
    assert [step["boundaries"]["lid"]["reaction"][1] for step in steps] == approx(
        [3, 6, 6 - 0.5 * ALPHA * stiffness, 6 - 3 * ALPHA * stiffness])
    assert [step["interfaces"]["low:high"]["take_up"] for step in steps[1:]] == approx(
        [2 * (6 / stiffness + ALPHA)] * 3)


def test_take_up_closes_a_gap_against_a_fluid(latincut):
    problem = bar("plane stress", "frictionless",
                  **{"Preload": 3, "Initial gap": 0.05, "Fluid pressure": 1})
    summary = solve(latincut, problem).summary
    assert summary["boundaries"]["lid"]["reaction"][1] == approx(-3.9)
    assert summary["interfaces"]["low:high"]["take_up"] == approx(0.05 + 3.9 * 2 / (E * 0.9))


def test_preload_may_start_from_nothing_and_be_released(latincut):
    problem = bar("plane stress", "frictionless", Preload="3*max(0, 1 - abs(t - 2))")
    steps = solve(latincut, problem, "Loading/Times=1, 2, 3").summary["steps"]
    assert [step["boundaries"]["lid"]["reaction"][1] for step in steps] == approx(
        [0, -3, 0], abs=1e-6)


def joint():
    """Two bolts of width 0.3 pull a rigid cover on a spacer of width 1. All are 2 long."""
    return {
        "Plane assumption": "plane stress", "Mesh": mesh([-1.3, 0], [1.3, 2.5], [17, 7]),
        "Level sets": {"bolts": {"Expression": "abs(abs(x) - 1.05) - 0.15"},
                       "spacer": {"Expression": "abs(x) - 0.5"},
                       "cover": {"Expression": "2 - y"}},
        "Bodies": {"bolts": material(3 * E, 0, Split="true"), "spacer": material(E, 0),
                   "cover": {"Material": "rigid"}},
        "Interfaces": {"heads": {"Bodies": "bolts, cover", "Law": "bonded", "Preload": 5,
                                 "Lock time": 1}},
        CONDITIONS: {"base": {"Boundary": "y min", "Displacement": "0, 0"},
                     "lift": {"Bodies": "cover", "Force": "0, 14*(t - 1)"}},
        "Loading": {"Times": "1, 2, 4, 5"}, "Solver": {"Tolerance": 1e-8},
        "Output": {"Fields": "false"}}


def bolt_forces(step):
    return [step["interfaces"][f"bolts.{number}:cover"]["force"][1] for number in (1, 2)]


@pytest.fixture(scope="module")
def whole(shared_latincut):
    return solve(shared_latincut, joint()).summary


def test_joint_diagram(whole):
    # The stiffnesses are 450 a bolt and 500 for the spacer, so the joint opens at a lift of 28.
    for step, force in zip(whole["steps"], [5, 9.5, 21, 28], strict=True):
        assert bolt_forces(step) == approx([force] * 2)
        assert step["interfaces"]["bolts.1:cover"]["take_up"] == approx(5 / 450 + 10 / 500)
    assert whole["interfaces"]["spacer:cover"]["contact_fraction"] == 0


def test_joint_diagram_at_the_default_tolerance(latincut):
    problem = joint()
    del problem["Solver"]
    steps = solve(latincut, problem).summary["steps"]
    assert [bolt_forces(step)[0] for step in steps] == approx([5, 9.5, 21, 28], rel=2e-3)


def test_second_bolt_slackens_the_first(latincut):
    problem = joint()
    problem["Interfaces"] = {
        f"head {number}": {"Bodies": f"bolts.{number}, cover", "Law": "bonded",
                           "Preload": force, "Lock time": number}
        for number, force in [(1, 5), (2, "7*(t - 1)")]}
    problem[CONDITIONS]["lift"] = {"Bodies": "cover", "Rotation": 0}
    first, second = solve(latincut, problem, "Loading/Times=1, 2").summary["steps"]
    assert bolt_forces(first) == approx([5, 0], abs=1e-5)
    assert bolt_forces(second) == approx([5 - 7 * 450 / 950, 7], rel=1e-5)


@pytest.mark.parametrize("settings, ranks", [([], 3), (["Solver/Linear solver=multigrid"], 1)])
def test_joint_on_other_solvers(latincut, whole, settings, ranks):
    assert_same_answer(solve(latincut, joint(), *settings, ranks=ranks).summary, whole, 1e-3)


@pytest.mark.parametrize("times, ranks", [("1", 1), ("1, 2", 2)])
def test_joint_resumes_with_its_take_up(latincut, whole, times, ranks):
    solve(latincut, joint(), f"Loading/Times={times}")
    run = solve(latincut, joint(), "--resume", ranks=ranks)
    assert "Resuming after step" in run.stdout
    assert_same_answer(run.summary, whole, 1e-3)


def test_take_up_survives_refinement(latincut):
    problem = bar("axisymmetric", "bonded", **{"Preload": 3, "Lock time": 1})
    problem[CONDITIONS]["lid"]["Displacement"] = "0, 0.001*(t - 1)"
    locked, pulled = solve(latincut, problem, "Loading/Times=1, 2",
                           "Mesh/Adaptive cycles=2").summary["steps"]
    assert 24 < locked["cells"] < pulled["cells"]
    take_up = locked["interfaces"]["low:high"]["take_up"]
    assert pulled["interfaces"]["low:high"]["take_up"] == take_up
    assert locked["boundaries"]["lid"]["reaction"][1] == approx(3)
    # The lid's motion adds to the take-up; refinement makes the bar a little softer.
    assert pulled["boundaries"]["lid"]["reaction"][1] == approx(3 + 0.003 / take_up, rel=2e-3)


def test_preload_on_a_slanted_cut_is_the_normal_force(latincut):
    summary = solve(latincut, bar("3D", "bonded", Preload=3),
                    "Level sets/high/Expression=1.13 - y + 0.3*x - 0.2*z").summary
    normal = np.array([-0.3, 1, 0.2]) / np.sqrt(1.13)
    assert summary["interfaces"]["low:high"]["force"] @ normal == approx(3)


def test_preload_of_a_press_fit_finds_the_interference(latincut):
    problem = {
        "Plane assumption": "plane stress", "Mesh": mesh([0, 0], [1.1, 1.1], [12, 12]),
        "Level sets": {"hub": {"Shape": "ball", "Radius": 1},
                       "shaft": {"Shape": "ball", "Radius": 0.5}},
        "Bodies": {"hub": material(E, NU), "shaft": material(E, NU)},
        "Interfaces": {"fit": {"Bodies": "hub, shaft", "Preload": "2 * pi / 4"}},
        CONDITIONS: {"mirrors": {"Boundary": "x min, y min", "Normal displacement": 0}}}
    summary = solve(latincut, problem, "Discretization/Degree=2").summary
    # Lame, for the pressure 2: the interference is 2 p a / (E (1 - a^2 / b^2)).
    assert summary["interfaces"]["hub:shaft"]["take_up"] == approx(2 / (E * 0.75), rel=2e-3)


@pytest.mark.parametrize("law, settings, cause", [
    ("bonded", ["Level sets/air/Expression=min(0.9 - x, abs(y - 1.13) - 0.2)"], "touch"),
    ("bonded", [CUT + "Where=x > 5"], "cut"),
    ("bonded", [CUT + "Lock time=0.7"], "Lock time"),
    ("bonded", [CUT + "Lock time=-1"], "Lock time"),
    ("bonded", [CUT + "Preload=x"], "Preload"),
    ("cohesive", [], "soften"),
    ("frictionless", [CUT + "Preload=-3"], "Preload")])
def test_contradiction_is_refused(latincut, law, settings, cause):
    solve(latincut, bar("plane strain", law, Preload=3), *settings, status=2).says(cause)


def test_lock_time_needs_a_preload(latincut):
    solve(latincut, bar("plane strain", "bonded", **{"Lock time": 1}), status=2).says("Preload")


def test_preload_needs_something_to_pull_against(latincut):
    problem = bar("plane stress", "bonded", Preload=3)
    del problem[CONDITIONS]["lid"]
    run = solve(latincut, problem, status=None)
    assert run.status in (2, 3)
    run.says("reload")
