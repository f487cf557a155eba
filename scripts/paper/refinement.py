"""The refinement studies, which several figures share, and the reading of their errors."""

from runs import Failure, Run, Runner

ELLIPSE = {2: Run("ellipse-2-points", "ellipse_refinement.prm"),
           4: Run("ellipse-4-points", "ellipse_refinement.prm",
                  ("Discretization/Interface quadrature points=4", "Study/Track iterations=false",
                   "Output/Fields=false"))}
INCLUSIONS = {contrast: Run(f"inclusions-contrast-{contrast}", "two_inclusions_refinement.prm",
                            (f"Constants/contrast={contrast}",)) for contrast in (1, 10)}


def check_reference(runner: Runner, run: Run) -> None:
    finest = runner.summary(run)["study"]["rows"][-1]
    if not finest["converged"]:
        raise Failure(f"the finest mesh of {run.name} failed: {finest['failure']}")


def errors(runner: Runner, run: Run, norm: str) -> tuple[list[float], list[float]]:
    """The mesh sizes, and their errors against the finest mesh."""
    check_reference(runner, run)
    rows = runner.summary(run)["study"]["rows"][:-1]
    return [row["h"] for row in rows], [row["errors"][norm] for row in rows]


def histories(runner: Runner, run: Run) -> dict[float, list[float]]:
    """The energy error after each iteration, by mesh size from coarse to fine."""
    check_reference(runner, run)
    result: dict[float, list[float]] = {}
    for row in runner.table(run, "study_iterations.csv"):
        result.setdefault(float(row["h"]), []).append(float(row["energy_error"]))
    return dict(sorted(result.items(), reverse=True))
