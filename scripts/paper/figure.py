"""What a figure is, and the helpers that give all of them one look."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from runs import Run, Runner

# Safe for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000")


@dataclass(frozen=True)
class Figure:
    """`draw` writes the picture to the path, and returns its numbers as Markdown."""

    name: str
    description: str
    runs: Sequence[Run]
    draw: Callable[[Runner, Path], str]


def panels(rows: int, columns: int, size: tuple[float, float], **options: Any) -> tuple[Any, Any]:
    """A canvas of the size in inches, and its axes in reading order."""
    # Imported late, because listing the figures comes before installing anything.
    import matplotlib.figure

    matplotlib.rcParams.update({"axes.prop_cycle": matplotlib.cycler(color=COLOURS),
                                "axes.grid": True, "grid.alpha": 0.3, "axes.titlesize": 11,
                                "legend.fontsize": 9, "lines.markersize": 4.5})
    canvas = matplotlib.figure.Figure(figsize=size, dpi=100, layout="constrained")
    return canvas, canvas.subplots(rows, columns, squeeze=False, **options).ravel()


def save(canvas: Any, path: Path, shaded: bool = False) -> None:
    """With a palette, the file is a third of the size. Shading needs more colours than that."""
    from PIL import Image

    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png")
    picture = Image.open(buffer).convert("RGB")
    if not shaded:
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(path, optimize=True)


def mark_mesh_sizes(axes: Any, sizes: Sequence[float]) -> None:
    axes.set_xticks(sizes, [f"{size:.2g}" for size in sizes])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("$h$")


def slope(sizes: Sequence[float], values: Sequence[float]) -> float:
    """The least-squares slope on logarithmic axes."""
    import numpy

    return float(numpy.polyfit(numpy.log(sizes), numpy.log(values), 1)[0])


def markdown_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        texts = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "| " + " | ".join(texts) + " |\n"

    return line(head) + "|---" * len(head) + "|\n" + "".join(map(line, rows))
