"""Rollers, couplings and rigid bodies."""

import numpy as np
import pytest
from pytest import approx

from random_problems import material
from running import assert_same_answer
from solids import listed, mesh, prism, rectangle, write_stl
from test_loads import (ALPHA, CONDITIONS, E, LAWS, MODELS, NU, along_y, area_in, axes_of, column,
                        solve)

RIGID = {"Material": "rigid"}
QUIET = {"Solver": {"Tolerance": 1e-8}, "Output": {"Fields": "false"}}


@pytest.mark.parametrize("axes, degree", [(2, 1), (2, 2), (3, 1)])
def test_tilted_block_between_rollers(latincut, axes, degree):
    along, across = np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0]])[:, :axes]
    walls = {"left": (along, 0), "right": (-along, along), "floor": (across, 0),
             "air": (-across, 0.5 * across)}
    problem = {
        "Dimension": axes, "Mesh": mesh([-0.4, -0.1, 0][:axes], [0.9, 1.1, 1][:axes],
                                        [7, 7, 2][:axes]),
        "Level sets": {name: {"Shape": "half-space", "Normal": listed(normal),
                              "Point": listed(point + np.zeros(axes))}
                       for name, (normal, point) in walls.items()},
        "Bodies": {"block": material(E, NU, Regions="background")},
        CONDITIONS: {"fixed": {"Boundary": "left, floor", "Normal displacement": 0},
                     "moved": {"Boundary": "right", "Normal displacement": -0.002}}, **QUIET}
    if axes == 3:
        problem[CONDITIONS]["faces"] = {"Boundary": "z min, z max", "Normal displacement": 0}
    summary = solve(latincut, problem, f"Discretization/Degree={degree}").summary
    stress = -0.002 * E / (1 - NU**2)
    assert summary["boundaries"]["moved"]["reaction"] == approx(0.5 * stress * along, abs=1e-7)
    assert np.array(summary["bodies"]["block"]["mean_stress"])[:2, :2] == approx(
        stress * np.outer(along, along)[:2, :2])
    assert summary["estimated_error"] < 1e-6


@pytest.mark.parametrize("model, power", [("plane strain", 2), ("axisymmetric", 3)])
def test_bore_is_widened_by_rollers(latincut, model, power):
    problem = {
        "Plane assumption": model, "Mesh": mesh([0, 0], [1.1, 1.1], [14, 14]),
        "Level sets": {"ring": {"Shape": "ball", "Radius": 1},
                       "bore": {"Shape": "ball", "Radius": 0.5}},
        "Bodies": {"ring": material(E, NU)},
        CONDITIONS: {"mirror": {"Boundary": "y min" if power == 3 else "x min, y min",
                                "Normal displacement": 0},
                     "mandrel": {"Boundary": "bore", "Normal displacement": -0.001}}, **QUIET}
    summary = solve(latincut, problem, "Discretization/Degree=2").summary
    # Lame's cylinder and sphere: u(a) = c p a / E.
    share = 0.5**power
    compliance = ((1 + NU) * ((1 - 2 * NU) * share + 1) if power == 2
                  else (1 - 2 * NU) * share + (1 + NU) / 2) / (1 - share)
    pressure = 0.001 * E / (0.5 * compliance)
    assert summary["boundaries"]["mandrel"]["reaction"][1] == approx(
        pressure * (0.5 if power == 2 else np.pi * 0.25), rel=1e-3)


