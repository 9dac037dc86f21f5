"""An oscilloscope's CSV: time and volts, under whatever the instrument writes first."""

import os
import re
from itertools import islice, pairwise

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import InputError
from fscview.files.grid import is_number, layout_of
from fscview.files.table import decimal_mark, fold, numbers, split_rows
from fscview.files.text import read_text

_FEWEST_ROWS = 20
_SECONDS = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}


def read_scope(path: str | os.PathLike[str]) -> tuple[float, Floats]:
    """The seconds between samples, and the first channel's samples, evenly spaced."""
    text = read_text(path)
    rows = list(split_rows(text, delimiter := layout_of(text, path)[0], path))
    # Tektronix puts its settings in the columns before the samples.
    typical = rows[len(rows) * 2 // 3][1] if rows else []
    places = list(islice((at for at, cell in enumerate(typical) if is_number(cell)), 3))

    def holds_a_sample(cells: list[str]) -> bool:
        return len(cells) > places[1] and is_number(cells[places[0]])

    body = [row for row in rows if holds_a_sample(row[1])] if len(places) > 1 else []
    if len(body) < _FEWEST_ROWS:
        raise InputError(
            f"{path} is not an oscilloscope's capture: it needs rows of time and volts."
        )
    above = [cells for line, cells in rows[:200] if line < body[0][0]]
    decimal = decimal_mark((cells[at] for _, cells in body[:500] for at in places[:2]), delimiter)
    columns = [
        np.array(numbers([cells[at] for _, cells in body], decimal, f"{path}: a sample"))
        for at in places
        if at in places[:2] or all(len(cells) > at and cells[at] for _, cells in body)
    ]
    if np.diff(columns[0]).min() < 0 <= np.diff(columns[-1]).min():
        columns, places = columns[::-1], places[len(columns) - 1 :: -1]
    times = columns.pop(0)
    if len(columns) > 1 and (np.diff(times) == 1).all() and (np.diff(columns[0]) > 0).all():
        times, places = columns.pop(0), places[1:]  # the first column numbered the rows
    if np.diff(times).min() < 0 or not np.ptp(times):
        raise InputError(f"{path}: the times in its first column must rise.")
    sample_s = float(np.ptp(times)) / (len(times) - 1) * _unit_s(above, places[0], decimal)
    # Times that were printed with few digits repeat, and the samples are still evenly spaced.
    if np.diff(times).min() == 0:
        return sample_s, columns[0]
    return sample_s, np.interp(np.linspace(times[0], times[-1], len(times)), times, columns[0])


def _unit_s(above: list[list[str]], place: int, decimal: str) -> float:
    for names, values in pairwise(above):
        for name, value in zip(names, values, strict=False):
            if fold(name) == "increment" and is_number(value):  # Rigol numbers its samples
                return numbers([value], decimal, name)[0]
    heading = " ".join(cells[place] for cells in above[-2:] if len(cells) > place)
    units = [word for word in map(fold, re.split(r"[\W_]+", heading)) if word in _SECONDS]
    return _SECONDS[units[-1]] if units else 1.0
