"""The files in prm/ are valid, and give the answers that their comments promise."""

import csv
import json
import math
import os
import subprocess
from pathlib import Path

import pytest
from pytest import approx

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "prm"
PROGRAM = Path(os.environ.get("LATINCUT", ROOT / "build" / "latincut")).resolve()
STICK, SLIP = 1, 2


def start(file, folder, *options):
    done = subprocess.run([PROGRAM, file, "--output", folder, "--threads", "1", *options],
                          capture_output=True, encoding="utf-8", timeout=1000)
    assert done.returncode == 0, done.stdout + done.stderr


def solve(name, folder):
    start(EXAMPLES / f"{name}.prm", folder, "--set", "Output/Fields=false")
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["converged"]
    assert summary["warnings"] == []
    return summary


def interface_points(folder):
    with open(folder / "interfaces.csv", newline="") as file:
        return [{key: float(value) for key, value in row.items() if key != "interface"}
                for row in csv.DictReader(file)]


def half_width_of(points, statuses):
    positions = [point["x"] for point in points if point["status"] in statuses]
    return (max(positions) - min(positions)) / 2


def half_ellipse(x, half_width):
    return math.sqrt(max(0, half_width**2 - x**2))


def assert_balanced(summary, loaded):
    """Checks that the reactions cancel, and returns the size of that on the loaded boundary."""
    reactions = [boundary["reaction"] for boundary in summary["boundaries"].values()]
    load = math.hypot(*summary["boundaries"][loaded]["reaction"])
    assert load > 0
    assert math.hypot(*map(sum, zip(*reactions))) < 1e-3 * load
    return load


@pytest.mark.parametrize("file", sorted(EXAMPLES.rglob("*.prm")),
                         ids=lambda file: str(file.relative_to(EXAMPLES)))
def test_file_passes_the_check(file, tmp_path):
    start(file, tmp_path, "--check")
    bodies = json.loads((tmp_path / "check.json").read_text())["bodies"]
    assert min(body["volume"] for body in bodies.values()) > 0


def test_data_files_are_those_of_the_generator(tmp_path):
    subprocess.run([ROOT / "scripts" / "make-example-data", tmp_path], check=True)
    made = sorted(file.name for file in tmp_path.iterdir())
    # scripts/make-step-files writes the STEP files, and needs Gmsh for it.
    assert made == sorted(file.name for file in (EXAMPLES / "data").iterdir()
                          if file.suffix != ".step")
    # The bytes of the others depend on zlib and on the last digit of a sine.
    for table in "particles.csv", "fibres.csv", "orientations.csv":
        assert (tmp_path / table).read_text() == (EXAMPLES / "data" / table).read_text()


def test_hertz(tmp_path):
    summary = solve("hertz", tmp_path)
    modulus = 1 / ((1 - 0.3**2) * (1 / 70e3 + 1 / 210e3))
    half_width = math.sqrt(4 * 5000 * 50 / (math.pi * modulus))
    peak = 2 * 5000 / (math.pi * half_width)
    contact = summary["interfaces"]["block:roller"]
    assert contact["max_pressure"] == approx(peak, rel=0.01)
    assert contact["area"] * contact["contact_fraction"] == approx(half_width, rel=0.02)
    assert contact["force"][1] == approx(-2500, rel=1e-4)


def test_shrink_fit(tmp_path):
    summary = solve("shrink_fit", tmp_path)
    pressure = 210e3 * 0.04 * (40**2 - 20**2) / (2 * 20 * 40**2)
    contact = summary["interfaces"]["hub:shaft"]
    assert [contact["min_pressure"], contact["max_pressure"]] == approx([pressure] * 2, rel=0.005)
    assert summary["strain_energy"] == approx(pressure * 0.04 * math.pi * 20 / 4, rel=0.001)


def test_cattaneo_mindlin(tmp_path):
    summary = solve("cattaneo_mindlin", tmp_path)
    tangential, normal = map(abs, summary["boundaries"]["grip"]["reaction"][:2])
    # Otherwise the stick zone would be nearly all of the contact, or nearly none.
    assert 0.4 < tangential / (0.3 * normal) < 0.7
    half_width = math.sqrt(4 * normal * 100 / (math.pi * 210e3 / (2 * (1 - 0.3**2))))
    stick_width = half_width * math.sqrt(1 - tangential / (0.3 * normal))
    points = interface_points(tmp_path)
    assert half_width_of(points, [STICK]) == approx(stick_width, rel=0.05)
    assert half_width_of(points, [STICK, SLIP]) == approx(half_width, rel=0.02)
    middle = min(points, key=lambda point: abs(point["x"]))
    slope = 2 * normal / (math.pi * half_width**2)
    assert middle["pressure"] == approx(slope * half_width, rel=0.01)
    assert abs(middle["shear"]) == approx(0.3 * slope * (half_width - stick_width), rel=0.02)


