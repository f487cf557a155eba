"""The fixtures of the tests that run the program."""

import pytest

pytest.register_assert_rewrite("running")

from running import Program  # noqa: E402


@pytest.fixture
def latincut(tmp_path):
    """The program, in an empty working directory of the test's own."""
    return Program(tmp_path)


@pytest.fixture(scope="module")
def shared_latincut(tmp_path_factory):
    """The same for a module's fixtures, whose runs several tests read."""
    return Program(tmp_path_factory.mktemp("shared"))
