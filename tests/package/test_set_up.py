"""scripts/install-packages, on a machine whose apt, dpkg, sudo and user are mocks."""

import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/install-packages"

MOCKS = {
    "id": 'echo "$USER_ID"',
    "sudo": 'echo sudo >>"$CALLS"; exec "$@"',
    "dpkg-query": '[[ " $MISSING " != *" ${*: -1} "* ]] && echo "installed "',
    "apt-get": """
        [[ $* == *--simulate* ]] || echo "$*" >>"$CALLS"
        [[ $CONFLICTING && $* == *$CONFLICTING* ]] || exit 0
        [[ $* != *--no-remove* ]] || exit 100
        printf 'Reading package lists...\\nRemv python3-paraview\\n'""",
}


@pytest.fixture
def install(tmp_path):
    for name, body in MOCKS.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    calls = tmp_path / "calls"
    calls.touch()

    def run(*groups, **machine):
        machine = {"PATH": f"{tmp_path}:/usr/bin:/bin", "CALLS": calls, "USER_ID": "0", **machine}
        done = subprocess.run([SCRIPT, *groups], env=machine, text=True, capture_output=True)
        return done.returncode, done.stderr, calls.read_text().splitlines()

    return run


def test_does_nothing_if_all_is_there(install):
    assert install("build", "test", "figures", "benchmark", USER_ID="1000") == (0, "", [])


def test_announces_and_installs_just_what_is_missing(install):
    status, said, (update, call) = install("build", MISSING="cmake libvtk9-dev chromium")
    assert status == 0 and "cmake libvtk9-dev" in said and update.endswith("update")
    assert call.endswith("--no-remove --no-install-recommends cmake libvtk9-dev")


def test_uses_sudo_unless_root(install):
    status, _, calls = install("test", MISSING="numdiff", USER_ID="1000")
    assert status == 0 and calls[::2] == ["sudo", "sudo"] and calls[3].endswith("numdiff")


def test_goes_on_without_vtk_if_it_conflicts(install):
    status, said, calls = install("build", MISSING="cmake libvtk9-dev", CONFLICTING="vtk")
    assert status == 0 and "without VTK" in said and calls[-1].endswith("recommends cmake")


def test_a_lasting_conflict_needs_no_password(install):
    status, said, calls = install("build", MISSING="libvtk9-dev", CONFLICTING="vtk", USER_ID="1000")
    assert status == 0 and "without VTK" in said and calls == []


def test_stops_if_a_needed_package_conflicts(install):
    status, said, _ = install("build", MISSING="cmake", CONFLICTING="cmake")
    assert status == 1 and "Nothing was removed" in said


def test_leaves_the_users_own_deal_ii(install):
    assert install("build", MISSING="libdeal.ii-dev", DEAL_II_DIR="/opt/deal.II") == (0, "", [])


def test_refuses_an_unknown_group(install):
    status, said, calls = install("build", "tests", MISSING="cmake")
    assert status == 2 and "Usage" in said and calls == []
