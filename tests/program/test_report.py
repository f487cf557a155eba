"""report.html, as headless Chromium shows it."""

import csv
import json
import math
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote

import pytest

HERE = Path(__file__).resolve().parent
ODD = '<b>&"x'
CLOSING = "</script><i><!--<script>"
# Only a program that hangs takes this many seconds.
PATIENCE = 600


def parameters(dimension=2, inner="core", outer="matrix", shape=None):
    """A disc or ball of radius 0.5 in a box of side 2, which is pressed by 1%."""
    def vector(value, last=None):
        return ", ".join([value] * (dimension - 1) + [last or value])

    axes = "xyz"[:dimension]
    return f"""
        set Dimension = {dimension}
        subsection Constants
          set modulus = 300
        end
        subsection Mesh
          set Lower corner = {vector("-1")}
          set Upper corner = {vector("1")}
          set Cells = {vector("15" if dimension == 2 else "7")}
        end
        subsection Level sets
          subsection round
            set {shape or f"Expression = sqrt({'+'.join(f'{a}^2' for a in axes)}) - 0.5"}
          end
        end
        subsection Bodies
          subsection {outer}
            set Regions = background
            set Young modulus = 100
            set Poisson ratio = 0.3
          end
          subsection {inner}
            set Regions = round
            set Young modulus = modulus
            set Poisson ratio = 0.3
          end
        end
        subsection Boundary conditions
          subsection bottom
            set Boundary = {axes[-1]} min
            set Displacement = {vector("0")}
          end
          subsection top
            set Boundary = {axes[-1]} max
            set Displacement = {vector("0", "-0.02 * t")}
          end
        end
        """


def solve(folder, text, *settings, status=0, ranks=1):
    """Runs the program with its results in `folder`, and returns the summary."""
    (folder / "a&b.prm").write_text(text, "utf-8")
    program = Path(os.environ.get("LATINCUT", HERE.parents[1] / "build" / "latincut")).resolve()
    command = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    command += [program, "a&b.prm", "--output", ".", "--threads", "1"]
    command += [word for setting in settings for word in ("--set", setting)]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                          encoding="utf-8", timeout=PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads((folder / "summary.json").read_text("utf-8"))


