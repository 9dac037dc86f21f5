"""A map saved as a list of points: x, y and a value, in any order of columns and of rows."""

import re
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from fscview import limits
from fscview.errors import InputError
from fscview.files.table import (
    NUMBER,
    Column,
    Table,
    decimal_mark,
    find_table,
    fold,
    numbers,
    without_unit,
)

_Values = NDArray[np.float64]
_POSITION = "(pos(ition)?|stage|coord(inate)?|loc(ation)?|pixel|px|index|idx)?"
_LENGTH = "(in)?([cmμu]?m|px|pixels?|in(ch(es)?)?)?"
_AXES = (
    re.compile(f"{_POSITION}(x|col(umn)?|horizontal){_POSITION}{_LENGTH}"),
    re.compile(f"{_POSITION}(y|row|vertical){_POSITION}{_LENGTH}"),
)
_LIGHT = re.compile(r"(lv?|y|e|lum|(il)?luminance|(ir)?radiance|intensity|value)(cdm2|nits?|lu?x)?")
_PRIMARIES = [re.compile(f"(lv?|y)?{name}(cdm2)?") for name in ("r(ed)?", "g(reen)?", "b(lue)?")]
_FEWEST_UNNAMED = 9


@dataclass(frozen=True, eq=False)
class Grid:
    """values: (height, width), with a last axis of 3 for points that have a value each primary.
    has_positions: whether the file says where its samples are, and does not just number them.
    notes: what was assumed, each to follow the file's name.
    """

    values: _Values
    has_positions: bool
    notes: tuple[str, ...]


def named_points(
    text: str, path: object, layout: tuple[str, int], chosen: str | None
) -> Grid | None:
    """None where no header names an x and a y. `layout` is the rows' delimiter and width."""

    def axis(table: Table, which: int) -> list[Column]:
        return [each for each in table.columns if _AXES[which].fullmatch(each.key)]

    found = []

    def missing(table: Table) -> list[str]:
        # A grid's title or its corner may name them too.
        fits = table.delimiter == layout[0] and abs(len(table.columns) - layout[1]) <= 1
        is_header = fits and axis(table, 0) and axis(table, 1)
        if is_header and not any(NUMBER.fullmatch(each.header) for each in table.columns):
            found.append(table)
            return []
        return ["x"]

    try:
        table = find_table(text, path, missing, "x, y")
    except InputError:
        if found:
            raise
        return None
    if not table.body:
        raise InputError(f"{path} holds no rows of numbers.")
    decimal = decimal_mark((c for _, cells in table.body[:5000] for c in cells), table.delimiter)
    series, faults = {}, {}
    for column in table.columns:
        cells = table.cells(column)
        if not NUMBER.fullmatch(cells[0]):
            cells = [without_unit(cell, column.header + column.unit) for cell in cells]
        try:
            series[column] = np.array(numbers(cells, decimal, ""))
        except InputError:
            faults[column] = any(map(NUMBER.fullmatch, table.cells(column)))
    for column in (each for each, has_numbers in faults.items() if has_numbers):
        key = column.key
        if fold(chosen or "") == key or len(series) < 3 or _LIGHT.fullmatch(key) or key == "x":
            for row in table.rows({column.header: column}):
                row.number(column.header)
    pairs = [(x, y) for x, y in product(axis(table, 0), axis(table, 1)) if {x, y} <= set(series)]
    if not pairs:
        raise InputError(f"{path}: its x and y columns must hold numbers.")
    # Meters also write chromaticity as x and y, and luminance as Y.
    x, y = max(pairs, key=lambda pair: _fill(series[pair[0]], series[pair[1]]))
    return _gridded(series, x, y, chosen, path)


def unnamed_points(values: _Values, path: object, chosen: str | None) -> Grid | None:
    """None where no two columns run over a lattice. The first of two that do is x."""
    count, width = values.shape
    if count < _FEWEST_UNNAMED or width < 2:
        return None
    series = {Column(n, f"column {n + 1}"): each for n, each in enumerate(values.T)}
    x, y = max(combinations(series, 2), key=lambda pair: _fill(series[pair[0]], series[pair[1]]))
    if _fill(series[x], series[y]) > 0.6:
        return _gridded(series, x, y, chosen, path)
    if count > 8 * width:
        raise InputError(
            f"{path} could be a narrow map, or points that are not on a grid. "
            'For a map, set lsf.labels to "none".'
        )
    return None


