"""The voxel peer: a cubic array of spheres by conjugate gradients with an FFT preconditioner.

The cell is that of cell.prm. The differences are Willot's rotated ones, and a voxel that the
surface cuts is a laminate of both phases. By cubic symmetry, one solve with the strains xx = 1 and
yz = 1 gives all three constants. They are printed as one line of JSON.
"""

import argparse
import json
from typing import Any, Callable

import numpy as np
from scipy.fft import irfftn, rfftn

Array = Any
RADIUS = 0.4
# Strains and stresses are Mandel's vectors, in this order.
PAIRS = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
ROOT_2 = np.sqrt(2)
# Along each axis of a cut voxel.
SAMPLES = 12


def hooke(modulus: float, ratio: float) -> Array:
    unit = np.array([1., 1, 1, 0, 0, 0])
    return modulus / (1 + ratio) * (np.eye(6) + ratio / (1 - 2 * ratio) * np.outer(unit, unit))


MATRIX, SPHERE = hooke(1, 0.3), hooke(10, 0.2)


def laminates(centres: Array, count: int) -> Array:
    """The stiffness of each cut voxel."""
    offsets = ((np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5) / count
    x, y, z = (centres[:, :, None] + offsets) ** 2
    depth = RADIUS - np.sqrt(x[:, :, None, None] + y[:, None, :, None] + z[:, None, None, :])
    share = np.clip(0.5 + SAMPLES * count * depth, 0, 1).mean(axis=(1, 2, 3))[:, None, None]
    normal = centres / np.linalg.norm(centres, axis=0)
    strain_of_jump = np.zeros((centres.shape[1], 6, 3))
    for row, (i, j) in enumerate(PAIRS):
        strain_of_jump[:, row, i] += normal[j] / (2 if i == j else ROOT_2)
        strain_of_jump[:, row, j] += normal[i] / (2 if i == j else ROOT_2)
    traction_of, contrast = strain_of_jump.transpose(0, 2, 1), SPHERE - MATRIX
    jumps = np.linalg.solve(traction_of @ (SPHERE - share * contrast) @ strain_of_jump,
                            traction_of @ contrast)
    return MATRIX + share * contrast - share * (1 - share) * contrast @ strain_of_jump @ jumps


def material_law(count: int) -> Callable[[Array], Array]:
    axis = (np.arange(count) + 0.5) / count - 0.5
    centres = np.stack(np.meshgrid(axis, axis, axis, indexing="ij")).reshape(3, -1)
    radii = np.linalg.norm(centres, axis=0)
    lame = np.where(radii < RADIUS, SPHERE[0, 1], MATRIX[0, 1])
    twice_shear = np.where(radii < RADIUS, SPHERE[3, 3], MATRIX[3, 3])
    cut = np.nonzero(abs(radii - RADIUS) < 0.87 / count)[0]
    of_cut = laminates(centres[:, cut], count)

    def stress_of(strain: Array) -> Array:
        stress = twice_shear * strain
        stress[:3] += lame * strain[:3].sum(0)
        stress[:, cut] = np.einsum("cij,jc->ic", of_cut, strain[:, cut])
        return stress

    return stress_of


def projection(count: int) -> Callable[[Array], Array]:
    """That onto the compatible strains of zero mean."""
    whole, half = np.pi * np.fft.fftfreq(count, 1), np.pi * np.fft.rfftfreq(count, 1)
    angles = np.meshgrid(whole, whole, half, indexing="ij", sparse=True)
    wave = np.array([np.sin(angles[i]) * np.cos(angles[i - 1]) * np.cos(angles[i - 2])
                     for i in range(3)])
    size = np.linalg.norm(wave, axis=0)
    wave *= (size > 1e-12) / np.maximum(size, 1e-12)

    def project(stress: Array) -> Array:
        field = rfftn(stress.reshape(6, count, count, count), axes=(1, 2, 3))
        field[3:] /= ROOT_2
        traction = [field[i] * wave[0] + field[j] * wave[1] + field[k] * wave[2]
                    for i, j, k in ((0, 5, 4), (5, 1, 3), (4, 3, 2))]
        along = sum(traction[i] * wave[i] for i in range(3))
        motion = [traction[i] - 0.5 * along * wave[i] for i in range(3)]
        for row, (i, j) in enumerate(PAIRS):
            field[row] = (motion[i] * wave[j] + motion[j] * wave[i]) * (1 if i == j else ROOT_2)
        return irfftn(field, (count, count, count), axes=(1, 2, 3)).reshape(6, -1)

    return project


def mean_stress(count: int) -> Array:
    stress_of, project = material_law(count), projection(count)
    strain = np.outer([1, 0, 0, 1 / ROOT_2, 0, 0], np.ones(count ** 3))
    residual = -project(stress_of(strain))
    direction, square = residual.copy(), np.vdot(residual, residual)
    goal = 1e-10 * np.sum(stress_of(strain) ** 2)
    for _ in range(1000):
        response = project(stress_of(direction))
        step = square / np.vdot(direction, response)
        strain += step * direction
        residual -= step * response
        before, square = square, np.vdot(residual, residual)
        if square < goal:
            return stress_of(strain).mean(1)
        direction = residual + square / before * direction
    raise SystemExit("the conjugate gradients did not converge")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("voxels", type=int, help="along each axis")
    stress = mean_stress(parser.parse_args().voxels)
    print(json.dumps({"constants": [stress[0], stress[1], stress[3] / ROOT_2]}))


if __name__ == "__main__":
    main()