def look(folder, actions="", webgl=False):
    """What the page shows, and what `actions` then add to `seen`. Checks what always holds."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    assert browser, "these tests need Chromium on the PATH"
    assert (folder / "report.html").stat().st_size < 10_000_000
    page = (folder / "report.html").read_text("utf-8")
    probe = (HERE / "report_probe.js").read_text("utf-8")
    copy = folder / "probed.html"
    copy.write_text(page.replace("</head>", f"<script>{probe}</script></head>", 1)
                    + f"<script>probe.finish(seen => {{{actions}}});</script>", "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update",
             "--window-size=1280,900", "--dump-dom"]
    flags += (["--use-angle=swiftshader", "--enable-unsafe-swiftshader"] if webgl
              else ["--disable-3d-apis"])
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    profile = tempfile.mkdtemp(dir=folder)
    done = subprocess.run([browser, *flags, f"--user-data-dir={profile}", copy.as_uri()],
                          capture_output=True, encoding="utf-8", timeout=PATIENCE)
    found = re.search(r"<html[^>]*>seen:([^:]*):", done.stdout)
    assert found, done.stderr
    seen = json.loads(unquote(found[1]))
    assert seen["errors"] == []
    assert seen["fetched"] == []
    assert all(link.startswith("#") for link in seen["links"])
    assert seen["stray_tags"] == 0
    assert not seen["overflow"]
    assert all(chart["drawn"] for chart in seen["charts"].values())
    return seen


def shown(value):
    """The page gives five digits."""
    return pytest.approx(value, rel=6e-5, abs=0)


def numbers(text):
    return [float(word) for word in text.split(",")]


def columns(file, *names):
    with open(file, newline="", encoding="utf-8") as table:
        return [[float(row[name]) for name in names] for row in csv.DictReader(table)]


@pytest.fixture(scope="module")
def disc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disc")
    summary = solve(folder, parameters(inner=ODD, outer=CLOSING), "Loading/Steps=3",
                    "Output/Probes/centre/Point=0, 0")
    return folder, summary, look(folder, """
        probe.point('pointermove');
        seen.readout = probe.text('#readout');
        seen.factor = probe.text('#picture output');
        probe.set('#magnification', 0);
        seen.undeformed = probe.picture();
        probe.point('dblclick');
        seen.holed = probe.picture();
        probe.set('#loading select', 'bottom');
        seen.later_charts = probe.charts();""")


def test_numbers_are_those_of_the_summary(disc):
    _, summary, seen = disc
    texts, tables = seen["texts"], seen["tables"]
    assert (texts["title"], texts["status"]) == ("a&b.prm", "Converged")
    assert "failure" not in texts
    assert int(texts["iterations"]) == summary["iterations"]
    assert float(texts["strain_energy"]) == shown(summary["strain_energy"])
    assert float(texts["max_von_mises"]) == shown(
        max(body["max_von_mises"] for body in summary["bodies"].values()))
    for group, title, key in [("bodies", "Volume", "volume"),
                              ("bodies", "Peak von Mises", "max_von_mises"),
                              ("interfaces", "Peak pressure", "max_pressure"),
                              ("interfaces", "Peak opening", "max_opening")]:
        assert {row["Name"]: float(row[title]) for row in tables[group]} == shown(
            {name: item[key] for name, item in summary[group].items()})
    assert numbers(tables["boundaries"][1]["Reaction"]) == shown(
        summary["boundaries"]["top"]["reaction"])
    assert float(tables["boundaries"][1]["Moment"]) == shown(summary["boundaries"]["top"]["moment"])
    assert numbers(tables["probes"][0]["Displacement"]) == shown(
        summary["probes"]["centre"]["displacement"])


def test_names_stay_text(disc):
    _, _, seen = disc
    assert [row["Name"] for row in seen["tables"]["bodies"]] == [CLOSING, ODD]
    assert list(seen["charts"]["Pressure"]["series"]) == [f"{CLOSING}:{ODD}"]
    assert seen["readout"].startswith(f"{ODD}: von Mises stress ")


def test_charts_show_the_tables(disc):
    folder, _, seen = disc
    residual = seen["charts"]["Residual"]
    assert residual["axes"] == ["linear", "logarithmic"]
    assert [[y] for _, y in residual["series"][""]] == columns(
        folder / "iterations.csv", "residual")
    for title in ("Pressure", "Opening", "Slip"):
        assert list(seen["charts"][title]["series"].values()) == [
            columns(folder / "interfaces.csv", "s", title.lower())]


def test_load_curves(disc):
    _, summary, seen = disc
    steps = summary["steps"]
    assert seen["charts"]["Reaction on top against displacement"]["series"]["y"] == [
        [step["boundaries"]["top"][key][1] for key in ("mean_displacement", "reaction")]
        for step in steps]
    for charts, name in [(seen["charts"], "top"), (seen["later_charts"], "bottom")]:
        assert charts[f"Reaction on {name} against time"]["series"]["y"] == [
            [step["time"], step["boundaries"][name]["reaction"][1]] for step in steps]


def test_picture_in_2d(disc):
    _, summary, seen = disc
    undeformed = seen["undeformed"]
    assert undeformed["width"] == pytest.approx(undeformed["height"], rel=0.005)
    assert undeformed["filled"] > 0.995
    assert seen["picture"]["height"] / undeformed["height"] == pytest.approx(
        1 - 0.01 * float(seen["factor"].split()[1]), abs=0.004)
    assert seen["picture"]["height"] < 0.99 * undeformed["height"]
    assert seen["holed"]["filled"] == pytest.approx(1 - math.pi / 16, abs=0.01)
    assert undeformed["colours"] > 100
    stress = summary["probes"]["centre"]["stress"]
    xx, xy, yy = stress[0][0], stress[0][1], stress[1][1]
    zz = 0.3 * (xx + yy)
    von_mises = math.sqrt(((xx - yy)**2 + (yy - zz)**2 + (zz - xx)**2) / 2 + 3 * xy**2)
    assert float(seen["readout"].split()[-1]) == pytest.approx(von_mises, rel=0.05)


def test_ball_turns_zooms_and_shows_with_and_without_webgl(tmp_path):
    solve(tmp_path, parameters(3), ranks=2)
    actions = """
        probe.point('pointerdown');
        probe.point('pointermove', 66, {buttons: 1});
        probe.point('pointerup');
        probe.set('#magnification', 0);
        seen.turned = probe.picture();
        probe.click('#shown-bodies label', 'matrix');
        seen.ball = probe.picture();
        probe.point('wheel', 0, {deltaY: -200});
        seen.zoomed = probe.picture();"""
    fast, slow = look(tmp_path, actions, webgl=True), look(tmp_path, actions)
    assert (fast["picture"]["painter"], slow["picture"]["painter"]) == ("webgl", "canvas")
    assert "WebGL is not available" in slow["words"]
    assert "WebGL" not in fast["words"]
    for seen in (fast, slow):
        # The drag turns one face of the cube to the front, which makes its outline a rectangle.
        assert seen["picture"]["filled"] < 0.9
        assert seen["turned"]["filled"] > 0.99
        assert seen["ball"]["width"] == pytest.approx(seen["turned"]["width"] / 2, rel=0.06)
        assert seen["ball"]["filled"] == pytest.approx(math.pi / 4, rel=0.04)
        assert seen["zoomed"]["width"] > 1.3 * seen["ball"]["width"]
    for view in ("picture", "ball"):
        assert fast[view]["area"] == pytest.approx(slow[view]["area"], rel=0.02)
        assert fast[view]["green"] == pytest.approx(slow[view]["green"], rel=0.04)


def test_a_run_that_does_not_converge_says_so(tmp_path):
    summary = solve(tmp_path, parameters(), "Solver/Maximum iterations=3",
                    "Boundary conditions/top/Displacement=0, -0.5", status=3)
    texts = look(tmp_path)["texts"]
    assert texts["status"] == "Not converged"
    assert texts["failure"].startswith("Not converged")
    assert summary["failure"] in texts["failure"]
    assert summary["warnings"]
    assert all(warning in texts["warnings"] for warning in summary["warnings"])


def test_a_body_that_drifts_away_stays_in_view(tmp_path):
    summary = solve(tmp_path, parameters(shape="Expression = 0.1 - y"),
                    "Boundary conditions/top/Bodies=matrix",
                    "Boundary conditions/top/Boundary=x min", "Bodies/core/Body force=0, 1",
                    status=3)
    seen = look(tmp_path, "probe.set('#magnification', 0); seen.undeformed = probe.picture();")
    assert summary["failure"] in seen["texts"]["failure"]
    # Both bodies show whole, however the loose one tilts, and they are not tiny.
    assert seen["picture"]["area"] == pytest.approx(seen["undeformed"]["area"], rel=0.1)
    assert seen["undeformed"]["width"] > 0.5


def test_refinement_study_without_fields(tmp_path):
    study = solve(tmp_path, parameters(), "Study/Type=refinement", "Study/Levels=3",
                  "Output/Fields=false")["study"]
    seen = look(tmp_path)
    errors = seen["charts"]["Errors"]
    assert errors["axes"] == ["logarithmic", "logarithmic"]
    assert errors["series"][f"H1 error, rate {study['rates']['h1']:.2f}"] == sorted(
        [row["h"], row["errors"]["h1"]] for row in study["rows"][:-1])
    assert len(seen["tables"]["study"]) == 3
    assert seen["picture"] is None
    assert "Output/Fields is false" in seen["words"]
    assert (tmp_path / "report.html").stat().st_size < 500_000


def test_sweep_with_failed_runs(tmp_path):
    rows = solve(tmp_path, parameters(), "Study/Type=sweep", "Study/Constant=modulus",
                 "Study/Values=10, -1, 5000, 0", status=3)["study"]["rows"]
    seen = look(tmp_path)
    assert seen["texts"]["status"] == "Not converged"
    assert [row["Converged"] for row in seen["tables"]["study"]] == ["yes", "no", "yes", "no"]
    assert seen["charts"]["Strain energy"]["series"][""] == [
        [row["value"], row["strain_energy"]] for row in rows[::2]]


def test_a_thousand_bodies_on_a_large_mesh(tmp_path):
    (tmp_path / "discs.csv").write_text("".join(
        f"{(column + 0.5) / 16 - 1},{(row + 0.5) / 16 - 1},0.024\n"
        for row in range(32) for column in range(32)))
    summary = solve(tmp_path, parameters(shape="File = discs.csv"), "Bodies/core/Split=true",
                    "Mesh/Cells=101, 101", "Discretization/Degree=2", "Solver/Tolerance=0.5",
                    ranks=2)
    seen = look(tmp_path, """
        seen.groups = probe.all('#shown-bodies label').map(label => label.title);
        probe.set('#magnification', 0);
        seen.undeformed = probe.picture();
        probe.click('#shown-bodies label', 'matrix');
        seen.discs = probe.picture();
        probe.click('#bodies th button', 'Peak von Mises');
        seen.sorted = probe.table('bodies');
        probe.set('#bodies input', 'core.1024');
        seen.found = probe.table('bodies');""")
    assert "The picture is reduced from" in seen["words"]
    assert seen["groups"] == ["matrix", "core (1,024)"]
    assert seen["height"] < 4500
    assert seen["undeformed"]["filled"] > 0.99
    # Outlines add up to a pixel to each disc's radius, of about eight.
    assert 0.97 < seen["discs"]["area"] / seen["undeformed"]["area"] / (
        1024 * math.pi * 0.024**2 / 4) < 1.25
    bodies = summary["bodies"]
    assert float(seen["sorted"][0]["Peak von Mises"]) == shown(
        max(body["max_von_mises"] for body in bodies.values()))
    assert [float(row["Volume"]) for row in seen["found"]] == shown([bodies["core.1024"]["volume"]])
    assert len(seen["charts"]["Pressure"]["series"]) == 4
