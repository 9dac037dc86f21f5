import pytest

from fscview.errors import HardwareError
from fscview.gl.headless import headless_context


@pytest.fixture(autouse=True)
def opengl():
    try:
        headless_context()
    except HardwareError as error:
        pytest.skip(str(error))
