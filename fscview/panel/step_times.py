"""Grey-to-grey times that someone has already worked out: a vendor's table, or a list."""

import re
from contextlib import suppress
from pathlib import Path

from fscview.errors import InputError, warn
from fscview.files.grid import is_number, layout_of
from fscview.files.table import (
    Column,
    Row,
    Table,
    decimal_mark,
    find_table,
    fold,
    number,
    split_rows,
)

Timed = list[tuple[float, float, float, str]]
"""Start code, end code, milliseconds or 0, and the tolerance: such as 10%, or RGB5."""

_START = r"from|start(?:ing)?|initial|begin|previous|source"
_END = r"to|end(?:ing)?|final|target|destination"
_OF_CODE = r"(rgb|code|level|gr[ae]y|gr[ae]ylevel|value)?"
_SUMMARY = re.compile(r"(?i)avg|average|mean|min|max|total")
_SOME_OVERSHOOT = 5


def may_be_list(text: str) -> bool:
    """Whether some line names both a start and an end."""
    lines = text[: 2**16].lower().splitlines()
    return any(all(re.search(rf"(?<![a-z])({w})", line) for w in (_START, _END)) for line in lines)


def listed_times(text: str, path: Path) -> Timed:
    """Empty where the text is not such a list."""

    def ends(table: Table) -> list[Column]:
        wanted = (re.compile(f"({words}){_OF_CODE}") for words in (_START, _END))
        found = (next((c for c in table.columns if w.fullmatch(c.key)), None) for w in wanted)
        return list(filter(None, found))

    def missing(table: Table) -> list[str]:
        # A table's corner, split at its spaces, has both words too.
        is_list = len(ends(table)) == 2 and sum(c.key.isdigit() for c in table.columns) < 2
        return [] if is_list else ["start"]

    if not may_be_list(text):
        return []
    try:
        table = find_table(text, path, missing, "")
    except InputError as error:
        if "has no column named" in str(error):
            return []
        raise
    (start, end), (time, tolerance) = ends(table), _time_column(table)
    overshoot = next((column for column in table.columns if "overshoot" in column.key), None)
    rows = table.rows({"start": start, "end": end, time.header: time, "overshoot": overshoot})
    if tolerance != "10%":
        warn(
            f"{path} gives times within {tolerance}, which were converted to 10–90% as if each "
            "step were first order. Its raw traces would be better."
        )
    if overshoot and any(abs(_value(row, "overshoot")) > _SOME_OVERSHOOT for row in rows):
        warn(
            f"{path}: steps overshoot, so these times include the monitor's overdrive. Only its "
            "raw traces can tell that from the LC's own speed."
        )
    unit_ms = _unit_ms(f"{time.header} {time.unit}")
    return [
        (row.number("start"), row.number("end"), _value(row, time.header) * unit_ms, tolerance)
        for row in rows
    ]


def tabled_times(text: str, path: Path) -> Timed:
    """Empty where the text is not such a table."""
    delimiter = layout_of(text, path)[0]
    rows = list(split_rows(text, delimiter, path))
    for at, (_, heading) in enumerate(rows[:50]):
        across = {place: code for place, cell in enumerate(heading) if (code := _code(cell)) >= 0}
        body = [row for row in rows[at + 1 :] if sum(map(is_number, row[1][1:])) and row[1][2:]]
        # The codes are in the first column, or in the second, after a word for them.
        side = int(not any(_code(cells[0]) >= 0 for _, cells in body))
        down = [code for _, cells in body if (code := _code(cells[side])) >= 0]
        if _runs_one_way([*across.values()]) and _runs_one_way(down):
            shared = set(across.values()) & set(down)
            if len(shared) > max(1, len(down) / 2 - 1) and len(down) <= 2 * len(across):
                above = [" ".join(cells) for _, cells in rows[max(0, at - 3) : at]]
                return _times_under(heading, body, side, above, delimiter, path)
    return []


