"""Spectra from a text table, or from ArgyllCMS's `.sp` and `.ccss` files."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.files.grid import layout_of
from fscview.files.table import Row, decimal_mark, is_comment, number, split_rows
from fscview.files.text import read_text

_FEWEST_SAMPLES = 8
_NM = 200, 1200


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`name` says which of its file's it is. The wavelengths rise."""

    name: str
    nm: Floats
    power: Floats


def read_spectra(path: Path) -> list[Spectrum]:
    """In columns or in rows. Each has the wavelengths that come last before it, or else first."""
    text = read_text(path)
    if re.search(r"(?mi)^\s*BEGIN_DATA_FORMAT", text):
        return _from_cgats(text, path)
    delimiter, _ = layout_of(text, path)
    delimiter = "," if delimiter == " " and re.search(r"\d, ", text) else delimiter
    rows = [cells for _, cells in split_rows(text, delimiter, path)]
    rows = [cells for cells in rows if not is_comment(cells, delimiter)]
    decimal = decimal_mark((cell for cells in rows for cell in cells), delimiter)
    columns = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    if spectra := _beside_wavelengths(columns, "column", decimal, path) or _beside_wavelengths(
        rows, "row", decimal, path
    ):
        return spectra
    raise InputError(
        f"{path} holds no spectra. They need a column of {_FEWEST_SAMPLES} or more wavelengths in "
        "nm, in order, and then a column for each LED."
    )


def _beside_wavelengths(
    lines: list[list[str]], noun: str, decimal: str, path: Path
) -> list[Spectrum]:
    found = [_wavelengths(cells, decimal) for cells in lines]
    spectra, nm = [], next((each for each in found if each is not None), None)
    for place, (cells, own) in enumerate(zip(lines, found, strict=True), 1):
        if own is not None or nm is None:
            nm = own
            continue
        first, *_, last = np.flatnonzero(~np.isnan(nm))
        cells = cells + [""] * (len(nm) - len(cells))
        given = [i for i in range(first, last + 1) if not Row({"": cells[i]}, "").lacks("")]
        values = {i: _number(cells[i], decimal) for i in given}
        if np.isfinite(list(values.values())).sum() < max(_FEWEST_SAMPLES, len(given) / 2):
            continue  # remarks
        for i in given:
            if np.isnan(nm[i]) > np.isnan(values[i]):
                raise InputError(f"{path}: {cells[i]!r} in {noun} {place} has no wavelength.")
            if np.isnan(values[i]) > np.isnan(nm[i]):
                number(cells[i], decimal, f"{path}: {noun} {place} at {nm[i]:g} nm")
        kept = sorted((nm[i], value) for i, value in values.items() if np.isfinite(value))
        if (np.abs(np.diff([value for _, value in kept])) == 1).all():
            continue  # it numbers the lines
        heading = next((cell for cell in cells[:first][::-1] if cell), "")
        spectra.append(Spectrum(f"{noun} {place} {heading}".strip(), *np.array(kept).T))
    return spectra


def _number(cell: str, decimal: str) -> float:
    try:
        return number(re.sub(r"\s*%$", "e-2", cell), decimal, "")
    except InputError:
        return np.nan


def _wavelengths(cells: list[str], decimal: str) -> Floats | None:
    """NaN for any other cell. None unless most of the numbers are wavelengths, in order."""
    values = np.array([_number(re.sub(r"(?i)\s*nm$", "", cell), decimal) for cell in cells])
    count = np.isfinite(values).sum()
    for scale in (1, 1000):  # or micrometres
        nm = np.where(
            (values * scale >= _NM[0]) & (values * scale <= _NM[1]), values * scale, np.nan
        )
        known = nm[~np.isnan(nm)]
        if len(known) >= max(_FEWEST_SAMPLES, 0.8 * count) and np.ptp(known) > 10:
            steps = np.diff(known)
            if (steps >= 0).all() or (steps <= 0).all():
                return nm
    return None


def _from_cgats(text: str, path: Path) -> list[Spectrum]:
    bare = re.sub(r"(?m)^\s*?#.*", "", text)
    found = re.search(
        r"(?si)BEGIN_DATA_FORMAT(.*?)END_DATA_FORMAT.*?\bBEGIN_DATA\b(.*?)\bEND_DATA\b", bare
    )
    if not found:
        raise InputError(f"{path} is cut short: its table has no END_DATA.")
    names, cells = (re.findall(r'"[^"]*"|\S+', part) for part in found.groups())
    bands = {
        place: float(band[1])
        for place, name in enumerate(names)
        if (band := re.fullmatch(r'(?i)"?(?:SPEC_|SPECTRAL_(?:NM_?)?|NM_?)(\d{3,4})"?', name))
    }
    if len(bands) < _FEWEST_SAMPLES:
        raise InputError(f"{path} holds no spectra: it has no fields such as SPEC_550.")
    if len(cells) % len(names):
        raise InputError(f"{path} has {len(cells)} values, which do not fill {len(names)} fields.")
    nm = np.array(list(bands.values()))
    # The fields' names are rounded to a nanometre, and the keywords are not.
    ends = [
        re.search(rf'(?m)^\s*SPECTRAL_{end}_NM\s+"?(\d+\.?\d*)', bare) for end in ("START", "END")
    ]
    first, last = (float(end[1]) if end else 0 for end in ends)
    even = np.linspace(first, last, len(nm))
    nm = even if np.abs(even - nm).max() < 1 else nm
    return [
        Spectrum(
            f"sample {start // len(names) + 1}",
            nm,
            np.array(
                [number(cells[start + i].strip('"'), "", f"{path}: {names[i]}") for i in bands]
            ),
        )
        for start in range(0, len(cells), len(names))
    ]