def evenly(values: _Values, places: _Values, axis: int) -> tuple[_Values, bool]:
    """With even steps along an axis, and whether that took resampling. A falling y stays so."""
    if len(places) < 3:
        return values, False
    order = np.argsort(-places if axis == 0 and (np.diff(places) < 0).all() else places)
    values, along = values.take(order, axis), np.abs(places[order] - places[order[0]])
    step = along[-1] / (len(along) - 1)
    if np.abs(along - step * np.arange(len(along))).max() < 0.3 * step:
        return values, False
    count = min(round(along[-1] / np.diff(along).min()) + 1, 4 * len(along))
    wanted = np.linspace(0, along[-1], count)
    return np.apply_along_axis(lambda line: np.interp(wanted, along, line), axis, values), True


def _steps(positions: _Values) -> tuple[_Values, NDArray[np.intp]]:
    """The distinct positions, and each point's. A stage reads back a little off each time."""
    distinct = np.unique(positions)
    gaps = np.diff(distinct)
    sizes = np.sort(gaps)[::-1]
    drops = np.flatnonzero(sizes[1:] < sizes[:-1] / 4)
    found = distinct
    for jitter in sizes[drops[:3] + 1]:
        starts = distinct[np.append(True, gaps > jitter)]
        counts = np.bincount(np.searchsorted(starts, positions, "right") - 1)
        own = np.unique(positions, return_counts=True)[1]
        if len(starts) > 2 and counts.min() > 0.8 * counts.max() and own.min() < 0.5 * counts.min():
            spread = distinct - starts[np.searchsorted(starts, distinct, "right") - 1]
            found = starts if spread.max() < np.diff(starts).min() / 2 else found
    return found, np.searchsorted(found, positions, "right") - 1


def _fill(xs: _Values, ys: _Values) -> float:
    """1 where every x meets every y once."""
    (across, i), (down, j) = _steps(xs), _steps(ys)
    if min(len(across), len(down)) < 2:
        return 0.0
    met = len(np.unique(i * len(down) + j))
    return met / (len(across) * len(down)) * met / len(xs)


def _gridded(
    series: dict[Column, _Values], x: Column, y: Column, chosen: str | None, path: object
) -> Grid:
    (across, i), (down, j) = _steps(series[x]), _steps(series[y])
    met, count = len(np.unique(i * len(down) + j)), len(i)
    if not met == count == len(across) * len(down):
        fault = "some are repeated" if met < count else "some are missing, or off the grid"
        raise InputError(
            f"{path} has {count} points at {len(across)} values of x and {len(down)} of y: "
            f"{fault}. Each x must meet each y once."
        )
    limits.check_size(len(across), len(down), str(path))
    light = _light({c: v for c, v in series.items() if c not in (x, y)}, chosen, path)
    values = np.empty((len(down), len(across), len(light)))
    values[j, i] = np.transpose([series[column] for column in light])
    values, uneven_rows = evenly(values, down, 0)
    values, uneven_columns = evenly(values, across, 1)
    in_units = x.unit.endswith("m") or x.key.endswith("mm") or (np.diff(across) != 1).any()
    note = (
        f"its points were read as {', '.join(each.header for each in light)} at {len(across)} "
        f"steps of {x.header} rightward and {len(down)} of {y.header} downward"
        + ", and resampled evenly"
        * (uneven_rows or uneven_columns)
    )
    return Grid(values[..., 0] if len(light) == 1 else values, bool(in_units), (note,))


def _light(series: dict[Column, _Values], chosen: str | None, path: object) -> list[Column]:
    if not series:
        raise InputError(f"{path} has positions, but no column of numbers to go with them.")
    if chosen is not None:
        exact = [c for c in series if chosen in (c.header, c.name, str(c.place + 1))]
        options = exact or [c for c in series if fold(chosen) in (c.key, fold(c.header))]
    else:
        # One that never changes is a setting, and one that only rises is a count or a clock.
        options = [c for c, v in series.items() if (np.diff(v) < 0).any()] or list(series)
        each = [[c for c in series if name.fullmatch(c.key)] for name in _PRIMARIES]
        if all(len(found) == 1 for found in each):
            return [found[0] for found in each]
        if len(options) > 1:
            named = [c for c in options if _LIGHT.fullmatch(c.key) and c.name != "y"]
            options = [c for c in named if c.key != "y"] or named
    if len(options) != 1:
        names = ", ".join(column.header for column in series if column.header)
        raise InputError(
            f"{path}: set lsf.column to the one that holds the light. It has: {names}."
        )
    return options
