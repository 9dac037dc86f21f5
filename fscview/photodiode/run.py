"""What a run's report says that the patch did."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fscview.compute.arrays import Ints
from fscview.errors import InputError
from fscview.files.text import read_text
from fscview.files.versions import check_format_version

_REPORT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Run:
    """cycle, lit: the refreshes in a colour cycle, and those in which the patch is white.

    missed, slips: for each colour cycle, the refreshes that were missed, and repeated on purpose.
    ends_lit: whether the last swap left the patch white.
    """

    refresh_hz: float
    cycle: int
    lit: int
    missed: Ints
    slips: Ints
    ends_lit: bool


def read_run(report: Mapping[str, Any] | str | os.PathLike[str]) -> Run:
    name = "The report" if isinstance(report, Mapping) else str(report)
    try:
        keys = report if isinstance(report, Mapping) else json.loads(read_text(report))
        check_format_version(keys.get("format_version", 1), _REPORT_VERSION, "play report", name)
        return _run(keys, name)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        lacking = f": it has no {error}" if isinstance(error, KeyError) else ""
        raise InputError(f"{name} is not a report from `fscview play --report`{lacking}.") from None


def _run(keys: Mapping[str, Any], name: str) -> Run:
    refresh_hz, fields = float(keys["refresh_hz"]), np.array(keys["field_indices"], int)
    if not len(fields):
        raise InputError(f"{name} is of a run that showed no field.")
    cycle = round(refresh_hz / keys["colour_rate_hz"])
    if cycle < 2 or keys["refreshes_per_field"] < 1 or not 1 < refresh_hz < math.inf:
        raise InputError(
            f"In {name} the patch does not change from one refresh of the monitor to another. "
            "Play a scheme of several fields, without --pack."
        )
    period = round(keys["field_rate_hz"] / keys["colour_rate_hz"])
    is_lit = np.array(keys.get("patch_lit") or (fields >= 0) & (fields % period == 0), bool)
    cycle_of = np.cumsum(np.diff(is_lit, prepend=False) & is_lit) - 1
    count = cycle_of[-1] + 1

    def by_cycle(swaps: Any, amounts: Any = None) -> Ints:
        cycles = cycle_of[np.clip(swaps, 0, len(cycle_of) - 1).astype(int)].clip(0)
        return np.bincount(cycles, amounts, count).astype(int)

    late, amounts = np.array(keys.get("missed_at") or _missed_at(keys)).reshape(-1, 2).T
    slips = np.array(keys.get("polarity_slips", []), int)
    lit = round(float(np.median(np.bincount(cycle_of[is_lit]))))
    missed = by_cycle(late - 1, amounts)
    return Run(refresh_hz, cycle, lit, missed, by_cycle(slips - 1), bool(is_lit[-1]))


def _missed_at(keys: Mapping[str, Any]) -> list[tuple[int, int]]:
    """Where a report only counts its misses, they are put in its longest intervals."""
    excess = np.diff(keys["swap_times_s"]) * keys["refresh_hz"] - 1
    late = []
    for _ in range(min(keys["missed_refreshes"], 100_000)):
        late.append((int(excess.argmax()) + 1, 1))
        excess[excess.argmax()] -= 1
    return late
