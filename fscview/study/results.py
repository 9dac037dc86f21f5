"""The results file: one observer's trials, each appended and synced as it ends."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fscview import limits
from fscview.errors import InputError
from fscview.files.atomic import check_writable
from fscview.files.binary import read_bytes
from fscview.files.table import CSV_ENCODING, Row, format_rows, read_table
from fscview.files.versions import check_format_version

FORMAT_VERSION = 3
MAX_ID_CHARACTERS = 100

# Each format's last column has a fixed length, so a row that has it is whole.
COLUMNS = (
    *("format_version", "study", "observer", "time_utc", "method", "varied", "stimulus"),
    *("phase", "trial", "attempt", "status"),
    *("scheme", "colour", "srgb", "picture", "size_deg", "distance_mm", "speed_mm_per_s"),
    *("luminance_cd_per_m2", "field_rate_hz", "compensate", "fringe_interval"),
    *("response", "response_time_s", "rating", "correct"),
    *("threshold", "breakup_angle_deg", "at_limit"),
    *("refresh_hz", "shown_field_rate_hz", "missed_refreshes", "late_frames"),
    *("calibrated", "white_share", "pixels_per_mm"),
    *("settings", "first", "second", "preferred", "warnings", "design"),
    *("saccade_deg", "path", "background", "white_cd_per_m2"),
    *("monitor_response", "stray_light", "live_cbu", "emulated_cbu"),
    *("onset_s", "fscview_version", "sitting"),
)
# A run goes on in the version that it was begun in.
_COLUMNS_OF = {
    3: COLUMNS,
    2: COLUMNS[: COLUMNS.index("design") + 1],
    1: (*COLUMNS[: COLUMNS.index("settings")], "design"),
}
_WHOLE = {"design": re.compile(r"d[0-9a-f]{11}"), "sitting": re.compile(r"s\d{8}T\d{6}Z")}

_HEADERS = {
    version: format_rows([each]).encode(CSV_ENCODING) for version, each in _COLUMNS_OF.items()
}


def observer_id(typed: str) -> str:
    """One spelling for IDs that look the same, so that a run resumes however it was typed."""
    observer = " ".join(unicodedata.normalize("NFC", typed).split())
    # The two joiners are part of the spelling of Persian and Indic names.
    is_printable = re.sub(r"(?<=.)[\u200c\u200d]", "", observer).isprintable()
    if not 0 < len(observer) <= MAX_ID_CHARACTERS or not is_printable:
        raise InputError(
            f"The observer's ID must be 1 to {MAX_ID_CHARACTERS} printable characters, "
            f"not {typed!r:.120}."
        )
    return observer


def results_path(folder: Path, study_name: str, observer: str) -> Path:
    """Only letters and digits of the ID reach the name. The hash keeps similar IDs apart."""
    parts = (re.sub(r"[\W_]+", "-", text)[:24].strip("-") for text in (study_name, observer))
    mark = hashlib.sha256(f"{study_name}\n{observer}".encode(errors="replace")).hexdigest()[:8]
    return folder / ("-".join(filter(None, (*parts, mark))) + ".csv")


def check_version(row: Row, path: Path) -> None:
    """A row with no number there is no trial, which its reader finds out from `is_whole`."""
    if (version := _version_of(row)) is not None:
        check_format_version(version, FORMAT_VERSION, "results file", path)


def is_whole(row: Row) -> bool:
    needed = _WHOLE if (_version_of(row) or 0) >= 3 else ["design"]
    return all(_WHOLE[column].fullmatch(row.text(column)) for column in needed)


def is_relative(row: Row) -> bool:
    """Whether its luminance is not in real cd/m². Before format 3, `calibrated` told that."""
    return row.text("calibrated") == "no" and not row.text("white_cd_per_m2")


def _version_of(row: Row) -> int | None:
    number = re.fullmatch(r"(\d{1,9})([.,]0+)?", row.text("format_version"))
    return int(number[1]) if number else None


class ResultsFile:
    """`rows` holds the trials that were there when it was opened. The first trial makes it."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path)
        self.path = path
        self.rows: list[Row] = []
        self._size, self.version = 0, FORMAT_VERSION
        if path.exists() and path.stat().st_size:
            self._reopen()

    def append(self, cells: Mapping[str, object]) -> None:
        cells = {"format_version": self.version, **cells}
        columns = _COLUMNS_OF[self.version]
        line = format_rows([[_cell(cells.get(column)) for column in columns]]).encode()
        is_new = not self._size
        self._write(_HEADERS[self.version] + line if is_new else line)
        if is_new:
            with suppress(OSError):  # Windows cannot open a folder
                folder = os.open(self.path.parent, os.O_RDONLY)
                try:
                    os.fsync(folder)
                finally:
                    os.close(folder)

    def _reopen(self) -> None:
        data = read_bytes(self.path, limits.MAX_TEXT_FILE_BYTES)
        self._size = len(data)
        first_line = data.partition(b"\n")[0].rstrip()
        fitting = (v for v, h in _HEADERS.items() if first_line == h.rstrip() or h.startswith(data))
        self.version = next(fitting, 0)
        if not self.version:
            for row in read_table(self.path, ["format_version"])[:1]:
                check_version(row, self.path)
            raise InputError(
                f"{self.path} was saved by another program, so trials cannot be added to it. "
                "Put the original back, or choose another folder with --results."
            )
        last_line = data.rpartition(b"\n")[2]
        last_cell = last_line.rpartition(b",")[2].removesuffix(b"\r").decode(errors="replace")
        if _WHOLE[_COLUMNS_OF[self.version][-1]].fullmatch(last_cell):
            self._write(b"\n" if last_line.endswith(b"\r") else b"\r\n")
        elif last_line:  # a power cut came in the middle of a row, so that trial is asked again
            self._size -= len(last_line)
            os.truncate(self.path, self._size)
        if self._size > len(_HEADERS[self.version]):
            self.rows = read_table(self.path, _COLUMNS_OF[self.version])
        else:
            self._size, self.version = 0, FORMAT_VERSION
            os.truncate(self.path, 0)
        for row in self.rows:
            check_version(row, self.path)

    def _write(self, data: bytes) -> None:
        try:
            with self.path.open("ab", buffering=0) as stream:
                if os.fstat(stream.fileno()).st_size != self._size:
                    raise InputError(
                        f"{self.path} was changed during the run. Is this observer's study "
                        "running twice? Start it again to resume."
                    )
                try:
                    written = 0
                    while written < len(data):
                        written += stream.write(data[written:])
                    os.fsync(stream.fileno())
                except OSError:
                    stream.truncate(self._size)
                    raise
        except OSError as error:
            raise InputError(
                f"Cannot write {self.path}: {error.strerror or error}. The earlier trials are "
                "kept: start the study again to resume."
            ) from error
        self._size += len(data)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.6g}")
    return value
