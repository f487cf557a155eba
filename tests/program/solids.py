"""Solids as triangles, and parameter files as dictionaries, for tests that know the answer."""

import struct

import numpy as np

from random_problems import parameter_text

STEEL = {"Young modulus": 210e3, "Poisson ratio": 0.3}


def listed(numbers):
    return ", ".join(repr(float(number)) for number in numbers)


def write_problem(folder, content, name="problem.prm"):
    (folder / name).write_text(parameter_text(content) + "\n")
    return folder / name


def mesh(lower, upper, cells):
    return {"Lower corner": listed(lower), "Upper corner": listed(upper),
            "Cells": ", ".join(str(count) for count in cells)}


def area_of(outline):
    x, y = np.asarray(outline).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def circle(radius, sides, phase=0.0):
    angles = phase + 2 * np.pi * np.arange(sides) / sides
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def rectangle(x0, y0, x1, y1):
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], dtype=float)


def band(first, second):
    """The triangles between two closed rings of as many points."""
    ahead, next_second = np.roll(first, -1, axis=0), np.roll(second, -1, axis=0)
    return np.concatenate([np.stack([first, ahead, next_second], axis=1),
                           np.stack([first, next_second, second], axis=1)])


def lifted(outline, z):
    return np.column_stack([outline, np.full(len(outline), float(z))])


def prism(outline, bottom, top, bore=None):
    """The outline runs counter-clockwise round its mean, or round a bore of as many points."""
    inner = np.tile(np.mean(outline, axis=0), (len(outline), 1)) if bore is None else bore
    rings = [lifted(outline, bottom), lifted(outline, top), lifted(inner, top),
             lifted(inner, bottom)]
    triangles = np.concatenate([band(ring, rings[(index + 1) % 4])
                                for index, ring in enumerate(rings)])
    sizes = np.linalg.norm(np.cross(triangles[:, 1] - triangles[:, 0],
                                    triangles[:, 2] - triangles[:, 0]), axis=1)
    return triangles[sizes > 0]


def random_rotation(generator):
    matrix, _ = np.linalg.qr(generator.normal(size=(3, 3)))
    return matrix * np.sign(np.linalg.det(matrix))


def write_stl(file, triangles, binary=False):
    if binary:
        records = np.zeros(len(triangles), dtype=[("numbers", "<f4", 12), ("spare", "<u2")])
        records["numbers"][:, 3:] = triangles.reshape(-1, 9)
        file.write_bytes(bytes(80) + struct.pack("<I", len(triangles)) + records.tobytes())
    else:
        facets = ("facet normal 0 0 0\nouter loop\n"
                  + "".join(f"vertex {x:.17g} {y:.17g} {z:.17g}\n" for x, y, z in triangle)
                  + "endloop\nendfacet\n" for triangle in triangles)
        file.write_text("solid\n" + "".join(facets) + "endsolid\n")
    return {"File": file.name}
