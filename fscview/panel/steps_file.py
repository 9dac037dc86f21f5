"""Measured grey-to-grey steps from a vendor's table, a list, OSRTT's traces or an oscilloscope."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.errors import InputError, warn
from fscview.files.grid import is_number
from fscview.files.table import find_table, numbers, split_rows
from fscview.files.text import read_text
from fscview.panel.readings import missing_from
from fscview.panel.step_times import Timed, listed_times, may_be_list, tabled_times
from fscview.panel.steps import GAMMA, Step, Steps, table_of

LAYOUTS = (
    "a table of times with start codes down and end codes across, a list with start, end and time "
    "columns, OSRTT's raw CSV, or an oscilloscope's captures named like 0-255.csv"
)

_MOST_CODES, _MOST_MS, _MOST_NAMED = 65, 1000, 12
_OSRTT_CEILING, _SHORTEST_CAPTURE_US = 65520, 1000

_Capture = tuple[float, float, float, np.ndarray, bool]
"""Start code, end code, milliseconds a sample, the samples, and whether they are clipped."""


def read_grey_to_grey(path: str | os.PathLike[str]) -> GreyToGrey:
    return table_of(read_steps(path))


def read_steps(path: str | os.PathLike[str]) -> Steps:
    """A file; or a folder, or a pattern such as `scope/*.csv`, with a capture of each step."""
    path = Path(path)
    files = [path]
    if path.is_dir():
        files = [f for f in sorted(path.iterdir()) if f.suffix.lower() in (".csv", ".txt", ".tsv")]
    elif not path.exists() and "*" in str(path):
        files = sorted(path.parent.glob(path.name))
    stamps = tuple((file, file.exists() and file.stat().st_mtime_ns) for file in files)
    return _read(path, stamps)


def holds_steps(path: Path) -> bool:
    """Whether this is meant as steps, however faulty it is."""
    if not path.is_file():
        return path.is_dir() or "*" in str(path)
    text = read_text(path)
    with suppress(InputError):
        find_table(text, path, missing_from, "")
        return False
    if "BEGIN_DATA" in text.upper():
        return False
    is_capture = _codes_in_name(path) and re.search(r"(?i)time|second|volt|ch ?\d", text[:2000])
    is_traced = is_capture or _raw_rows(text, path)
    return bool(is_traced or may_be_list(text) or tabled_times(text, path))


def named(pairs: Iterable[tuple[float, float]], top: float = 1) -> str:
    names = [f"{start * top:.4g}→{end * top:.4g}" for start, end in pairs]
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


@lru_cache(maxsize=8)
def _read(path: Path, stamps: tuple[tuple[Path, int], ...]) -> Steps:
    if [file for file, _ in stamps] != [path]:
        found = _traced(path, _scope_captures(path, [file for file, _ in stamps]))
    elif rows := _raw_rows(text := read_text(path), path):
        found = _traced(path, [_osrtt_capture(cells, f"{path}, line {n}") for n, cells in rows])
    elif timed := listed_times(text, path) or tabled_times(text, path):
        found = _timed(path, timed)
    elif _codes_in_name(path):
        found = _traced(path, _scope_captures(path, [path]))
    else:
        raise InputError(f"{path} holds no grey-to-grey steps. Give {LAYOUTS}.")
    if missing := found.missing:
        warn(
            f"{path} lacks {len(missing)} of {len(found.codes) * (len(found.codes) - 1)} steps, "
            f"which were filled in from the others: {named(missing, found.top)}."
        )
    return found


def _timed(path: Path, timed: Timed) -> Steps:
    top, codes = _scale([code for step in timed for code in step[:2]], path)
    steps = []
    for start, end, time_ms, tolerance in timed:
        if start == end or not time_ms:
            continue
        if not 0 < time_ms <= _MOST_MS:
            raise InputError(
                f"{path}: {named([(start, end)])} takes {time_ms:g} ms, and a step must take 0 to "
                f"{_MOST_MS} ms. Name any other unit in the heading."
            )
        if taus := _time_constants(start / top, end / top, tolerance):
            steps.append(Step(start / top, end / top, time_ms * math.log(9) / taus))
    if not steps:
        raise InputError(f"{path} holds no time for any step.")
    return Steps(path.name, tuple(steps), codes, top)


def _time_constants(start: float, end: float, tolerance: str) -> float:
    """How many a first-order step takes between its tolerances; 0 if they overlap."""
    if tolerance.endswith("%"):
        return math.log(100 / float(tolerance[:-1]) - 1)
    codes = math.copysign(float(tolerance.removeprefix("RGB")) / 255, end - start)
    if abs(end - start) <= 2 * abs(codes):
        return 0
    begun, ended = (end**GAMMA - code**GAMMA for code in (start + codes, end - codes))
    return math.log(begun / ended)


def _traced(path: Path, captures: list[_Capture]) -> Steps:
    from fscview.panel.traces import Trace, steps_of

    captures = [capture for capture in captures if capture[0] != capture[1]]
    if not captures:
        raise InputError(f"{path} holds steady levels, and no step between them.")
    top, codes = _scale([code for capture in captures for code in capture[:2]], path)
    traces = [Trace(each[0] / top, each[1] / top, *each[2:]) for each in captures]
    steps, refresh_ms = steps_of(traces)
    pairs = list(zip(traces, steps, strict=True))
    if not any(steps):
        raise InputError(
            f"{path}: no capture has a step in it. Each must hold one whole step, from steady "
            "light to steady light."
        )
    if empty := [(trace.start, trace.end) for trace, step in pairs if step is None]:
        warn(f"{path}: these captures have no whole step in them: {named(empty, top)}.")
    if clipped := [(trace.start, trace.end) for trace, step in pairs if step and trace.clipped]:
        warn(
            f"{path}: these captures are clipped, and were fitted to what lies below the ceiling: "
            f"{named(clipped, top)}. Dim the screen and measure again."
        )
    return Steps(path.name, tuple(filter(None, steps)), codes, top, refresh_ms)


def _scale(codes: Sequence[float], path: Path) -> tuple[float, tuple[float, ...]]:
    """The code for white, and the distinct codes over that."""
    distinct = sorted(set(codes))
    if distinct[0] < 0 or distinct[-1] > 4095 or len(distinct) > _MOST_CODES:
        raise InputError(f"{path}: give up to {_MOST_CODES} different codes, from 0 to 4095.")
    tops = (1, 255, 256, 1023, 1024, 4095)
    top = distinct[-1] if distinct[-1] in (63, 100) else next(t for t in tops if t >= distinct[-1])
    if distinct[-1] != top or top in (63, 100):
        warn(f"{path}: the highest code is {distinct[-1]:g}, and white was taken to be {top:g}.")
    return top, tuple(code / top for code in distinct)


def _raw_rows(text: str, path: Path) -> list[tuple[int, list[str]]]:
    """OSRTT's rows of samples, without its latency row and its line of settings."""
    delimiter = next((each for each in ";\t," if text.count(each) > 100), " ")
    if sum(line.count(delimiter) > 100 for line in text.split("\n", 8)[:8]) == 0:
        return []
    rows = split_rows(re.sub(r'(?m)^"?\{.*', "", text), delimiter, path)
    wide = [(line, [*cells[:4], *filter(None, cells[4:])]) for line, cells in rows]
    return [row for row in wide if len(row[1]) > 100 and is_number(row[1][-1])]


