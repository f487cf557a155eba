"""The pressure on the ellipse as the iteration goes on, with and without stabilisation."""

import math
from pathlib import Path

from figure import COLOURS, Figure, markdown_table, panels, save
from runs import Failure, Run, Runner

# The paper shows the first three. The last tells whether the oscillations go on growing.
ITERATIONS = (5, 27, 210, 2000)
SCHEMES = {"piecewise constant": ("Discretization/Interface scheme=piecewise constant",
                                  "Discretization/Interface quadrature points=1"),
           "stabilised": ()}
RUNS = {(scheme, count): Run(f"pressure-{scheme.replace(' ', '-')}-{count}", "ellipse_pressure.prm",
                             (*settings, f"Solver/Maximum iterations={count}"), must_converge=False)
        for scheme, settings in SCHEMES.items() for count in ITERATIONS}


def pressure_by_angle(runner: Runner, run: Run) -> tuple[list[float], list[float]]:
    points = sorted((math.degrees(math.atan2(float(row["y"]), float(row["x"]))),
                     float(row["pressure"])) for row in runner.table(run, "interfaces.csv"))
    return [angle for angle, _ in points], [pressure for _, pressure in points]


def total_variation(values: list[float]) -> float:
    """Round the closed curve. Two smooth humps give four times their height."""
    return sum(abs(after - before) for before, after in zip(values, values[1:] + values[:1]))


def draw(runner: Runner, path: Path) -> str:
    canvas, all_axes = panels(len(SCHEMES), len(ITERATIONS), (11, 5), sharex=True, sharey=True)
    rows = []
    for index, ((scheme, count), run) in enumerate(RUNS.items()):
        if (reached := runner.summary(run)["iterations"]) != count:
            raise Failure(f"{run.name} stopped after {reached} iterations")
        angles, pressures = pressure_by_angle(runner, run)
        axes = all_axes[index]
        axes.plot(angles, pressures, linewidth=1, color=COLOURS[scheme != "stabilised"])
        axes.set(title=f"{scheme}\niteration {count}", xticks=range(-180, 181, 90),
                 xlabel="angle in degrees", ylabel="pressure")
        axes.label_outer()
        rows.append([scheme, count, max(pressures), total_variation(pressures)])
    save(canvas, path)
    return markdown_table(["scheme", "iteration", "largest pressure", "total variation"], rows)


FIGURES = (Figure("ellipse-pressure", "Ellipse: stabilised and piecewise constant pressure",
                  list(RUNS.values()), draw),)
