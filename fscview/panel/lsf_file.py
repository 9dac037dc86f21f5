"""Reading measured LSFs from pictures, text, and NumPy's and MATLAB's arrays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fscview import limits
from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError, warn
from fscview.files.grid import Labels, read_grid
from fscview.files.hdr import HDR_SUFFIXES, read_hdr
from fscview.files.matlab import read_variables
from fscview.files.npz import read_array
from fscview.files.picture import decode_picture
from fscview.panel.keys import TEXT_GRID_SUFFIXES

_SHAPES = "(height, width) or (rows, columns, height, width), with or without a last axis of 3"


@dataclass(frozen=True)
class Reading:
    """What the panel file says about its maps. `labels` and `column` are as for `read_grid`.

    spanned: whether it says what they cover.
    """

    srgb: bool = False
    labels: Labels | None = None
    column: str | None = None
    spanned: bool = True


_Notes = dict[tuple[str, ...], Path]
"""What was assumed, and the first file that it was assumed of."""


def read_maps(folder: Path, name: str, zones: Size, how: Reading) -> Floats:
    """Maps in the shape that `Measured` takes.

    In `name`, {row} and {column} count zones from 0, and {primary} is r, g or b.
    """
    notes: _Notes = {}
    if "{row}" not in name and "{column}" not in name:
        maps = _primaries(folder, name, how, notes)
    else:
        maps = _zone_by_zone(folder, name, zones, how, notes)
    if not np.isfinite(maps).all() or not (maps.max(axis=(0, 1, 2, 3)) > 0).all():
        raise InputError(f"{folder / name} must hold finite numbers, with light in each primary.")
    for said, path in notes.items():
        if said:
            warn(f"{path}: {'; '.join(said)}.")
    # Subtracting a dark frame leaves noise below zero.
    return np.maximum(maps, 0, out=maps)


def _zone_by_zone(folder: Path, name: str, zones: Size, how: Reading, notes: _Notes) -> Floats:
    maps = np.empty(0, np.float32)
    for row, column in np.ndindex(zones[1], zones[0]):
        own = name.replace("{row}", str(row)).replace("{column}", str(column))
        one = _primaries(folder, own, how, notes)
        if not maps.size:
            if one.nbytes * zones[0] * zones[1] > limits.MAX_LSF_BYTES:
                raise InputError(
                    f"{folder / name}: together the maps pass the limit of "
                    f"{limits.MAX_LSF_BYTES / 2**30:g} GiB. Scale them down."
                )
            maps = np.empty((zones[1], zones[0], *one.shape[2:]), np.float32)
        if one.shape != (1, 1, *maps.shape[2:]):
            raise InputError(f"{folder / own} must be one map, of the same size as the others.")
        maps[row, column] = one[0, 0]
    return maps


def _primaries(folder: Path, name: str, how: Reading, notes: _Notes) -> Floats:
    if "{primary}" not in name:
        return _read(folder / name, how, notes)
    each = [_read(folder / name.replace("{primary}", letter), how, notes) for letter in "rgb"]
    if len({maps.shape for maps in each}) > 1:
        raise InputError(f"{folder / name}: the three primaries' maps differ in size.")
    return np.stack([maps[..., c % maps.shape[4]] for c, maps in enumerate(each)], axis=4)


def _read(path: Path, how: Reading, notes: _Notes) -> Floats:
    if path.suffix.lower() == ".npy":
        values = read_array(path, limits.MAX_LSF_BYTES)
    elif path.suffix.lower() == ".mat":
        values = _variable(path, how.column)
    elif path.suffix.lower() in HDR_SUFFIXES:
        values = read_hdr(path)
    elif path.suffix.lower() in TEXT_GRID_SUFFIXES:
        grid = read_grid(path, how.labels, how.column)
        unplaced = ["a sample was taken as a pixel, whatever its position (see lsf.span_pitches)"]
        notes.setdefault((*grid.notes, *unplaced * (grid.has_positions > how.spanned)), path)
        values = grid.values
    else:
        stored = decode_picture(path, counts=not how.srgb)
        notes.setdefault(stored.notes, path)
        # Some programs state each file's own peak as its maximum, and files must share a scale.
        values = stored.colour / np.float32((how.srgb and stored.stated_top) or stored.top)
        values = decode_srgb(values) if how.srgb else values
    maps = values[..., None] if values.ndim in (2, 4) else values
    maps = maps[None, None] if maps.ndim == 3 else maps
    if maps.ndim != 5 or maps.shape[4] not in (1, 3) or maps.dtype.kind not in "biuf":
        raise InputError(f"{path} must hold numbers of shape {_SHAPES}, not {values.shape}.")
    if not maps.size:
        raise InputError(f"{path} holds no values.")
    with np.errstate(over="ignore"):
        return maps.astype(np.float32)


def _variable(path: Path, name: str | None) -> Floats:
    """The one map, passing over vectors and the coordinates that meshgrid makes."""
    held: dict[str, Any] = {}
    for key, value in read_variables(path, None, limits.MAX_LSF_BYTES).items():
        is_struct = value.dtype.names and value.size == 1
        held |= (
            {f"{key}.{n}": value[n].item() for n in value.dtype.names or ()}
            if is_struct
            else {key: value}
        )
    maps = [
        key
        for key, value in held.items()
        if isinstance(value, np.ndarray)
        and value.dtype.kind in "biuf"
        and min(value.shape[:2]) > 1
        and not ((value == value[:1]).all() ^ (value == value[:, :1]).all())
    ]
    if name in held or (name is None and len(maps) == 1):
        return np.asarray(held[name or maps[0]])
    holds = (
        f"several maps: {', '.join(maps)}"
        if maps and not name
        else f"no {name or 'map'}, but {', '.join(held) or 'nothing'}"
    )
    raise InputError(
        f"{path} holds {holds}. Name the variable that has the light, with lsf.column."
    )
