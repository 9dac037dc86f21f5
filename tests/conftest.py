"""Fixtures for every test."""

import atexit
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import hypothesis
import pytest

from fscview.cli.main import run

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None
)
hypothesis.settings.load_profile("seeded")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.update(FSCVIEW_TRACEBACK="1", FSCVIEW_COMPILE_AHEAD="0")
os.environ.setdefault("FSCVIEW_GL_CHECKS", "1")


@pytest.fixture(scope="session", autouse=True)
def private_display(tmp_path_factory):
    """Keep windows, flashing and settings away from the desktop of whoever runs the tests."""
    home = tmp_path_factory.mktemp("home")
    os.environ.update(XDG_CONFIG_HOME=str(home / "config"), XDG_DATA_HOME=str(home / "data"))
    os.environ["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"
    os.environ.pop("WAYLAND_DISPLAY", None)
    if not shutil.which("Xvfb"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    server = subprocess.Popen(
        [*command, "-noreset"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    os.environ.update(DISPLAY=f":{server.stdout.readline().strip()}", QT_QPA_PLATFORM="xcb")
    # Xlib ends a process whose server goes away, so the server must outlive Qt's own clean-up.
    atexit.register(server.communicate)
    atexit.register(server.terminate)


@pytest.fixture(scope="session")
def public_data():
    """The folder of public test data, which is not part of the project."""
    beside = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("FSCVIEW_TEST_DATA", beside))
    if not folder.is_dir():
        pytest.skip("the public test data is absent; set FSCVIEW_TEST_DATA to its folder")
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run `fscview ARGUMENTS...` in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke
