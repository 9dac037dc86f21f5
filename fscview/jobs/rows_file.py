"""Writing `measure`'s rows as they come, and keeping the finished cases so that a sweep resumes."""

import hashlib
import json
import os
import pickle
import secrets
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from fscview.errors import InputError
from fscview.files.atomic import check_writable, write_text
from fscview.files.table import CSV_ENCODING, format_rows
from fscview.metrics.declared import Row
from fscview.panel.keys import as_text
from fscview.version import VERSION

_END = b"\n]\n"


def check_rows_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"The output must be a .csv or .json file, not {path}.")
    check_writable(path)


class Csv:
    """Turns rows into CSV lines. Each varied key is a column, after all the others."""

    def __init__(self) -> None:
        self._headers: list[str] = []

    def lines(self, rows: Iterable[Row]) -> str:
        table: list[Sequence[object]] = []
        for row in rows:
            varied = row.get("varied", {})
            cells = {key: value for key, value in row.items() if key != "varied"}
            # `panel` has the panel's own name, which several files may share.
            cells |= {
                key: as_text(v) if isinstance(v, list | tuple) else v for key, v in varied.items()
            }
            if not self._headers:
                self._headers = list(cells)
                table.append(self._headers)
            table.append([cells.get(key) for key in self._headers])
        return format_rows(table)


class RowsFile:
    """A .csv or .json file that is whole after each `add`. The first replaces what was there."""

    def __init__(self, path: Path) -> None:
        check_rows_path(path)
        self._path, self._begun = path, False
        self._csv = Csv() if path.suffix.lower() == ".csv" else None

    def add(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        if self._csv:
            text = self._csv.lines(rows)
        else:
            objects = (json.dumps(row, indent=2, allow_nan=False) for row in rows)
            text = textwrap.indent(",\n".join(objects), "  ") + _END.decode()
            text = (",\n" if self._begun else "[\n") + text
        if self._begun:
            with self._path.open("rb+") as file:
                file.seek(0 if self._csv else -len(_END), os.SEEK_END)
                file.write(text.encode())
        else:
            write_text(self._path, text, CSV_ENCODING if self._csv else "utf-8")
        self._begun = True


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    RowsFile(path).add(rows)


class Finished:
    """The cases that were measured for an output, a line each in a file beside it.

    A line is a digest of all that its case depends on, then its rows. Without the output it is
    out of date, and a line that is cut short or damaged is measured again.
    """

    def __init__(self, output: Path) -> None:
        self.path = output.with_name(f"{output.name}.cases")
        self._starts: dict[str, int] = {}
        if not output.exists():
            self.path.unlink(missing_ok=True)
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            start = 0
            for line in file:
                with suppress(ValueError):
                    json.loads(line[65:])
                    self._starts[line[:64].decode()] = start + 65
                start += len(line)

    @staticmethod
    def digest(asked: object, files: Iterable[Path]) -> str:
        stamps = {str(path): ((stat := path.stat()).st_size, stat.st_mtime_ns) for path in files}
        text = json.dumps([VERSION, asked, stamps], sort_keys=True, default=_pickled)
        return hashlib.sha256(text.encode()).hexdigest()

    def __contains__(self, digest: str) -> bool:
        return digest in self._starts

    def rows(self, digest: str) -> list[Row]:
        with self.path.open("rb") as file:
            file.seek(self._starts[digest])
            return json.loads(file.readline())

    def add(self, digest: str, rows: Sequence[Row]) -> None:
        with self.path.open("ab") as file:
            # A new line first, in case the last one was cut short.
            file.write(f"\n{digest} {json.dumps(rows)}".encode())


def _pickled(value: object) -> str:
    """What cannot be pickled matches nothing."""
    try:
        return hashlib.sha256(pickle.dumps(value)).hexdigest()
    except TypeError, AttributeError, pickle.PicklingError:
        return secrets.token_hex()
