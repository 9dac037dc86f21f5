"""Measured colour patches, from a CGATS file, such as ArgyllCMS's `.ti3`, or a CSV."""

import os
import re
from dataclasses import dataclass, replace

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Ints
from fscview.errors import InputError, warn
from fscview.files.table import Column, Row, Table, find_table, split_rows
from fscview.files.text import read_text
from fscview.panel.readings import NEEDS, missing_from, readings_of

_FULL_SCALES = (1, 63, 100, 255, 1023, 4095, 65535)
_MOST_DRIFT = 0.02
_LEDS = {name: index % 3 for index, name in enumerate(("r", "g", "b", "red", "green", "blue"))}


@dataclass(frozen=True, eq=False)
class Patches:
    """codes, xyz: (patches, 3). Codes run from 0 to 1.
    backlight: each patch's local backlight level, 0 to 1. None where the file gives none.
    led: which LED primary alone was lit for each patch. None where all three were.
    cd_per_m2: the luminance of Y = 1, where the file says or implies it.
    """

    source: str
    codes: Floats
    xyz: Floats
    led: Ints | None
    cd_per_m2: float | None
    backlight: Floats | None = None

    @property
    def levels(self) -> Floats:
        return np.ones(len(self.codes)) if self.backlight is None else self.backlight

    @property
    def white_y(self) -> float | None:
        """As measured, if it was."""
        white = (self.codes == 1).all(axis=1) & (self.levels > 0) & (self.led is None)
        return float(np.median(self.xyz[white, 1] / self.levels[white])) if white.any() else None


def read_patches(path: str | os.PathLike[str]) -> Patches:
    text = read_text(path)
    is_cgats = re.search(r"^\s*BEGIN_DATA_FORMAT", text, re.MULTILINE | re.IGNORECASE)
    table = _cgats_table(text, path) if is_cgats else find_table(text, path, missing_from, NEEDS)
    if len(table.body) > limits.MAX_PATCHES:
        raise InputError(
            f"{path} has {len(table.body)} patches; the limit is {limits.MAX_PATCHES}."
        )
    read = readings_of(table)
    rows, codes, xyz = read.rows, read.codes, read.xyz
    if not rows:
        raise InputError(f"{path} has too few patches: there are none under its header.")
    brightest = xyz[:, 1].max()
    if not 0 < brightest < 1e12:
        raise InputError(f"{path}: the highest Y is {brightest:g}, which is not a luminance.")
    for row, code, reading in zip(rows, codes, xyz, strict=True):
        if code.min() < 0 or reading.min() < -0.01 * brightest or reading.max() > 100 * brightest:
            raise InputError(f"{row.where}: a code or a reading is negative, or out of all scale.")
    led = np.array([_led(row) for row in rows]) if any(row.text("LED") for row in rows) else None
    full_scale = 100 if is_cgats and codes.max() <= 100 else _full_scale(float(codes.max()), path)
    patches = Patches(str(path), codes / full_scale, xyz, led, None, read.backlight)
    _warn_of_drift(patches, full_scale)
    return replace(patches, cd_per_m2=read.cd_per_m2 or _implied_luminance(patches, text))


def _warn_of_drift(patches: Patches, full_scale: int) -> None:
    """A dark patch is judged against a tenth of white, since much of its reading is noise."""
    led = np.zeros(len(patches.codes)) if patches.led is None else patches.led
    settings = np.column_stack([patches.codes, patches.levels, led])
    _, which, repeats = np.unique(settings, axis=0, return_inverse=True, return_counts=True)
    drifts = [(0.0, 0)]
    for patch in np.flatnonzero(repeats > 1):
        xyz = patches.xyz[same := which.ravel() == patch]
        size = max(np.median(xyz, axis=0).max(), 0.1 * patches.xyz.max())
        drifts.append((np.ptp(xyz, axis=0).max() / size, int(same.argmax())))
    drift, first = max(drifts)
    if drift > _MOST_DRIFT:
        codes = ", ".join(f"{code * full_scale:.4g}" for code in patches.codes[first])
        warn(
            f"{patches.source}: repeated readings of {codes} differ by {drift:.1%}, so the display "
            "or the instrument drifted. Let both warm up, turn off dynamic contrast, and measure "
            "again."
        )


def _implied_luminance(patches: Patches, text: str) -> float | None:
    """That of Y = 1, where no column has a unit."""
    if re.search(r'NORMALIZED_TO_Y_100\s+"?NO', text):
        return 1.0
    white, tolerance = _white_y(patches)
    if found := re.search(r'LUMINANCE_XYZ_CDM2\s+"\s*\S+\s+(\d+(?:[.,]\d+)?)\s', text):
        return float(found[1].replace(",", ".")) / white or None
    scale = next((each for each in (1, 100) if abs(white / each - 1) < tolerance), None)
    if text.lstrip().startswith("CTI3") and (scale or patches.xyz[:, 1].max() < 110):
        return None  # ArgyllCMS normalises unless it says otherwise
    if scale:
        warn(
            f"{patches.source}: white has a Y of {white:.4g}, so the readings were taken to be "
            'relative. If they are not, name the column "Y (cd/m2)".'
        )
    return None if scale else 1.0


def _white_y(patches: Patches) -> tuple[float, float]:
    """As measured, or else added up from the primaries; and how far off that may be."""
    levels = patches.levels
    ys = patches.xyz[:, 1] / np.where(levels > 0, levels, np.inf)

    def of(code: object) -> float:
        found = ys[(patches.codes == code).all(axis=1) & (levels > 0)]
        return float(np.median(found)) if len(found) else 0.0

    if white := patches.white_y:
        return white, 0.005
    primaries = [of(code) for code in np.eye(3)]
    added = sum(primaries) - 2 * of(0) if all(primaries) and patches.led is None else 0
    return max(added, float(patches.xyz[:, 1].max())), 0.02


def _cgats_table(text: str, path: object) -> Table:
    """The first table. A second holds the calibration that was loaded while measuring."""
    names: list[str] = []
    body: list[tuple[int, list[str]]] = []
    section = ""
    bare = re.sub(r"(?m)^\s*?#.*", "", text).replace("\t", " ")
    # Keywords hold quoted prose, which need not be balanced.
    start = bare.upper().index("BEGIN_DATA_FORMAT")
    bare = "\n" * bare.count("\n", 0, start) + bare[start:]
    for line, cells in split_rows(bare, " ", path):
        word = cells[0].upper()
        if word == "END_DATA":
            table = Table(path, [Column(*each) for each in enumerate(names)], body, " ")
            if missing := missing_from(table):
                raise InputError(f"{path} has no {', '.join(missing)}. Measure with dispread.")
            return table
        if word in ("BEGIN_DATA_FORMAT", "END_DATA_FORMAT", "BEGIN_DATA"):
            section, cells = word, cells[1:]
        if section == "BEGIN_DATA_FORMAT":
            names += [cell.upper() for cell in cells]
        elif section == "BEGIN_DATA" and cells:
            if len(cells) != len(names):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} values for {len(names)} fields."
                )
            body.append((line, cells))
    raise InputError(f"{path} is cut short: its table has no END_DATA.")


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
