"""Seeded problems of the kinds that users bring. Each is displaced, so it has an equilibrium.

A family takes a random generator and a folder for its files, and returns nested sections.
"""

import numpy as np

STRAIN = 1e-3


def parameter_text(sections):
    lines = []
    for key, value in sections.items():
        if isinstance(value, dict):
            lines += [f"subsection {key}", parameter_text(value), "end"]
        else:
            words = value if isinstance(value, list) else [value]
            lines.append(f"set {key} = " + ", ".join(map(str, words)))
    return "\n".join(lines)


def material(modulus, ratio=0.3, **more):
    return {"Young modulus": modulus, "Poisson ratio": ratio, **more}


def box(cells, upper=None):
    return {"Dimension": len(cells), "Mesh": {
        "Lower corner": [0] * len(cells), "Upper corner": upper or [1] * len(cells),
        "Cells": cells}}


def platens(dim, shear, stretch, walls=False):
    """The bottom is clamped and the top moves; `walls` puts rollers on the sides."""
    axes = "xyz"[:dim]
    top = [f"{shear * STRAIN} * t"] + [0] * (dim - 2) + [f"{stretch * STRAIN} * t"]
    conditions = {"bottom": {"Boundary": f"{axes[-1]} min", "Displacement": [0] * dim},
                  "top": {"Boundary": f"{axes[-1]} max", "Displacement": top}}
    for axis in axes[:-1] if walls else "":
        conditions[f"wall {axis}"] = {
            "Boundary": [f"{axis} min", f"{axis} max"],
            "Displacement": [0 if other == axis else "free" for other in axes]}
    return {"Boundary conditions": conditions}


def particle_table(folder, centres, radii):
    header = ",".join("xyz"[:centres.shape[1]]) + ",radius"
    np.savetxt(folder / "particles.csv", np.c_[centres, radii], delimiter=",", header=header,
               comments="")
    return {"Level sets": {"grain": {"File": "particles.csv"}}}


def scatter(random, dim, count, radius):
    """Particles that do not overlap; some cross the box."""
    centres, radii = np.empty((0, dim)), np.empty(0)
    for _ in range(20000):
        centre, size = random.random(dim), radius * random.uniform(0.7, 1.2)
        if len(radii) < count and all(np.linalg.norm(centres - centre, axis=1)
                                      > 1.03 * (radii + size)):
            centres, radii = np.vstack([centres, centre]), np.append(radii, size)
    return centres, radii


def jam(random, count, fraction):
    """Discs pushed apart until they overlap one another and the box only slightly."""
    radii = random.uniform(0.75, 1.25, count)
    radii *= np.sqrt(fraction / (np.pi * (radii**2).sum()))
    centres = random.random((count, 2))
    for _ in range(4000):
        apart = centres[:, None] - centres
        distance = np.linalg.norm(apart, axis=2) + np.eye(count) * 9
        overlap = np.maximum(radii[:, None] + radii - distance, 0)
        walls = (np.maximum(radii[:, None] - centres, 0)
                 - np.maximum(centres + radii[:, None] - 1, 0))
        centres += 0.2 * (((overlap / distance)[..., None] * apart).sum(1) + walls)
    return centres, radii


def composite(random, folder, dim):
    cells = [int(random.integers(70, 110) if dim == 2 else random.integers(16, 22))] * dim
    particles = scatter(random, 2, 30, 0.075) if dim == 2 else scatter(random, 3, 10, 0.2)
    shear, stretch = [(0, -1), (0, 1), (1, -0.5)][random.integers(3)]
    return box(cells) | particle_table(folder, *particles) | platens(dim, shear, stretch) | {
        "Bodies": {"matrix": material(1, 0.35, Regions="background"),
                   "grain": material(random.choice([0.1, 5, 20, 100]), 0.2, Split="true")}}


def fibres(random, folder):
    return composite(random, folder, 2)


def beads(random, folder):
    return composite(random, folder, 3)


def debonding(random, folder):
    """Fibres whose brittle bonds snap one after the other."""
    problem = composite(random, folder, 2) | platens(2, 0, 4)
    problem["Bodies"]["grain"]["Young modulus"] = 20
    return problem | {
        "Loading": {"Steps": 5, "End time": 0.5},
        "Interfaces": {"Law": "cohesive", "Strength": 2 * STRAIN,
                       "Fracture energy": 0.2 * STRAIN**2}}


def micrograph(random, folder):
    """Blurred noise: winding grains that hang together by thin bridges."""
    pixels, blur = 160, 6
    kernel = np.exp(-(np.arange(-4 * blur, 4 * blur + 1) / blur)**2 / 2)
    noise = np.pad(random.normal(size=(pixels, pixels)), 4 * blur, "symmetric")
    for axis in 0, 1:
        noise = np.apply_along_axis(np.convolve, axis, noise, kernel, "valid")
    levels = np.clip(128 + 60 * (noise / noise.std() - 0.4), 0, 255).astype(np.uint8)
    (folder / "picture.pgm").write_bytes(b"P5 %d %d 255\n" % levels.shape + levels.tobytes())
    return box([82, 82]) | platens(2, 0, 1) | {
        "Level sets": {"grain": {"File": "picture.pgm", "Spacing": 1 / pixels, "Threshold": 127.5}},
        "Bodies": {"matrix": material(1, Regions="background"), "grain": material(6)}}


def polycrystal(random, folder):
    """A label image of 20 grains between walls."""
    pixels = (np.indices((200, 200)).reshape(2, -1).T + 0.5) / 200
    labels = np.linalg.norm(pixels[:, None] - jam(random, 20, 0.5)[0], axis=2).argmin(1)
    (folder / "grains.pgm").write_bytes(b"P5 200 200 255\n" + labels.astype(np.uint8).tobytes())
    return box([int(random.integers(50, 90))] * 2) | platens(2, 0, -1, walls=True) | {
        "Level sets": {f"g{label}": {"File": "grains.pgm", "Spacing": 1 / 200, "Label": label}
                       for label in range(20)},
        "Bodies": {f"g{label}": material(random.uniform(1, 2)) for label in range(20)}}


def discs(random, folder):
    return box([120, 120]) | particle_table(folder, *jam(random, 30, 0.84)) | platens(
        2, 0, -5, walls=True) | {"Bodies": {"grain": material(1, 0.25, Split="true")},
                                 "Interfaces": {"Contact distance": 0.01}}


def leaves(random, folder):
    """A clamped stack of slender plates, bent by the tip of the top one and released."""
    count, length = int(random.integers(3, 8)), int(random.choice([5, 10, 20]))
    lift = f"-{length**2 * STRAIN} * min(2 * t, 2.2 - 2 * t)"
    return box([length * 20, 4 * count + 1], [length, 1]) | {
        "Level sets": {f"p{leaf}": {"Expression": f"{leaf / count - 1e-9} - y"}
                       for leaf in range(count)},
        "Bodies": {f"p{leaf}": material(1) for leaf in range(count)},
        "Loading": {"Steps": 4},
        "Boundary conditions": {
            "clamp": {"Boundary": "x min", "Displacement": [0, 0]},
            "tip": {"Boundary": "x max", "Bodies": f"p{count - 1}",
                    "Displacement": ["free", lift]}}}
