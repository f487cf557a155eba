"""Segmented images give smooth surfaces with their pixels' volumes, and labels give bodies."""

import numpy as np
import pytest

from running import assert_same_answer
from solids import mesh, write_problem

SOFT = {"Young modulus": 1000, "Poisson ratio": 0}


def centres(*size):
    """The coordinates of the pixels, in an array that is indexed [z, y, x]."""
    return np.meshgrid(*[np.arange(count) + 0.5 for count in size[::-1]], indexing="ij")[::-1]


def voronoi(count, *size, seed=0):
    seeds = np.random.default_rng(seed).uniform(0, size, (count, len(size)))
    distances = np.linalg.norm(np.stack(centres(*size), axis=-1)[..., None, :] - seeds, axis=-1)
    return distances.argmin(axis=-1) + 1


def scan(folder, labels, cells, keys, bodies, **more):
    """A problem whose box is the image. `keys` are those of its one level set, 'grain'."""
    np.save(folder / "scan.npy", labels.astype(np.int32))
    return write_problem(folder, {
        "Dimension": labels.ndim,
        "Mesh": mesh([0] * labels.ndim, labels.shape[::-1], [cells] * labels.ndim),
        "Level sets": {"grain": {"File": "scan.npy", **keys}}, "Bodies": bodies, **more})


def pulled(dimension, stretch):
    rest = ", 0" * (dimension - 1)
    return {"Boundary conditions": {
        "left": {"Boundary": "x min", "Displacement": "0" + rest},
        "right": {"Boundary": "x max", "Displacement": f"{stretch}" + rest}}}


def polycrystal(folder, labels, cells, **body):
    return scan(folder, labels, cells, {"Label": "all"},
                {"grain": {**SOFT, "Split": "true", **body}}, Interfaces={"Law": "bonded"},
                **pulled(labels.ndim, labels.shape[-1] / 1000))


def checked(latincut, file, *settings, **options):
    return latincut.run(file, "--check", *settings, **options).json("check.json")


@pytest.mark.parametrize("settings", [[], ["Mesh/Cells=90, 90", "Discretization/Degree=2"]])
@pytest.mark.parametrize("keys", [{"Label": 1}, {}], ids=["label", "mask"])
def test_the_steps_of_a_turned_ellipse_do_not_lock_its_sliding(latincut, keys, settings):
    level = ("((x - 30.3) * 0.8 + (y - 29.6) * 0.6)^2 / 22^2"
             " + ((y - 29.6) * 0.8 - (x - 30.3) * 0.6)^2 / 12^2 - 1")
    x, y = centres(60, 60)
    mask = eval(level.replace("^", "**"), {"x": x, "y": y}) < 0
    file = scan(latincut.directory, mask, 40, keys,
                {"matrix": {**SOFT, "Regions": "background"},
                 "grain": {**SOFT, "Young modulus": 1e4}}, **pulled(2, -0.01))
    found = latincut.run(file, *settings).summary
    exact = latincut.run(file, *settings, "Level sets/grain/File=", "Level sets/grain/Label=",
                         f"Level sets/grain/Expression={level}").summary
    assert found["strain_energy"] == pytest.approx(exact["strain_energy"], rel=0.03)
    assert found["interfaces"]["matrix:grain"]["area"] == pytest.approx(
        exact["interfaces"]["matrix:grain"]["area"], rel=0.005)
    assert found["bodies"]["grain"]["volume"] == pytest.approx(mask.sum(), rel=1e-9)


def test_a_ball_of_voxels_slides_like_a_ball(latincut):
    x, y, z = centres(30, 30, 30)
    mask = (x - 15.2)**2 + (y - 14.7)**2 + (z - 15.1)**2 < 10**2
    file = scan(latincut.directory, mask, 10, {},
                {"matrix": {**SOFT, "Regions": "background"},
                 "grain": {**SOFT, "Young modulus": 1e4}}, **pulled(3, -0.01),
                Discretization={"Degree": 2})
    found = latincut.run(file).summary
    exact = latincut.run(file, "Level sets/grain/File=", "Level sets/grain/Shape=ball",
                         "Level sets/grain/Center=15.2, 14.7, 15.1",
                         "Level sets/grain/Radius=10").summary
    assert found["strain_energy"] == pytest.approx(exact["strain_energy"], rel=0.02)
    assert found["interfaces"]["matrix:grain"]["area"] == pytest.approx(400 * np.pi, rel=0.005)


