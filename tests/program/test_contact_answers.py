"""Contact problems on which an iteration or a mesh easily goes wrong, against their known answers.

The comment at the top of each file in data/ derives its answer.
"""

import math

import pytest
from pytest import approx

from running import BLOCKS, DATA, assert_same_answer, flattened

FAST = "Output/Fields=false"
PRESS_FIT = DATA / "press_fit.prm"
PIN = DATA / "pin.prm"
TWO_DISCS = DATA / "two_discs.prm"
FREE_BLOCK = DATA / "free_block.prm"
MOST_ITERATIONS = 100


def reactions(summary, boundary, axis=1):
    return [(step["time"], step["boundaries"][boundary]["reaction"][axis])
            for step in summary["steps"]]


def assert_quick(summary):
    assert max(step["iterations"] for step in summary["steps"]) < MOST_ITERATIONS
    assert {step["substeps"] for step in summary["steps"]} == {1}


def test_growing_crack_follows_beam_theory(latincut):
    summary = latincut.run(DATA / "double_cantilever.prm", FAST).summary
    for time, force in reactions(summary, "up")[6:]:
        assert force == approx(math.sqrt(2 * 14000**1.5 / (140000 * 3 * time)), rel=0.03)
    assert_quick(summary)


def test_crack_does_not_stop_where_its_notch_ends_within_a_cell(latincut):
    run = latincut.run(DATA / "double_cantilever.prm", FAST, "Mesh/Interface refinements=0",
                       "Mesh/Cells=133, 5", "Interfaces/Strength=80")
    for time, force in reactions(run.summary, "up")[5:]:
        assert force == approx(math.sqrt(2 * 14000**1.5 / (140000 * 3 * time)), rel=0.03)
    assert {step["substeps"] for step in run.summary["steps"]} == {1}


def test_crack_with_a_short_softening_zone_does_not_cycle(latincut):
    run = latincut.run(DATA / "double_cantilever.prm", FAST, "Mesh/Interface refinements=0",
                       "Mesh/Lower corner=0, -1.5", "Mesh/Upper corner=60, 1.5",
                       "Mesh/Cells=120, 5", "Bodies/lower/Young modulus=1e5",
                       "Bodies/upper/Young modulus=1e5",
                       "Interfaces/Strength=100", "Interfaces/crack/Where=x < 20",
                       "Loading/Steps=5", "Loading/End time=2/3")
    bending = 1e5 * 1.5**3 / 12
    for time, force in reactions(run.summary, "up")[2:]:
        assert force == approx(math.sqrt((0.3 * bending)**1.5 / (3 * bending * 1.5 * time)), 0.02)
    assert {step["substeps"] for step in run.summary["steps"]} == {1}


def test_very_slender_leaves_share_their_load(latincut):
    # Two frictionless cantilevers, 400 times as long as thick, each bend by F L^3 / (3 E I).
    run = latincut.run(BLOCKS, FAST, "Mesh/Upper corner=100, 0.5", "Mesh/Cells=100, 3",
                       "Level sets/punch/Expression=0.25 - y", "Bodies/base/Young modulus=6",
                       "Discretization/Degree=2", "Solver/Tolerance=1e-4",
                       "Boundary conditions/floor/Boundary=x min",
                       "Boundary conditions/floor/Displacement=0, 0",
                       "Boundary conditions/press/Boundary=x max",
                       "Boundary conditions/press/Bodies=punch",
                       "Boundary conditions/press/Displacement=free, -0.1")
    force = 2 * 0.1 * 3 * 6 * 0.25**3 / 12 / 100**3
    assert run.summary["boundaries"]["floor"]["reaction"][1] == approx(force, rel=5e-3)
    assert_quick(run.summary)


def test_peeling_follows_beam_theory(latincut):
    summary = latincut.run(DATA / "peel.prm", FAST).summary
    for time, force in reactions(summary, "lift")[5:]:
        assert force == approx(math.sqrt(3500**1.5 / (3 * 17500 * 2 * time)), rel=0.03)
    assert_quick(summary)


@pytest.mark.parametrize("degree", [1, 2])
def test_pressure_is_even_up_to_a_roller(latincut, degree):
    run = latincut.run(DATA / "fault.prm", FAST, f"Discretization/Degree={degree}")
    fault = run.summary["interfaces"]["foot:hanging"]
    assert [fault["min_pressure"], fault["max_pressure"]] == approx([47.5e6] * 2, rel=0.02)


def test_press_fit_below_its_limit_sticks(latincut):
    fit = latincut.run(PRESS_FIT, FAST, "Constants/f=0.9").summary["interfaces"]["hub:shaft"]
    assert fit["max_pressure"] == approx(7.806, rel=0.02)
    assert fit["slip_fraction"] == 0


