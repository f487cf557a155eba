"""CAD parts keep their edges, volumes and contact areas on any grid, and parts that touch do."""

import numpy as np
import pytest

from solids import (STEEL, area_of, circle, listed, mesh, prism, random_rotation, rectangle,
                    write_problem, write_stl)

SOFT = {"Young modulus": 1000, "Poisson ratio": 0}


def random_star(generator):
    count = generator.integers(5, 12)
    angles = 2 * np.pi * (np.arange(count) + generator.uniform(0, 0.6, count)) / count
    outline = np.column_stack([np.cos(angles), np.sin(angles)])
    return generator.uniform(0.4, 1, count)[:, None] * outline


@pytest.mark.parametrize("seed", range(12))
def test_turned_polyhedra_have_their_volumes_and_contact_areas(latincut, seed):
    # A ring, a plug that fills the lower share of its bore, and a lid that may be a foil.
    generator = np.random.default_rng(seed)
    outline = random_star(generator)
    bore = generator.uniform(0.3, 0.95) * outline
    height, share = generator.uniform(0.3, 1), generator.uniform(0.2, 0.8)
    lid = 10 ** generator.uniform(-2.3, -0.3)
    turn = random_rotation(generator) if seed % 4 else np.eye(3)
    binary = seed % 2 == 1
    fan = np.zeros_like(outline)
    solids = {"ring": prism(outline, 0, height, bore), "plug": prism(bore, 0, share * height, fan),
              "lid": prism(outline, height, height + lid, fan)}
    names = list(generator.permutation(list(solids)))
    file = write_problem(latincut.directory, {
        "Dimension": 3,
        "Mesh": mesh([-2, -2, -2], [2, 2, 2], generator.integers(2, 14, 3)),
        "Discretization": {"Degree": 1 + seed % 3 // 2},
        "Level sets": {name: write_stl(latincut.directory / f"{name}.stl", solids[name] @ turn,
                                       binary) for name in names},
        "Bodies": {name: STEEL for name in solids}})
    report = latincut.run(file, "--check", ranks=1 + 2 * (seed % 6 == 5)).json("check.json")

    def exact(value):
        return pytest.approx(value, abs=2e-5 if binary else 1e-9)

    ring = area_of(outline) - area_of(bore)
    rim = np.linalg.norm(bore - np.roll(bore, 1, axis=0), axis=1).sum()
    volumes = {"ring": ring * height, "plug": area_of(bore) * share * height,
               "lid": area_of(outline) * lid}
    assert {name: body["volume"] for name, body in report["bodies"].items()} == exact(volumes)
    assert {name: pair["area"] for name, pair in report["interfaces"].items()} == exact(
        {"ring:plug": rim * share * height, "ring:lid": ring})
    for key in ("volume", "cad_volume"):
        assert {part["name"]: part[key] for part in report["parts"]} == exact(volumes)
    assert {part["name"]: sorted(part["touches"]) for part in report["parts"]} == {
        "ring": ["lid", "plug"], "plug": ["ring"], "lid": ["ring"]}


def stacked_blocks(folder, lower, upper, cells=(7, 6, 9)):
    """A pressure of 10 on blocks of 4 by 4, which meet at z = 0."""
    return write_problem(folder, {
        "Dimension": 3,
        "Mesh": mesh([-3.1, -3.2, -3], [3.3, 3.1, 3], cells),
        "Level sets": {"lower": lower, "upper": upper},
        "Bodies": {"lower": SOFT, "upper": SOFT},
        "Solver": {"Tolerance": 1e-7},
        "Boundary conditions": {
            "base": {"Boundary": "z min", "Displacement": "0, 0, 0"},
            "top": {"Boundary": "z max", "Displacement": "0, 0, free", "Pressure": 10}}})


def block(folder, name, bottom, top):
    keys = write_stl(folder / f"{name}.stl", prism(rectangle(-2, -2, 2, 2), bottom, top), True)
    return {**keys, "Rotate": "0, 0, 25"}


@pytest.mark.parametrize("seam, sinking, settings", [
    (0, 0, []), (0, 0, ["Discretization/Degree=2"]), (0, 0, ["Mesh/Cells=7, 6, 8"]),
    (0, 0, ["Mesh/Cells=4, 4, 4", "Mesh/Refine where=z > 0.1 && x > 0"]),
    (0, 0, ["Interfaces/Contact distance=0.5"]),
    (2e-5, 0, []), (-1e-3, 0, []), (1e-3, 1e-3, []),
    (-1e-3, -1e-3, ["Interfaces/Overlap=interference"]),
    (-0.02, -0.02, ["Interfaces/Overlap=interference"])])
def test_stacked_blocks_pass_the_patch_test(latincut, seam, sinking, settings):
    folder = latincut.directory
    file = stacked_blocks(folder, block(folder, "lower", -3, 0), block(folder, "upper", seam, 3))
    summary = latincut.run(file, *settings).summary
    contact = summary["interfaces"]["lower:upper"]
    assert contact["area"] == pytest.approx(16, rel=1e-5)
    assert [contact["min_pressure"], contact["max_pressure"]] == pytest.approx([10, 10], rel=1e-4)
    assert summary["boundaries"]["top"]["mean_displacement"][2] == pytest.approx(
        -0.06 - sinking, rel=1e-4)


def test_shape_and_cad_part_that_are_a_tolerance_apart_touch(latincut):
    folder = latincut.directory
    shape = {"Shape": "box", "Lower corner": "-2, -2, 2e-4", "Upper corner": "2, 2, 4",
             "Rotate": "0, 0, 25"}
    summary = latincut.run(stacked_blocks(folder, block(folder, "lower", -3, 0), shape)).summary
    contact = summary["interfaces"]["lower:upper"]
    assert [contact["area"], contact["max_pressure"]] == pytest.approx([16, 10], rel=1e-3)


def test_parts_beyond_the_touching_tolerance_are_apart(latincut):
    folder = latincut.directory
    file = stacked_blocks(folder, block(folder, "lower", -3, 0), block(folder, "upper", 0.01, 3))
    assert latincut.run(file, "--check").json("check.json")["interfaces"] == {}
    wider = latincut.run(file, "--check", "Interfaces/Touching tolerance=0.02").json("check.json")
    assert wider["interfaces"]["lower:upper"]["area"] == pytest.approx(16, rel=1e-5)


def pin_in_ring(folder, motion, radius=2.0, order=("ring", "pin"), length=(-1.5, 1.5)):
    """A tube of 20 facets in a bore of 29. The ring is held outside, and the tube moved inside."""
    solids = {"ring": prism(circle(4, 29, 0.1), -1, 1, circle(2, 29, 0.1)),
              "pin": prism(circle(radius, 20), *length, circle(0.8, 20))}
    return write_problem(folder, {
        "Dimension": 3,
        "Mesh": mesh([-4.2, -4.3, -2], [4.3, 4.2, 2], [13, 13, 5]),
        "Level sets": {name: write_stl(folder / f"{name}.stl", solids[name], True)
                       for name in order},
        "Bodies": {"ring": STEEL, "pin": STEEL},
        "Boundary conditions": {
            "hold": {"Boundary": "background", "Bodies": "ring", "Where": "x^2 + y^2 > 3.8^2",
                     "Displacement": "0, 0, 0"},
            "move": {"Boundary": "background", "Bodies": "pin", "Where": "x^2 + y^2 < 0.81^2",
                     "Displacement": motion}}})


@pytest.mark.parametrize("order", [("ring", "pin"), ("pin", "ring")])
@pytest.mark.parametrize("length", [(-1.5, 1.5), (-0.4, 1.5)])
def test_faceted_pin_turns_and_slides_in_its_hole(latincut, order, length):
    file = pin_in_ring(latincut.directory, "-0.01 * y, 0.01 * x, -0.01", order=order, length=length)
    free = latincut.run(file).summary
    bonded = latincut.run(file, "Interfaces/Law=bonded").summary
    assert free["interfaces"]["ring:pin"]["area"] == pytest.approx(
        4 * np.pi * (1 - max(-1, length[0])), rel=0.005)
    assert free["strain_energy"] < 1e-6 * bonded["strain_energy"]


@pytest.mark.parametrize("source", ["shape", "polygon", "section"])
def test_press_fit_as_it_is_drawn_has_lames_pressure(latincut, source):
    def disc(name, radius, sides):
        if source == "shape":
            return {"Shape": "ball", "Radius": radius}
        if source == "section":
            return write_stl(latincut.directory / f"{name}.stl",
                             prism(circle(radius, sides), -5, 5))
        return {"Shape": "polygon", "Vertices": "; ".join(map(listed, circle(radius, sides)))}

    file = write_problem(latincut.directory, {
        "Plane assumption": "plane stress",
        "Mesh": mesh([0, 0], [31, 31], [24, 24]),
        "Discretization": {"Degree": 2},
        "Level sets": {"ring": disc("ring", 30, 120), "hole": disc("hole", 20, 68),
                       "shaft": disc("shaft", 20.01, 92)},
        "Bodies": {"ring": STEEL, "shaft": STEEL},
        "Interfaces": {"Overlap": "interference"},
        "Boundary conditions": {"x": {"Boundary": "x min", "Displacement": "0, free"},
                                "y": {"Boundary": "y min", "Displacement": "free, 0"}}})
    contact = latincut.run(file).summary["interfaces"]["ring:shaft"]
    pressure = 210e3 * 0.01 / 20 * (1 - (20 / 30) ** 2) / 2
    assert contact["force"] == pytest.approx([20 * pressure, 20 * pressure], rel=0.003)
    assert [contact["min_pressure"], contact["max_pressure"]] == pytest.approx(
        [pressure, pressure], rel=0.03)

    buried = latincut.run(file, "Bodies/ring/Regions=ring, hole", status=2)
    buried.says("'ring' and 'shaft'", "Overlap = covered")


@pytest.mark.parametrize("seed", range(3))
def test_balls_of_a_packing_touch_exactly_where_they_overlap(latincut, seed):
    # Each ball of a winding chain overlaps the one before, or misses it, by very little.
    generator = np.random.default_rng(seed)
    balls, expected = [np.array([1.2, 2, 2, 1.0])], []
    for number in range(1, 7):
        direction = np.array([1, *(0.3 * (2 - balls[-1][1:3]) + generator.uniform(-0.3, 0.3, 2))])
        radius = generator.uniform(0.7, 1.1)
        gap = 4e-3 if number % 3 == 0 else -10 ** generator.uniform(-6, -2.5)
        step = (balls[-1][3] + radius + gap) * direction / np.linalg.norm(direction)
        balls.append(np.array([*(balls[-1][:3] + step), radius]))
        expected += [f"ball.{number}:ball.{number + 1}"] if gap < 0 else []
    (latincut.directory / "balls.csv").write_text("\n".join(["x,y,z,r", *map(listed, balls)]))
    file = write_problem(latincut.directory, {
        "Dimension": 3, "Mesh": {"Cell size": 0.3}, "Level sets": {"ball": {"File": "balls.csv"}},
        "Bodies": {"ball": {**STEEL, "Split": "true"}}})
    report = latincut.run(file, "--check", ranks=1 + seed % 2).json("check.json")
    assert list(report["interfaces"]) == expected