def test_disc_turns_freely_in_round_rollers(latincut):
    problem = {
        "Mesh": mesh([-1.1, -1.2], [1.2, 1.1], [12, 12]),
        "Level sets": {"disc": {"Shape": "ball", "Radius": 1},
                       "bore": {"Shape": "ball", "Radius": 0.4}},
        "Bodies": {"disc": material(E, NU)},
        CONDITIONS: {"bearing": {"Boundary": "background", "Normal displacement": 0},
                     "shaft": {"Boundary": "bore", "Coupling": "rigid", "Rotation": 0.01}}, **QUIET}
    boundaries = solve(latincut, problem, "Discretization/Degree=2").summary["boundaries"]
    assert boundaries["bearing"]["rotation"] == approx(0.01, rel=1e-4)
    # A clamped rim would take the moment 4 pi mu theta a^2 / (1 - a^2) = 9.6.
    assert abs(boundaries["shaft"]["moment"]) < 1e-3
    del problem[CONDITIONS]["shaft"]["Rotation"]
    solve(latincut, problem, "Discretization/Degree=2", f"{CONDITIONS}/shaft/Moment=1",
          output="spins", status=3).says("'disc'")


@pytest.mark.parametrize("model", ["plane stress", "3D"])
def test_distributed_couplings_leave_pure_bending_exact(latincut, model):
    problem, flat = column(model), model != "3D"
    problem[CONDITIONS] = {
        "foot": {"Boundary": "y min", "Coupling": "distributed", "Displacement": along_y(model, 0),
                 "Rotation": 0 if flat else "0, 0, 0"},
        "tip": {"Boundary": "y max", "Coupling": "distributed",
                "Rotation": 0.01 if flat else "free, free, 0.01"}}
    summary = solve(latincut, problem, "Discretization/Degree=2").summary
    tip = summary["boundaries"]["tip"]
    assert np.ravel(tip["moment"])[-1] == approx(E * 0.9**3 / 12 * 0.01 / 2)
    assert tip["mean_displacement"][0] == approx(-0.01)
    assert summary["estimated_error"] < 1e-6


@pytest.mark.parametrize("model", ["plane stress", "axisymmetric", "3D"])
def test_distributed_coupling_lets_a_hot_bar_widen(latincut, model):
    problem = column(model)
    problem[CONDITIONS]["tip"] = {"Boundary": "y max", "Coupling": "distributed",
                                  "Displacement": along_y(model, 0.001, "free")}
    summary = solve(latincut, problem, "Loading/Temperature change=3").summary
    assert summary["boundaries"]["tip"]["reaction"][1] == approx(
        E * (0.0005 - 3 * ALPHA) * area_in(model))
    assert summary["estimated_error"] < 1e-6


@pytest.mark.parametrize("coupling", ["rigid", "distributed"])
def test_coupling_with_a_remote_force(latincut, coupling):
    problem = column("plane stress", LAWS["bonded"], **{"Poisson ratio": 0})
    problem[CONDITIONS] = {
        "foot": {"Boundary": "y min", "Displacement": "0, 0"},
        "tip": {"Boundary": "y max", "Coupling": coupling, "Force": "0, 2",
                "Reference point": "0.75, 3"}}
    summary = solve(latincut, problem, "Discretization/Degree=2").summary
    assert summary["boundaries"]["tip"]["rotation"] == approx(0.6 * 2 / (E * 0.9**3 / 12))
    assert summary["interfaces"]["low:high"]["moment"] == approx(2 * 0.75)


@pytest.mark.parametrize("coupling", ["rigid", "distributed"])
def test_coupling_turns_a_body_about_a_remote_point(latincut, coupling):
    rotation, point = np.array([[0.001, 0.002, 0.003], [1, -1, 2]])
    problem = column("3D")
    problem[CONDITIONS] = {"foot": {
        "Boundary": "y min", "Coupling": coupling, "Displacement": "0, 0, 0",
        "Rotation": listed(rotation), "Reference point": listed(point)}}
    assert solve(latincut, problem).summary["probes"]["p"]["displacement"] == approx(
        np.cross(rotation, [0.7, 1.7, 0.4] - point))


def test_rigid_coupling_keeps_a_face_plane(latincut):
    problem = column("axisymmetric", **{"Poisson ratio": 0, "Young modulus": "1000*(1 + x)"})
    problem[CONDITIONS]["tip"] = {"Boundary": "y max", "Coupling": "rigid", "Force": "0, 5"}
    summary = solve(latincut, problem).summary
    stiffness = 2 * np.pi * 1000 * (0.9**2 / 2 + 0.9**3 / 3) / 2
    assert summary["probes"]["p"]["displacement"][1] == approx(5 / stiffness * 1.7 / 2)


