"""The file that doc/tutorial.md builds runs at each stage, and gives what the page says."""

import re
from math import pi

import pytest

from running import ROOT

PAGE = (ROOT / "doc" / "tutorial.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def run_stage(latincut, stage):
    """Runs the first blocks of the page, and compares the table that the page shows for them."""
    (latincut.directory / "pin.prm").write_text("\n".join(blocks("prm")[:stage]), "utf-8")
    run = latincut.start("pin.prm", output="output/pin")
    assert run.stderr == ""
    header, (name, *numbers) = (line.split() for line in blocks("text")[stage - 1].splitlines())
    printed = [line.split() for line in run.stdout.splitlines()]
    found_name, *found = printed[printed.index(header) + 1]
    assert found_name == name
    assert list(map(float, found)) == pytest.approx(list(map(float, numbers)), rel=0.01)
    return run


def test_plate_has_a_uniform_stress(latincut):
    summary = run_stage(latincut, 1).summary
    assert summary["strain_energy"] == pytest.approx(600 * 100**2 / 70000 / 2)


def test_pin_touches_along_a_quarter_circle(latincut):
    summary = run_stage(latincut, 2).summary
    assert summary["interfaces"]["plate:pin"]["area"] == pytest.approx(3 * pi, rel=1e-3)
    assert summary["estimated_error"] > 0.03


def test_final_file_lifts_off_between_the_first_two_steps(latincut):
    run = run_stage(latincut, len(blocks("prm")))
    touching = [float(row["interfaces.plate:pin.contact_fraction"])
                for row in run.table("steps.csv")]
    assert touching[0] == pytest.approx(1)
    assert touching[1] < 0.5
    assert run.summary["estimated_error"] < 0.005
    assert run.summary["boundaries"]["left"]["reaction"] == pytest.approx([-2000, 0], rel=1e-3)
    for file in re.findall(r"`(output/pin/.*?)`", PAGE):
        assert (latincut.directory / file).is_file()
