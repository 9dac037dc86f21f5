"""CSV: reading it as spreadsheets in any country save it, and writing it safely for them."""

import csv
import io
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice

from fscview.errors import InputError
from fscview.files.atomic import write_text
from fscview.files.text import read_text

CSV_ENCODING = "utf-8-sig"
"""Without the byte-order mark, Excel reads UTF-8 as the local code page."""

DELIMITERS = (";", "\t", ",", "|", " ")
NUMBER = re.compile(r"[+-]?(?=[.,]?\d)[\d.,]+([eE][+-]?\d+)?")

_ROWS_ABOVE_HEADER = 500
_FORMULA = re.compile(r"'*[=+\-@\t\r\n]")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_BRACKETED = re.compile(r"(?<=\S)\s*[(\[{](.*)[)\]}]\s*$")
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\d\seE.,]\S*)")
_TOTALS = ("total", "totals", "sum", "mean", "average")
_UNIT = re.compile(
    r"k?hz|fps|([cmμu]?m|deg(rees?)?|px|pixels?|in(ch(es)?)?)(s|sec|s1)?|m?s|sec|cdm2|nits?|fl|ftl"
    r"|lu?x|m?w(c?m2)?(sr)?|au|counts?|dn|dac|ddl|codes?|\d+bits?|percent|rel(ative)?|score|mos"
)
# R, pandas, Python, MATLAB, SPSS and Stata, databases, and spreadsheets' errors in any language.
_MISSING = re.compile(
    r"<?(n[/.]?a\.?|[+-]?nan|nat|none|null|nil|missing|undefined)>?|[-–—.?]*|\[\]|\\n"
    r"|#(n/?[adv]|[\w/¡¿]+[!?])|err:\d+"
)


class MissingColumns(InputError):
    """No row could be the header. `names` are what the likeliest one lacks."""

    names: Sequence[str] = ()


@dataclass(frozen=True)
class Row:
    """`cells` holds trimmed text under the names asked for; an absent optional column has no key.

    decimal: the file's decimal mark.
    """

    cells: Mapping[str, str]
    where: str
    decimal: str = "."

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        cell = without_unit(self.text(column), column)
        return number(cell, self.decimal, f"{self.where}: {column}")

    def lacks(self, column: str) -> bool:
        """Whether the cell is empty, or holds some program's word for a missing value."""
        return bool(_MISSING.fullmatch(self.text(column).casefold()))


@dataclass(frozen=True)
class Column:
    """`header` is as written. `unit` is folded, and is from brackets or a row of units."""

    place: int
    header: str
    unit: str = ""

    @cached_property
    def name(self) -> str:
        """The header without its brackets."""
        return _BRACKETED.sub("", unicodedata.normalize("NFKC", self.header)).strip()

    @cached_property
    def key(self) -> str:
        return fold(self.name)


@dataclass(frozen=True)
class Table:
    """body: each row's line number, and a cell for each column."""

    path: object
    columns: list[Column]
    body: list[tuple[int, list[str]]]
    delimiter: str

    def find(self, *spellings: str) -> Column | None:
        """The column with the first of these names that any has."""
        for spelling in spellings:
            key = fold(spelling)
            found = [each for each in self.columns if key in (each.key, fold(each.header))]
            # Instruments export Y beside y, and only the case tells them apart.
            found = [each for each in found if each.name == spelling] or found
            if len(found) > 1:
                raise InputError(f"{self.path}: more than one column is {spelling}.")
            if found:
                return found[0]
        return None

    def cells(self, column: Column) -> list[str]:
        return [cells[column.place] for _, cells in self.body]

    def rows(self, columns: Mapping[str, Column | None]) -> list[Row]:
        places = {name: column.place for name, column in columns.items() if column}
        wanted = (cells[place] for _, cells in self.body for place in places.values())
        decimal = decimal_mark(wanted, self.delimiter)
        return [
            Row(
                {name: _unescape(cells[place]) for name, place in places.items()},
                f"{self.path}, line {line}",
                decimal,
            )
            for line, cells in self.body
        ]


def read_table(
    path: str | os.PathLike[str], columns: Sequence[str], optional: Sequence[str] = ()
) -> list[Row]:
    """The rows under the first header that has all of `columns`.

    Headers match whatever their case, spaces, punctuation and bracketed units.
    """

    def missing(table: Table) -> list[str]:
        return [name for name in columns if not table.find(name)]

    table = find_table(read_text(path), path, missing, ", ".join(columns))
    return table.rows({name: table.find(name) for name in (*columns, *optional)})


def find_table(
    text: str, path: object, missing: Callable[[Table], Sequence[str]], needs: str
) -> Table:
    """The table under the first header in which nothing is `missing`. That is shown no rows."""
    fewest: Sequence[str] | None = None
    for delimiter in DELIMITERS:
        for line, cells in islice(split_rows(text[: 2**16], delimiter, path), _ROWS_ABOVE_HEADER):
            if all(map(NUMBER.fullmatch, cells)):
                continue
            columns = _columns(cells, delimiter)
            if not (absent := missing(Table(path, columns, [], delimiter))):
                rows = [row for row in split_rows(text, delimiter, path) if row[0] > line]
                return _table(path, columns, [row for row in rows if row[1] != cells], delimiter)
            fewest = min(fewest or absent, absent, key=len)
    names = fewest or missing(Table(path, [], [], ","))
    error = MissingColumns(
        f"{path} has no column named {', '.join(names)}. Its header needs: {needs}."
    )
    error.names = names
    raise error


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Only the letters and digits, in lower case."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\W_]+", "", text.replace("°", "deg").replace("%", "percent"))


