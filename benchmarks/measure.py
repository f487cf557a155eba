"""Runs latincut or the peer as a whole process, and takes the median of several runs."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

FOLDER = Path(__file__).resolve().parent
ENVIRONMENT = {
    **os.environ,
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONDONTWRITEBYTECODE": "1",
}
# Shared memory alone, also as root and with more ranks than cores.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader"]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    # The peak of the largest process.
    megabytes: float
    results: dict[str, Any]


def timed(command: list[str], read_results: Callable[[str], dict[str, Any]]) -> Measurement:
    # A process inherits its parent's peak memory, so the small GNU time starts it.
    start = time.perf_counter()
    done = subprocess.run(["time", "--format", "\n%M", *command], capture_output=True, text=True,
                          env=ENVIRONMENT)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return Measurement(seconds, int(done.stderr.split()[-1]) / 1024, read_results(done.stdout))


@dataclass(frozen=True)
class Bench:
    program: Path
    repeats: int
    scratch: Path
    # Several groups ask for the peer's slow presets.
    peer_runs: dict[str, Measurement] = field(default_factory=dict)

    def median(self, command: list[str],
               read_results: Callable[[str], dict[str, Any]]) -> Measurement:
        runs = sorted((timed(command, read_results) for _ in range(self.repeats)),
                      key=lambda run: run.seconds)
        return runs[len(runs) // 2]

    def ours(self, problem: str, *settings: str, threads: int = 1, ranks: int = 1,
             check: bool = False) -> Measurement:
        output = self.scratch / "output"
        command = [str(self.program), str(FOLDER / f"{problem}.prm"), "--output", str(output),
                   "--threads", str(threads)] + ["--check"] * check
        for setting in ("Output/Fields=false", *settings):
            command += ["--set", setting]
        if ranks > 1:
            command = MPIRUN + ["-n", str(ranks)] + command
        results = output / ("check.json" if check else "summary.json")
        return self.median(command, lambda _: json.loads(results.read_text()))

    def peer(self, preset: str) -> Measurement:
        if preset not in self.peer_runs:
            self.peer_runs[preset] = self.median(
                [sys.executable, str(FOLDER / "getfem_peer.py"), preset],
                lambda output: json.loads(output.splitlines()[-1]))
        return self.peer_runs[preset]
