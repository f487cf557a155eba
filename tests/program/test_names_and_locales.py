"""Names, paths and the user's language change nothing but the names."""

import os
import subprocess
from xml.etree import ElementTree

import pytest

from running import BLOCKS, contents, without_costs


@pytest.mark.parametrize("name", ['<b>&"x', "pièce n°1 \\ 試料", "=SUM(1)"])
def test_odd_body_name_stays_text(latincut, name):
    file, _ = latincut.edited(BLOCKS, "subsection base", f"subsection {name}")
    run = latincut.run(file)
    pair = f"{name}:punch"
    assert list(run.summary["bodies"]) == [name, "punch"]
    assert run.summary["interfaces"][pair]["max_pressure"] == pytest.approx(0.01)
    # An apostrophe keeps a spreadsheet from taking the cell for a formula.
    cell = "'" + pair if name.startswith("=") else pair
    assert {row["interface"] for row in run.table("interfaces.csv")} == {cell}
    assert float(run.table("steps.csv")[0][f"interfaces.{pair}.area"]) == pytest.approx(2)
    for series in ("solution", "interfaces"):
        listed = ElementTree.parse(run.folder / f"{series}.pvd").find("*/DataSet").get("file")
        head = (run.folder / listed).read_bytes().partition(b"<AppendedData")[0]
        assert ElementTree.fromstring(head + b"</VTKFile>").find("*/Piece") is not None
    again = latincut.run(run.folder / "parameters.prm", output="again")
    assert without_costs(again.summary) == without_costs(run.summary)


def test_accents_and_spaces_in_paths(latincut):
    folder = latincut.directory / "mes données #2"
    folder.mkdir()
    (folder / "größe 1.csv").write_text("x,y,r\n1,1,0.7\n")
    (folder / "essai à froid.prm").write_bytes(BLOCKS.read_bytes())
    output = "output/essai à froid"
    run = latincut.start(folder / "essai à froid.prm", "--set", "Level sets/punch/Expression=",
                         "--set", "Level sets/punch/File=größe 1.csv", output=output,
                         env={**os.environ, "LC_ALL": "C"})
    assert f"{output}/solution.pvd" in run.stdout
    again = latincut.run(run.folder / "parameters.prm", output="R&D <2>")
    assert again.summary["strain_energy"] == pytest.approx(run.summary["strain_energy"])


def comma_environment(folder):
    """Builds a locale that writes 1.234,5, since a machine need not have one installed."""
    letters = "".join(f"<U{code:04X}> \\x{code:02x}\n" for code in range(128))
    (folder / "letters").write_text(
        f"<code_set_name> ANSI_X3.4-1968\nCHARMAP\n{letters}END CHARMAP\n")
    (folder / "numbers").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
    # Its status tells only that the other categories are left at their defaults.
    subprocess.run(["localedef", "--force", "--quiet", "-f", folder / "letters",
                    "-i", folder / "numbers", folder / "comma"], check=False)
    environment = {**os.environ, "LOCPATH": str(folder), "LC_ALL": "comma"}
    assert subprocess.check_output(["printf", "%.1f", "1"], env=environment) == b"1,0"
    return environment


def test_comma_locale_changes_no_file(latincut):
    settings = ["Loading/Steps=2", "Mesh/Cells=40, 30"]
    plain = latincut.run(BLOCKS, *settings, output="plain")
    comma = latincut.run(BLOCKS, *settings, env=comma_environment(latincut.directory))
    assert without_costs(comma.summary) == without_costs(plain.summary)
    found, expected = contents(comma.folder), contents(plain.folder)
    timed = {"summary.json", "log.txt", "report.html", "checkpoint.bin"}
    assert [name for name in set(expected) - timed if found[name] != expected[name]] == []
    assert "1200 cells" in comma.stdout
