"""A run of `fscview virtual-panel`: its port, its window and its recording."""

import itertools
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fscview.errors import InputError, warn
from fscview.files.atomic import check_writable
from fscview.panel.colour_model import IDEAL_COLOUR
from fscview.panel.model import Panel
from fscview.system.display import has_display
from fscview.system.signals import on_stop
from fscview.tether.messages import DeviceInfo
from fscview.tether.ports import can_return
from fscview.tether.virtual import VirtualPanel
from fscview.tether.wire import Line


def serve(
    info: DeviceInfo,
    line: Line,
    panel: Panel | None,
    use_socket: bool,
    link: Path | None,
    window: bool,
    seconds: float | None,
    record: str | None,
) -> None:
    recorder = _Recorder(record)
    until_s = time.monotonic() + (seconds or math.inf)

    def stop() -> None:
        nonlocal until_s
        until_s = 0.0

    def is_over() -> bool:
        recorder.save_new(device)
        return time.monotonic() >= until_s

    colour = panel.colour if panel else IDEAL_COLOUR
    with (
        on_stop(stop),
        VirtualPanel(
            info, line, colour=colour, use_socket=use_socket, keeps_all=bool(recorder.folder)
        ) as device,
        _linked(link, device.port),
    ):
        print(link or device.port, flush=True)
        try:
            if window and has_display() and _can_open_window() and not is_over():
                from fscview.observer.virtual_panel import watch

                watch(device, is_over)
                stop()
            while not is_over():
                time.sleep(0.05)
        finally:
            device.close()
            recorder.finish(device)


def _can_open_window() -> bool:
    """Tried in another process, since Qt aborts on a dead display and the recording would go."""
    trial = "from PySide6.QtWidgets import QApplication; QApplication([])"
    with suppress(subprocess.SubprocessError, OSError):
        subprocess.run(
            [sys.executable, "-P", "-c", trial], capture_output=True, timeout=10, check=True
        )
        return True
    warn("no window can be opened on this display, so the panel runs without one.")
    return False


class _Recorder:
    """A file gets the last Drive. A folder gets every one, numbered on from those that it has."""

    def __init__(self, name: str | None) -> None:
        self.folder = self._file = None
        if name is None:
            return
        path = Path(name)
        if name.endswith(("/", os.sep)) or path.is_dir():
            try:
                path.mkdir(exist_ok=True)
            except OSError as error:
                raise InputError(f"--record: cannot make {path}: {error.strerror}.") from None
            numbers = [int(each.stem) for each in path.glob("*.npz") if each.stem.isdecimal()]
            self.folder, self._numbers = path, itertools.count(max(numbers, default=0) + 1)
        elif path.suffix.lower() == ".npz":
            self._file = path
        else:
            raise InputError(
                f"--record takes a name that ends in .npz, or in / for a folder: {name}."
            )
        check_writable(self._file or path / "0.npz")

    def save_new(self, device: VirtualPanel) -> None:
        if self.folder:
            for drive in device.take_drives():
                drive.save(self.folder / f"{next(self._numbers):05}.npz")

    def finish(self, device: VirtualPanel) -> None:
        self.save_new(device)
        if self._file and (drive := device.drive()):
            drive.save(self._file)
        elif self._file:
            warn(f"nothing was committed, so {self._file} was not written.")


@contextmanager
def _linked(link: Path | None, port: str) -> Iterator[None]:
    if link is None:
        yield
        return
    if "://" in port:
        raise InputError("--link needs a pseudo-terminal, and this port is a socket.")
    # Only a link that a killed virtual panel left behind may be replaced.
    target = str(link.readlink()) if link.is_symlink() else ""
    if not can_return(target) and (target == port or not link.exists()):
        link.unlink()
    if link.is_symlink() or link.exists():
        raise InputError(f"--link: {link} already exists.")
    link.symlink_to(port)
    try:
        yield
    finally:
        with suppress(OSError):
            link.unlink()
