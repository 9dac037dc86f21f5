"""Drives for other people's tools: a folder of the panel's own codes, an `.npz` or a `.mat`."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Picture
from fscview.drive import Drive, check_values, save_drive
from fscview.errors import InputError, warn
from fscview.files import drive_folder
from fscview.files.atomic import filling
from fscview.flashing.small import small_light, small_picture
from fscview.flashing.watch import Watch
from fscview.optics.light import light
from fscview.optics.model import check_fit
from fscview.panel.cycle import budgets_of
from fscview.panel.model import Panel
from fscview.version import VERSION

Frame = tuple[float, Drive, Picture]
"""Its time, its Drive, and the picture that it was solved for."""

_FINEST_BITS = 16
"""For a panel that states no depth."""


def hand_off(
    drive: Drive, path: str | os.PathLike[str], panel: Panel, target: Picture | None = None
) -> None:
    """Write a folder of hardware files or, by the name's suffix, a `.mat` or `.npz` with its light.

    target: the picture that it was solved for, against which `fscview measure` will score it.
    """
    check_fit(drive, panel)
    check_values(drive)
    if target is not None and np.shape(target) != (*drive.size[::-1], 3):
        raise InputError(f"The target has the shape {np.shape(target)}, and not the Drive's.")
    if Path(path).suffix.lower() in (".npz", ".mat") and not is_folder(path):
        save_with_light(drive, Path(path), panel, target)
    else:
        with _replacing_folder(Path(path), panel) as folder:
            _write(drive, folder, panel, target)


def hand_off_series(frames: Iterable[Frame], path: Path, panel: Panel) -> None:
    """A numbered folder for each frame. One is held in memory at a time."""
    with _replacing_folder(path, panel) as folder:
        listed = []
        for number, (time_s, drive, target) in enumerate(judged(frames, panel, path), 1):
            (own := folder / f"frame_{number:05}").mkdir()
            _write(drive, own, panel, target)
            listed.append({"folder": own.name, "time_s": time_s})
        drive_folder.write_manifest(folder, {"fscview_version": VERSION, "frames": listed})


def judged(frames: Iterable[Frame], panel: Panel, path: Path) -> Iterator[Frame]:
    """The same frames, with a warning at the end if they would flash when they are shown."""
    watch = Watch(panel.field_of_view_deg)
    for time_s, drive, target in frames:
        watch.see(time_s, small_picture(target), small_light(drive, panel))
        yield time_s, drive, target
    if flashing := watch.content or watch.added:
        warn(flashing.sentence(path.name))


def save_with_light(
    drive: Drive,
    path: Path,
    panel: Panel,
    target: Picture | None,
    light_of: Callable[[Drive, Panel], Floats] = light,
) -> None:
    """Keys that were set on the panel are kept, so that the Drive opens on the same one."""
    keys = json.dumps(dict(panel.origin.changed), default=str) if panel.origin.changed else None
    save_drive(drive, path, light=light_of(drive, panel), target=target, panel_keys=keys)


def is_folder(path: str | os.PathLike[str]) -> bool:
    """Whether an output's name asks for a folder."""
    return os.fspath(path).endswith(("/", os.sep)) or Path(path).is_dir()


def lc_steps(drive: Drive, panel: Panel, field: int, bits: int) -> Floats:
    """(height, width, sub-pixels): a field in codes of this depth, before they are rounded."""
    planes = np.moveaxis(np.atleast_3d(drive.lc[field]), 2, 0)
    codes = [panel.colour.code(plane.astype(np.float64), i) for i, plane in enumerate(planes)]
    return np.stack(codes, axis=-1).clip(0, 1) * (2**bits - 1)


def _write(drive: Drive, folder: Path, panel: Panel, target: Picture | None) -> None:
    lc_bits, led_bits = panel.lc_bits or _FINEST_BITS, panel.led_bits or _FINEST_BITS
    lc = [lc_steps(drive, panel, f, lc_bits).round().astype(np.uint16) for f in range(drive.fields)]
    leds = (drive.led.astype(np.float64) * (2**led_bits - 1)).round().astype(np.uint16)
    colour, curve = panel.colour, dict[str, Any](gamma=panel.colour.gamma)
    if colour.luts is not None:
        codes = np.linspace(0, 1, colour.luts.shape[-1])
        subpixels = range(lc[0].shape[2])
        curve = {"transmittance": [colour.transmittance(codes, i).tolist() for i in subpixels]}
    about = {
        "fscview_version": VERSION,
        "scheme": drive.scheme,
        "panel": drive.panel_name or panel.name,
        "size": drive.size,
        "zones": drive.zones,
        "fields": drive.fields,
        "fields_per_frame": drive.fields_per_frame,
        "field_rate_hz": drive.field_rate_hz,
        "field_shares": drive.field_shares,
        "exposure": drive.exposure,
        "filters": None if drive.filters is None else drive.filters.tolist(),
        "lc": {"bits": lc_bits, **curve},
        "leds": {"bits": led_bits},
        "timing": list(_timing(drive, panel)),
    }
    drive_folder.write_codes(folder, np.stack(lc), leds, about)
    if target is not None:
        np.save(folder / drive_folder.TARGET, np.ascontiguousarray(target, np.float16))


def _timing(drive: Drive, panel: Panel) -> Iterator[dict[str, Any]]:
    """A flash is timed from its own field's start, with a time for each block of the backlight."""
    budgets, start_ms = budgets_of(panel, drive.field_rate_hz, drive.field_shares), 0.0
    for field in range(drive.fields):
        budget = budgets[field % len(budgets)]
        on_ms, off_ms = np.transpose([*map(budget.flash_ms, range(budget.blocks))])
        times = {"start_ms": start_ms, "length_ms": budget.field_ms, "scan_ms": budget.scan_ms}
        times |= {"black_ms": budget.black_ms, "slack_ms": budget.slack_ms}
        yield {
            "field": field + 1,
            **{name: round(value, 6) for name, value in times.items()},
            "led_on_ms": on_ms.round(6).tolist() if budget.led_ms else None,
            "led_off_ms": off_ms.round(6).tolist() if budget.led_ms else None,
        }
        start_ms += budget.field_ms


@contextmanager
def _replacing_folder(path: Path, panel: Panel) -> Iterator[Path]:
    """What an earlier hand-off left there goes. Nobody else's file is touched."""
    from fscview.panel.writing import save_panel

    old = [
        each
        for each in (*path.glob("*"), *path.glob("frame_*/*"))
        if drive_folder.OURS.fullmatch(each.relative_to(path).as_posix())
    ]
    if old and not drive_folder.is_hand_off(path):
        raise InputError(f"Cannot write {path}: it holds another {old[0].name}. Give a new folder.")
    with filling(path) as folder:
        yield folder
        kept = {*(each.relative_to(folder) for each in folder.rglob("*")), Path(drive_folder.PANEL)}
        stale = [each for each in old if each.relative_to(path) not in kept]
    for each in stale:
        with suppress(OSError):
            each.unlink()
            each.parent.rmdir()
    # Only now, since it names the panel's other files from where it lies.
    save_panel(panel, path / drive_folder.PANEL)
