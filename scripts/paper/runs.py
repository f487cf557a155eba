"""Runs the program on the files in prm/paper, and remembers which runs are finished."""

import csv
import hashlib
import json
import re
import shlex
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NOT_CONVERGED = 3


class Failure(Exception):
    """Something that stops a figure, with a message for the user."""


@dataclass(frozen=True)
class Run:
    """One call of the program. Figures that name the same run share its results."""

    name: str
    file: str
    settings: tuple[str, ...] = ()
    must_converge: bool = True

    @property
    def path(self) -> Path:
        return ROOT / "prm" / "paper" / self.file

    def options(self) -> list[str]:
        return [word for setting in self.settings for word in ("--set", setting)]

    def command(self) -> str:
        """What a user would type in the project's folder to repeat the run."""
        return shlex.join(["scripts/run", str(self.path.relative_to(ROOT)), *self.options()])


def program_digest(program: Path) -> str:
    """Covers the shared library too, since nearly all of the solver is in there."""
    files = [program]
    if shutil.which("ldd"):
        listing = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
        files += map(Path, re.findall(r"liblatincut\S* => (.+) \(0x", listing))
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()


class Runner:
    """Keeps each run's results in a folder of its own."""

    def __init__(self, program: Path, output: Path, threads: int | None) -> None:
        self.program = program
        self.digest = program_digest(program)
        self.output = output
        self.threads = [] if threads is None else ["--threads", str(threads)]

    def folder(self, run: Run) -> Path:
        return self.output / run.name

    def summary(self, run: Run) -> dict[str, Any]:
        return json.loads((self.folder(run) / "summary.json").read_text())

    def table(self, run: Run, name: str) -> list[dict[str, str]]:
        with open(self.folder(run) / name, newline="") as file:
            return list(csv.DictReader(file))

    def is_finished(self, run: Run) -> bool:
        stamp = self._stamp(run)
        return stamp.is_file() and stamp.read_text() == self._fingerprint(run)

    def execute(self, run: Run) -> None:
        """The stamp is written last, so a run that was cut short does not count."""
        fingerprint = self._fingerprint(run)
        self._stamp(run).unlink(missing_ok=True)
        start = time.monotonic()
        status, last_line = self._call(run)
        if status != 0 and (status != NOT_CONVERGED or run.must_converge):
            raise Failure(f"the run {run.name} ended with status {status}: {last_line}\n"
                          f"  To repeat it: {run.command()}")
        self._stamp(run).write_text(fingerprint)
        print(f"    took {time.monotonic() - start:.1f} s")

    def _call(self, run: Run) -> tuple[int, str]:
        command = [str(self.program), str(run.path), *run.options(), *self.threads,
                   "--output", str(self.folder(run))]
        line = ""
        shown = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              text=True, errors="replace") as process:
            assert process.stdout is not None
            try:
                for line in process.stdout:
                    # A sign of life now and then; log.txt in the run's folder has every line.
                    if time.monotonic() - shown > (2 if sys.stdout.isatty() else 20):
                        print("    " + line.strip())
                        shown = time.monotonic()
            except KeyboardInterrupt:
                process.kill()
                raise
        return process.returncode, line.strip()

    def _stamp(self, run: Run) -> Path:
        return self.folder(run) / "finished.json"

    def _fingerprint(self, run: Run) -> str:
        return json.dumps({"command": run.command(), "program": self.digest,
                           "input": hashlib.sha256(run.path.read_bytes()).hexdigest()}, indent=2)
