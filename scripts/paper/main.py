"""The command line of scripts/reproduce-paper."""

import argparse
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import conditioning
import convergence
import pictures
import pressure
from figure import Figure
from runs import ROOT, Failure, Run, Runner

FIGURES = {figure.name: figure for module in (conditioning, convergence, pressure, pictures)
           for figure in module.FIGURES}


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/reproduce-paper", formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Runs the experiments of the paper by S. Claus and P. Kerfriden, and writes\n"
        "FIGURE.png and its numbers, FIGURE.md. A finished run is not repeated unless its\n"
        "input or the program has changed, so after an interruption just start again.\n\n"
        "Installs the missing packages and builds the program first, unless the\n"
        "environment variable LATINCUT names a program to use.",
        epilog="figures:\n" + "\n".join(f"  {figure.name:28}{figure.description}"
                                        for figure in FIGURES.values()))
    parser.add_argument("figures", nargs="*", metavar="FIGURE", help="draw only these")
    parser.add_argument("--output", type=Path, default=Path("output/paper"), metavar="FOLDER",
                        help="where the figures and runs go (%(default)s)")
    parser.add_argument("--threads", type=int, metavar="N", help="for each run (all cores)")
    arguments = parser.parse_args()
    for name in arguments.figures:
        if name not in FIGURES:
            parser.error(f"there is no figure '{name}'; choose from {', '.join(FIGURES)}")
    if arguments.threads is not None and arguments.threads < 1:
        parser.error("--threads must be at least 1")
    return arguments


def prepare_program() -> Path:
    if name := os.environ.get("LATINCUT"):
        if (program := shutil.which(name)) is None:
            raise Failure(f"LATINCUT is '{name}', which is not a program")
    else:
        for script, *arguments in (("install-packages", "figures"), ("build",)):
            if subprocess.run([str(ROOT / "scripts" / script), *arguments]).returncode != 0:
                raise Failure(f"scripts/{script} failed")
        importlib.invalidate_caches()
        program = str(ROOT / "build" / "latincut")
    if importlib.util.find_spec("matplotlib") is None:
        raise Failure("matplotlib is missing; run scripts/install-packages figures")
    return Path(program).resolve()


def complain(message: object) -> None:
    print(f"reproduce-paper: {message}", file=sys.stderr)


def reproduce(figures: list[Figure], runner: Runner, output: Path) -> list[str]:
    """Returns the figures that failed. One failure does not keep the others from being drawn."""
    runs = list(dict.fromkeys(run for figure in figures for run in figure.runs))
    succeeded: dict[Run, bool] = {}

    def ensure(run: Run) -> bool:
        if run not in succeeded:
            finished = runner.is_finished(run)
            print(f"[{runs.index(run) + 1}/{len(runs)}] {run.name}: "
                  + ("already done" if finished else "running"))
            try:
                if not finished:
                    runner.execute(run)
                succeeded[run] = True
            except Failure as failure:
                complain(failure)
                succeeded[run] = False
        return succeeded[run]

    failed = []
    for figure in figures:
        picture, page = (output / (figure.name + suffix) for suffix in (".png", ".md"))
        # An old figure must not pass for the outcome of runs that have changed or failed since.
        picture.unlink(missing_ok=True)
        page.unlink(missing_ok=True)
        try:
            if not all(ensure(run) for run in figure.runs):
                raise Failure(f"{figure.name} lacks a run")
            numbers = figure.draw(runner, picture)
        except Failure as failure:
            complain(failure)
            failed.append(figure.name)
            continue
        commands = "".join(f"    {run.command()}\n" for run in figure.runs)
        page.write_text(f"# {figure.description}\n\n![]({picture.name})\n\n{numbers}\n{commands}")
        print(f"\n{numbers}\nWrote {picture}\n")
    return failed


def main() -> int:
    arguments = read_arguments()
    # So that being terminated stops the running solver too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    figures = [FIGURES[name] for name in dict.fromkeys(arguments.figures or FIGURES)]
    try:
        runner = Runner(prepare_program(), arguments.output / "runs", arguments.threads)
        runner.output.mkdir(parents=True, exist_ok=True)
        failed = reproduce(figures, runner, arguments.output)
    except (Failure, OSError) as failure:
        complain(failure)
        return 1
    except KeyboardInterrupt:
        complain("interrupted; the same command goes on from the last finished run")
        return 130
    if failed:
        complain(f"these figures failed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
