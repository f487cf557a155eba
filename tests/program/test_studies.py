"""Refinement studies, sweeps and adaptive cycles."""

from math import log2

import pytest

from running import BLOCKS, DISC, RINGS, assert_same_answer, contents, set_aside, without_costs

# The file's own mesh has under three cells across a ring, too few for the rates to have settled.
REFINEMENT = ["Study/Type=refinement", "Study/Levels=3", "Mesh/Refinements=1"]
NO_EXACT = ["Bodies/liner/Exact displacement=", "Bodies/sleeve/Exact displacement="]
SWEEP = ["Study/Type=sweep", "Study/Constant=squeeze"]
MODULUS = ["Constants/modulus=6", "Bodies/punch/Young modulus=modulus", "Study/Type=sweep"]
GRID = [*MODULUS, "Study/Constant=squeeze, modulus"]


@pytest.fixture(scope="module")
def refined(shared_latincut):
    return shared_latincut.run(RINGS, *REFINEMENT, "Study/Track iterations=true",
                               "Output/Condition number=true")


def rows_of(run):
    return run.summary["study"]["rows"]


def test_rates_at_degree_1(refined):
    assert [row["h"] for row in rows_of(refined)] == pytest.approx([0.05, 0.025, 0.0125])
    rates = refined.summary["study"]["rates"]
    assert [rates["l2"], rates["h1"], rates["energy"]] == pytest.approx([2, 1, 1], abs=0.2)
    # Through three evenly spaced points, the fitted slope is that between the outer two.
    conditions = [row["condition_number"] for row in rows_of(refined)]
    assert rates["condition_number"] == pytest.approx(log2(conditions[0] / conditions[2]) / 2)
    assert rates["condition_number"] < -1
    coarse, _, fine = (float(row["errors.l2"]) for row in refined.table("study.csv"))
    assert rates["l2"] == pytest.approx(log2(coarse / fine) / 2)
    assert "fitted rate of l2" in refined.stdout
    assert_same_answer(refined.summary, rows_of(refined)[-1])


def test_rates_at_degree_2(latincut):
    run = latincut.run(RINGS, *REFINEMENT, "Discretization/Degree=2", "Output/Fields=false")
    rates = run.summary["study"]["rates"]
    assert rates["l2"] > 2.8
    assert rates["h1"] == pytest.approx(2, abs=0.25)


def test_tracked_error_ends_at_each_meshs_error(refined):
    tracks = refined.table("study_iterations.csv")
    for row in rows_of(refined):
        errors = [float(entry["energy_error"]) for entry in tracks if float(entry["h"]) == row["h"]]
        assert len(errors) == row["iterations"]
        assert errors[0] > errors[-1] == pytest.approx(row["errors"]["energy"])