def test_press_fit_above_its_limit_has_no_equilibrium(latincut):
    latincut.run(PRESS_FIT, FAST, "Constants/f=1.05", status=3).says("no equilibrium", "'hub'")


@pytest.mark.parametrize("quadrature", ["auto", "simplex"])
def test_turned_fit_keeps_its_pressure_and_carries_the_torque_of_friction(latincut, quadrature):
    run = latincut.run(DATA / "turned_fit.prm", FAST, f"Discretization/Cut quadrature={quadrature}")
    at_rest, turning, turned = (step["interfaces"]["ring:tube"] for step in run.summary["steps"])
    assert turned["max_pressure"] == approx(at_rest["max_pressure"], rel=0.02)
    assert turned["slip_fraction"] == approx(1)
    torque = (turned["dissipated_energy"] - turning["dissipated_energy"]) / math.radians(0.5)
    assert torque == approx(0.1 * at_rest["max_pressure"] * 2 * math.pi * 20**2, rel=0.03)


@pytest.mark.parametrize("cells", [60, 61])
def test_pin_crosses_its_clearance(latincut, cells):
    summary = latincut.run(PIN, FAST, f"Mesh/Cells={cells}, {cells}").summary
    assert summary["interfaces"]["lug:pin"]["force"][1] == approx(-200, rel=0.01)
    assert summary["bodies"]["pin"]["mean_displacement"][1] == approx(-0.052, abs=0.002)


def test_pin_falls_to_the_bottom_of_a_wider_hole(latincut):
    run = latincut.run(PIN, FAST, "Interfaces/Initial gap=0", "Interfaces/Contact distance=0.3",
                       "Level sets/pin/Center=0.04, 0.02", "Level sets/pin/Radius=9.9",
                       "Level sets/lug/Expression=10 - sqrt(x^2 + y^2)", "Bodies/lug/Regions=lug")
    assert run.summary["interfaces"]["lug:pin"]["force"] == approx([0, -200 * 0.99**2], abs=1)
    assert run.summary["bodies"]["pin"]["mean_displacement"] == approx([-0.04, -0.122], abs=0.003)


def test_load_that_returns_to_a_rounding_error(latincut):
    forces = reactions(latincut.run(DATA / "unloading.prm", FAST).summary, "bottom")
    assert [force for _, force in forces] == approx([2000, 0], abs=0.5)


ROUND = ["Level sets/disc/Expression=sqrt((x - 0.51)^2 + (y - 0.48)^2) - 0.4",
         "Bodies/block/Regions=disc", "Boundary conditions/all/Boundary=background"]


@pytest.mark.parametrize("shape", [[], ROUND], ids=["square", "round"])
def test_small_load_that_nothing_resists(latincut, shape):
    latincut.run(FREE_BLOCK, FAST, *shape, status=3).says("no equilibrium", "'block'")
    balanced = latincut.run(FREE_BLOCK, FAST, *shape, "Bodies/block/Body force=0, 0").summary
    assert balanced["bodies"]["block"]["max_von_mises"] == approx(40, rel=1e-3)


def test_imbalance_within_the_meshs_error_leaves_no_peak(latincut):
    # A load that varies may be off by a thousandth, so this one passes for balanced.
    run = latincut.run(FREE_BLOCK, FAST, "Bodies/block/Body force=0, 0",
                       "Boundary conditions/all/Pressure=100 + 0.2 * x")
    assert run.summary["bodies"]["block"]["max_von_mises"] == approx(40, rel=0.01)


def test_torques_that_balance_on_the_true_ring_pass_on_a_coarse_mesh(latincut):
    run = latincut.run(
        FREE_BLOCK, FAST, *ROUND, "Bodies/block/Body force=0, 0", "Mesh/Cells=24, 24",
        "Level sets/hole/Expression=sqrt((x - 0.51)^2 + (y - 0.48)^2) - 0.2",
        "Boundary conditions/all/Traction=-(y - 0.48) / 0.4, (x - 0.51) / 0.4",
        "Boundary conditions/all/Pressure=0", "Boundary conditions/bore/Boundary=hole",
        "Boundary conditions/bore/Traction=4 * (y - 0.48) / 0.2, -4 * (x - 0.51) / 0.2")
    # The shear is 4 (0.2 / r)^2.
    energy = math.pi * 16 * 0.2**4 * (1 / 0.2**2 - 1 / 0.4**2) * 1.3 / 200e3
    assert run.summary["strain_energy"] == approx(energy, rel=0.05)


def test_round_hole_excuses_no_load_on_the_box(latincut):
    latincut.run(FREE_BLOCK, FAST, "Bodies/block/Body force=0, 0", "Mesh/Cells=10, 10",
                 "Level sets/hole/Expression=sqrt((x - 0.51)^2 + (y - 0.48)^2) - 0.2",
                 "Boundary conditions/more/Boundary=x max", "Boundary conditions/more/Pressure=0.1",
                 status=3).says("no equilibrium")


