"""The Drive: for each field, what the LEDs and the liquid crystal do. And its files."""

import json
import math
import os
import zipfile
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError, warn
from fscview.files import drive_folder, matlab
from fscview.files.atomic import replacing
from fscview.files.npz import read_array, read_arrays, read_shapes
from fscview.files.versions import check_format_version

FORMAT_VERSION = 2
"""Version 2 adds `field_shares`. A Drive without them is saved as version 1."""
FRAME_RATE_HZ = 60.0

# The NumPy kinds that each may be stored as.
_SCALARS = {
    "fields_per_frame": "iuf",
    "exposure": "iuf",
    "field_rate_hz": "iuf",
    "scheme": "U",
    "panel_name": "U",
}
_ARRAYS = ("led", "lc", "filters")
_STORED = (*_ARRAYS, *_SCALARS, "field_shares")
_LEAST_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Drive:
    """One cycle of fields.

    led: (fields, rows, columns, 3), linear LED drive from 0 to 1.
    lc: (fields, height, width), linear transmittance from 0 to 1, with one more axis for filter
        sub-pixels.
    fields_per_frame: the picture advances after this many fields. By default, after all.
    exposure: a still eye sees `exposure * light.sum(0)`.
    field_rate_hz: by default, the rate that gives 60 frames a second.
    field_shares: each field's relative duration. They are kept scaled to add up to 1, or as None
        where they are equal. The field rate is then the mean rate. A field's light does not
        depend on its share.
    filters: (sub-pixels, 3), the share of each primary that each sub-pixel passes. Three
        sub-pixels are red, green and blue by default.
    scheme, panel_name: what it was solved with, for people to read.
    """

    led: Floats
    lc: Floats
    _: KW_ONLY
    fields_per_frame: int = 0
    exposure: float = 1.0
    field_rate_hz: float = 0.0
    filters: Floats | None = None
    scheme: str = ""
    panel_name: str = ""
    field_shares: Sequence[float] | None = None

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        settle("led", np.ascontiguousarray(self.led, np.float32))
        settle("lc", np.asarray(self.lc, np.float32))
        if self.filters is not None:
            settle("filters", np.asarray(self.filters, np.float32))
        elif self.lc.ndim == 4 and self.lc.shape[3] == 3:
            settle("filters", np.eye(3, dtype=np.float32))
        _check_shapes(self.led.shape, self.lc.shape)
        wanted = (self.lc.shape[3], 3) if self.lc.ndim == 4 else None
        if wanted != (None if self.filters is None else self.filters.shape):
            raise InputError("filters must have one row of 3 for each sub-pixel of lc.")
        per_frame = self.fields_per_frame or self.fields
        if not (per_frame >= 1 and self.fields % per_frame == 0 and per_frame % 1 == 0):
            raise InputError(
                f"fields_per_frame is {per_frame}, which does not divide the {self.fields} fields."
            )
        settle("fields_per_frame", int(per_frame))
        settle("field_rate_hz", float(self.field_rate_hz or FRAME_RATE_HZ * per_frame))
        limits.check_field_rate(self.field_rate_hz)
        settle("field_shares", checked_shares(self.field_shares, self.fields))
        if not (math.isfinite(self.exposure) and self.exposure > 0):
            raise InputError(f"exposure must be above 0, not {self.exposure}.")

    @property
    def fields(self) -> int:
        return self.led.shape[0]

    @property
    def size(self) -> Size:
        return self.lc.shape[2], self.lc.shape[1]

    @property
    def zones(self) -> Size:
        return self.led.shape[2], self.led.shape[1]

    @property
    def frame_rate_hz(self) -> float:
        return self.field_rate_hz / self.fields_per_frame

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an `.npz` file, or a `.mat`. A failure leaves any old file whole."""
        save_drive(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Drive:
        """Read an `.npz` file, a `.mat`, or a folder of hardware files."""
        return _load(Path(path))


def is_drive(path: str | os.PathLike[str]) -> bool:
    """Whether it is named as a saved Drive is, or is a folder of hardware files."""
    if Path(path).is_dir():
        return drive_folder.is_hand_off(Path(path))
    return Path(path).suffix.lower() in (".npz", ".mat")


def checked_shares(shares: Any, fields: int) -> tuple[float, ...] | None:
    """Relative durations, scaled to add up to 1. None where they are equal."""
    if shares is None:
        return None
    try:
        values = np.array(shares, np.float64, ndmin=1)
    except TypeError, ValueError:
        raise InputError(f"The field shares must be numbers, not {shares!r:.80}.") from None
    if values.shape != (fields,):
        raise InputError(
            f"Give one field share for each of the {fields} fields, not {values.size}."
        )
    if bad := [value for value in values if not 0 < value < math.inf]:
        raise InputError(f"A field share must be a number above 0, not {bad[0]:g}.")
    scaled = values / values.max()
    if scaled.min() < _LEAST_SHARE:
        raise InputError(f"No field share may be over {1 / _LEAST_SHARE:.0f} times another.")
    if scaled.min() > 1 - 1e-9:
        return None
    # Scaling twice would move the last digit, and a copy of a Drive should equal it.
    if not (values.max() < 1 and abs(values.sum() - 1) < 1e-12):
        values = scaled / scaled.sum()
    return tuple(values.tolist())


def first_fields(drive: Drive, count: int) -> Drive:
    """The first fields as a cycle of their own, such as those up to `colour_period`."""
    led, lc, shares = drive.led[:count], drive.lc[:count], drive.field_shares
    return replace(
        drive, led=led, lc=lc, fields_per_frame=0, field_shares=shares and shares[:count]
    )


def lc_planes(drive: Drive) -> Floats:
    """`lc` as contiguous (fields, sub-pixels, height, width); one sub-pixel with no filter."""
    lc = drive.lc
    return np.ascontiguousarray(lc[:, None] if lc.ndim == 3 else np.moveaxis(lc, 3, 1))


def colour_period(drive: Drive) -> int:
    """After how many fields the light repeats: 3 for `cfa4`, though it has 12."""
    repeating = np.array(drive.field_shares or ()), drive.led, drive.lc
    for period in range(1, drive.fields):
        if drive.fields % period == 0 and all(
            np.array_equal(values[period:], values[:-period]) for values in repeating
        ):
            return period
    return drive.fields


def check_values(drive: Drive) -> None:
    """Refuse values outside 0 to 1. It reads every pixel, so it is for Drives from outside."""
    for name in _ARRAYS:
        values = getattr(drive, name)
        if values is not None and not (values.min() >= 0 and values.max() <= 1 + 1e-6):
            raise InputError(
                f"{name} must lie in 0 to 1, but runs from {values.min():g} to {values.max():g}."
            )


def save_drive(drive: Drive, path: str | os.PathLike[str], **extra: Floats | str | None) -> None:
    """Write a Drive, with `light`, `target` and `panel_keys` as `extra` where they are wanted."""
    # A release that knows nothing of shares must refuse the file, not show equal fields.
    stored: dict[str, Any] = {"format_version": FORMAT_VERSION if drive.field_shares else 1}
    stored |= {name: getattr(drive, name) for name in _STORED} | extra
    stored = {name: np.asarray(v, order="C") for name, v in stored.items() if v is not None}
    if Path(path).suffix.lower() == ".mat":
        matlab.write_variables(Path(path), stored)
        return
    with replacing(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, **stored)


def load_target(path: Path) -> Floats | None:
    """The picture that a saved Drive was solved for, if the file holds it."""
    if path.is_dir():
        file = drive_folder.frames_of(path)[0] / drive_folder.TARGET
        target = read_array(file, limits.MAX_DRIVE_BYTES) if file.exists() else None
    else:
        _check_headers(path)
        target = _read(path, ["target"]).get("target")
    if target is None:
        return None
    if target.dtype.kind != "f" or target.shape[2:] != (3,) or not np.isfinite(target).all():
        raise InputError(f"{path}: target must be linear light, as finite floats.")
    limits.check_size(target.shape[1], target.shape[0], f"{path}: target")
    return target.astype(np.float32, copy=False)


def load_panel_keys(path: Path) -> dict[str, Any]:
    """The keys that were set on the panel that a saved Drive was solved for."""
    if path.is_dir() or (text := _read(path, ["panel_keys"]).get("panel_keys")) is None:
        return {}
    try:
        return {**json.loads(text.item())}
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: panel_keys is damaged: {error}.") from error


def _is_matlab(path: Path) -> bool:
    """`Drive.save` once wrote an `.npz` under any name."""
    return path.suffix.lower() == ".mat" and not zipfile.is_zipfile(path)


def _read(path: Path, names: Collection[str]) -> dict[str, Any]:
    if not _is_matlab(path):
        return read_arrays(path, names, limits.MAX_DRIVE_BYTES)
    # MATLAB has no lists and no single values, drops a last axis of 1, and writes "" as empty.
    found = matlab.read_variables(path, names, limits.MAX_DRIVE_BYTES)
    return {
        name: np.atleast_3d(v) if name == "lc" else v.ravel() if name == "field_shares" else v
        for name, v in found.items()
        if v.size
    }


def _check_headers(path: Path) -> None:
    """Refuse a newer format, or a Drive past the limits, before an archive's arrays are read."""
    if _is_matlab(path):
        held = _read(path, ["format_version", "target", *_STORED])
        version, shapes = held.get("format_version"), {name: v.shape for name, v in held.items()}
    else:
        version = read_arrays(path, ["format_version"], 2**20).get("format_version")
        shapes = read_shapes(path, limits.MAX_DRIVE_BYTES)
    if version is not None:
        found: Any = version.item() if version.size == 1 else version.shape
        whole = isinstance(found, float) and found.is_integer()
        check_format_version(int(found) if whole else found, FORMAT_VERSION, "Drive", path)
    try:
        for name in ("led", "lc"):
            if name not in shapes:
                raise InputError(f"it has no {name} array, so it is not a Drive.")
        _check_shapes(shapes["led"], shapes["lc"])
        if shapes.get("target", (*shapes["lc"][1:3], 3)) != (*shapes["lc"][1:3], 3):
            raise InputError(f"target has the shape {shapes['target']}, which does not match lc.")
        if math.prod(shapes.get("field_shares", ())) > limits.MAX_FIELDS:
            raise InputError("field_shares must have one value for each field.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _check_shapes(led: tuple[int, ...], lc: tuple[int, ...]) -> None:
    if len(led) != 4 or led[3] != 3:
        raise InputError(f"led must have the shape (fields, rows, columns, 3), not {led}.")
    if len(lc) not in (3, 4) or lc[0] != led[0]:
        raise InputError(f"lc must have the shape ({led[0]}, height, width), not {lc}.")
    if not 1 <= led[0] <= limits.MAX_FIELDS:
        raise InputError(f"A Drive has 1 to {limits.MAX_FIELDS} fields, not {led[0]}.")
    limits.check_size(lc[2], lc[1], "The Drive")
    limits.check_zones(led[2], led[1])
    if len(lc) == 4 and not 1 <= lc[3] <= 4:
        raise InputError(f"lc may have 1 to 4 sub-pixels, not {lc[3]}.")


def _load(path: Path) -> Drive:
    if path.is_dir():
        first, *others = drive_folder.frames_of(path)
        if others:
            warn(f"{path} is a series of {len(others) + 1} Drives, and {first.name} is used.")
        stored = drive_folder.read_drive(first, _check_shapes)
    else:
        _check_headers(path)
        stored = _read(path, _STORED)
    try:
        for name, value in stored.items():
            if value.dtype.kind not in _SCALARS.get(name, "biuf"):
                raise InputError(f"{name} cannot be of type {value.dtype}.")
            if name in _SCALARS:
                if value.size != 1:
                    raise InputError(f"{name} must be a single value.")
                stored[name] = value.item()
        drive = Drive(**stored)
        check_values(drive)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return drive