def test_rigid_coupling_twists_a_shaft(latincut):
    problem = {
        "Dimension": 3, "Mesh": mesh([-0.55, -0.6, 0], [0.6, 0.55, 2], [4, 4, 2]),
        "Level sets": {"shaft": {"Shape": "cylinder", "Radius": 0.5}},
        "Bodies": {"shaft": material(E, NU)},
        CONDITIONS: {"foot": {"Boundary": "z min", "Displacement": "0, 0, 0"},
                     "tip": {"Boundary": "z max", "Coupling": "rigid", "Moment": "0, 0, 0.1"}},
        **QUIET}
    tip = solve(latincut, problem, "Discretization/Degree=2").summary["boundaries"]["tip"]
    assert tip["rotation"] == approx([0, 0, 0.2 / (400 * np.pi * 0.5**4 / 2)], rel=1e-3, abs=1e-7)


def platen(model, law, drive, **keys):
    """The column with a rigid upper part, which nothing but `drive` and the law holds."""
    problem = column(model, LAWS[law], **{"Poisson ratio": 0})
    problem["Bodies"]["high"] = {**RIGID, **keys}
    problem[CONDITIONS] = {"foot": {"Boundary": "y min", "Displacement": along_y(model, 0)}}
    if drive:
        problem[CONDITIONS]["drive"] = {"Bodies": "high", **drive}
    return problem


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", MODELS[1:])
def test_rigid_platen_is_pressed_by_a_force(latincut, model, law):
    summary = solve(latincut, platen(model, law, {"Force": along_y(model, -2)})).summary
    pressure, joint = 2 / area_in(model), summary["interfaces"]["low:high"]
    assert [joint["min_pressure"], joint["max_pressure"]] == approx([pressure] * 2, rel=1e-5)
    assert summary["bodies"]["high"]["dofs"] <= 3 * (axes_of(model) - 1)
    assert summary["probes"]["p"]["displacement"][1] == approx(
        -pressure * 1.13 / E - joint["max_penetration"])
    assert summary["estimated_error"] < 1e-5


@pytest.mark.parametrize("drive", [
    {"Force": "0, -2", "Moment": 0.1}, {"Force": "0, -2", "Reference point": "0.4, 5"},
    {"Force": "0, -2", "Rotation": 0.1 * 1.13 / (E * 0.9**3 / 12)},
    {"Displacement": f"free, {-2 * 1.13 / (E * 0.9)}", "Moment": 0.1}])
def test_rigid_platen_tilts(latincut, drive):
    summary = solve(latincut, platen("plane strain", "coulomb", drive),
                    "Discretization/Degree=2").summary
    assert summary["bodies"]["high"]["rotation"] == approx(0.1 * 1.13 / (E * 0.9**3 / 12))
    assert summary["boundaries"]["foot"]["moment"] == approx(-0.1)
    assert summary["interfaces"]["low:high"]["max_pressure"] == approx(
        2 / 0.9 + 0.1 * 6 / 0.9**2, rel=0.02)


def test_rigid_lever_on_a_pivot(latincut):
    problem = platen("plane strain", "bonded",
                     {"Displacement": "free, 0", "Reference point": "0, 2"})
    problem[CONDITIONS]["hand"] = {"Bodies": "high", "Force": "0, -2", "Reference point": "0.9, 2"}
    summary = solve(latincut, problem, "Discretization/Degree=2").summary
    # The pressure is a triangle, whose force of 3 acts at two thirds of the lever.
    assert summary["boundaries"]["drive"]["reaction"][1] == approx(-1)
    assert summary["bodies"]["high"]["rotation"] == approx(-6 * 1.13 / (E * 0.9**2))


