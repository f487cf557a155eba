"""Parts that are nearer to each other than the touching tolerance stay what they were drawn as."""

import numpy as np
import pytest

from solids import circle, listed, mesh, prism, rectangle, write_problem, write_stl

SOFT = {"Young modulus": 1000, "Poisson ratio": 0}
PRESSED = {"Boundary conditions": {"foot": {"Boundary": "y min", "Displacement": "0, 0"},
                                   "top": {"Boundary": "y max", "Displacement": "0, -0.002"}}}


def polygon(outline):
    return {"Shape": "polygon", "Vertices": "; ".join(map(listed, outline))}


def plates(folder, level_sets, height, **more):
    return write_problem(folder, {
        "Mesh": mesh([0, 0], [200, height], [40, 7]), "Level sets": level_sets,
        "Bodies": {name: SOFT for name in level_sets}, **PRESSED, **more})


def test_a_shim_between_two_plates_stays(latincut):
    file = plates(latincut.directory, {
        "lower": polygon(rectangle(0, 0, 200, 5)), "shim": polygon(rectangle(0, 5, 200, 5.05)),
        "upper": polygon(rectangle(0, 5.05, 200, 10.05))}, 10.05)
    summary = latincut.run(file).summary
    assert summary["bodies"]["shim"]["volume"] == pytest.approx(10)
    assert summary["boundaries"]["foot"]["reaction"][1] == pytest.approx(400 / 10.05, rel=1e-3)


def test_a_bond_across_a_shallow_recess_gets_a_warning(latincut):
    upper = [(0, 5), (100, 5), (100, 5.05), (200, 5.05), (200, 10), (0, 10)]
    file = plates(latincut.directory,
                  {"lower": polygon(rectangle(0, 0, 200, 5)), "upper": polygon(upper)}, 10,
                  Interfaces={"Law": "bonded"})
    assert "0.05" in latincut.run(file).warning("bridges a recess")
    apart = latincut.run(file, "Interfaces/Touching tolerance=0.01").summary
    assert apart["interfaces"]["lower:upper"]["area"] == pytest.approx(100)


def test_a_box_that_sinks_in_by_a_tolerance_has_no_pocket(latincut):
    file = plates(latincut.directory, {
        "lower": {"Shape": "box", "Lower corner": "-1, -1", "Upper corner": "201, 5"},
        "upper": {"Shape": "box", "Lower corner": "52, 4.998", "Upper corner": "133, 11"}}, 10)
    summary = latincut.run(file, "Boundary conditions/top/Displacement=0.01, -0.002").summary
    foot = summary["boundaries"]["foot"]["reaction"]
    assert abs(foot[0]) < 1e-3 * foot[1]


@pytest.mark.parametrize("sides, turn", [(40, 0), (40, 0.5), (400, 0.5)])
def test_a_polygon_on_a_plane_has_the_pressure_of_hertz(latincut, sides, turn):
    outline = circle(5, sides, 2 * np.pi * turn / sides) + (0, 5)
    file = write_problem(latincut.directory, {
        "Mesh": {"Cell size": 0.8, "Refine where": "x^2 + y^2 < 0.5^2", "Local refinements": 5},
        "Level sets": {"base": {"Shape": "box", "Lower corner": "-5, -5", "Upper corner": "5, 0"},
                       "roller": polygon(outline)},
        "Bodies": {"base": SOFT, "roller": {**SOFT, "Body force": "0, -0.04"}},
        "Interfaces": {"Contact distance": 0.05},
        "Boundary conditions": {
            "foot": {"Boundary": "background", "Where": "y < -4.999", "Displacement": "0, 0"},
            "guide": {"Boundary": "background", "Where": "y > 9", "Displacement": "0, free"}}})
    summary = latincut.run(file).summary
    load = summary["boundaries"]["foot"]["reaction"][1]
    assert summary["interfaces"]["base:roller"]["max_pressure"] == pytest.approx(
        np.sqrt(load * 500 / (np.pi * 5)), rel=0.03)


def test_a_contact_distance_leaves_the_rim_of_a_bore_alone(latincut):
    ring = prism(circle(4, 48), -1.1, 1.2, circle(2, 48))
    file = write_problem(latincut.directory, {
        "Dimension": 3, "Mesh": mesh([-4.3, -4.2, -3], [4.4, 4.3, 3], [9, 9, 6]),
        "Level sets": {"ring": write_stl(latincut.directory / "ring.stl", ring),
                       "pin": write_stl(latincut.directory / "pin.stl",
                                        prism(circle(2, 31), -3, 3))},
        "Bodies": {"ring": SOFT, "pin": SOFT},
        "Interfaces": {"Law": "coulomb", "Friction coefficient": 0.2},
        "Boundary conditions": {
            "ends": {"Boundary": "z min, z max", "Displacement": "0, 0, 0"},
            "rim": {"Boundary": "background", "Bodies": "ring", "Where": "x^2 + y^2 > 3.9^2",
                    "Displacement": "0.01, 0, 0.005"}}})
    touching, near = (latincut.run(file, f"Interfaces/Contact distance={distance}").summary
                      ["interfaces"]["ring:pin"] for distance in (0, 0.1))
    assert near["max_pressure"] == pytest.approx(touching["max_pressure"], rel=0.01)
    assert near["force"] == pytest.approx(touching["force"], rel=0.01, abs=1e-3)


def test_a_hole_that_touches_the_outline_adds_no_material(latincut):
    corners = "".join(f"10\n{x}\n20\n{y}\n" for x, y in rectangle(0, 0, 10, 10))
    (latincut.directory / "plate.dxf").write_text(
        f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\n0\n90\n4\n70\n1\n{corners}"
        "0\nCIRCLE\n8\n0\n10\n5\n20\n2\n40\n2\n0\nENDSEC\n0\nEOF\n")
    file = write_problem(latincut.directory, {
        "Mesh": {"Cell size": 1.3}, "Level sets": {"plate": {"File": "plate.dxf"}},
        "Bodies": {"plate": SOFT}})
    assert latincut.run(file, "--check").json("check.json")["bodies"]["plate"][
        "volume"] == pytest.approx(100 - 4 * np.pi, rel=1e-5)
