"""A periodic array of spheres: error against time beside a voxel solver, and the whole matrix."""

import json
import sys
from typing import Iterator

from matplotlib.figure import Figure

from measure import FOLDER, Bench, Measurement
from speed import Row, cost

# C11, C12 and C44, on which fitted elements of degree 6 and 7 agree to 1e-7.
CONSTANTS = (2.108449, 0.731924, 0.585589)
# That of cell.prm.
STRAIN = 1e-3
GOAL = 5e-4
# The first of each meets the goal.
QUADRATIC_CELLS = (12, 6, 8, 16, 20)
VOXELS = (128, 16, 32, 64)
LINEAR_CELLS = (12, 24, 48)


def error(run: Measurement) -> float:
    """The worst of the three constants."""
    found = run.results.get("constants") or [
        run.results["unit_cell"]["stress"][component] / STRAIN for component in (0, 1, 3)]
    return max(abs(value / exact - 1) for value, exact in zip(found, CONSTANTS))


def unit_cell(bench: Bench) -> Iterator[Row]:
    def ours(count: int, *settings: str) -> Measurement:
        return bench.ours("cell", f"Mesh/Cells={count}, {count}, {count}", *settings)

    def voxels(count: int) -> Measurement:
        return bench.median([sys.executable, str(FOLDER / "fft_peer.py"), str(count)], json.loads)

    series = {"degree 1": [ours(count, "Discretization/Degree=1") for count in LINEAR_CELLS],
              "degree 2": [ours(count) for count in QUADRATIC_CELLS],
              "FFT, composite voxels": [voxels(count) for count in VOXELS]}
    one, peer = series["degree 2"][0], series["FFT, composite voxels"][0]
    yield f"cell, FFT on {VOXELS[0]}³ voxels", (
        f"{peer.seconds:.2f} s, {peer.megabytes:.0f} MB, error {error(peer):.1e}")
    yield "cell, one strain", (f"{cost(one)}, error {error(one):.1e}: "
                               f"{peer.seconds / one.seconds:.1f} times the speed")
    whole = ours(QUADRATIC_CELLS[0], "Unit cell/Effective stiffness=true", "Unit cell/Strain=0")
    yield "cell, whole matrix", f"{cost(whole)}: {whole.seconds / one.seconds:.1f} times one strain"

    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, runs in series.items():
        points = sorted((run.seconds, error(run)) for run in runs)
        axes.loglog(*zip(*points), "s--" if name.startswith("FFT") else "o-", label=name)
    axes.axhline(GOAL, color="grey", linewidth=0.8)
    axes.set(title="a cubic array of spheres", xlabel="seconds",
             ylabel="worst relative error of the three constants")
    axes.grid(True, which="both", alpha=0.2)
    axes.legend(fontsize="small")
    picture = bench.scratch / "unit_cell.png"
    figure.savefig(picture, dpi=100)
    yield "the plot", str(picture)