def format_rows(rows: Iterable[Sequence[object]]) -> str:
    """CSV lines. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()


def write_table(
    path: str | os.PathLike[str], headers: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Give numbers as numbers, not as text, and None for an empty cell."""
    write_text(path, format_rows([headers, *rows]), CSV_ENCODING)


def split_rows(text: str, delimiter: str, path: object) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is not empty."""
    lines = map(str.strip, io.StringIO(text)) if delimiter == " " else io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.replace("\u200b", "").strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}.") from error


def _columns(cells: list[str], delimiter: str) -> list[Column]:
    if delimiter == " ":  # NumPy and gnuplot start a header with #, and a unit follows a space
        joined = re.sub(r"\n(?=[(\[])", " ", "\n".join(cells))
        cells = re.sub(r"^[#%]+\n", "", joined).split("\n")
    units = (_BRACKETED.search(unicodedata.normalize("NFKC", cell)) for cell in cells)
    return [
        Column(place, cell, fold(unit[1]) if unit else "")
        for place, (cell, unit) in enumerate(zip(cells, units, strict=True))
    ]


def _table(
    path: object, columns: list[Column], rows: list[tuple[int, list[str]]], delimiter: str
) -> Table:
    width = len(columns)
    rows = [row for row in rows if not is_comment(row[1], delimiter)]
    # R's write.table numbers the rows, and gives that column no header.
    numbered = (cells[0] == str(n) and any(cells[width:]) for n, (_, cells) in enumerate(rows, 1))
    if len(rows) > 1 and all(numbered):
        rows = [(line, cells[1:]) for line, cells in rows]
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {width} headers. "
                "With decimal commas, separate the cells by semicolons."
            )
        cells[:] = (cells + [""] * width)[:width]
    if rows and _is_total(rows[-1][1]):
        rows.pop()
    if rows and _are_units(rows[0][1], [cells for _, cells in rows[1:50]]):
        units = map(fold, rows.pop(0)[1])
        columns = [replace(c, unit=c.unit or unit) for c, unit in zip(columns, units, strict=True)]
    return Table(path, columns, rows, delimiter)


def is_comment(cells: list[str], delimiter: str) -> bool:
    return cells[0] == "#" if delimiter == " " else cells[0].startswith("#") and not any(cells[1:])


def _is_total(cells: list[str]) -> bool:
    words = [fold(cell) for cell in cells if cell and not NUMBER.fullmatch(cell)]
    return len(words) == 1 and words[0] in _TOTALS


def _are_units(cells: list[str], below: list[list[str]]) -> bool:
    """No numbers, and a unit or a range above a column of numbers."""
    return not any(map(NUMBER.fullmatch, cells)) and any(
        any(NUMBER.fullmatch(row[place]) for row in below)
        for place, cell in enumerate(cells)
        if _UNIT.fullmatch(fold(cell)) or re.fullmatch(r"[(\[].+[)\]]|\d+ ?(\W+|to) ?\d+", cell)
    )


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark that the numbers show, or "" where every one of them could be thousands."""
    marks = set()
    for cell in cells:
        if NUMBER.fullmatch(cell) and not _COULD_BE_THOUSANDS.fullmatch(cell):
            marks.update(re.findall(r"[.,]", cell)[-1:])
    if len(marks) == 1:
        return marks.pop()
    return "." if marks or delimiter == "," else ""


def without_unit(cell: str, header: str) -> str:
    """`600 mm` is `600` under a header that ends in the same unit."""
    typed = _WITH_UNIT.fullmatch(cell)
    unit = fold(typed[2]) if typed else ""
    return typed[1] if typed and unit and fold(header).replace("per", "").endswith(unit) else cell


def numbers(cells: Sequence[str], decimal: str, what: str) -> list[float]:
    """`number` for each, but many times faster where they are plain."""
    with suppress(ValueError):
        if decimal != "," and math.isfinite(sum(plain := list(map(float, cells)))):
            return plain
    return [number(cell, decimal, what) for cell in cells]


def number(cell: str, decimal: str, what: str) -> float:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").lstrip("'")
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)
    if NUMBER.fullmatch(text):
        mark = "".join(re.findall(r"[.,]", text)[-1:])
        if decimal and mark != decimal and _COULD_BE_THOUSANDS.fullmatch(text):
            raise InputError(
                f"{what} is {cell!r}, which could be thousands or a decimal. "
                "Use one decimal mark throughout, and no thousands separator."
            )
        text = re.sub(r"\." if mark == "," else ",", "", text).replace(",", ".")
        if text.count(".") <= 1 and math.isfinite(value := float(text)):
            return value
    raise InputError(f"{what} must be a number, not {cell!r}." if cell else f"{what} is empty.")


def _unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
