"""Starts the program that $LATINCUT names, and reads what a run leaves behind."""

import csv
import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(__file__).resolve().parent / "data"
BLOCKS = DATA / "blocks.prm"
DISC = DATA / "disc.prm"
DRAG = DATA / "drag.prm"
RINGS = DATA / "rings.prm"
BALL = DATA / "ball.prm"
# Only a run that hangs takes this many seconds.
PATIENCE = 600


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str
    folder: Path

    def json(self, name):
        def refuse(word):
            raise AssertionError(f"{name} holds {word}, which is not JSON")

        return json.loads((self.folder / name).read_text("utf-8"), parse_constant=refuse)

    @property
    def summary(self):
        return self.json("summary.json")

    def table(self, name):
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file, strict=True))

    @property
    def message(self):
        """The one complaint on stderr, where mpirun may add lines of its own."""
        lines = [line for line in self.stderr.splitlines() if line.startswith("latincut: ")]
        assert len(lines) == 1, self.stderr
        return lines[0]

    def says(self, *phrases):
        for phrase in phrases:
            assert phrase in self.message

    def warning(self, phrase):
        """The one warning with this phrase, which the summary and stderr must both hold."""
        found = [text for text in self.summary["warnings"] if phrase in text]
        assert len(found) == 1, self.summary["warnings"]
        assert self.stderr.count(found[0]) == 1
        return found[0]


class Program:
    def __init__(self, directory):
        self.directory = directory

    @staticmethod
    def command(arguments, ranks=1):
        program = Path(os.environ.get("LATINCUT", ROOT / "build" / "latincut")).resolve()
        launcher = ["mpirun", "-n", ranks] if ranks > 1 else []
        return [str(word) for word in [*launcher, program, *arguments]]

    @staticmethod
    def arguments(file, settings, output, threads=1):
        """Each setting is an option if it starts with --, and else the value of a --set."""
        words = [file, "--output", output, "--threads", threads]
        for setting in settings:
            words += [setting] if setting.startswith("--") else ["--set", setting]
        return words

    def start(self, *arguments, status=0, ranks=1, output="out", **options):
        """Runs the program with just these arguments, and checks its exit status, if given."""
        done = subprocess.run(
            self.command(arguments, ranks), cwd=self.directory, stdin=subprocess.DEVNULL,
            capture_output=True, encoding="utf-8", timeout=PATIENCE, **options)
        assert status in (None, done.returncode), done.stdout + done.stderr
        return Run(done.returncode, done.stdout, done.stderr, self.directory / output)

    def run(self, file, *settings, output="out", threads=1, **options):
        return self.start(*self.arguments(file, settings, output, threads), output=output,
                          **options)

    def edited(self, file, old, new):
        """A copy of a file with one replacement, and the number of the line where it starts."""
        text = file.read_text("utf-8")
        copy = self.directory / file.name
        copy.write_text(text.replace(old, new, 1), "utf-8")
        return copy, text[:text.index(old)].count("\n") + 1


def place_in(warning):
    return [float(number) for number in re.search(r"at \((.*?)\)", warning)[1].split(",")]


def contents(folder):
    """The bytes of all files below a folder, by their relative names."""
    return {str(file.relative_to(folder)): file.read_bytes()
            for file in folder.rglob("*") if file.is_file()}


def set_aside(files):
    """What contents() gives once a refused run has renamed the summaries among these files."""
    return {name.replace("summary.json", "summary.previous.json"): content
            for name, content in files.items()}


def flattened(value, path=""):
    if not isinstance(value, (dict, list)):
        return {path: value}
    members = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, member in members
            for name, leaf in flattened(member, f"{path}/{key}").items()}


def without_costs(summary):
    return {key: value for key, value in summary.items()
            if key not in ("timings", "peak_memory_mb")}


def assert_same_answer(found, expected, tolerance=1e-6):
    """Compares what two summaries, steps or rows say of the solution, but not of the iteration.

    The problems in data/ are scaled so that no result of interest is below 1e-5.
    """
    def answer(results):
        values = flattened({key: results[key] for key in (
            "time", "cells", "dofs", "strain_energy", "estimated_error", "bodies", "interfaces",
            "boundaries", "probes")})
        return {path: value for path, value in values.items() if not path.endswith("/solver")}

    assert answer(found) == pytest.approx(answer(expected), rel=tolerance, abs=1e-3 * tolerance)