def test_block_tips_when_its_load_passes_its_edge(latincut):
    # The load acts at a height of 0.6 over the contact, whose half-width is 1.
    def pushed(share, **options):
        return latincut.run(BLOCKS, FAST, "Boundary conditions/press/Displacement=",
                            f"Boundary conditions/press/Traction={share} * 0.001 / 0.6, -0.001",
                            "Interfaces/Law=coulomb", "Interfaces/Friction coefficient=3",
                            "Mesh/Cells=40, 21", "Solver/Tolerance=1e-4", **options)

    assert pushed(0.95).summary["boundaries"]["floor"]["reaction"][1] == approx(0.002, rel=2e-3)
    pushed(1.02, status=3).says("no equilibrium", "'punch'")


def test_small_side_load_on_a_frictionless_plane(latincut):
    run = latincut.run(BLOCKS, FAST, "Boundary conditions/press/Displacement=",
                       "Boundary conditions/press/Traction=3e-6, -0.01", "Solver/Tolerance=1e-4",
                       status=3)
    run.says("no equilibrium", "'punch'")


@pytest.mark.parametrize("ranks", [1, 2])
def test_equal_discs_get_equal_stresses(latincut, ranks):
    probes = latincut.run(TWO_DISCS, FAST, ranks=ranks).summary["probes"]
    for axis in (0, 1):
        assert probes["H"]["stress"][axis][axis] == approx(probes["G"]["stress"][axis][axis], 2e-3)


@pytest.mark.parametrize("law", [["Interfaces/Law=frictionless"],
                                 ["Interfaces/Law=coulomb", "Interfaces/Friction coefficient=0.3"]],
                         ids=["frictionless", "coulomb"])
def test_order_of_the_bodies_changes_nothing(latincut, law):
    text = TWO_DISCS.read_text("utf-8")
    start = text.index("subsection Bodies")
    bodies = text[start:].replace("subsection lower", "subsection first", 1)
    bodies = bodies.replace("subsection upper", "subsection lower", 1)
    swapped = latincut.directory / "swapped.prm"
    swapped.write_text(text[:start] + bodies.replace("subsection first", "subsection upper", 1))

    unequal = [FAST, *law, "Level sets/upper/Radius=30", "Level sets/upper/Center=0, 30",
               "Bodies/upper/Young modulus=50e3", "Mesh/Interface refinements=3",
               "Solver/Tolerance=1e-8"]
    first = latincut.run(TWO_DISCS, *unequal).summary
    second = latincut.run(swapped, *unequal, output="swapped").summary
    assert list(second["interfaces"]) == ["upper:lower"]
    assert second["interfaces"]["upper:lower"]["max_pressure"] == approx(
        first["interfaces"]["lower:upper"]["max_pressure"], rel=1e-5)
    for key in ("probes", "boundaries"):
        assert flattened(second[key]) == approx(flattened(first[key]), rel=1e-5, abs=1e-4)


def test_step_in_the_gap_adds_no_interference(latincut):
    # The filter must not let the step ripple into the flat stretch beside it.
    low, high = (latincut.run(BLOCKS, FAST, "Mesh/Cells=40, 20", "Solver/Tolerance=1e-6",
                              f"Interfaces/Initial gap=x < 1.02 ? 0 : {step}").summary
                 for step in (0.1, 10))
    assert high["boundaries"]["floor"]["reaction"][1] == approx(
        low["boundaries"]["floor"]["reaction"][1], rel=1e-3)


def test_even_interference_is_even_where_k_changes(latincut):
    # The rollers at the ends of the interface raise k there.
    sides = ["Boundary conditions/sides/Boundary=x min, x max",
             "Boundary conditions/sides/Displacement=0, free"]
    pressed = latincut.run(BLOCKS, FAST, *sides, "Constants/squeeze=0.003").summary
    fitted = latincut.run(BLOCKS, FAST, *sides, "Constants/squeeze=0",
                          "Interfaces/Initial gap=-0.003").summary
    found, expected = (each["interfaces"]["base:punch"] for each in (fitted, pressed))
    assert [found["min_pressure"], found["max_pressure"]] == approx(
        [expected["max_pressure"]] * 2, rel=1e-6)


def test_squares_of_brackets_are_squares(latincut):
    plain = latincut.run(BLOCKS, FAST, "Constants/squeeze=0.003").summary
    formula = "(-(1 + 1)^2 + 2^(1)^2 - (3)^2*-1 + (2)^2^2/(4)^2.0 - abs(-2) ^ 2 - 1) / 1000"
    assert_same_answer(latincut.run(BLOCKS, FAST, f"Constants/squeeze={formula}").summary, plain)