def test_rigid_stl_rests_under_its_weight(latincut):
    problem = platen("3D", "coulomb", None, Density="1 + x")
    problem["Level sets"]["high"] = write_stl(
        latincut.directory / "high.stl", prism(rectangle(0, 1.13, 0.9, 1.9), 0, 1))
    problem["Level sets"]["air"] = {"Expression": "0.9 - x"}
    problem["Level sets"] = {"low": {"Expression": "y - 1.13"}, **problem["Level sets"]}
    problem["Bodies"]["low"].update({"Regions": "low", "Density": 0})
    foot = solve(latincut, problem, "Loading/Gravity=0, -2, 0").summary["boundaries"]["foot"]
    assert foot["reaction"][1] == approx(2 * 0.77 * 0.9 * 1.45)
    assert foot["moment"] == approx([0, 0, 2 * 0.77 * 0.9**3 / 12], rel=1e-5, abs=1e-7)


def test_rigid_platen_tips_over_its_edge(latincut):
    problem = platen("plane strain", "coulomb", {"Force": "0, -2", "Reference point": "1, 2"})
    solve(latincut, problem, status=3).says("'high'")


def hub(law):
    """A rigid shaft of radius 0.4 in a ring that is clamped at the radius 1."""
    return {
        "Mesh": mesh([-1.1, -1.2], [1.2, 1.1], [14, 14]),
        "Level sets": {"ring": {"Shape": "ball", "Radius": 1},
                       "shaft": {"Shape": "ball", "Radius": 0.4}},
        "Bodies": {"ring": material(E, NU), "shaft": RIGID}, "Interfaces": law,
        CONDITIONS: {"rim": {"Boundary": "background", "Displacement": "0, 0"},
                     "drive": {"Bodies": "shaft", "Rotation": "0.01*t"}}, **QUIET}


def test_bonded_shaft_twists_a_bush(latincut):
    exact = 4 * np.pi * 400 * 0.01 * 0.16 / 0.84
    coarse, fine = (solve(latincut, hub(LAWS["bonded"]), f"Mesh/Adaptive cycles={cycles}",
                          output=f"out{cycles}").summary for cycles in (0, 5))
    for summary in coarse, fine:
        # The error in the stiffness is the square of that in the energy norm.
        error = abs(summary["boundaries"]["drive"]["moment"] / exact - 1)**0.5
        assert 0.5 < summary["estimated_error"] / error < 2
    assert fine["estimated_error"] < 0.6 * coarse["estimated_error"]


def press_fit():
    problem = hub({**LAWS["coulomb"], "Initial gap": -0.001})
    return {**problem, "Loading": {"Times": "0.01, 0.5, 1"}, "Solver": {"Tolerance": 1e-7}}


def test_press_fit_slips_at_its_torque(latincut):
    summary = solve(latincut, press_fit(), "Discretization/Degree=2", "Loading/Times=1").summary
    # u = c (1 / r - r), and lambda = mu = 400.
    pressure = 0.001 / (1 / 0.4 - 0.4) * (4 * 400 + 2 * 400 / 0.16)
    assert summary["boundaries"]["drive"]["moment"] == approx(
        0.3 * pressure * 2 * np.pi * 0.16, rel=3e-3)
    assert summary["interfaces"]["ring:shaft"]["slip_fraction"] == approx(1)


def coupled():
    problem = press_fit()
    problem[CONDITIONS]["rim"].update({"Coupling": "distributed", "Rotation": 0})
    problem[CONDITIONS]["drive"]["Force"] = "0.2*t, 0.1"
    return problem


@pytest.fixture(scope="module")
def whole(shared_latincut):
    return solve(shared_latincut, coupled()).summary


@pytest.mark.parametrize("settings, ranks", [([], 3), (["Solver/Linear solver=multigrid"], 1)])
def test_supports_on_other_solvers(latincut, whole, settings, ranks):
    assert_same_answer(solve(latincut, coupled(), *settings, ranks=ranks).summary, whole, 1e-3)