def test_inclined_crack(tmp_path):
    solve("inclined_crack", tmp_path)
    angle = math.radians(20)
    pressure = 100 * math.sin(angle)**2
    shear = 100 * math.sin(angle) * math.cos(angle) - math.tan(math.pi / 6) * pressure
    slip = 4 * (1 - 0.25**2) / 25e3 * shear
    inner = [point for point in interface_points(tmp_path) if abs(point["x"]) < 0.8]
    assert len(inner) > 10
    for point in inner:
        assert point["status"] == SLIP
        assert point["slip"] == approx(slip * half_ellipse(point["x"] / math.cos(angle), 1),
                                       abs=0.01 * slip)
    middle = min(inner, key=lambda point: abs(point["x"]))
    assert middle["pressure"] == approx(pressure, rel=0.01)


def test_fibre_pullout(tmp_path):
    steps = solve("fibre_pullout", tmp_path)["steps"]
    forces = [step["boundaries"]["grip"]["reaction"][2] for step in steps]
    area = math.pi * 0.5 * 4 / 2
    pressure = 2 * 8 * 1.5**2 / (1.5**2 + 0.5**2 + 25 / 200 * (1.5**2 - 0.5**2))
    assert forces[-1] == approx(0.3 * pressure * area, rel=0.01)
    # The bond softens from the top down, so it is never at its strength everywhere.
    assert forces[-1] < max(forces) < 8 * area
    assert min(forces[forces.index(max(forces)):]) == approx(forces[-1], rel=0.002)
    work = 0.01 / len(steps) * (sum(forces) - (forces[0] + forces[-1]) / 2)
    first, last = (step["strain_energy"] + step["interfaces"]["matrix:fibre"]["dissipated_energy"]
                   for step in (steps[0], steps[-1]))
    assert last - first == approx(work, rel=0.02)


def test_micrograph(tmp_path):
    summary = solve("micrograph", tmp_path)
    load = assert_balanced(summary, "top")
    assert math.hypot(*summary["interfaces"]["matrix:grains"]["force"]) < 1e-3 * load
    assert sum(body["volume"] for body in summary["bodies"].values()) == approx(100 * 75)


def test_assembly(tmp_path):
    summary = solve("assembly", tmp_path)
    load = assert_balanced(summary, "pull")
    # All of the load passes through the pin.
    assert summary["interfaces"]["link:pin"]["force"][2] == approx(-load, rel=1e-3)
    assert summary["interfaces"]["fork:pin"]["force"][2] == approx(load, rel=1e-3)
    assert summary["bodies"]["pin"]["volume"] == approx(math.pi * 6**2 * 30, rel=0.002)
    # A cosine pressure on half of the link's bore peaks at 4 / pi times the bearing stress.
    assert summary["interfaces"]["link:pin"]["max_pressure"] == approx(
        4 / math.pi * load / (12 * 8), rel=0.3)


def test_polycrystal(tmp_path):
    summary = solve("polycrystal", tmp_path)
    modulus = assert_balanced(summary, "pulled") / 120 / 0.001
    assert len(summary["bodies"]) == 60
    assert sum(body["volume"] for body in summary["bodies"].values()) == approx(160 * 120)
    # Copper has 67 GPa along a cube's edge and 191 along its diagonal. The bounds of Reuss and
    # Voigt for random grains are 109 and 145.
    assert 109e3 < modulus < 145e3


def test_particles(tmp_path):
    summary = solve("particles", tmp_path)
    load = assert_balanced(summary, "top")
    with open(EXAMPLES / "data" / "particles.csv", newline="") as file:
        radii = [float(row["radius"]) for row in csv.DictReader(file)]
    assert len(summary["bodies"]) == len(radii) + 1
    for number, radius in enumerate(radii, 1):
        volume = summary["bodies"][f"bead.{number}"]["volume"]
        assert volume == approx(4 / 3 * math.pi * radius**3, rel=0.05)
        assert math.hypot(*summary["interfaces"][f"matrix:bead.{number}"]["force"]) < 1e-3 * load


def test_adaptive(tmp_path):
    summary = solve("adaptive", tmp_path)
    assert_balanced(summary, "pulled")
    assert summary["estimated_error"] <= 0.003
    assert summary["dofs"] < 50000


def test_rounded_punch(tmp_path):
    summary = solve("rounded_punch", tmp_path)
    assert summary["boundaries"]["ground"]["reaction"][1] == approx(100 * math.pi * 50**2, rel=1e-3)
    assert summary["probes"]["middle"]["displacement"][1] == approx(-0.13398, rel=0.002)


def test_bolt(tmp_path):
    steps = solve("verification/bolt", tmp_path)["steps"]
    bolt = 210e3 * math.pi * 4**2 / 30
    tube = 70e3 * math.pi * (12**2 - 6**2) / 30
    for step, pull in zip(steps, [0, 10e3, 30e3], strict=True):
        thread = step["interfaces"]["bolt:washer"]
        force = max(pull, 15e3 + pull * bolt / (bolt + tube))
        assert thread["take_up"] == approx(15e3 * (1 / bolt + 1 / tube), rel=1e-3)
        assert thread["force"][1] == approx(force, rel=1e-3)
        assert step["interfaces"]["tube:washer"]["force"][1] == approx(pull - force, abs=15)


