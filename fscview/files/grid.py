"""A map saved as text: a rectangle of numbers, with or without labels, or a list of points."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from fscview import limits
from fscview.errors import InputError
from fscview.files.points import Grid, evenly, named_points, unnamed_points
from fscview.files.table import DELIMITERS, NUMBER, decimal_mark, is_comment, numbers, split_rows
from fscview.files.text import read_text

Labels = Literal["none", "rows", "columns", "both"]

_Line = tuple[int, list[str]]
_Values = NDArray[np.float64]
_LEAST_SURE_LABELS = 5
_MOST_COLUMNS_OF_POINTS = 8
_CHOICES = '"none", "rows", "columns" or "both"'


def read_grid(
    path: str | os.PathLike[str], labels: Labels | None = None, column: str | None = None
) -> Grid:
    """labels: which of the rows and the columns have them, where the file leaves that in doubt.
    column: the name or number of the one that holds the values, in a list of points.
    """
    text = read_text(path)
    delimiter, width = layout_of(text, path)
    if labels is None and (points := named_points(text, path, (delimiter, width), column)):
        return points
    rows = [row for row in split_rows(text, delimiter, path) if not is_comment(row[1], delimiter)]
    heading, body, passed_over = _block(rows, path)
    sample = body[:: len(body) // 50 + 1]
    decimal = decimal_mark((cell for _, cells in sample for cell in cells), delimiter)
    notes = ["the text around its numbers was passed over"] * passed_over
    if labels is None and len(body[0][1]) <= _MOST_COLUMNS_OF_POINTS:
        listed = _unlabelled(body, decimal)
        if listed is not None and (points := unnamed_points(listed, path, column)):
            return points
    if column is not None:
        raise InputError(f"{path} is not a list of points with x and y, so remove lsf.column.")
    by_rows, by_columns = labels in ("rows", "both"), labels in ("columns", "both")
    if labels is None:
        _labels_to_the_front(heading, body, decimal)
        by_rows, by_columns = _labelled(heading, body, decimal, path)
    if by_columns and not heading:
        heading = body.pop(0)[1]
    if not body or len(body[0][1]) <= by_rows:
        raise InputError(f"{path} holds labels, and no numbers under them.")
    limits.check_size(len(body[0][1]) - by_rows, len(body), str(path))
    values = np.array(
        [numbers(cells[by_rows:], decimal, f"{path}, line {n}: a cell") for n, cells in body]
    )
    across = _positions(heading[-values.shape[1] :], decimal) if heading else None
    down = _positions([cells[0] for _, cells in body], decimal) if by_rows else None
    has_positions = False
    for axis, places in enumerate((down, across)):
        if places is not None and len(places) == values.shape[axis]:
            has_positions |= not np.array_equal(
                np.sort(places), places.min() + np.arange(len(places))
            )
            values, resampled = evenly(values, places, axis)
            notes += [f"its uneven {('rows', 'columns')[axis]} were resampled"] * resampled
    if which := " and ".join(["row"] * bool(heading) + ["column"] * by_rows):
        notes.append(
            f"its first {which} held labels, around {values.shape[1]}x{len(values)} values"
        )
    return Grid(values, has_positions, tuple(notes))


def _unlabelled(body: list[_Line], decimal: str) -> _Values | None:
    """Without the column numbers that pandas writes. None unless all are numbers."""
    top = body[0][1]
    numbered = [cell for cell in top if cell] == [str(n) for n in range(len(top) - (not top[0]))]
    with suppress(InputError):
        return np.array([numbers(cells, decimal, "") for _, cells in body[numbered:] or body])
    return None


def layout_of(text: str, path: object) -> tuple[str, int]:
    """The delimiter that gives most numbers in the later lines, and their usual count of cells."""
    tail = "\n".join(line[:4096] for line in text.strip().rsplit("\n", 60)[-60:]).replace('"', "")

    def count(delimiter: str) -> int:
        rows = split_rows(tail, delimiter, path)
        return sum(is_number(cell) for _, cells in rows for cell in cells)

    quoted = re.search(r'"[+-]?\d+,\d+([eE][+-]?\d+)?"([;\t,| ])"?[+-]?\d', text[-(2**16) :])
    delimiter = quoted[2] if quoted else max(DELIMITERS, key=count)
    widths = Counter(len(cells) for _, cells in split_rows(tail, delimiter, path))
    return delimiter, max(widths, key=lambda each: widths[each], default=0)


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(normalize("NFKC", cell).replace("−", "-").lstrip("'")))


def _is_numeric(cells: Sequence[str]) -> bool:
    """Whether most of a row is numbers. A cell that is not is reported when it is read."""
    some = cells[1 :: len(cells) // 8 + 1] or cells
    return 2 * sum(map(is_number, some)) > len(some) - (len(cells) > 3 and is_number(cells[0]))


def _block(rows: list[_Line], path: object) -> tuple[list[str], list[_Line], bool]:
    """A row of labels that cannot be values, the rows of numbers, and if there is more."""
    margins = Counter(next(n for n, cell in enumerate(cells) if cell) for _, cells in rows)
    margin = max(margins, key=lambda each: (margins[each], -each), default=0)
    widths = Counter[int]()
    for _, cells in rows:
        del cells[: 0 if any(cells[:margin]) else margin]
        while not cells[-1]:
            cells.pop()
        widths[len(cells)] += len(cells) * _is_numeric(cells)
    if not widths.total():
        raise InputError(f"{path} holds no rows of numbers.")
    width = max(widths, key=lambda each: widths[each])
    inside = [n for n, (_, cells) in enumerate(rows) if len(cells) == width and _is_numeric(cells)]
    if 2 * sum(is_number(rows[n][1][0]) for n in inside) > len(inside):
        # Beside numbered rows, one that is named is a setting or a total, unless it is the top one.
        first, *_, last = 2 * [n for n in inside if is_number(rows[n][1][0])]
        inside = [n for n in inside if first - 1 <= n <= last]
    start, stop = inside[0], inside[-1] + 1
    # pandas names the index of a pivoted table on a line of its own.
    above = [cells for _, cells in rows[:start] if len(cells) > 1 or width == 1][-1:]
    heading = above[0] if above and len(above[0]) in (width - 1, width) and width > 1 else []
    if heading and _is_numeric(heading) and not _is_ruler(_positions(heading[1:], "")):
        heading = []
    body = []
    for n, (line, cells) in enumerate(rows):
        is_row = _is_numeric(cells) and is_number(cells[0]) and cells != heading
        if start <= n < stop and len(cells) == width and _is_numeric(cells):
            body.append((line, cells))
        elif is_row and (n > start or 2 * len(cells) > width + 2):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, but other rows have {width}."
            )
        elif start < n < stop and cells != heading and (len(body) > 1 or len(cells) > 1):
            raise InputError(
                f"{path}, line {line}: {cells[0]!r:.40} breaks the rows of numbers. "
                "Keep one map in a file."
            )
    return heading, body, len(rows) > len(body) + bool(heading)


def _labels_to_the_front(heading: list[str], body: list[_Line], decimal: str) -> None:
    """Some programs put remarks or labels at the right, or labels below."""

    def only_the_last(lines: list[list[str]]) -> bool:
        rulers = [_is_ruler(_positions(line, decimal)) for line in lines]
        return len(lines[0]) >= _LEAST_SURE_LABELS and rulers == [False, False, True]

    rows = [cells for _, cells in body]
    if min(len(rows), len(rows[0])) < _LEAST_SURE_LABELS:
        return
    twice = all(cells[0] == cells[1] for cells in rows[1:])
    if twice and _is_ruler(_positions([cells[0] for cells in rows[1:]], decimal)):
        for cells in (heading, *rows):  # pandas read its own index as data, and wrote another
            del cells[1:2]
    if not any(is_number(cells[-1]) for cells in rows):
        del heading[len(rows[0]) - 1 :]
        for cells in rows:
            cells.pop()
    if only_the_last([[cells[place] for cells in rows[1:]] for place in (0, -2, -1)]):
        del heading[len(rows[0]) - 1 :]
        for cells in rows:
            cells.insert(0, cells.pop())
    if not heading and only_the_last([rows[place][1:] for place in (0, -2, -1)]):
        body.insert(0, body.pop())


def _labelled(
    heading: list[str], body: list[_Line], decimal: str, path: object
) -> tuple[bool, bool]:
    """Whether the first column and the first row are labels. Light is never an even ramp."""

    def column(place: int) -> _Values | None:
        return _positions([cells[place] for _, cells in body[not heading :]], decimal)

    def row(place: int, start: int = 1) -> _Values | None:
        return _positions(body[place][1][start:], decimal)

    width = len(body[0][1])
    if width == 1 or len(body) == 1:
        return False, False
    named_rows = not any(is_number(cells[0]) for _, cells in body[1:])
    if heading:
        is_index = (len(heading) < width or not heading[0]) and _could_be_labels(column(0))
        return named_rows or is_index or _is_label(column(0), column(1), "column", path), True
    corner = body[0][1][0]
    if not corner or not (named_rows or is_number(corner)):
        if not (_could_be_labels(row(0)) and (named_rows or _could_be_labels(column(0)))):
            top = body[0][1]
            numbers(top[1:] + top[:1], decimal, f"{path}, line {body[0][0]}: a cell")
        return True, True
    by_rows = named_rows or _is_label(column(0), column(1), "column", path)
    return by_rows, _is_label(row(0, by_rows), row(1, by_rows), "row", path)


def _is_label(first: _Values | None, second: _Values | None, what: str, path: object) -> bool:
    if first is None or len(first) < 3 or not _is_monotonic(first):
        return False
    if _is_ruler(first):
        is_index = first[0] in (0, 1, 2) and first[1] - first[0] == 1
        if not _is_ruler(second) and (is_index or len(first) >= _LEAST_SURE_LABELS - 1):
            return True
    elif len(first) <= _LEAST_SURE_LABELS or (second is not None and _is_mostly_monotonic(second)):
        return False
    raise InputError(
        f"{path}: its first {what} could be labels or light. Set lsf.labels to {_CHOICES}."
    )


def _could_be_labels(values: _Values | None) -> bool:
    """A table that was pivoted on text has its labels in alphabetical order."""
    return values is not None and (_is_monotonic(values) or _is_ruler(np.sort(values)))


def _is_monotonic(values: _Values) -> bool:
    return bool(abs(np.sign(np.diff(values)).sum()) == len(values) - 1)


def _is_mostly_monotonic(values: _Values) -> bool:
    return bool(abs(values[-1] - values[0]) > np.ptp(values) / 2)


def _is_ruler(values: _Values | None) -> bool:
    """Evenly spaced, but for rounding."""
    if values is None or len(values) < 2 or not _is_monotonic(values):
        return False
    even = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - even).max() < min(0.3, len(values) / 40) * abs(even[1] - even[0]))


def _positions(cells: Sequence[str], decimal: str) -> _Values | None:
    """The numbers in labels such as `3`, `V3`, `-2.5 mm` and `x=4`. None unless all differ."""
    bare = [re.sub(r"^\w\s*=\s*|^V(?=\d+$)|\s*[cmµμu]?m$|\s*px$", "", cell) for cell in cells]
    with suppress(InputError):
        found = np.array(numbers(bare, decimal, ""))
        return found if len(set(found.tolist())) == len(found) > 0 else None
    return None
