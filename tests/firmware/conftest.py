import ctypes.util

import pytest

from tests.tether.rigs import make


@pytest.fixture(scope="session")
def simulators(tmp_path_factory):
    """The folder that holds the simavr boards."""
    folder = tmp_path_factory.mktemp("simavr")
    built = make(folder, "sim", tools=("cc", "avr-gcc"))
    if "simavr/" in built.stderr or not ctypes.util.find_library("simavr"):
        pytest.skip("libsimavr-dev is not installed")
    assert built.returncode == 0, built.stderr
    return folder
