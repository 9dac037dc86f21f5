"""CSV: reading it as spreadsheets in any country save it, and writing it safely for them."""

import csv
import io
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from fscview.errors import InputError
from fscview.files.atomic import write_text
from fscview.files.text import read_text

CSV_ENCODING = "utf-8-sig"
"""Without the byte-order mark, Excel reads UTF-8 as the local code page."""

_DELIMITERS = (";", "\t", ",", "|", " ")
_ROWS_ABOVE_HEADER = 100
_FORMULA = re.compile(r"'*[=+\-@\t\r\n]")
_NUMBER = re.compile(r"[+-]?(?=[.,]?\d)[\d.,]+([eE][+-]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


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
        return _number(self.text(column), self.decimal, f"{self.where}: {column}")


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[str],
    optional: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
) -> list[Row]:
    """The rows under the first header that has all of `columns`.

    Headers match whatever their case, spaces, punctuation and bracketed units. `aliases` gives a
    column's other names.
    """
    text = read_text(path)
    names = {
        _fold_header(spelling): column
        for column in (*columns, *optional)
        for spelling in (column, *(aliases or {}).get(column, ()))
    }
    delimiter, header_line, header = _find_header(text, names, columns, path)
    found = [names.get(_fold_header(cell)) for cell in header]
    for column in names.values():
        if found.count(column) > 1 and header.count(column) == 1:
            # Instruments export Y beside y, and only the case tells them apart.
            found = [
                None if name == column and cell != column else name
                for name, cell in zip(found, header, strict=True)
            ]
        if found.count(column) > 1:
            raise InputError(f"{path}, line {header_line}: more than one column is {column}.")
    places = {column: place for place, column in enumerate(found) if column}
    body = [
        (line, cells) for line, cells in split_rows(text, delimiter, path) if line > header_line
    ]
    wanted = (cells[place] for _, cells in body for place in places.values() if place < len(cells))
    decimal = _decimal_mark(wanted, delimiter)
    rows = []
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} headers. "
                "With decimal commas, separate the cells by semicolons."
            )
        if cells != header and not (cells[0].startswith("#") and not any(cells[1:])):
            cells += [""] * (len(header) - len(cells))
            named = {column: _unescape(cells[place]) for column, place in places.items()}
            rows.append(Row(named, f"{path}, line {line}", decimal))
    return rows


def read_grid(path: str | os.PathLike[str]) -> list[list[float]]:
    """A rectangle of numbers. Rows of text above it are passed over."""
    text = read_text(path)
    last = text.strip().rpartition("\n")[2]
    if re.fullmatch(r"\d+,\d+( +\d+(,\d+)?)+", last):
        delimiter = " "
    else:
        delimiter = next((mark for mark in _DELIMITERS if mark in last), ";")
    rows = list(split_rows(text, delimiter, path))
    decimal = _decimal_mark((cell for _, cells in rows for cell in cells), delimiter)
    grid: list[list[float]] = []
    for line, cells in rows:
        while not cells[-1]:
            cells.pop()
        if not grid and not any(map(_NUMBER.fullmatch, cells)):
            continue
        grid.append([_number(cell, decimal, f"{path}, line {line}: a cell") for cell in cells])
        if len(cells) != len(grid[0]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} numbers, but the first row has {len(grid[0])}."
            )
    if not grid:
        raise InputError(f"{path} holds no rows of numbers.")
    return grid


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


def _fold_header(header: str) -> str:
    bare = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", unicodedata.normalize("NFKC", header))
    return re.sub(r"[\W_]+", "", bare.casefold())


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


def _first_rows(text: str, path: object) -> Iterator[tuple[str, int, list[str]]]:
    """Each row that could be the header, split in each possible way."""
    for delimiter in _DELIMITERS:
        for line, cells in islice(split_rows(text[: 2**16], delimiter, path), _ROWS_ABOVE_HEADER):
            yield delimiter, line, cells


def _find_header(
    text: str, names: Mapping[str, str], columns: Sequence[str], path: object
) -> tuple[str, int, list[str]]:
    fewest = list(columns)
    for delimiter, line, cells in _first_rows(text, path):
        present = {names.get(_fold_header(cell)) for cell in cells}
        missing = [column for column in columns if column not in present]
        if not missing:
            return delimiter, line, cells
        fewest = min(fewest, missing, key=len)
    raise InputError(
        f"{path} has no column named {', '.join(fewest)}. Its header needs: {', '.join(columns)}."
    )


def _decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark that the numbers show, or "" where every one of them could be thousands."""
    marks = set()
    for cell in cells:
        if _NUMBER.fullmatch(cell) and not _COULD_BE_THOUSANDS.fullmatch(cell):
            marks.update(re.findall(r"[.,]", cell)[-1:])
    if len(marks) == 1:
        return marks.pop()
    return "." if marks or delimiter == "," else ""


def _number(cell: str, decimal: str, what: str) -> float:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").lstrip("'")
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)
    if _NUMBER.fullmatch(text):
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
