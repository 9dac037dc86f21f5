"""Telling that a trial or a file is a copy of another, after a spreadsheet has saved it again."""

import re
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from fscview.files.table import Row, Table

# What a spreadsheet makes of an ID such as 3-4 or SEPT2.
_DATE = re.compile(r"\d{1,2}[-. ][^\W\d]{3}|[^\W\d]{3}[- ]\d\d|\d+[/.-]\d+[/.-]\d+( [\d:]+)?")
_LIKE_A_DATE = re.compile(r"\d{1,2}[/.-]\d{1,2}|[^\W\d]{3,9}\d{1,2}")

_PLACE = ("study", "phase", "trial", "attempt", "status")

_Seen = tuple[Row, Path, datetime | None]


class Trials:
    """The trials seen so far. `true_ids` undoes, in each file, what was done to observers' IDs."""

    def __init__(self) -> None:
        self.true_ids: dict[tuple[Path, str], str] = {}
        self._seen: dict[tuple[object, ...], list[_Seen]] = defaultdict(list)

    def is_new(self, row: Row, path: Path) -> bool:
        key = tuple(_as_saved(row.text(name)) for name in _PLACE)
        time = _time(row)
        for other, other_path, other_time in self._seen[key]:
            if time and other_time and time != other_time:
                continue
            own, theirs = row.text("observer"), other.text("observer")
            if own == theirs:
                return False
            if path != other_path and _is_mangled(row, other):
                whole = max(own, theirs, key=_wholeness)
                self.true_ids[path, own] = self.true_ids[other_path, theirs] = whole
                return False
        self._seen[key].append((row, path, time))
        return True


def is_copy(table: Table, of: Table) -> bool:
    """Whether its rows are the other's first rows."""
    return 0 < len(table.body) <= len(of.body) and all(
        list(map(_as_saved, filter(None, own))) == list(map(_as_saved, filter(None, theirs)))
        for (_, own), (_, theirs) in zip(table.body, of.body, strict=False)
    )


def _is_mangled(row: Row, other: Row) -> bool:
    answers = ("scheme", "rating", "response", "response_time_s")
    if any(_as_saved(row.text(name)) != _as_saved(other.text(name)) for name in answers):
        return False
    ids = row.text("observer"), other.text("observer")
    if any(_DATE.fullmatch(a) and _LIKE_A_DATE.fullmatch(b) for a, b in (ids, ids[::-1])):
        return True
    rounded = [re.fullmatch(r"\d[.,](\d+)E\+\d+", each) for each in ids]
    digits = min((len(each[1]) for each in rounded if each), default=14)
    return _as_saved(ids[0], digits) == _as_saved(ids[1], digits)


def _wholeness(observer: str) -> tuple[bool, int]:
    return not (_DATE.fullmatch(observer) or re.search(r"E\+|[.,]0$", observer)), len(observer)


def _as_saved(cell: str, digits: int = 14) -> str:
    with suppress(ValueError):
        return f"{float(cell.replace(',', '.')):.{digits}e}"
    return cell.upper() if cell.upper() in ("TRUE", "FALSE") else cell


def _time(row: Row) -> datetime | None:
    with suppress(ValueError):
        time = datetime.fromisoformat(row.text("time_utc"))
        return time if time.tzinfo else time.replace(tzinfo=UTC)
    return None
