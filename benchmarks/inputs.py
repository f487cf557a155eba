"""Geometry files that are too large to keep."""

import itertools
import os
import struct
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from scipy.spatial import ConvexHull, cKDTree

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


def write_grains(file: Path, count: int, voxels: int) -> None:
    """The label map of a Voronoi polycrystal, as a NumPy array."""
    seeds = np.random.default_rng(1).uniform(0, voxels, (count, 3))
    centres = np.stack(np.meshgrid(*[np.arange(voxels) + 0.5] * 3, indexing="ij"), axis=-1)
    np.save(file, (cKDTree(seeds).query(centres)[1] + 1).astype(np.uint16))


def write_ring(file: Path, around: int, across: int) -> None:
    """A rippled torus of 2 * around * across triangles, as binary STL."""
    major, minor = np.meshgrid(np.arange(around) * 2 * np.pi / around,
                               np.arange(across) * 2 * np.pi / across, indexing="ij")
    tube = 0.35 + 0.03 * np.sin(7 * major) * np.cos(3 * minor)
    reach = 0.7 + tube * np.cos(minor)
    first = np.stack([reach * np.cos(major), reach * np.sin(major), tube * np.sin(minor)], axis=-1)
    second, third, fourth = (np.roll(first, shift, (0, 1))
                             for shift in ((-1, 0), (-1, -1), (0, -1)))
    corners = np.stack([first, second, third, first, third, fourth], axis=2)
    write_stl(file, corners.reshape(-1, 3, 3))


def write_pores(file: Path, along_axis: int) -> None:
    """A cube with a grid of pores, each of 80 triangles."""
    def hull(points: Any) -> Any:
        corners = points[ConvexHull(points).simplices]
        inverted = np.linalg.det(corners) < 0
        corners[inverted] = corners[inverted, ::-1]
        return corners

    spiral = np.arange(42)
    height, angle = (2 * spiral + 1) / len(spiral) - 1, spiral * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    pore = hull(np.stack([radius * np.cos(angle), radius * np.sin(angle), height], axis=1))[:, ::-1]
    pitch = 2 / along_axis
    pores = [(0.3 * pore + np.array(place) + 0.5) * pitch - 1
             for place in itertools.product(range(along_axis), repeat=3)]
    cube = hull(np.array(list(itertools.product((-1., 1.), repeat=3))))
    write_stl(file, np.concatenate([cube, *pores]))


def write_sheet_box(file: Path) -> None:
    """Ten perforated sheets, 3 thick: a box of 200 x 120 x 80 with four partitions."""
    sheets = [((0, 0, z), (200, 120, 3)) for z in (0, 77)]
    sheets += [((0, y, 3), (200, 3, 74)) for y in (0, 117)]
    sheets += [((x, 3, 3), (3, 114, 74)) for x in (0, 39, 78, 118, 157, 197)]
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    for corner, size in sheets:
        across = np.array(size) == 3
        shares = {tuple(np.where(across, -1, share))
                  for share in itertools.product((0.25, 0.5, 0.75), repeat=3)}
        holes = [(3, occ.addCylinder(*(corner + np.multiply(share, size)), *(9. * across), 6))
                 for share in sorted(shares)]
        occ.cut([(3, occ.addBox(*corner, *size))], holes)
    occ.synchronize()
    # OpenCASCADE reports on the standard output, which holds the table.
    table = os.dup(1)
    os.dup2(2, 1)
    gmsh.write(str(file))
    os.dup2(table, 1)
    os.close(table)
    gmsh.finalize()


def write_stl(file: Path, corners: Any) -> None:
    layout = [("normal", "<f4", (3,)), ("corners", "<f4", (3, 3)), ("spare", "<u2", ())]
    records = np.zeros(len(corners), layout)
    records["corners"] = corners
    file.write_bytes(bytes(80) + struct.pack("<I", len(records)) + records.tobytes())
