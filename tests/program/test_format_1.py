"""What release 0.1.0 wrote for data/drag.prm goes on opening, and its keys go on being written."""

import json

import pytest

from running import DATA, flattened

STORED = DATA / "format-1"


def stored(name):
    return json.loads((STORED / name).read_text("utf-8"))


def test_stored_parameters_give_the_keys_and_the_answer_of_the_stored_summary(latincut):
    found = flattened(latincut.run(STORED / "parameters.prm").summary)
    expected = flattened(stored("summary.json"))
    assert set(expected) <= set(found)
    for key in ("/strain_energy", "/interfaces/base:slider/dissipated_energy"):
        assert found[key] == pytest.approx(expected[key], rel=0.02)


def test_check_has_the_stored_keys(latincut):
    found = latincut.run(STORED / "parameters.prm", "--check").json("check.json")
    assert set(flattened(stored("check.json"))) <= set(flattened(found))
