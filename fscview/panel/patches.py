"""Measured colour patches, from an ArgyllCMS `.ti3` file or a CSV."""

import os
import re
from dataclasses import dataclass

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Ints
from fscview.errors import InputError
from fscview.files.table import Row, read_table, split_rows
from fscview.files.text import read_text

_CODES, _XYZ = ("R", "G", "B"), ("X", "Y", "Z")
_CGATS_NAMES = {name: f"RGB_{name}" for name in _CODES} | {name: f"XYZ_{name}" for name in _XYZ}
_ALIASES = {
    name: (_CGATS_NAMES[name], word, f"code {name}", f"{name} code")
    for name, word in zip(_CODES, ("red", "green", "blue"), strict=True)
} | {name: (_CGATS_NAMES[name], f"CIE {name}") for name in _XYZ}
_FULL_SCALES = (1, 63, 100, 255, 1023, 4095, 65535)
_LEDS = {name: index % 3 for index, name in enumerate(("r", "g", "b", "red", "green", "blue"))}


@dataclass(frozen=True, eq=False)
class Patches:
    """codes, xyz: (patches, 3). Codes run from 0 to 1.
    led: which LED primary alone was lit for each patch. None where all three were.
    cd_per_m2: the luminance of Y = 1, where the file says or implies it.
    """

    source: str
    codes: Floats
    xyz: Floats
    led: Ints | None
    cd_per_m2: float | None


def read_patches(path: str | os.PathLike[str]) -> Patches:
    text = read_text(path)
    is_cgats = re.search(r"^\s*BEGIN_DATA_FORMAT", text, re.MULTILINE | re.IGNORECASE)
    rows = (
        _cgats_rows(text, path) if is_cgats else read_table(path, _CODES + _XYZ, ["LED"], _ALIASES)
    )
    if not rows:
        raise InputError(f"{path} has too few patches: there are none under its header.")
    if len(rows) > limits.MAX_PATCHES:
        raise InputError(f"{path} has {len(rows)} patches; the limit is {limits.MAX_PATCHES}.")
    values = np.array([[row.number(name) for name in _CODES + _XYZ] for row in rows])
    codes, xyz = values[:, :3], values[:, 3:]
    brightest = xyz[:, 1].max()
    if not 0 < brightest < 1e12:
        raise InputError(f"{path}: the highest Y is {brightest:g}, which is not a luminance.")
    for row, code, reading in zip(rows, codes, xyz, strict=True):
        if code.min() < 0 or reading.min() < -0.01 * brightest or reading.max() > 100 * brightest:
            raise InputError(f"{row.where}: a code or a reading is negative, or out of all scale.")
    led = np.array([_led(row) for row in rows]) if any(row.text("LED") for row in rows) else None
    # A CSV whose white is neither 1 nor 100 has not been normalised.
    relative = is_cgats or any(abs(brightest / white - 1) < 0.02 for white in (1, 100))
    unit = _stated_luminance(text, brightest) if relative else 1.0
    full_scale = 100 if is_cgats and codes.max() <= 100 else _full_scale(codes.max(), path)
    return Patches(str(path), codes / full_scale, xyz, led, unit)


def _cgats_rows(text: str, path: object) -> list[Row]:
    """The first table. A second holds the calibration that was loaded while measuring."""
    names: list[str] = []
    rows: list[Row] = []
    section = ""
    bare = re.sub(r"(?m)^\s*?#.*", "", text).replace("\t", " ")
    # Keywords hold quoted prose, which need not be balanced.
    start = bare.upper().index("BEGIN_DATA_FORMAT")
    bare = "\n" * bare.count("\n", 0, start) + bare[start:]
    for line, cells in split_rows(bare, " ", path):
        word = cells[0].upper()
        if word == "END_DATA":
            return rows
        if word in ("BEGIN_DATA_FORMAT", "END_DATA_FORMAT", "BEGIN_DATA"):
            section, cells = word, cells[1:]
        if section == "BEGIN_DATA_FORMAT":
            names += [cell.upper() for cell in cells]
        elif section == "BEGIN_DATA" and cells:
            if missing := [name for name in _CGATS_NAMES.values() if name not in names]:
                raise InputError(f"{path} has no {', '.join(missing)}. Measure with dispread.")
            if len(cells) != len(names):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} values for {len(names)} fields."
                )
            named = {key: cells[names.index(name)] for key, name in _CGATS_NAMES.items()}
            rows.append(Row(named, f"{path}, line {line}", decimal=""))
    raise InputError(f"{path} is cut short: its table has no END_DATA.")


def _stated_luminance(text: str, brightest: float) -> float | None:
    if re.search(r'NORMALIZED_TO_Y_100\s+"?NO', text):
        return 1.0
    found = re.search(r'LUMINANCE_XYZ_CDM2\s+"\s*\S+\s+(\d+(?:[.,]\d+)?)\s', text)
    return float(found[1].replace(",", ".")) / brightest or None if found else None


def _full_scale(highest: float, path: object) -> int:
    for top in _FULL_SCALES:
        if 0.93 * top <= highest <= top:
            return top
    raise InputError(
        f"{path} has too few patches to show its scale: the highest code is {highest:g}. "
        f"Include full scale, which is one of {', '.join(map(str, _FULL_SCALES))}."
    )


def _led(row: Row) -> int:
    if row.text("LED").lower() not in _LEDS:
        raise InputError(f"{row.where}: LED must be R, G or B, not {row.text('LED')!r}.")
    return _LEDS[row.text("LED").lower()]
