"""Which rows of another program's table are trials that count. Each rule adds to `notes`."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from fscview.files.table import NUMBER, Column, Row, Table, fold

_PRACTICE = re.compile(r"prac|train|warmup|famil|demo|tutorial")
# PsychoPy counts each loop's trials in columns of the loop's name, which are empty outside it.
_LOOP = re.compile(r"(.+?)(?:[\W_]*this[\W_]*(?:n|rep.?n|trial.?n|index)|\.ran|\.order)", re.I)
_STAGES = ("phase", "block", "blocktype", "trialtype", "task", "part", "stage")
_PREVIEWS = {"status": "surveypreview", "distributionchannel": "preview"}
_FACTORS = {
    "speed": ("speed_mm_per_s",),
    "luminance": ("luminance_cd_per_m2",),
    "colour or picture": ("colour", "picture"),
    "field rate": ("field_rate_hz",),
}
_LINES_NAMED = 5


def without_more_headings(table: Table) -> Table:
    """Qualtrics gives each column its question, and then its ID, under its name."""
    for at, (_, cells) in enumerate(table.body[:2]):
        if any(cell.startswith('{"ImportId"') for cell in cells):
            return replace(table, body=table.body[at + 1 :])
    first = table.body[0][1] if table.body else []
    names = (fold(cell) == each.key != "" for cell, each in zip(first, table.columns, strict=False))
    is_heading = any(names) and not any(map(NUMBER.fullmatch, first)) and len(first[0]) > 1
    return replace(table, body=table.body[is_heading:])


def without_practice(table: Table, notes: list[str]) -> tuple[Table, list[Column]]:
    """Also the columns that only say where in the experiment a row is."""
    used, left_out = [], set[int]()
    for column in table.columns:
        if is_practice := _practice_test(column):
            lines = {line for line, cells in table.body if is_practice(cells[column.place])}
            if lines or _LOOP.fullmatch(column.name):
                used.append(column)
            if lines - left_out:
                notes.append(f"Practice and previews, known by {column.header}, were left out.")
            left_out |= lines
    return replace(table, body=[row for row in table.body if row[0] not in left_out]), used


def _practice_test(column: Column) -> Callable[[str], object] | None:
    if loop := _LOOP.fullmatch(column.name):
        is_practice = _PRACTICE.search(fold(loop[1]))
        return lambda cell: is_practice and NUMBER.fullmatch(cell)
    if re.fullmatch("(is)?(practice|training)(trial)?", column.key):
        return lambda cell: re.fullmatch("yes|y|true|10?", fold(cell))
    if column.key in _STAGES:
        return lambda cell: _PRACTICE.match(fold(cell))
    if column.key in _PREVIEWS:
        return lambda cell: fold(cell) == _PREVIEWS[column.key]
    return None


def note_pooled_loops(table: Table, answers: Column, notes: list[str]) -> None:
    """A practice loop may have any name."""
    rated = [cells for _, cells in table.body if re.search(r"\d", cells[answers.place])]
    partial = {
        loop[1]
        for column in table.columns
        if (loop := _LOOP.fullmatch(column.name))
        and len({bool(NUMBER.fullmatch(cells[column.place])) for cells in rated}) > 1
    }
    if len(partial) > 1:
        notes.append(
            f"The loops {' and '.join(sorted(partial))} were pooled. "
            "To leave one out, put the word practice in its name."
        )


def without_blank_factors(
    rows: Sequence[tuple[Row, Path]], notes: list[str]
) -> list[tuple[Row, Path]]:
    """A blank among a scheme's speeds is a slip. A blank field rate is the scheme's own."""
    kept = list(rows)
    for factor, columns in _FACTORS.items():
        stated = {_display(row) for row, _ in kept if any(map(row.text, columns))}
        blank = [row for row, _ in kept if stated and not any(map(row.text, columns))]
        fates = defaultdict(list)
        for row in blank:
            has_cell = any(column in row.cells for column in columns)
            fates[has_cell and _display(row) in stated and factor != "field rate"].append(row)
        for is_slip, found in fates.items():
            places = "; ".join(row.where for row in found[:_LINES_NAMED])
            more = f"; and {len(found) - _LINES_NAMED} more" * (len(found) > _LINES_NAMED)
            fate = "were left out" if is_slip else "are a condition of their own"
            notes.append(f"Rows with no {factor}, where others have one, {fate}: {places}{more}.")
        slips = set(map(id, fates[True]))
        kept = [each for each in kept if id(each[0]) not in slips]
    return kept


def _display(row: Row) -> frozenset[str]:
    return frozenset(map(row.text, ("scheme", "first", "second")))
