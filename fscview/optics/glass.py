"""A monitor's slow glass, and the tables with which live output is corrected for it.

Each sub-pixel's commands are scaled together, until its mean light over the cycle is right. What
then still spills into other fields cannot be taken back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.colour.monitor import Monitor
from fscview.colour.spaces import encode_srgb
from fscview.compute.arrays import Floats, Ints
from fscview.optics.speeds import LEVELS, Speeds, speeds_of

ROUNDS = 7
"""Of the search for a sub-pixel's scale."""

# The rest of a longer hold is one segment, since the glass has all but arrived by then.
_REFRESHES_APART = 4


@dataclass(frozen=True, eq=False)
class Correction:
    """A cycle of refreshes on one monitor, as segments.

    speeds: as `Speeds.table`. gains: [√command, √before], of the overdrive. Empty with none.
    fields: each segment's, or -1 for black. levels: what each field's light is multiplied by.
    decay: (segments, 8), as `Speeds.decay`. weights: as `Speeds.integral`, over the cycle's time.
    brightness: as `brightness_of`.
    """

    speeds: Floats
    gains: Floats
    fields: Ints
    levels: Floats
    decay: Floats
    weights: Floats
    brightness: float


def correction_of(
    monitor: Monitor | None, refresh_hz: float, sequence: Sequence[int], levels: Sequence[float]
) -> Correction | None:
    """sequence: the distinct field in each refresh of a whole cycle, or -1 for black."""
    if monitor is None or monitor.response is None:
        return None
    count = len(sequence)
    period = next(
        n for n in range(1, count + 1) if list(sequence) == list(sequence[:n]) * (count // n)
    )
    return _correction(monitor, round(refresh_hz, 1), tuple(sequence[:period]), tuple(levels))


@lru_cache(maxsize=8)
def _correction(
    monitor: Monitor, refresh_hz: float, sequence: tuple[int, ...], levels: tuple[float, ...]
) -> Correction:
    segments = []
    for field, run in groupby(sequence):
        apart = min(hold := len(list(run)), _REFRESHES_APART)
        segments += [(field, 1)] * (apart - 1) + [(field, hold - apart + 1)]
    fields, refreshes = np.array(segments).T
    (speeds, gains), lengths_ms = tables_of(monitor), refreshes * 1000 / refresh_hz
    return Correction(
        speeds.table,
        gains,
        fields.copy(),
        np.array(levels, np.float32),
        speeds.decay(lengths_ms),
        (speeds.integral(0 * lengths_ms, lengths_ms) / lengths_ms.sum()).astype(np.float32),
        brightness_of(monitor, refresh_hz),
    )


def brightness_of(monitor: Monitor | None, refresh_hz: float) -> float:
    """The share of an instant monitor's light that corrected output has, whatever the scheme.

    It is what the glass gives of the hardest field: white for one refresh, between blacks.
    """
    if monitor is None or monitor.response is None:
        return 1.0
    return _brightness(monitor.response, round(refresh_hz, 1))


@lru_cache(maxsize=8)
def _brightness(response: GreyToGrey, refresh_hz: float) -> float:
    shares, ms = [1.0], 1000 / refresh_hz
    for blacks in (1, 2, 3, 7):
        level, given = 0.0, []
        for goal in [1.0, *[0.0] * blacks] * 16:
            rate = response.rates_per_ms(*encode_srgb(np.array([[level], [goal]]))).item()
            reached = goal + (level - goal) * math.exp(-rate * ms)
            given.append(goal + (level - reached) / (rate * ms))
            level = reached
        shares.append(sum(given[-1 - blacks :]))
    return round(min(shares), 3)


@lru_cache(maxsize=2)
def tables_of(monitor: Monitor) -> tuple[Speeds, Floats]:
    """A slow monitor's speeds, and its overdrive's gains."""
    assert monitor.response is not None
    codes = monitor.codes(LEVELS)[:, 1]
    gains = monitor.response.gains(codes, codes)
    return speeds_of(monitor.response, codes), np.empty(
        (0, 0), np.float32
    ) if gains is None else gains.T.copy()
