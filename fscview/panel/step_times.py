"""Grey-to-grey times that someone has already worked out: a vendor's table, or a list."""

import re
from pathlib import Path

from fscview.errors import InputError, warn
from fscview.files.grid import layout_of
from fscview.files.table import (
    Column,
    Row,
    Table,
    decimal_mark,
    find_table,
    fold,
    split_rows,
)

Timed = list[tuple[float, float, float, str]]
"""Start code, end code, milliseconds or 0, and the tolerance: such as 10%, or RGB5."""

_START = r"from|start(?:ing)?|initial|begin|previous|source"
_END = r"to|end(?:ing)?|final|target|destination"
_OF_CODE = r"(rgb|code|level|gr[ae]y|gr[ae]ylevel|value)?"
_CODE = re.compile(r"(?:l|g|gl|rgb|code|level|gr[ae]y)? ?(\d+(?:[.,]\d+)?) ?%?", re.IGNORECASE)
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
        across = _codes(heading)
        if len(across) < 2:
            continue
        body = [(line, cells, _codes(cells[: min(across) or 1])) for line, cells in rows[at + 1 :]]
        labelled = [(line, cells, max(label.items())) for line, cells, label in body if label]
        down = [code for _, _, (_, code) in labelled]
        if not down or len(set(down)) < len(down) or len(set(across.values()) & set(down)) < 2:
            continue
        if len(set(down) - set(across.values())) > len(across) or max(down) < 1:
            continue
        # Some programs write no corner cell, and the heading then starts too far left.
        shift = 0 in across
        above = [" ".join(cells) for _, cells in rows[max(0, at - 3) : at]]
        corner = " ".join(cell for place, cell in enumerate(heading) if place not in across)
        beside = " ".join(cell for _, cells, (place, _) in labelled for cell in cells[:place])
        unit_ms, turned = _unit_ms(" ".join([*above, corner])), _ends_go_down(corner, beside, above)
        decimal = decimal_mark((cell for _, cells, _ in labelled for cell in cells), delimiter)
        timed = []
        for line, cells, (_, code) in labelled:
            if any(cells[len(heading) + shift :]):
                raise InputError(
                    f"{path}, line {line}: more times than end codes. With decimal commas, "
                    "separate the cells by semicolons."
                )
            for place, other in across.items():
                cell = {"time in ms": "".join(cells[place + shift :][:1])}
                time = _value(Row(cell, f"{path}, line {line}", decimal), "time in ms")
                start, end = (other, code) if turned else (code, other)
                timed.append((start, end, time * unit_ms if start != end else 0, "10%"))
            if delimiter == " " and len(cells) < len(across) + 1:
                raise InputError(f"{path}, line {line}: a time is missing. Write - in its place.")
        return timed
    return []


def _codes(cells: list[str]) -> dict[int, float]:
    """By place. Empty unless they run one way."""
    found = {at: _CODE.fullmatch(cell) for at, cell in enumerate(cells)}
    codes = {at: float(code[1].replace(",", ".")) for at, code in found.items() if code}
    in_order = sorted(set(codes.values()))
    return codes if list(codes.values()) in (in_order, in_order[::-1]) else {}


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
