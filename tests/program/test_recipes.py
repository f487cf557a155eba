"""The commands of doc/recipes.md run as they stand, and give the numbers that it promises."""

import json
import math
import os
import re
import shlex
import subprocess

import pytest
from pytest import approx

from running import PATIENCE, ROOT, Program, flattened

RECIPES = dict(part.split("\n", 1) for part in
               (ROOT / "doc" / "recipes.md").read_text("utf-8").split("\n## ")[1:])


@pytest.fixture
def follow(tmp_path):
    """Follows a recipe outside the checkout, and returns its summary and what it printed."""
    (tmp_path / "prm").symlink_to(ROOT / "prm")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "latincut").symlink_to(Program.command([])[0])
    environment = {**os.environ, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}

    def run(title):
        for line in re.search(r"```sh\n(.*?)```", RECIPES[title], re.DOTALL)[1].splitlines():
            done = subprocess.run(shlex.split(line), cwd=tmp_path, env=environment,
                                  stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                                  timeout=PATIENCE)
            assert (done.returncode, done.stderr) == (0, "")
        (file,) = tmp_path.glob("output/*/summary.json")
        summary = json.loads(file.read_text("utf-8"))
        for path, number in re.findall(r"\| `(\S+/\S+)` \| (\S+) \|", RECIPES[title]):
            assert flattened(summary)[f"/{path}"] == approx(float(number), rel=0.02), path
        return summary, done.stdout

    return run


def test_bolted_assembly(follow):
    summary, _ = follow("A bolted assembly from STEP")
    pull, ends = (summary["boundaries"][name]["reaction"] for name in ("pull", "ends"))
    assert math.hypot(*pull) == approx(12 * math.pi * 12 * 6, rel=1e-3)
    assert math.hypot(*map(sum, zip(pull, ends))) < 1e-3 * math.hypot(*pull)
    # A hexagon of 13 across its flats, less a hole of 9.
    seat = math.sqrt(3) / 2 * 13**2 - math.pi * 4.5**2
    seats = [summary["interfaces"][name] for name in ("angle:bolt.1", "angle:bolt.2")]
    assert [pair["area"] for pair in seats] == approx([seat] * 2, rel=1e-4)
    assert seats[0]["force"][2] == approx(seats[1]["force"][2], rel=0.01)


def test_delamination_follows_beam_theory(follow):
    summary, _ = follow("A delamination")
    bending = 135e3 / (1 - 0.3**2 * 9 / 135) * 1.5**3 / 12
    forces = [step["boundaries"]["up"]["reaction"][1] for step in summary["steps"]]
    assert forces.index(max(forces)) == 7
    assert forces[8:] == approx([math.sqrt(2 * math.sqrt(0.28**3 * bending) / (3 * opening))
                                 for opening in (1.125, 1.25, 1.375, 1.5)], rel=0.005)


def test_parameter_study_follows_hertz(follow):
    def rows(text):
        return [[float(word) for word in line.split()] for line in text.splitlines()[1:]]

    _, printed = follow("A parameter study from Python")
    promised = re.search(r"```text\n(.*?)```", RECIPES["A parameter study from Python"], re.DOTALL)
    for found, expected in zip(rows(printed), rows(promised[1]), strict=True):
        assert found == approx(expected, rel=0.005)
        assert found[2] == approx(found[3], rel=0.005)