@pytest.mark.parametrize("sides", [(16, 8), (30, 1), (1, 1), (9, 6, 7), (12, 10, 1)])
def test_a_block_keeps_its_corners(latincut, sides):
    mask = np.zeros([36 if len(sides) == 2 else 18] * len(sides))
    mask[tuple(slice(3, 3 + side) for side in sides)] = 1
    file = scan(latincut.directory, mask, 7, {},
                {"matrix": {**SOFT, "Regions": "background"}, "grain": SOFT})
    report = checked(latincut, file)
    assert report["bodies"]["grain"]["volume"] == pytest.approx(np.prod(sides), rel=1e-9)
    assert report["interfaces"]["matrix:grain"]["area"] == pytest.approx(
        2 * sum(np.prod(sides) / side for side in sides), rel=1e-9)


def test_a_turned_square_keeps_its_corners(latincut):
    x, y = np.subtract(centres(60, 60), 30.2)
    mask = np.maximum(abs(0.92 * x + 0.39 * y), abs(0.92 * y - 0.39 * x)) < 15
    file = scan(latincut.directory, mask, 9, {},
                {"matrix": {**SOFT, "Regions": "background"}, "grain": SOFT})
    assert checked(latincut, file)["interfaces"]["matrix:grain"]["area"] == pytest.approx(
        4 * np.sqrt(mask.sum()), rel=0.005)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_diagonal_line_of_pixels_is_one_straight_wall(latincut, dimension):
    x, y = centres(*[24] * dimension)[:2]
    file = scan(latincut.directory, x == y + 3, 5, {},
                {"matrix": {**SOFT, "Regions": "background", "Split": "true"},
                 "grain": {**SOFT, "Split": "true"}})
    report = checked(latincut, file)
    depth = 24**(dimension - 2)
    assert list(report["bodies"]) == ["matrix.1", "matrix.2", "grain.1"]
    assert report["bodies"]["grain.1"]["volume"] == pytest.approx(21 * depth, rel=1e-6)
    assert sum(pair["area"] for pair in report["interfaces"].values()) == pytest.approx(
        2 * 21 * np.sqrt(2) * depth, rel=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_random_labels_keep_their_volumes_and_leave_no_gap(latincut, seed):
    generator = np.random.default_rng(seed)
    size = generator.integers(30, 60, 2) if seed % 2 == 0 else generator.integers(12, 20, 3)
    labels = 7 * voronoi(9, *size, seed=seed)
    noisy = generator.random(labels.shape) < 0.01 * (seed // 2)
    labels[noisy] = generator.choice(np.unique(labels), noisy.sum())
    file = polycrystal(latincut.directory, labels, int(generator.integers(4, 13)))
    smoothing = 0 if seed in (2, 3) else "auto"
    bodies = checked(latincut, file, f"Level sets/grain/Smoothing={smoothing}",
                     ranks=1 + seed % 3)["bodies"]
    pixels = {f"grain.{label}": count
              for label, count in zip(*np.unique(labels, return_counts=True))}
    assert {name: body["volume"] for name, body in bodies.items()} == pytest.approx(pixels, abs=0.5)
    assert sum(body["volume"] for body in bodies.values()) == pytest.approx(labels.size, rel=1e-4)


@pytest.mark.parametrize("count, size, cells", [(100, (160, 160), 50), (12, (30, 30, 30), 8)])
def test_bonded_grains_pass_the_patch_test_on_any_number_of_ranks(latincut, count, size, cells):
    file = polycrystal(latincut.directory, voronoi(count, *size), cells)
    summary = latincut.run(file).summary
    assert summary["warnings"] == []
    assert summary["iterations"] < 100
    assert summary["boundaries"]["right"]["reaction"][0] == pytest.approx(
        np.prod(size[1:]), rel=1e-3)
    assert [body["max_von_mises"] for body in summary["bodies"].values()] == pytest.approx(
        [1] * count, rel=0.08)
    assert_same_answer(latincut.run(file, ranks=2).summary, summary, 1e-2)


@pytest.mark.parametrize("smoothing", ["auto", 0])
def test_many_labels_may_each_have_a_subsection(latincut, smoothing):
    labels = np.zeros((60, 60))
    labels.reshape(10, 6, 10, 6)[:, 1:5, :, 1:5] = np.arange(1, 101).reshape(10, 1, 10, 1)
    np.save(latincut.directory / "scan.npy", labels)
    names = [f"grain {label}" for label in range(1, 101)]
    file = write_problem(latincut.directory, {
        "Mesh": mesh([0, 0], [60, 60], [90, 90]),
        "Level sets": {name: {"File": "scan.npy", "Label": label, "Smoothing": smoothing}
                       for label, name in enumerate(names, 1)},
        "Bodies": {"grains": {**SOFT, "Regions": ", ".join(names), "Split": "true"}}})
    volumes = [body["volume"] for body in checked(latincut, file)["bodies"].values()]
    assert volumes == pytest.approx([16] * 100, rel=0.06)


def test_a_mask_and_its_complement_share_their_surface(latincut):
    labels = voronoi(8, 16, 16, 16) % 2
    file = scan(latincut.directory, labels, 5, {}, {"grain": SOFT, "rest": SOFT})
    report = checked(latincut, file, "Level sets/rest/File=scan.npy",
                     "Level sets/rest/Inside=below")
    assert sum(body["volume"] for body in report["bodies"].values()) == pytest.approx(
        16**3, rel=1e-6)


def test_smoothing_removes_noise_and_keeps_the_size(latincut):
    x, y = centres(80, 80)
    mask = np.hypot(x - 40, y - 40) + np.random.default_rng(1).normal(0, 0.7, x.shape) < 25
    mask[3, 3] = True
    file = scan(latincut.directory, mask, 20, {"Smoothing": 2.5},
                {"matrix": {**SOFT, "Regions": "background"}, "grain": {**SOFT, "Split": "true"}})
    report = checked(latincut, file)
    assert list(report["bodies"]) == ["matrix", "grain.1"]
    assert report["bodies"]["grain.1"]["volume"] == pytest.approx(np.pi * 25**2, rel=0.01)
    assert report["interfaces"]["matrix:grain.1"]["area"] == pytest.approx(50 * np.pi, rel=0.01)


LAYERS = np.tile(np.repeat([30, 4, 17], [5, 9, 6]), (20, 1))


def test_a_table_gives_each_label_its_modulus(latincut):
    (latincut.directory / "values.csv").write_text(
        "label,E (MPa)\n0,0\n4,900\n17,200\n30,50\n31,7\n")
    file = polycrystal(latincut.directory, LAYERS, 7, Table="values.csv",
                       **{"Young modulus": "2 * E"})
    compliance = 5 / 100 + 9 / 1800 + 6 / 400
    summary = latincut.run(file, ranks=2).summary
    assert summary["boundaries"]["right"]["reaction"][0] == pytest.approx(
        20 * 0.02 / compliance, rel=1e-3)


def test_euler_angles_follow_bunge(latincut):
    angles = (25, 50, 110)
    (latincut.directory / "values.csv").write_text("id phi1 Phi phi2\n1 %g %g %g\n" % angles)
    stiffness = np.diag([9, 5, 3, 1, 1.5, 2.])
    stiffness[:3, :3] += 1
    file = scan(latincut.directory, np.ones((2, 2, 2)), 2, {"Label": "all"}, {"grain": {
        "Material": "anisotropic", "Split": "true", "Table": "values.csv",
        "Stiffness matrix": "; ".join(", ".join(map(str, row)) for row in stiffness),
        "Euler angles": "phi1, Phi, phi2"}}, **{
            "Boundary conditions": {"all": {"Boundary": "x min, x max, y min, y max, z min, z max",
                                            "Displacement": "0.001 * x, 0, 0"}},
            "Output": {"Probes": {"middle": {"Point": "0.9, 0.8, 1.1"}}}})

    def about(axis, degrees):
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return np.roll([[1, 0, 0], [0, cosine, sine], [0, -sine, cosine]], axis, (0, 1))

    to_crystal = about(2, angles[2]) @ about(0, angles[1]) @ about(2, angles[0])
    voigt = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    strain = 0.001 * np.outer(to_crystal[:, 0], to_crystal[:, 0])
    stress = np.einsum("ijkl,kl", stiffness[voigt][:, :, voigt], strain)
    found = np.array(latincut.run(file).summary["probes"]["middle"]["stress"])
    assert found == pytest.approx(to_crystal.T @ stress @ to_crystal, abs=1e-8)


@pytest.mark.parametrize("table, settings, phrases", [
    ("label,E\n4,1\n30,1\n", [], ["no row", "grain.17"]),
    ("label,E\n4,1\n17,-1\n30,1\n", [], ["line 3", "positive"]),
    ("label,modulus\n4,1\n", [], ["'E'", "modulus"]),
    ("label,E\n4,1\n", ["Bodies/grain/Young modulus=5"], ["no formula", "uses"]),
    ("label,E\n4,1\n", ["Bodies/grain/Split=false"], ["Split = true"]),
    ("label,E\n4,1\n", ["Constants/E=3"], ["both a constant and a column"]),
    ("label,E\n4,1\n", ["Level sets/grain/Origin=50, 0"], ["[50, 70] x [0, 20]", "Origin"]),
    ("label,E\n4,1\n", ["Level sets/grain/Smoothing=30"], ["in pixels"]),
])
def test_refusals_name_their_cause(latincut, table, settings, phrases):
    (latincut.directory / "values.csv").write_text(table)
    file = polycrystal(latincut.directory, LAYERS, 7, Table="values.csv", **{"Young modulus": "E"})
    latincut.run(file, *settings, status=2).says(*phrases)


@pytest.mark.parametrize("radius", [5.3, 9, 21])
def test_a_round_fibre_does_not_turn_to_use_its_pixels(latincut, radius):
    x, y = centres(60, 60)
    file = scan(latincut.directory, np.hypot(x - 30.3, y - 29.6) < radius, 60, {},
                {"matrix": {**SOFT, "Regions": "background"},
                 "grain": {**SOFT, "Young modulus": 1e4, "Body force": "0, -1e-3"}},
                **pulled(2, -0.01))
    found = latincut.run(file).summary["interfaces"]["matrix:grain"]
    exact = latincut.run(file, "Level sets/grain/File=", "Level sets/grain/Shape=ball",
                         "Level sets/grain/Center=30.3, 29.6",
                         f"Level sets/grain/Radius={radius}").summary["interfaces"]["matrix:grain"]
    for key in "max_pressure", "max_slip":
        assert found[key] == pytest.approx(exact[key], rel=0.1)


def test_frictionless_grains_carry_an_even_pressure(latincut):
    file = scan(latincut.directory, voronoi(30, 100, 100), 50, {"Label": "all"},
                {"grain": {**SOFT, "Split": "true"}}, **{"Boundary conditions": {
                    "x": {"Boundary": "x min, x max", "Displacement": "-0.001 * x, free"},
                    "y": {"Boundary": "y min, y max", "Displacement": "free, -0.001 * y"}}})
    summary = latincut.run(file).summary
    assert summary["strain_energy"] == pytest.approx(10, rel=2e-3)
    assert [body["max_von_mises"] for body in summary["bodies"].values()] == pytest.approx(
        [1] * 30, rel=0.15)


def test_noisy_grains_converge_and_get_a_warning(latincut):
    labels = voronoi(20, 80, 80)
    shifts = np.random.default_rng(0).integers(-1, 2, (2, 80, 80))
    rows, columns = np.clip(np.indices(labels.shape) + shifts, 0, 79)
    run = latincut.run(polycrystal(latincut.directory, labels[rows, columns], 20))
    assert "Smoothing" in run.warning("has steps on")
    assert run.summary["boundaries"]["right"]["reaction"][0] == pytest.approx(80, rel=0.015)


def test_an_enlarged_mask_and_a_lost_label_get_warnings(latincut):
    x, y = centres(30, 30)
    labels = np.kron(np.hypot(x - 15, y - 15) < 11, np.ones((2, 2)))
    file = polycrystal(latincut.directory, labels + 1, 10)
    assert any("Binning" in text for text in checked(latincut, file)["warnings"])
    assert checked(latincut, file, "Level sets/grain/Binning=2")["warnings"] == []
    labels[2, 5:50] = 5
    file = polycrystal(latincut.directory, labels + 1, 10)
    assert any("loses 1 of its labels" in text
               for text in checked(latincut, file, "Level sets/grain/Smoothing=2")["warnings"])


def test_a_noisy_mask_with_a_hot_pixel_counts_as_segmented(latincut):
    x, y = centres(60, 60)
    mask = np.hypot(x - 30.2, y - 29.9) < 20
    grey = 120 * mask + np.random.default_rng(0).normal(20, 5, mask.shape)
    grey[30, 30] = 255
    file = scan(latincut.directory, grey, 120, {"Threshold": 80},
                {"matrix": {**SOFT, "Regions": "background"}, "grain": SOFT})
    assert checked(latincut, file)["interfaces"]["matrix:grain"]["area"] == pytest.approx(
        40 * np.pi, rel=0.005)


def test_a_narrow_diagonal_strip_hangs_together(latincut):
    x, y, z = centres(16, 16, 8)
    file = scan(latincut.directory, (x == y) & (abs(z - 4) < 2), 7, {},
                {"grain": {**SOFT, "Split": "true"}})
    assert list(checked(latincut, file)["bodies"]) == ["grain.1"]


def test_a_colour_has_the_same_number_in_any_crop(latincut):
    (latincut.directory / "stripes.ppm").write_text("P3 3 1 255\n0 0 9  0 2 0  1 0 0\n")
    file = scan(latincut.directory, np.ones((1, 3)), 4, {"Label": "all"},
                {"grain": {**SOFT, "Split": "true"}})
    report = checked(latincut, file, f"Level sets/grain/File={latincut.directory}/stripes.ppm",
                     "Level sets/grain/Crop=1:, :")
    assert list(report["bodies"]) == ["grain.512", "grain.65536"]