def _times_under(
    heading: list[str],
    body: list[tuple[int, list[str]]],
    side: int,
    above: list[str],
    delimiter: str,
    path: Path,
) -> Timed:
    # Some programs write no corner cell, and spaces split a corner of several words.
    first = next(place for place, cell in enumerate(heading) if _code(cell) >= 0)
    first = first if delimiter == " " or not first else side + 1
    corner, ends = " ".join(heading[:first]), heading[first:]
    beside = " ".join(cells[0] for _, cells in body) if side else ""
    unit_ms, turned = _unit_ms(" ".join([*above, corner])), _ends_go_down(corner, beside, above)
    decimal = decimal_mark((cell for _, cells in body for cell in cells), delimiter)
    timed = []
    for line, cells in body:
        label, times, where = cells[side], cells[side + 1 :], f"{path}, line {line}"
        if any(times[len(ends) :]) or (delimiter == " " and len(times) < len(ends)):
            raise InputError(
                f"{where}: {len(times)} times under {len(ends)} codes. Write - for a time that is "
                "missing. With decimal commas, separate the cells by semicolons."
            )
        for across, cell in zip(ends, times, strict=False):
            if not cell or _SUMMARY.search(label) or _SUMMARY.search(across):
                continue
            for name in (label, across):
                if _code(name) < 0:
                    raise InputError(f"{where}: {cell} is labelled {name!r}, which is not a code.")
            start, end = (_code(across), _code(label))[:: 1 if turned else -1]
            ms = _value(Row({"time in ms": cell}, where, decimal), "time in ms") * unit_ms
            timed.append((start, end, ms, "10%"))
    return timed


def _code(cell: str) -> float:
    """Negative where it is none."""
    bare = re.sub(r"(?i)^(gl?|l|rgb|code|level|gr[ae]y) ?|%$", "", cell).strip()
    with suppress(InputError):
        return number(bare, "", "")
    return -1


def _runs_one_way(codes: list[float]) -> bool:
    return len(codes) > 1 and sorted(set(codes)) in (codes, codes[::-1])


def _ends_go_down(corner: str, beside: str, above: list[str]) -> bool:
    """By the corner, which names what goes down first unless it says which goes where."""

    def place(words: str, text: str) -> int:
        found = re.search(rf"(?<![a-z])({words})(?![a-z])", text.lower())
        return found.start() if found else -1

    if beside:
        return place(_END, beside) >= 0 > place(_START, beside)
    for text in (corner, *above[::-1]):
        start, end = place(_START, text), place(_END, text)
        down, across = place("rows?|down", text), place("columns?|cols?|across", text)
        if "↓" in text:
            down, across = text.find("↓"), text.find("→")
        if min(start, end, down, across) >= 0:
            return (end < start) == (down < across)
        if text is corner and max(start, end) >= 0:
            return start < 0 or 0 <= end < start
    return False


def _time_column(table: Table) -> tuple[Column, str]:
    """One from 10% to 90% if there is one, and to the first arrival and not past an overshoot."""
    found = []
    for column in table.columns:
        words = f"{column.header} {column.unit}".lower()
        is_time = re.search(r"time|response|gtg|g2g|(?<![a-z])[mµμu]s(?![a-z])", words)
        if is_time and not re.search(r"complete|sampling|lag|rating|position|taken", words):
            named = re.search(r"rgb ?\d+|(?<![\d.])\d+(?= ?%? ?(-|–|to) ?\d+ ?%|\ ?%)", words)
            tolerance = named[0].replace(" ", "").upper() if named else "10"
            if tolerance.isdigit() and not (share := min(int(tolerance), 100 - int(tolerance))) > 0:
                continue
            tolerance = f"{min(share, 49)}%" if tolerance.isdigit() else tolerance
            found.append((tolerance != "10%", "perceived" in words, column.place, tolerance))
    if not found:
        raise InputError(f"{table.path} has no column of response times, such as Time (ms).")
    *_, place, tolerance = min(found)
    return table.columns[place], tolerance


def _unit_ms(words: str) -> float:
    units = {fold(word) for word in re.split(r"[\W_]+", words)}
    if "ms" not in units and units & {"us", "μs"}:
        return 1e-3
    return 1e3 if "ms" not in units and units & {"s", "sec", "seconds"} else 1


def _value(row: Row, name: str) -> float:
    return 0 if row.lacks(name) or row.text(name).lower() == "x" else row.number(name)