def test_supports_resume(latincut, whole):
    solve(latincut, coupled(), "Loading/Times=0.01, 0.5")
    run = solve(latincut, coupled(), "--resume")
    assert "Resuming after step" in run.stdout
    assert_same_answer(run.summary, whole)


DRIVE, FOOT = f"{CONDITIONS}/drive/", f"{CONDITIONS}/foot/"


@pytest.mark.parametrize("model, settings, cause", [
    ("plane strain", [DRIVE + "Displacement=free, 0"], "Force"),
    ("plane strain", [DRIVE + "Rotation=0", DRIVE + "Moment=1"], "Moment"),
    ("plane strain", [DRIVE + "Bodies=low"], "Boundary"),
    ("plane strain", [DRIVE + "Pressure=1"], "Pressure"),
    ("plane strain", [DRIVE + "Displacement=x, free"], "Displacement"),
    ("plane strain", [FOOT + "Rotation=0.1"], "Coupling"),
    ("plane strain", [FOOT + "Normal displacement=0"], "Normal displacement"),
    ("plane strain", [FOOT + "Coupling=rigid", FOOT + "Boundary=x min"], "piece"),
    ("plane strain", ["Bodies/high/Young modulus=1"], "Young modulus"),
    ("plane strain", ["Level sets/high/Expression=max(1.13 - y, 0.3 - abs(x - 0.45))"], "piece"),
    ("axisymmetric", [DRIVE + "Rotation=0.1"], "Rotation"),
    ("axisymmetric", [DRIVE + "Displacement=0.1, free"], "Displacement")])
def test_contradiction_is_refused(latincut, model, settings, cause):
    solve(latincut, platen(model, "bonded", {"Force": "0, -2"}), *settings, status=2).says(cause)


def test_rigid_bodies_may_not_touch(latincut):
    problem = platen("plane strain", "bonded", {"Force": "0, -2"})
    problem["Level sets"]["cap"] = {"Expression": "1.6 - y"}
    problem["Bodies"]["cap"] = RIGID
    solve(latincut, problem, status=2).says("two rigid bodies", "high:cap")


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("first, second, cause", [
    ({"Coupling": "rigid", "Force": "0, 1"}, {"Displacement": "free, 0.004"}, "a later condition"),
    ({"Coupling": "rigid", "Force": "0, 1"}, {"Displacement": "0, free"}, "a later condition"),
    ({"Coupling": "distributed", "Displacement": "free, 0.002"},
     {"Coupling": "distributed", "Displacement": "free, 0.004"}, "another condition"),
    ({"Coupling": "distributed", "Displacement": "free, 0.002"},
     {"Displacement": "free, 0.004"}, "this surface is prescribed")])
def test_coupled_face_is_not_prescribed_again(latincut, first, second, cause, ranks):
    problem = column("plane stress")
    problem[CONDITIONS].update({"a": {"Boundary": "y max", **first},
                                "b": {"Boundary": "y max", **second}})
    solve(latincut, problem, status=2, ranks=ranks).says(cause)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("drive, motion", [
    ({"Displacement": "free, -0.002"}, "free, -0.001"), (None, "0.01 * x, -0.001")])
def test_face_of_a_rigid_body_moves_with_it(latincut, drive, motion, ranks):
    problem = platen("plane strain", "bonded", drive)
    problem[CONDITIONS]["face"] = {"Boundary": "y max", "Displacement": motion}
    solve(latincut, problem, status=2, ranks=ranks).says("no small rigid motion", "'high'")


def test_rigid_body_turns_by_its_face(latincut):
    problem = platen("plane strain", "bonded", None)
    problem[CONDITIONS]["face"] = {"Boundary": "y max", "Displacement": "-1e-3 * y, 1e-3 * x"}
    assert solve(latincut, problem).summary["bodies"]["high"]["rotation"] == approx(1e-3, rel=1e-4)
