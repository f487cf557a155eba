"""Problems that nobody has tuned converge quickly, to the accuracy that the manual promises."""

import numpy as np
import pytest

from random_problems import (beads, debonding, discs, fibres, leaves, micrograph, parameter_text,
                             polycrystal)

FRICTIONLESS = {"Law": "frictionless"}
COULOMB = {"Law": "coulomb", "Friction coefficient": 0.3}
ROUGH = {"Law": "coulomb", "Friction coefficient": 0.9}


def name_of(value):
    if isinstance(value, dict):
        return f"friction {value.get('Friction coefficient', 0)}"
    return getattr(value, "__name__", None)


def solve(latincut, family, seed, law, *settings):
    problem = family(np.random.default_rng(seed), latincut.directory)
    problem["Interfaces"] = law | problem.get("Interfaces", {})
    file = latincut.directory / "problem.prm"
    file.write_text(parameter_text(problem) + "\n")
    return latincut.run(file, "Output/Fields=false", *settings).summary


def reactions(summary):
    return np.array([[boundary["reaction"] for boundary in step["boundaries"].values()]
                     for step in summary["steps"]])


def peak_pressures(summary):
    return np.array([max(pair["max_pressure"] for pair in step["interfaces"].values())
                     for step in summary["steps"]])


def assert_sound(summary):
    assert max(step["iterations"] for step in summary["steps"]) < 100
    assert {step["substeps"] for step in summary["steps"]} == {1}
    forces = reactions(summary)
    assert abs(forces.sum(axis=1)).max() < 2e-3 * abs(forces).max()
    assert not any("open gap" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("family, seed, law", [
    (fibres, 3, FRICTIONLESS), (fibres, 1, COULOMB), (beads, 1, FRICTIONLESS),
    (polycrystal, 0, FRICTIONLESS), (polycrystal, 4, COULOMB), (discs, 0, COULOMB),
    (discs, 2, FRICTIONLESS), (leaves, 1, COULOMB)], ids=name_of)
def test_default_tolerance_is_near_the_converged_answer(latincut, family, seed, law):
    summary = solve(latincut, family, seed, law)
    assert_sound(summary)
    tight = solve(latincut, family, seed, law, "Solver/Tolerance=1e-7")
    for quantity, share in (reactions, 2e-3), (peak_pressures, 3e-2):
        assert abs(quantity(summary) - quantity(tight)).max() < share * abs(quantity(tight)).max()


@pytest.mark.parametrize("quadrature", ["auto", "simplex"])
def test_reactions_that_creep_are_waited_for(latincut, quadrature):
    problem = latincut, micrograph, 3, FRICTIONLESS, f"Discretization/Cut quadrature={quadrature}"
    tight = reactions(solve(*problem, "Solver/Tolerance=1e-7"))
    assert abs(reactions(solve(*problem)) - tight).max() < 2e-3 * abs(tight).max()


@pytest.mark.parametrize("family, seed, law", [
    (debonding, 1, FRICTIONLESS), (debonding, 8, COULOMB), (leaves, 0, ROUGH),
    (polycrystal, 4, ROUGH)], ids=name_of)
def test_problem_with_several_solutions_finds_one(latincut, family, seed, law):
    assert_sound(solve(latincut, family, seed, law))
