"""The cracked square's condition number, against the cut and against the mesh size."""

from pathlib import Path

from figure import Figure, mark_mesh_sizes, markdown_table, panels, save, slope
from runs import Failure, Run, Runner

PENALTIES = ("0", "1e-3", "0.1")
CASES = ("(i) the slanted crack moves", "(ii) all three cracks move")

# Without the penalty a matrix may be singular, and the iteration then has nothing to converge to.
CUT_RUNS = {(case, penalty): Run(f"condition-case-{case + 1}-penalty-{penalty}",
                                 "condition_cut.prm",
                                 (f"Constants/double={case}",
                                  f"Discretization/Ghost penalty={penalty}"),
                                 must_converge=penalty != "0")
            for case in range(len(CASES)) for penalty in PENALTIES}
MESH_RUNS = {penalty: Run(f"condition-mesh-penalty-{penalty}", "condition_refinement.prm",
                          (f"Discretization/Ghost penalty={penalty}",)) for penalty in PENALTIES}


def condition_numbers(runner: Runner, run: Run) -> dict[float, float | None]:
    """By the swept value. None stands for a singular matrix."""
    numbers = {}
    for row in runner.summary(run)["study"]["rows"]:
        if "condition_number" not in row:
            raise Failure(f"{run.name} has no condition number at {row['value']}: {row['failure']}")
        number = row["condition_number"]
        numbers[row["value"]] = None if number == "singular" else number
    return numbers


def draw_against_cut(runner: Runner, path: Path) -> str:
    canvas, all_axes = panels(1, 2, (9, 3.8), sharey=True)
    results = {key: condition_numbers(runner, run) for key, run in CUT_RUNS.items()}
    for (case, penalty), numbers in results.items():
        axes = all_axes[case]
        regular = {distance: number for distance, number in numbers.items() if number}
        line, = axes.loglog(list(regular), list(regular.values()), "o-",
                            label=rf"$\gamma_g$ = {penalty}")
        if singular := [distance for distance in numbers if distance not in regular]:
            axes.plot(singular, [0.96] * len(singular), "x", color=line.get_color(),
                      transform=axes.get_xaxis_transform(),
                      label=rf"$\gamma_g$ = {penalty}, singular")
    for axes, title in zip(all_axes, CASES):
        axes.set(title=title, xlabel=r"distance from the nodes, $\epsilon$, in cells")
        axes.margins(y=0.12)
        axes.legend(loc="center left")
    all_axes[0].set_ylabel("condition number")
    save(canvas, path)
    return markdown_table(
        ["eps", *(f"case {case + 1}, penalty {penalty}" for case, penalty in results)],
        ([distance, *(numbers[distance] or "singular" for numbers in results.values())]
         for distance in results[0, PENALTIES[0]]))


def draw_against_mesh(runner: Runner, path: Path) -> str:
    canvas, (axes,) = panels(1, 1, (5.5, 3.8))
    rows: list[list[object]] = []
    for penalty, run in MESH_RUNS.items():
        numbers = {1 / cells: number
                   for cells, number in condition_numbers(runner, run).items() if number}
        sizes, values = list(numbers), list(numbers.values())
        axes.loglog(sizes, values, "o-", label=rf"$\gamma_g$ = {penalty}")
        rows.append([penalty, *values, f"{slope(sizes[-2:], values[-2:]):.2f}"])
    axes.loglog(sizes, [0.5 * values[-1] * (sizes[-1] / size)**2 for size in sizes], "k--",
                linewidth=1, label="$h^{-2}$")
    mark_mesh_sizes(axes, sizes)
    axes.set_ylabel("condition number")
    axes.legend()
    save(canvas, path)
    return markdown_table(["penalty", *(f"h = 1/{1 / size:.0f}" for size in sizes), "last slope"],
                          rows)


FIGURES = (
    Figure("condition-cut", "Condition number against the cut's distance from the nodes",
           list(CUT_RUNS.values()), draw_against_cut),
    Figure("condition-mesh", "Condition number against the mesh size",
           list(MESH_RUNS.values()), draw_against_mesh),
)
