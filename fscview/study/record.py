"""The record of a sitting, beside its results: the equipment, the study file and every swap."""

import glob
import hashlib
import json
import os
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from typing import Any

from fscview.errors import InputError, warn
from fscview.files.atomic import write_text
from fscview.files.table import Row
from fscview.files.text import read_text
from fscview.files.versions import check_format_version
from fscview.version import VERSION

FORMAT_VERSION = 1

_SIZE_TOLERANCE = 0.01
_REPORTED_RATE_TOLERANCE = 0.02
_MEASURED_RATE_TOLERANCE = 0.1


class Record:
    """It is written with the sitting's first trial. Failing to write it never costs a trial."""

    def __init__(self, results: Path) -> None:
        began = datetime.now(UTC)
        self.sitting = f"s{began:%Y%m%dT%H%M%SZ}"
        self.equipment: Mapping[str, Any] = {}
        self._own: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "sitting": self.sitting,
            "began_utc": began.isoformat(timespec="seconds"),
            "fscview_version": VERSION,
            "system": platform.platform(),
            "python": platform.python_version(),
        }
        self._path = results.with_name(f"{results.stem}.{self.sitting}.json")

    def add(self, stimuli: Iterable[Mapping[str, Any]]) -> None:
        """Each is a line of the swaps file, which is only ever appended to."""
        if not self.equipment:
            return
        swaps = self._path.with_suffix(".swaps.jsonl")
        try:
            if not self._path.exists():
                write_text(self._path, json.dumps({**self._own, **self.equipment}, indent=1) + "\n")
            with swaps.open("a", encoding="utf-8") as stream:
                stream.writelines(json.dumps(each) + "\n" for each in stimuli)
                stream.flush()
                os.fsync(stream.fileno())
        except (OSError, InputError) as error:
            warn(f"the sitting's record lacks this trial. {error}")


def records_of(results: Path) -> list[dict[str, Any]]:
    """Oldest first. Results of formats 1 and 2 have none."""
    return [_read(path) for path in sorted(_paths(results))]


def record_of(results: Path, sitting: str) -> dict[str, Any]:
    """Empty if it has gone or cannot be read, which must not keep a run from resuming."""
    try:
        return next((_read(path) for path in _paths(results) if sitting in path.name), {})
    except InputError as error:
        warn(f"the monitor is compared by the results alone. {error}")
        return {}


def _paths(results: Path) -> Iterator[Path]:
    return results.parent.glob(f"{glob.escape(results.stem)}.s????????T??????Z.json")


def _read(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(read_text(path))
    except json.JSONDecodeError, RecursionError:
        record = None
    monitor = record.get("monitor") if isinstance(record, dict) else None
    if not (isinstance(monitor, dict) and isinstance(monitor.get("reported_hz"), int | float)):
        raise InputError(f"{path} is not the record of a sitting, or is damaged.")
    check_format_version(record.get("format_version"), FORMAT_VERSION, "sitting record", path)
    return record


def hashed(path: Path) -> dict[str, str]:
    """A folder's hash is that of its files, in the order of their names."""
    digest = hashlib.sha256()
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        digest.update(file.read_bytes() if file.is_file() else b"")
    return {"path": str(path.absolute()), "sha256": digest.hexdigest()}


def changes(rows: Sequence[Row], then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """How the equipment differs from the last sitting's, of which only the rows may be left."""
    last, monitor = rows[-1], now["monitor"]

    def differs(old: float, new: float, tolerance: float) -> bool:
        return abs(old - new) > tolerance * max(old, new)

    if differs(old := last.number("pixels_per_mm"), monitor["pixels_per_mm"], _SIZE_TOLERANCE):
        yield f"{old:.3g} pixels a millimetre, not {monitor['pixels_per_mm']:.3g}"
    if not then:
        old = median(row.number("refresh_hz") for row in rows[-9:])
        is_live = now["stimulus"] == "live"
        if is_live and differs(old, monitor["refresh_hz"], _MEASURED_RATE_TOLERANCE):
            yield f"a rate of {old:.0f} Hz, not {monitor['refresh_hz']:.0f}"
        had_white = last.text("calibrated") == "yes" or bool(last.text("white_cd_per_m2"))
        if had_white != bool(monitor["white_cd_per_m2"]):
            yield "a known luminance" if had_white else "no known luminance"
        return
    old, new = then["monitor"]["reported_hz"], monitor["reported_hz"]
    if now["stimulus"] == "live" and differs(old, new, _REPORTED_RATE_TOLERANCE):
        yield f"a rate of {old:.0f} Hz, not {new:.0f}"
    for key, what in (("resolution", "a resolution of"), ("white_cd_per_m2", "a white of")):
        if then["monitor"].get(key) != monitor[key]:
            yield f"{what} {_said(then['monitor'].get(key))}, not {_said(monitor[key])}"
    for key in ("calibration", "response", "prototype"):
        if _identity(then.get(key)) != _identity(now[key]):
            yield f"{'no' if not then.get(key) else 'another' if now[key] else 'a'} {key}"


def _said(value: object) -> str:
    return "x".join(map(str, value)) if isinstance(value, list) else str(value or "unknown level")


def _identity(thing: Mapping[str, Any] | None) -> object:
    """A file may move, and a device may change its port."""
    return thing and (thing.get("sha256") or thing.get("given") or thing.get("device"))
