"""Geometry files that are too large to keep."""

import itertools
import struct
from pathlib import Path

import numpy as np

HALF_WIDTH = 1.2


def write_particles(file: Path, dimension: int, along_axis: int) -> None:
    """A shaken grid of equal particles that do not touch."""
    random = np.random.default_rng(1)
    pitch = 2 * HALF_WIDTH / along_axis
    rows = [",".join("xyz"[:dimension]) + ",radius"]
    for place in itertools.product(range(along_axis), repeat=dimension):
        shift = random.uniform(-0.03, 0.03, dimension)
        centre = (np.array(place) + 0.5 + shift) * pitch - HALF_WIDTH
        rows.append(",".join(f"{value:.6f}" for value in (*centre, 0.35 * pitch)))
    file.write_text("\n".join(rows) + "\n")


def write_ring(file: Path, around: int, across: int) -> None:
    """A rippled torus of 2 * around * across triangles, as binary STL."""
    major, minor = np.meshgrid(np.arange(around) * 2 * np.pi / around,
                               np.arange(across) * 2 * np.pi / across, indexing="ij")
    tube = 0.35 + 0.03 * np.sin(7 * major) * np.cos(3 * minor)
    reach = 0.7 + tube * np.cos(minor)
    first = np.stack([reach * np.cos(major), reach * np.sin(major), tube * np.sin(minor)], axis=-1)
    second, third, fourth = (np.roll(first, shift, (0, 1))
                             for shift in ((-1, 0), (-1, -1), (0, -1)))
    corners = np.stack([first, second, third, first, third, fourth], axis=2).reshape(-1, 3, 3)
    layout = [("normal", "<f4", (3,)), ("corners", "<f4", (3, 3)), ("spare", "<u2", ())]
    records = np.zeros(len(corners), layout)
    records["corners"] = corners
    file.write_bytes(bytes(80) + struct.pack("<I", len(records)) + records.tobytes())
