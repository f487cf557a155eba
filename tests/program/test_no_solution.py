"""A run without a solution gets exit status 3, and never passes for one with a solution."""

import pytest

from running import BLOCKS, DISC

# The punch is held sideways only, so that contact must carry the load on its top.
LOADED = "Boundary conditions/press/Displacement=0, free"


def assert_failed(run, *phrases):
    run.says(*phrases)
    assert run.summary["converged"] is False
    assert run.summary["failure"] in run.message
    log = (run.folder / "log.txt").read_text("utf-8")
    assert "converged" not in (run.stdout + run.stderr + log).lower()


def test_body_that_contact_alone_holds_has_a_solution(latincut):
    run = latincut.run(BLOCKS, LOADED, "Boundary conditions/press/Pressure=0.01")
    assert run.summary["interfaces"]["base:punch"]["force"] == pytest.approx([0, -0.02], abs=1e-9)


@pytest.mark.parametrize("ranks, tolerance", [(1, 1e-10), (1, 1e-2), (2, 1e-4)])
def test_body_that_is_pulled_off(latincut, ranks, tolerance):
    run = latincut.run(BLOCKS, LOADED, "Boundary conditions/press/Pressure=-0.01",
                       f"Solver/Tolerance={tolerance}", status=3, ranks=ranks)
    assert_failed(run, "no equilibrium", "'punch'")
    # How far it has drifted says nothing of the model.
    assert run.summary["warnings"] == []


def test_body_that_friction_cannot_hold(latincut):
    settings = ["Boundary conditions/press/Displacement=", "Solver/Tolerance=1e-4",
                "Boundary conditions/press/Traction=0.003, -0.01", "Interfaces/Law=coulomb"]
    held = latincut.run(BLOCKS, *settings, "Interfaces/Friction coefficient=0.33")
    assert held.summary["boundaries"]["floor"]["reaction"] == pytest.approx([-0.006, 0.02], 1e-3)
    assert_failed(latincut.run(BLOCKS, *settings, "Interfaces/Friction coefficient=0.27", status=3),
                  "'punch'")


def test_slight_overload_has_no_equilibrium_either(latincut):
    run = latincut.run(BLOCKS, "Boundary conditions/press/Displacement=", "Solver/Tolerance=1e-4",
                       "Boundary conditions/press/Traction=0.00301, -0.01",
                       "Interfaces/Law=coulomb", "Interfaces/Friction coefficient=0.3", status=3)
    assert_failed(run, "'punch'")


def test_disc_that_its_load_spins(latincut):
    run = latincut.run(DISC, "Bodies/disc/Body force=-0.01 * y, 0.01 * x", status=3)
    assert_failed(run, "no equilibrium", "'disc'", "friction")


def test_out_of_iterations_writes_the_last_iterate(latincut):
    run = latincut.run(DISC, "Solver/Maximum iterations=3", status=3)
    assert_failed(run, "after 3 iterations", "Maximum iterations")
    assert run.summary["iterations"] == len(run.table("iterations.csv")) == 3
    assert run.summary["residual"] > 1e-9
    assert (run.folder / "solution-0001.vtu").is_file()
    assert not (run.folder / "checkpoint.bin").exists()


def test_loose_piece_with_a_load_is_named(latincut):
    run = latincut.run(BLOCKS, "Level sets/hole/Expression=max(abs(x - 1), abs(y - 0.5)) - 0.35",
                       "Level sets/speck/Expression=sqrt((x - 1)^2 + (y - 0.5)^2) - 0.15",
                       "Bodies/punch/Regions=punch, speck", "Bodies/punch/Body force=0, -0.001",
                       "Mesh/Cells=32, 16", status=3)
    assert_failed(run, "no equilibrium", "piece of body 'punch' at (", "carries a load")


def test_failed_step_is_halved_and_the_steps_before_it_are_kept(latincut):
    run = latincut.run(BLOCKS, LOADED, "Boundary conditions/press/Pressure=0.01 * (2.4 - t)",
                       "Loading/Steps=4", "Loading/End time=4", status=3)
    assert_failed(run, "at t = 2.4", "no equilibrium")
    steps = run.summary["steps"]
    assert [step["converged"] for step in steps] == [True, True, False]
    assert steps[1]["interfaces"]["base:punch"]["max_pressure"] == pytest.approx(0.004)
    assert 2.4 < steps[2]["time"] <= 2.4 + 1 / 32
    assert [row["converged"] for row in run.table("steps.csv")] == ["true", "true", "false"]