def test_flange(tmp_path):
    steps = solve("flange", tmp_path)["steps"]
    tightened, pulled = (step["interfaces"]["housing:bolt"] for step in steps)
    assert tightened["force"][2] == approx(10e3, rel=1e-3)
    # The bolt alone would stretch by F L / (E A), and what it clamps is stiffer than it is.
    stretch = 20e3 * 12 / (210e3 * math.pi * 5**2)
    assert stretch < tightened["take_up"] < 2.5 * stretch
    assert pulled["take_up"] == tightened["take_up"]
    assert 0 < pulled["force"][2] - tightened["force"][2] < 5e3 / 2
    for step, pull in zip(steps, [0, 5e3], strict=True):
        bolt, joint = (step["interfaces"][f"housing:{name}"]["force"][2]
                       for name in ("bolt", "flange"))
        assert bolt + joint == approx(pull, abs=10)


def test_rubber_seal_has_the_force_of_hertz(tmp_path):
    start(EXAMPLES / "rubber_seal.prm", tmp_path, "--set", "Output/Fields=false")
    summary = json.loads((tmp_path / "summary.json").read_text())
    load, modulus = -summary["boundaries"]["close"]["reaction"][1] / (40 * math.pi), 6 / 0.75
    half_width = math.sqrt(8 * load / (math.pi * modulus))
    assert 2 * load / (math.pi * modulus) * (2 * math.log(8 / half_width) - 1) == approx(0.08, 0.02)
    assert summary["interfaces"]["lid:ring"]["max_pressure"] == approx(
        2 * load / (math.pi * half_width), rel=0.02)


def test_indentation_leaves_a_dent_and_a_residual_stress(tmp_path):
    summary = solve("indentation", tmp_path)
    deepest = summary["steps"][4]
    contact = deepest["interfaces"]["block:ball"]
    hardness = -contact["force"][1] / (contact["area"] * contact["contact_fraction"])
    assert 2.4 * 250 < hardness < 3 * 300
    assert summary["interfaces"]["block:ball"]["contact_fraction"] == 0
    assert -0.006 < summary["probes"]["dent"]["displacement"][1] < -0.003
    assert summary["probes"]["below"]["out_of_plane_stress"] < 0
    assert summary["probes"]["beside"]["out_of_plane_stress"] > 0


def test_flattened_sphere_has_the_forces_of_a_fitted_mesh(tmp_path):
    start(EXAMPLES / "verification" / "flattened_sphere.prm", tmp_path, "--set",
          "Output/Fields=false", "--set", "Loading/Steps=5", "--set", "Loading/End time=10")
    steps = json.loads((tmp_path / "summary.json").read_text())["steps"]
    forces = [step["boundaries"]["press"]["reaction"][1] / 4.511518e-4 for step in steps]
    assert [forces[1], forces[4]] == approx([7.45, 25.8], rel=0.02)


def test_tube_keeps_the_residual_stress_of_a_radial_model(tmp_path):
    probes = solve("verification/tube", tmp_path)["probes"]
    assert probes["bore"]["displacement"][0] == approx(0.09943, rel=0.005)
    assert probes["middle"]["stress"][1][1] == approx(41.41, rel=0.02)


def test_fibre_composite(tmp_path):
    summary = solve("fibre_composite", tmp_path)
    cells = [step["unit_cell"] for step in summary["steps"]]
    secants = [cell["stress"][0] / cell["strain"][0] for cell in cells]
    # Hashin's lower bound for intact fibres, from the plane bulk and shear moduli.
    (bulk, shear), (hard_bulk, hard_shear) = (
        (modulus / (2 * (1 + ratio) * (1 - 2 * ratio)), modulus / (2 * (1 + ratio)))
        for modulus, ratio in ((3.5e3, 0.35), (74e3, 0.2)))
    least_bulk = bulk + 0.4 / (1 / (hard_bulk - bulk) + 0.6 / (bulk + shear))
    least_shear = shear + 0.4 / (1 / (hard_shear - shear)
                                 + 0.6 * (bulk + 2 * shear) / (2 * shear * (bulk + shear)))
    assert 1 < secants[0] * (1 / least_bulk + 1 / least_shear) / 4 < 1.2
    assert secants[-1] < secants[0] / 2
    assert max(pair["debonded_fraction"] for pair in summary["interfaces"].values()) > 0.3
    # The work of the mean stress is stored or dissipated, but for what the snaps release.
    work = sum((first["stress"][0] + second["stress"][0]) / 2
               * (second["strain"][0] - first["strain"][0]) * 56**2
               for first, second in zip([{"stress": [0], "strain": [0]}, *cells], cells))
    in_bonds = sum(pair["dissipated_energy"] + pair["stored_energy"]
                   for pair in summary["interfaces"].values())
    assert 0.9 * work < summary["strain_energy"] + in_bonds < work
