"""Meshes, displacements and stresses: sheets of pictures that scripts/picture draws."""

import math
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from figure import Figure, markdown_table, panels, save
from refinement import ELLIPSE, INCLUSIONS
from runs import ROOT, Failure, Run, Runner

BRAID = Run("braid", "braid.prm")
SINGLE_RUN = ("Study/Type=none", "Output/Fields=true", "Output/Condition number=false")
CRACKS = Run("cracks", "condition_cut.prm",
             (*SINGLE_RUN, "Constants/n=192", "Solver/Tolerance=1e-5"))
CUTS = {f"case {case}, $\\epsilon$ = {distance}":
        Run(f"cuts-{double + 1}-{distance}", "condition_cut.prm",
            (*SINGLE_RUN, "Constants/n=12", f"Constants/double={double}",
             f"Constants/eps={distance}"))
        for double, case in enumerate(("(i)", "(ii)")) for distance in ("0.25", "1e-10")}
MESH = "--field body --edges --no-bar"


@dataclass(frozen=True)
class Panel:
    title: str
    run: Run
    options: str
    subfolder: str = ""


def field_panel(run: Run, component: str, options: str, remark: str = "") -> Panel:
    """One letter names a component of the displacement, and two name one of the stress."""
    field, symbol = ("displacement", "u") if len(component) == 1 else ("stress", r"\sigma")
    return Panel(f"${symbol}_{{{component}}}${remark}", run,
                 f"--field {field} --component {component} --label '' {options}")


def render(panel: Panel, runner: Runner, path: Path, pixels: int) -> None:
    result = subprocess.run(
        [str(ROOT / "scripts" / "picture"), str(runner.folder(panel.run) / panel.subfolder),
         *shlex.split(panel.options), "--size", str(pixels), "--output", str(path)],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if result.returncode != 0:
        raise Failure(f"scripts/picture failed on {panel.run.name}: {result.stdout.strip()}")


def draw_sheet(sheet: list[Panel], columns: int, height: float, runner: Runner, path: Path) -> str:
    from PIL import Image

    rows = math.ceil(len(sheet) / columns)
    canvas, all_axes = panels(rows, columns, (10, height * rows))
    for axes in all_axes:
        axes.set_axis_off()
    with tempfile.TemporaryDirectory() as folder:
        for number, (axes, panel) in enumerate(zip(all_axes, sheet), 1):
            print(f"    picture {number} of {len(sheet)}")
            file = Path(folder) / f"{number}.png"
            render(panel, runner, file, 1000 // columns)
            axes.imshow(Image.open(file), interpolation="antialiased")
            axes.set_title(panel.title)
    save(canvas, path, shaded=True)
    return markdown_table(["run", "options of scripts/picture"],
                          ([Path(panel.run.name, panel.subfolder), f"`{panel.options}`"]
                           for panel in sheet))


def sheet_figure(name: str, description: str, columns: int, height: float,
                 sheet: list[Panel]) -> Figure:
    """`height` is that of a row, in tenths of the sheet's width."""
    return Figure(name, description, list(dict.fromkeys(panel.run for panel in sheet)),
                  partial(draw_sheet, sheet, columns, height))


FIGURES = (
    sheet_figure("cracks-cuts", "Cracked square: good and bad cuts", 4, 2.8,
                 [Panel(title, run, MESH) for title, run in CUTS.items()]),
    sheet_figure("cracks-fields", "Cracked square: displacement and stress", 3, 2.7,
                 [field_panel(CRACKS, component, "--warp 0.1") for component in ("y", "xy", "yy")]),
    sheet_figure("meshes", "The coarsest meshes of the refinement studies", 3, 3.6,
                 [Panel("$h$ = 0.06", ELLIPSE[2], MESH, "study-run-1"),
                  Panel("$h$ = 0.03", ELLIPSE[2], MESH, "study-run-2"),
                  Panel("$h$ = 0.24", INCLUSIONS[1], MESH, "study-run-1")]),
    sheet_figure("ellipse-fields", "Ellipse: displacement and stress on the finest mesh", 3, 2.5,
                 [field_panel(ELLIPSE[2], component, "--warp 0.5")
                  for component in ("x", "y", "xx", "xy", "yy")]),
    sheet_figure("inclusions-fields", "Two inclusions: displacement and stress", 3, 2.5,
                 [field_panel(run, component, "--warp 0.5", f", contrast {contrast}")
                  for contrast, run in INCLUSIONS.items() for component in ("y", "xy", "yy")]),
    sheet_figure("braid-fields", "Braid: threads, displacement and stress", 2, 3,
                 [Panel("the threads", BRAID, "--field body --ghost matrix --no-bar"),
                  field_panel(BRAID, "y", "--clip matrix:z<0"),
                  field_panel(BRAID, "yy", "--hide matrix"),
                  field_panel(BRAID, "xy", "--hide matrix")]),
    sheet_figure("braid-slice", "Braid: vertical stress in a slice", 1, 3.2,
                 [field_panel(BRAID, "zz", "--clip x<0.25 --view 0 0 --warp 0.2",
                              " in the plane $x$ = 0.25")]),
)
