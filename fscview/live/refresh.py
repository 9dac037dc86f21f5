"""Measuring a monitor from the times of its buffer swaps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats

LATE_PERIODS = 1.5

_WARM_UP_S = 0.2
_BLOCK = 28
_DELAY_PERIODS = 0.4
_TRIES = 3


@dataclass(frozen=True)
class Refresh:
    """`hz` is measured. `reported_hz` is what the system claims, and is often wrong."""

    hz: float
    reported_hz: float
    jitter_ms: float
    vsync: bool


class RefreshProbe:
    """Times three blocks of black swaps, and holds each swap of the middle block back a little.

    Swaps that wait for the monitor keep their pace through that. Free-running ones slow down.
    """

    def __init__(self, reported_hz: float) -> None:
        self.delay_s = 0.0
        self._reported_hz = reported_hz
        self._first_s: float | None = None
        self._times_s: list[float] = []
        self._tries = 0

    def swapped(self, time_s: float) -> Refresh | None:
        """Note a swap. The result comes when there have been enough."""
        if self._first_s is None:
            self._first_s = time_s
        if time_s - self._first_s < _WARM_UP_S:
            return None
        self._times_s.append(time_s)
        intervals = len(self._times_s) - 1
        if intervals == _BLOCK:
            self.delay_s = _DELAY_PERIODS * float(np.median(np.diff(self._times_s)))
        elif intervals == 2 * _BLOCK:
            self.delay_s = 0.0
        elif intervals == 3 * _BLOCK:
            refresh = self._judge(*np.diff(self._times_s).reshape(3, _BLOCK))
            self._tries += 1
            self._times_s.clear()
            # A busy moment can spoil one try, and must not be taken for a slow monitor.
            as_reported = abs(refresh.hz / (self._reported_hz or 1) - 1) < 0.15
            if (refresh.vsync and as_reported) or self._tries == _TRIES:
                return refresh
        return None

    def _judge(self, before: Floats, delayed: Floats, after: Floats) -> Refresh:
        plain = np.concatenate([before, after])
        period_s = typical_interval_s(plain)
        stretch = float(np.median(delayed)) / period_s
        if 1 / period_s < 1.25 * self._reported_hz:
            vsync = abs(stretch - 1) < 0.15 or abs(stretch - 2) < 0.1
        else:  # faster than the system says is possible, which takes firmer proof
            low, high = np.percentile(np.concatenate([plain, delayed]), (20, 80))
            vsync = abs(stretch - 1) < 0.05 and high - low < 0.1 * period_s
        return Refresh(1 / period_s, self._reported_hz, 1000 * float(plain.std()), bool(vsync))


def typical_interval_s(intervals_s: Sequence[float] | Floats) -> float:
    """The mean of the intervals near the median: exact like a mean, but deaf to stalls."""
    intervals = np.asarray(intervals_s)
    middle = np.sort(intervals)[len(intervals) // 2]
    return max(float(intervals[np.abs(intervals - middle) <= 0.5 * middle].mean()), 1e-9)


def missed_in(interval_s: float, refresh_hz: float) -> int:
    """How many refreshes went by with no new field."""
    periods = interval_s * refresh_hz
    return max(1, round(periods) - 1) if periods > LATE_PERIODS else 0
