"""Bonds that differ in tension and in shear, against beam theory and the balance of energy."""

import math

import pytest
from pytest import approx

from running import BALL, DISC, ROOT, assert_same_answer

FLEXURE = ROOT / "prm" / "verification" / "end_notched_flexure.prm"
BENDING = ROOT / "prm" / "verification" / "mixed_mode_bending.prm"
QUICK = ["Mesh/Cells=200, 3", "Output/Fields=false"]
EI = 210e3 * 3**3 / 12


def shear_release_rate(force, deflection):
    crack = ((96 * EI * deflection / force - 2 * 100**3) / 3)**(1 / 3)
    return 3 * (force * crack)**2 / (64 * EI)


def toughness_error(results):
    """Of mixed-mode bending. Each mode's crack length is that which gives its compliance."""
    hinge, middle = results["boundaries"]["hinge"], results["boundaries"]["middle"]
    force, opening = -middle["reaction"][1], hinge["mean_displacement"][1]
    pull = hinge["reaction"][1] - force / 4
    in_shear = shear_release_rate(force, opening / 4 - middle["mean_displacement"][1])
    rate = in_shear + (pull * (1.5 * EI * opening / pull)**(1 / 3))**2 / EI
    return rate / (0.1 + 0.3 * (in_shear / rate)**2) - 1


def test_end_notched_flexure_gives_the_toughness_in_shear(latincut):
    summary = latincut.run(FLEXURE, *QUICK, "Loading/Times=1.8, 1.95, 2.05").summary
    middle = summary["boundaries"]["middle"]
    assert shear_release_rate(-middle["reaction"][1],
                              -middle["mean_displacement"][1]) == approx(0.4, rel=0.01)


def test_mixed_mode_bending_follows_benzeggagh_and_kenane(latincut):
    summary = latincut.run(BENDING, *QUICK, "Loading/Steps=4",
                           "Study/Values=0.25, 0.5, 0.75").summary
    assert [toughness_error(row) for row in summary["study"]["rows"]] == approx([0] * 3, abs=0.02)
    assert summary["warnings"] == []


def test_weak_shear_is_warned_of_and_the_advice_helps(latincut):
    def run_with(strength):
        return latincut.run(BENDING, *QUICK, "Loading/Steps=4", "Study/Values=0.5",
                            f"Interfaces/Shear strength={strength}")

    run = run_with(30)
    words = run.warning("do not suit").split()
    stated = float(words[words.index("about") + 1].rstrip("%")) / 100
    assert stated / 2 < abs(toughness_error(run.summary)) < stated
    summary = run_with(math.ceil(float(words[words.index("between") + 1]))).summary
    assert abs(toughness_error(summary)) < 0.05
    assert summary["warnings"] == []


BOND = ["Interfaces/Law=cohesive", "Interfaces/Strength=0.004", "Interfaces/Shear strength=0.007",
        "Interfaces/Fracture energy=3e-5", "Interfaces/Shear fracture energy=6e-5",
        "Interfaces/Friction coefficient=0.3", "Interfaces/Friction onset=with damage"]
# An inclusion is pulled until t = 1, and then pushed.
STRETCH = "0.02 * min(t, 3 - 2 * t)"
PULLED_DISC = [*BOND, f"Boundary conditions/press/Displacement=0.01 * t, {STRETCH}"]
PULLED_BALL = [*BOND, f"Boundary conditions/press/Displacement=free, free, 0.7 * {STRETCH}"]


@pytest.mark.parametrize("file, settings", [(DISC, PULLED_DISC), (BALL, PULLED_BALL)],
                         ids=["2D", "3D"])
def test_work_is_strain_energy_or_stored_or_dissipated(latincut, file, settings):
    steps = latincut.run(file, *settings, "Loading/Steps=60", "Loading/End time=2",
                         "Solver/Tolerance=1e-4", "Output/Fields=false").summary["steps"]
    work, last = 0, {"reaction": [0] * 3, "mean_displacement": [0] * 3}
    works, energies, stored = [], [], []
    for step in steps:
        press, (bond,) = step["boundaries"]["press"], step["interfaces"].values()
        for axis, force in enumerate(press["reaction"]):
            way = press["mean_displacement"][axis] - last["mean_displacement"][axis]
            work += (force + last["reaction"][axis]) / 2 * way
        last = press
        works.append(work)
        stored.append(bond["stored_energy"])
        energies.append(step["strain_energy"] + bond["stored_energy"] + bond["dissipated_energy"])
    assert energies == approx(works, rel=0.015)
    assert max(part / whole for part, whole in zip(stored, works)) > 0.05


def test_ranks_and_resuming_change_nothing(latincut):
    whole = latincut.run(DISC, *PULLED_DISC, "Loading/Steps=6", "Loading/End time=2",
                         output="whole")
    latincut.run(DISC, *PULLED_DISC, "Loading/Steps=3")
    resumed = latincut.run(DISC, *PULLED_DISC, "Loading/Steps=6", "Loading/End time=2", "--resume",
                           ranks=2)
    assert_same_answer(resumed.summary, whole.summary, 1e-5)