def test_errors_against_the_finest_mesh_on_one_and_two_ranks(latincut, refined):
    alone = rows_of(latincut.run(RINGS, *REFINEMENT, *NO_EXACT))
    shared = rows_of(latincut.run(RINGS, *REFINEMENT, *NO_EXACT, ranks=2))
    assert ["errors" in row for row in alone] == [True, True, False]
    true = [row["errors"]["energy"] for row in rows_of(refined)]
    for level in (0, 1):
        # The finest mesh's own error is nearly orthogonal to the rest.
        expected = (true[level]**2 - true[2]**2)**0.5
        assert alone[level]["errors"]["energy"] == pytest.approx(expected, rel=0.1)
        assert shared[level]["errors"] == pytest.approx(alone[level]["errors"], rel=1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_sweep_gives_a_row_for_each_value(latincut, ranks):
    run = latincut.run(BLOCKS, *SWEEP, "Study/Values=0.006, -0.003, 3/1000", ranks=ranks)
    table = run.table("study.csv")
    assert [float(row["value"]) for row in table] == [0.006, -0.003, 0.003]
    assert ([float(row["boundaries.floor.reaction.y"]) for row in table]
            == pytest.approx([0.04, 0, 0.02], abs=1e-9))
    assert_same_answer(run.json("study-run-1/summary.json"), rows_of(run)[0])
    assert_same_answer(run.summary, rows_of(run)[2])


def test_parameters_repeat_the_whole_study(latincut):
    first = latincut.run(BLOCKS, *SWEEP, "Study/Values=0.001, 0.002")
    second = latincut.run(first.folder / "parameters.prm", output="again")
    assert without_costs(second.summary) == without_costs(first.summary)


@pytest.mark.parametrize("values, ranks", [([0.01, -0.01, 0.02], 2), ([0.01, 0.02, -0.01], 1)])
def test_run_without_equilibrium_is_marked_and_the_others_are_kept(latincut, values, ranks):
    run = latincut.run(BLOCKS, *SWEEP, f"Study/Values={str(values)[1:-1]}",
                       "Boundary conditions/press/Displacement=0, free",
                       "Boundary conditions/press/Pressure=squeeze", status=3, ranks=ranks)
    run.says("1 of the study's 3 runs", f"run {values.index(-0.01) + 1}", "no equilibrium")
    assert run.summary["converged"] is False
    for value, row in zip(values, run.table("study.csv"), strict=True):
        assert row["converged"] == str(value > 0).lower()
        assert ("no equilibrium" in row["failure"]) == (value < 0)
        if value > 0:
            assert float(row["interfaces.base:punch.max_pressure"]) == pytest.approx(value)


def test_value_that_is_bad_input_loses_no_other_run(latincut):
    run = latincut.run(BLOCKS, "Constants/modulus=6", "Bodies/punch/Young modulus=modulus",
                       "Study/Type=sweep", "Study/Constant=modulus", "Study/Values=-1, 6, 0",
                       status=3)
    assert [row["converged"] for row in rows_of(run)] == [False, True, False]
    assert "Young modulus" in rows_of(run)[0]["failure"]
    assert rows_of(run)[1]["strain_energy"] == pytest.approx(3e-5)
    assert (run.folder / "report.html").is_file()


@pytest.mark.parametrize("settings, phrases", [
    (["Study/Type=sweep", "Study/Constant=sqeeze", "Study/Values=1"], ["sqeeze", "squeeze"]),
    (SWEEP, ["Values"]),
    ([*GRID, "Study/Values=1, 2"], ["Values", "each of the 2 constants", "has 1"]),
    ([*GRID, "Study/Constant=squeeze, squeeze", "Study/Values=1; 2"], ["squeeze", "twice"]),
    ([*SWEEP, "Study/Table=runs.csv"], ["Constant", "Table"]),
    (["Study/Levels=3"], ["Levels", "Type"]),
    (["Study/Type=refinement", "Study/Levels=20"], ["cells", "limit"]),
    ([*REFINEMENT, "Mesh/Adaptive cycles=2"], ["Adaptive cycles"]),
])
def test_mistake_is_found_before_the_first_run(latincut, settings, phrases):
    run = latincut.run(BLOCKS, *settings, status=2)
    run.says(*phrases)
    assert "Run " not in run.stdout


def test_adaptive_cycles_stop_at_the_target(latincut):
    summary = latincut.run(RINGS, "Mesh/Adaptive cycles=9", "Mesh/Target error=0.02").summary
    estimates = [cycle["estimated_error"] for cycle in summary["cycles"]]
    assert min(estimates[:-1]) > 0.02 >= estimates[-1] == summary["estimated_error"]
    true = summary["errors"]["energy"] / (2 * summary["strain_energy"])**0.5
    assert 0.8 < summary["estimated_error"] / true < 2
    assert summary["residual"] <= 1e-9
    assert summary["warnings"] == []


def squeezes(values):
    return ["Study/Type=sweep", "Study/Constant=squeeze", f"Study/Values={values}"]


def test_a_warning_names_its_run(latincut):
    warnings = latincut.run(BLOCKS, *squeezes("0.001, 0.036, 0.06")).summary["warnings"]
    assert [text.split(",")[0] for text in warnings if "strain" in text] == ["in run 2", "in run 3"]


def test_resuming_with_other_values_is_refused_and_loses_nothing(latincut):
    before = contents(latincut.run(BLOCKS, *squeezes("0.001, 0.002")).folder)
    run = latincut.run(BLOCKS, *squeezes("0.001, 0.002, 0.003"), "--resume", status=2)
    run.says("another problem", "squeeze")
    assert contents(run.folder) == set_aside(before)


def test_table_has_the_rates(latincut):
    rows = latincut.run(DISC, "Study/Type=refinement", "Study/Levels=3").table("study.csv")
    assert 2**float(rows[1]["rates.energy"]) == pytest.approx(
        float(rows[0]["errors.energy"]) / float(rows[1]["errors.energy"]))


def assert_springs_in_series(run, points):
    """The base is 0.4 high with a modulus of 2, and the punch 0.6."""
    for (squeeze, modulus), row in zip(points, run.table("study.csv"), strict=True):
        stress = squeeze / (0.4 / 2 + 0.6 / modulus)
        expected = {"constants.squeeze": squeeze, "constants.modulus": modulus,
                    "max_von_mises": stress, "bodies.base.mean_stress.y.y": -stress,
                    "bodies.punch.strain_energy": 1.2 * stress**2 / modulus / 2}
        assert {key: float(row[key]) for key in expected} == pytest.approx(expected)


def test_several_constants_make_a_grid(latincut):
    run = latincut.run(BLOCKS, *GRID, "Study/Values=0.001, max(0, 0.002); 1, 3, 6", ranks=2)
    assert_springs_in_series(run, [(a, b) for a in (0.001, 0.002) for b in (1, 3, 6)])
    assert run.summary["study"]["constants"] == ["squeeze", "modulus"]
    assert "Run 4 of 6: squeeze = 0.002, modulus = 1" in run.stdout


@pytest.mark.parametrize("table", [
    "modulus,squeeze\n1.5,0.002\n6,1e-3\n",
    "\ufeff# from a spreadsheet\r\nmodulus;squeeze\r\n1,5;0,002\r\n\r\n6;0,001\r\n",
    "modulus  squeeze\n1.5  0.002\n6    0.001"], ids=["commas", "decimal commas", "blanks"])
def test_table_gives_the_runs(latincut, table):
    (latincut.directory / "runs.csv").write_bytes(table.encode())
    run = latincut.run(BLOCKS, *MODULUS, f"Study/Table={latincut.directory / 'runs.csv'}")
    assert_springs_in_series(run, [(0.002, 1.5), (0.001, 6)])
    again = latincut.run(run.folder / "parameters.prm", output="again")
    assert without_costs(again.summary) == without_costs(run.summary)


@pytest.mark.parametrize("name, table, phrases", [
    ("runs.csv", "modulus,sqeeze\n1,2\n", ["line 1", "sqeeze", "squeeze"]),
    ("runs.csv", "modulus,squeeze\n1,2\n3\n", ["line 3", "1 value for 2 constants"]),
    ("runs.csv", "modulus,squeeze\n1,soft\n", ["line 2", "soft"]),
    ("runs.csv", "modulus,squeeze\n", ["rows of values"]),
    ("study.csv", "modulus\n1\n", ["overwritten"]),
])
def test_mistake_in_the_table_is_named(latincut, name, table, phrases):
    (latincut.directory / name).write_text(table)
    run = latincut.run(BLOCKS, *MODULUS, f"Study/Table={latincut.directory / name}", output=".",
                       status=2)
    run.says(name, *phrases)


def test_check_tries_every_run(latincut):
    rows = latincut.run(BLOCKS, "--check", "Study/Type=refinement",
                        "Study/Levels=3").json("check.json")["study"]["rows"]
    assert [row["cells"] for row in rows] == [42, 4 * 42, 16 * 42]
    run = latincut.run(BLOCKS, "--check", *GRID, "Study/Values=0.001; 6, -1, 3, 0", status=2,
                       ranks=2)
    run.says("2 of the study's 4 runs", "run 2 (squeeze = 0.001, modulus = -1)", "Young modulus")
    assert not (run.folder / "check.json").exists()
