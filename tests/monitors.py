"""Headless monitors: with vsync from the sway compositor, and without it from Xvfb."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

FSCVIEW = [sys.executable, "-m", "fscview"]


@dataclass
class Desk:
    """`env` makes a program use these monitors."""

    env: dict

    def run(self, *arguments, timeout=120):
        command = [*FSCVIEW, *map(str, arguments)]
        return subprocess.run(
            command, env=self.env, capture_output=True, text=True, timeout=timeout, check=False
        )

    @contextmanager
    def running(self, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([*FSCVIEW, *map(str, arguments)], env=self.env, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()

    def set_mode(self, monitor, mode):
        self.command(f"output {_name(monitor)} mode --custom {mode}Hz")

    def command(self, text):
        subprocess.run(["swaymsg", text], env=self.env, check=True, capture_output=True)

    def press(self, key, monitor=0):
        """`key` is an XKB name. The pause lets the window learn of the new keyboard."""
        self.command(f"focus output {_name(monitor)}")
        subprocess.run(["wtype", "-s", "300", "-k", key], env=self.env, check=True)

    def screenshot(self, monitor=0):
        command = ["grim", "-t", "ppm", "-o", _name(monitor), "-"]
        shot = subprocess.run(command, env=self.env, check=True, capture_output=True).stdout
        return np.asarray(Image.open(io.BytesIO(shot)))


@contextmanager
def monitors(*modes):
    """Monitors such as "320x240@240". Their true rates are up to a tenth off."""
    for tool in ("sway", "grim", "wtype"):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        outputs = [f"output {_name(i)} mode --custom {mode}Hz" for i, mode in enumerate(modes)]
        (folder / "config").write_text("\n".join(["xwayland disable", *outputs, ""]))
        unprivileged = {}
        if os.geteuid() == 0:  # sway refuses to be root
            unprivileged = {"user": 65534, "group": 65534, "extra_groups": []}
            os.chown(folder, 65534, 65534)
        settings = {
            "PATH": os.environ["PATH"],
            "XDG_RUNTIME_DIR": name,
            "WLR_BACKENDS": "headless",
            "WLR_HEADLESS_OUTPUTS": str(len(modes)),
            "WLR_RENDERER": "pixman",
            "WLR_LIBINPUT_NO_DEVICES": "1",
        }
        command = ["sway", "--config", folder / "config"]
        with subprocess.Popen(
            command, env=settings, stderr=subprocess.DEVNULL, cwd=folder, **unprivileged
        ) as sway:
            try:
                control = wait_for(lambda: next(folder.glob("sway-ipc.*"), None))
                display = wait_for(lambda: next(folder.glob("wayland-?"), None))
                env = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
                env.pop("FSCVIEW_TRACEBACK", None)
                env.update(XDG_RUNTIME_DIR=name, WAYLAND_DISPLAY=display.name)
                yield Desk(env | {"SWAYSOCK": str(control), "QT_QPA_PLATFORM": "wayland"})
            finally:
                sway.terminate()


@contextmanager
def x_server(size):
    """The environment for an X screen such as "640x480". It has no vsync."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    with subprocess.Popen(
        [*command, "-noreset"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            display = f":{server.stdout.readline().strip()}"
            env = {key: value for key, value in os.environ.items() if key != "WAYLAND_DISPLAY"}
            yield env | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()


def wait_for(condition, timeout_s=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


def _name(monitor):
    return f"HEADLESS-{monitor + 1}"
