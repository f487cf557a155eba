"""The errors against the mesh size and against the iteration."""

from functools import partial
from pathlib import Path
from typing import Any

from figure import COLOURS, Figure, mark_mesh_sizes, markdown_table, panels, save, slope
from published import ELLIPSE_ERRORS, ELLIPSE_RATES
from refinement import ELLIPSE, INCLUSIONS, errors, histories
from runs import Run, Runner

NORMS = {"h1": "H1", "energy": "energy"}


def plot_errors(axes: Any, sizes: list[float], values: list[float], label: str,
                colour: str) -> list[str]:
    """Returns the values and their rate, as a column of a table."""
    rate = f"{slope(sizes, values):.2f}"
    axes.loglog(sizes, values, "o-", color=colour, label=f"{label}, rate {rate}")
    mark_mesh_sizes(axes, sizes)
    return [*(f"{value:.5g}" for value in values), rate]


def table_by_size(sizes: list[float], columns: dict[str, list[str]]) -> str:
    return markdown_table(["h", *columns], zip([*sizes, "rate"], *columns.values()))


def draw_ellipse_errors(runner: Runner, path: Path) -> str:
    canvas, all_axes = panels(1, 2, (9, 3.8), sharey=True)
    tables = []
    for axes, (points, run) in zip(all_axes, ELLIPSE.items()):
        columns = {}
        for colour, (norm, name) in zip(COLOURS, NORMS.items()):
            sizes, values = errors(runner, run, norm)
            published = ELLIPSE_ERRORS[points][norm]
            axes.loglog(sizes, published, "s--", color=colour, fillstyle="none", linewidth=1,
                        label=f"{name}, paper, rate {ELLIPSE_RATES[norm]}")
            columns[f"{name}, paper"] = [*map(str, published), str(ELLIPSE_RATES[norm])]
            columns[name] = plot_errors(axes, sizes, values, name, colour)
        axes.set_title(f"{points} quadrature points a segment")
        axes.legend()
        tables.append(f"{points} points:\n\n{table_by_size(sizes, columns)}")
    all_axes[0].set_ylabel("error")
    save(canvas, path)
    return "\n".join(tables)


def draw_inclusion_errors(runner: Runner, path: Path) -> str:
    canvas, all_axes = panels(1, 2, (9, 4.2), sharey=True)
    tables = []
    for axes, contrast in zip(all_axes, INCLUSIONS):
        columns = {}
        for colour, (norm, name) in zip(COLOURS, NORMS.items()):
            sizes, values = errors(runner, INCLUSIONS[contrast], norm)
            columns[name] = plot_errors(axes, sizes, values, name, colour)
        axes.set_title(f"contrast {contrast}")
        axes.legend(loc="lower right")
        tables.append(f"Contrast {contrast}:\n\n{table_by_size(sizes, columns)}")
    all_axes[0].set_ylabel("error")
    save(canvas, path)
    return "\n".join(tables)


def settling_iteration(history: list[float]) -> int:
    """From this iteration on, the error stays within 5% of its last value."""
    return 1 + max((number for number, error in enumerate(history, 1)
                    if abs(error - history[-1]) > 0.05 * history[-1]), default=0)


def draw_histories(runs: dict[str, Run], runner: Runner, path: Path) -> str:
    canvas, all_axes = panels(len(runs), 2, (9, 0.4 + 3.2 * len(runs)))
    rows = []
    for index, (title, run) in enumerate(runs.items()):
        coarse_axes, finest_axes = all_axes[2 * index:2 * index + 2]
        *coarse, (finest_size, finest) = histories(runner, run).items()
        for size, history in coarse:
            coarse_axes.loglog(range(1, len(history) + 1), history, label=f"$h$ = {size:g}")
            rows.append([title, size, len(history), history[-1], settling_iteration(history)])
        coarse_axes.axvline(20, color="grey", linestyle=":", label="iteration 20")
        # The last iterate is the reference itself, so its error is zero.
        finest_axes.semilogy(range(1, len(finest)), finest[:-1], "k",
                             label=f"$h$ = {finest_size:g}")
        coarse_axes.set(title=f"{title}: against the finest mesh", ylabel="energy error")
        finest_axes.set_title("the finest mesh against its last iterate")
        for axes in (coarse_axes, finest_axes):
            axes.set_xlabel("iteration")
        coarse_axes.legend(loc="lower left")
        finest_axes.legend()
    save(canvas, path)
    return markdown_table(["problem", "h", "iterations", "last error", "within 5% from"], rows)


FIGURES = (
    Figure("ellipse-errors", "Ellipse: errors with 2 and 4 interface points",
           list(ELLIPSE.values()), draw_ellipse_errors),
    Figure("ellipse-iterations", "Ellipse: energy error against the iteration",
           [ELLIPSE[2]], partial(draw_histories, {"ellipse": ELLIPSE[2]})),
    Figure("inclusions-errors", "Two inclusions: errors with and without contrast",
           list(INCLUSIONS.values()), draw_inclusion_errors),
    Figure("inclusions-iterations", "Two inclusions: energy error against the iteration",
           list(INCLUSIONS.values()),
           partial(draw_histories,
                   {f"contrast {contrast}": run for contrast, run in INCLUSIONS.items()})),
)
