"""A surface gives the same body however an editor or a shell has saved its text."""

import pytest

from running import BALL

# The part of this tetrahedron that lies in the box is x + y + z < 0.9.
CORNERS = ["-0.1 -0.1 -0.1", "1.1 -0.1 -0.1", "-0.1 1.1 -0.1", "-0.1 -0.1 1.1"]
FACES = [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
LINES = {
    "obj": [*[f"v {corner}" for corner in CORNERS],
            *["f " + " ".join(str(corner + 1) for corner in face) for face in FACES]],
    "stl": ["solid corner",
            *[line for face in FACES for line in [
                "facet normal 0 0 0", "outer loop",
                *[f"vertex {CORNERS[corner]}" for corner in face], "endloop", "endfacet"]],
            "endsolid corner"],
}


@pytest.mark.parametrize("extension", LINES)
@pytest.mark.parametrize("encoding, end", [("utf-8-sig", "\r\n"), ("utf-8", "\r"),
                                           ("utf-16", "\r\n")], ids=["mark", "CR", "UTF-16"])
def test_surface_is_read(latincut, extension, encoding, end):
    file = latincut.directory / f"corner.{extension}"
    file.write_bytes((end.join(LINES[extension]) + end).encode(encoding))
    run = latincut.run(BALL, "--check", "Level sets/ball/Expression=", "Mesh/Cells=8, 8, 8",
                       f"Level sets/ball/File={file}", status=None)
    if "built without it" in run.stderr:
        pytest.skip("the program is built without VTK")
    assert run.status == 0, run.stderr
    volume = run.json("check.json")["bodies"]["ball"]["volume"]
    assert volume == pytest.approx(0.9**3 / 6, rel=0.05)