def _osrtt_capture(cells: list[str], where: str) -> _Capture:
    start, end, taken_us, count, *samples = numbers(cells, ".", f"{where}: a cell")
    if max(start, end) > 255:  # the latency test
        return 0, 0, 0, np.empty(0), False
    if taken_us < _SHORTEST_CAPTURE_US or len(samples) > count + 2:
        raise InputError(
            f"{where}: a row must be the start code, the end code, the microseconds taken, the "
            "number of samples, and then the samples."
        )
    light = np.array(samples)
    return start, end, taken_us / count / 1000, light, bool(np.mean(light >= _OSRTT_CEILING) > 0.01)


def _scope_captures(path: Path, files: list[Path]) -> list[_Capture]:
    from fscview.files.scope import read_scope

    if unnamed := [file.name for file in files if not _codes_in_name(file)]:
        warn(f"{path}: {', '.join(unnamed[:_MOST_NAMED])} passed over, with no codes in the name.")
    captures = []
    for file in files:
        if codes := _codes_in_name(file):
            sample_s, volts = read_scope(file)
            if sample_s * len(volts) > 20:
                raise InputError(
                    f"{file} lasts {sample_s * len(volts):.0f} s. If its times are not in "
                    "seconds, head their column like Time (ms)."
                )
            fifth = len(volts) // 5
            if (volts[-fifth:].mean() - volts[:fifth].mean()) * (codes[1] - codes[0]) < 0:
                volts = -volts
            captures.append((*codes, 1000 * sample_s, volts, _is_clipped(volts)))
    if not captures:
        raise InputError(f"{path} holds no captures named for their two codes, like 0-255.csv.")
    return captures


def _is_clipped(volts: np.ndarray) -> bool:
    """The bright end is flat, where the dark end has noise."""
    dark, bright = sorted(np.array_split(volts, 10)[::9], key=np.mean)
    return bool(np.mean(bright == volts.max()) > 0.3 and np.mean(dark == volts.min()) < 0.1)


def _codes_in_name(file: Path) -> tuple[float, float] | None:
    pairs = re.findall(r"(?<!\d)(?=(\d{1,4})\D+(\d{1,4})(?!\d))", file.stem)
    # A run's or a channel's number may follow the codes.
    bare = re.findall(r"(?<![\da-z])(\d{1,4})[\W_]*(?:to|[\W_])[\W_]*(\d{1,4})(?!\d)", file.stem)
    start, end = (bare or pairs or [("", "")])[-1]
    return (float(start), float(end)) if start else None
