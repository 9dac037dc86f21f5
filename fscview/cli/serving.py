"""A run of `fscview virtual-panel`: its port, its window and its recording."""

import math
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
    record: Path | None,
) -> None:
    if record is not None:
        if record.suffix.lower() != ".npz":
            raise InputError(f"--record writes a Drive, so its name must end in .npz: {record}.")
        check_writable(record)
    until_s = time.monotonic() + (seconds or math.inf)

    def stop() -> None:
        nonlocal until_s
        until_s = 0.0

    def is_over() -> bool:
        return time.monotonic() >= until_s

    colour = panel.colour if panel else IDEAL_COLOUR
    with (
        on_stop(stop),
        VirtualPanel(info, line, colour=colour, use_socket=use_socket) as device,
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
            if record is not None:
                _record(device, record)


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


def _record(device: VirtualPanel, path: Path) -> None:
    if drive := device.drive():
        drive.save(path)
    else:
        warn(f"nothing was committed, so {path} was not written.")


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
