"""Other programs' tables of ratings, put into the columns of a results file."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from PIL import ImageColor

from fscview.errors import InputError
from fscview.files.table import Column, Row, Table, find_table, fold, number
from fscview.files.text import plain
from fscview.schemes.built_in import BUILT_IN
from fscview.study.conditions import srgb_of
from fscview.study.file import Viewing
from fscview.study.trial_rows import note_pooled_loops, without_more_headings, without_practice

NEEDS = "observer, scheme and rating; or observer, first, second and preferred"
PAIRED = ("first", "second", "preferred")

_IS_FIRST = "is_a_selected"  # pwcmp's
_NAMES = {
    "observer": (
        *("observer", "participant", "subject", "observer id", "participant id", "subject id"),
        "subject nr",
    ),
    "scheme": ("scheme",),
    "rating": ("rating", "rating.response", "rating.keys"),
    "colour": ("colour", "color"),
    "picture": ("picture",),
    "settings": ("settings",),
    "first": ("first", "scheme_a", "condition_a", "condition_1", "a", "left"),
    "second": ("second", "scheme_b", "condition_b", "condition_2", "b", "right"),
    "preferred": ("preferred", "winner", "chosen", "choice", _IS_FIRST),
}
_DISTANCE_MM = Viewing().distance_mm
_PER_SECOND = {"mm": 1, "cm": 10, "m": 1000, "deg": math.radians(_DISTANCE_MM)}
# Each quantity's name, and the worth of each unit. The first is taken where none is given.
_QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "field_rate_hz": ("field(?:rate|frequency)", {"hz": 1, "khz": 1000, "fps": 1}),
    "luminance_cd_per_m2": ("luminance", {"cdm2": 1, "nit": 1, "nits": 1, "fl": 3.4262591}),
    "speed_mm_per_s": ("(?:speed|velocity)", {f"{k}s": v for k, v in _PER_SECOND.items()}),
}
# PsychoPy names a column after the component that took the answer.
_ANSWER = re.compile(r".+\.(response|keys)", re.IGNORECASE)
_KEY = re.compile(r"""\[?['"]?(?:num_)?([1-5])['"]?\]?(\s*[-–=:(]\s*[^\d\s]\D*)?""")


def missing_from(table: Table) -> list[str]:
    absent = [name for name in _NAMES if not table.find(*_NAMES[name])]
    if any(_ANSWER.fullmatch(each.name) for each in table.columns) and "rating" in absent:
        absent.remove("rating")
    needs = [("observer", "scheme", "rating"), ("observer", *PAIRED)]
    return min(([name for name in each if name in absent] for each in needs), key=len)


def was_quit(text: str, path: object) -> bool:
    """Whether it is PsychoPy's, with no number for an answer. It then lacks the trials' columns."""

    def missing(table: Table) -> list[str]:
        return [] if any(_ANSWER.fullmatch(each.name) for each in table.columns) else ["answers"]

    with suppress(InputError):
        return _answers(find_table(text, path, missing, ""), []) is None
    return False


def own_rows(table: Table, notes: list[str]) -> tuple[list[Row], list[Column]]:
    """The rows, and the columns that were understood. It adds to `notes` what it assumed."""
    table, places = without_practice(without_more_headings(table), notes)
    columns = {name: table.find(*spellings) for name, spellings in _NAMES.items()}
    if all(columns[name] for name in PAIRED) and not (columns["scheme"] and columns["rating"]):
        columns |= {"scheme": None, "rating": None, "settings": None}
        columns["picture"] = columns["picture"] or table.find("scene")
    else:
        columns |= dict.fromkeys(PAIRED) | {"rating": columns["rating"] or _answers(table, notes)}
        if not columns["rating"]:
            return [], table.columns
        note_pooled_loops(table, columns["rating"], notes)
    scales = {}
    for name in _QUANTITIES:
        if found := _quantity(table, name, notes):
            columns[name], scales[name] = found
    rows = [_tidied(row, scales) for row in table.rows(columns)]
    if scales.get("speed_mm_per_s") == _PER_SECOND["deg"]:
        rows = [replace(r, cells={**r.cells, "distance_mm": f"{_DISTANCE_MM:g}"}) for r in rows]
    if (chosen := columns["preferred"]) and chosen.key == fold(_IS_FIRST):
        rows = [_with_side(row, chosen) for row in rows]
    return rows, [*places, *filter(None, columns.values())]


def _with_side(row: Row, column: Column) -> Row:
    if not (said := row.text("preferred")):
        return row
    is_first = {"true": 1.0, "false": 0.0}.get(said.lower())
    if is_first is None:
        is_first = number(said, row.decimal, f"{row.where}: {column.header}")
    if is_first not in (0, 1):
        raise InputError(f"{row.where}: {column.header} must be 1 or 0, not {said}.")
    return replace(row, cells={**row.cells, "preferred": row.text(PAIRED[not is_first])})


def _answers(table: Table, notes: list[str]) -> Column | None:
    """None where no component was given a number, as in a sitting that was quit."""
    options = [each for each in table.columns if _ANSWER.fullmatch(each.name)]
    options = [c for c in options if any(re.search(r"\d", cell) for cell in table.cells(c))]
    # It also writes each again, under its loop's name.
    options = list({tuple(table.cells(each)): each for each in options[::-1]}.values())
    if not options:
        return None
    if len(options) > 1:
        names = " or ".join(sorted(each.header for each in options))
        raise InputError(f"{table.path}: the rating could be {names}. Name its column rating.")
    notes.append(f"The column {options[0].header} was taken as the rating.")
    return options[0]


def _quantity(table: Table, name: str, notes: list[str]) -> tuple[Column, float] | None:
    stem, units = _QUANTITIES[name]
    found = {}
    for column in table.columns:
        if named := re.fullmatch(f"{stem}(?:in)?(.*)", column.key):
            stated = [_unit(each) for each in (column.unit, named[1]) if each]
            if not stated or stated[-1] in units:
                found[column] = next((each for each in stated if each in units), "")
    if not found:
        return None
    usual = next(iter(units))
    column = min(found, key=lambda each: found[each] != usual)
    if not found[column] and name != "field_rate_hz":
        shown = "mm/s" if usual == "mms" else "cd/m²"
        notes.append(f"The column {column.header} gives no unit, and was taken to be in {shown}.")
    if found[column] == "degs":
        notes.append(f"Speeds in degrees were turned into mm/s at {_DISTANCE_MM:g} mm.")
    return column, units[found[column] or usual]


def _unit(folded: str) -> str:
    """`mmpersec` and `mms1` are `mms`."""
    return re.sub(r"(sec(ond)?|s1)$", "s", re.sub(r"per|(?<=deg)rees?", "", folded))


def _tidied(row: Row, scales: Mapping[str, float]) -> Row:
    cells = dict(row.cells)
    for name in cells.keys() - {"observer", "scheme", "first", "second"}:
        is_choice = name == "preferred" and cells[name] in (cells["first"], cells["second"])
        cells[name] = "" if row.lacks(name) and not is_choice else cells[name]
    if key := _KEY.fullmatch(cells.get("rating", "")):
        cells["rating"] = key[1]
    for name, scale in scales.items():
        amount, unit = re.split(r"(?<=\d)\s*(?=[^\d\s.,'’eE+-])|$", cells[name], maxsplit=1)
        if own := _QUANTITIES[name][1].get(_unit(fold(unit))):
            cells[name], scale = amount, own
        if cells[name] and scale != 1:
            value = replace(row, cells=cells).number(name) * scale
            cells[name] = f"{value:.6e}"
    return replace(
        row, cells=cells | {"method": "paired-comparison" if "first" in cells else "rating"}
    )


def spelt_alike(rows: list[Row], notes: list[str]) -> list[Row]:
    """With one spelling for each study, scheme, colour and picture."""
    spelt = dict.fromkeys(("scheme", *PAIRED), _spellings(rows, ("scheme", *PAIRED), notes))
    for name in ("study", "colour", "picture", "settings"):
        spelt[name] = _spellings(rows, (name,), notes)
    alike = []
    for row in rows:
        cells = {name: spelt.get(name, {}).get(text, text) for name, text in row.cells.items()}
        alike.append(replace(row, cells={"srgb": _srgb(cells.get("colour", ""))} | cells))
    return alike


@lru_cache(maxsize=256)
def _srgb(colour: str) -> str:
    name = plain(colour).replace("-", "")
    return srgb_of(name if name in ImageColor.colormap else plain(colour).replace(",-", ",")) or ""


def _spellings(rows: Iterable[Row], names: tuple[str, ...], notes: list[str]) -> dict[str, str]:
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    for row in rows:
        # A study may give a colour's name a meaning of its own, and then records it.
        by_value = names == ("colour",) and "srgb" not in row.cells
        for text in map(row.text, names):
            groups[(by_value and _srgb(text)) or plain(text)][text] += 1
    chosen: dict[str, str] = {}
    for key, counts in groups.items():
        best = max(counts, key=lambda text: (text == plain(text), counts[text]))
        best = key if "scheme" in names and key in BUILT_IN else best
        best = best if "picture" in names else unicodedata.normalize("NFC", best)
        chosen |= dict.fromkeys(counts, best.replace("\xa0", " "))
        if len(counts) > 1:
            notes.append(f"{' and '.join(map(repr, counts))} were taken as one {names[0]}.")
    return chosen
