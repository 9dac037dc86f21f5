"""Measuring a screen from the times of its buffer swaps, before any field is shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fscview.compute.arrays import Floats
from fscview.live.refresh import RATE_TOLERANCE, Refresh, refreshes_per_swap
from fscview.system.presentation import Shown

_WARM_UP_S, _WARM_UP_SWAPS = 0.2, 20
_LONGEST_S = 6.0
_FIRST_SWAPS = 48
_FEWEST_BETWEEN, _MOST_BETWEEN = 8, 24
_COMPARED = 3
_FRACTIONS = (0.4, 0.8, 0.2, 0.6)
_STEADY_PERIODS, _IN_STEP_PERIODS = 0.06, 0.12
_DEEPEST_QUEUE = 5
# A lead of this many delays decides. A busy computer spoils some, so refusing takes the larger.
_LEAD_TO_TRUST, _LEAD_TO_REFUSE, _MOST_DELAYS = 4, 8, 41


class RefreshProbe:
    """Times black swaps, and now and then holds one back until it misses its refresh.

    A monitor's clock does not notice, so swaps that wait for it come back in step. Those that are
    paced by a limiter, by variable refresh or by nothing carry on from the late one.

    paced: a compositor calls for each picture, and shows it whole. That needs no such test.
    delay_s: the next swap must wait until this long after the last.
    """

    def __init__(
        self,
        reported_hz: float,
        stated_hz: float | None = None,
        others_hz: Sequence[float] = (),
        paced: bool = False,
    ) -> None:
        self.delay_s = 0.0
        self._claims = Refresh(
            0, reported_hz, 0, False, stated_hz, others_hz=tuple(others_hz), paced=paced
        )
        self._first_s: float | None = None
        self._stretches: list[list[float]] = [[]]
        self._dropped = 0
        self._period_s = 0.0
        self._swaps = self._queue = self._unsettled = self._lead = 0

    def swapped(self, time_s: float, shown: Sequence[Shown] = ()) -> Refresh | None:
        """Note a swap, and the platform's word on earlier ones. The result comes in the end."""
        self.delay_s = 0.0
        self._swaps += 1
        if self._first_s is None:
            self._first_s = time_s
        elapsed_s = time_s - self._first_s
        if elapsed_s < _WARM_UP_S or self._swaps < _WARM_UP_SWAPS or self._unsettled:
            self._unsettled = max(0, self._unsettled - 1)
            return None
        self._dropped += sum(at_s is None for _, at_s in shown)
        self._stretches[-1].append(time_s)
        if not self._has_enough():
            return None
        self._period_s = _period_s(self._stretches)
        delays = len(self._stretches) - 1
        if delays:
            self._judge_delay()
        elif self._claims.paced:
            # A busy moment must not be taken for a slow monitor.
            is_slow = self._period_s * self._claims.claimed_hz > 1 + RATE_TOLERANCE
            if is_slow and elapsed_s < _LONGEST_S / 3:
                return None
            return self._found(self._dropped < RATE_TOLERANCE * len(self._stretches[0]))
        if (
            not -_LEAD_TO_REFUSE < self._lead < _LEAD_TO_TRUST
            or delays == _MOST_DELAYS
            or (delays > _DEEPEST_QUEUE and elapsed_s > _LONGEST_S)
        ):
            if self._lead > 0:
                self._period_s = _refined(self._period_s, [np.concatenate(self._stretches)], 16)
            return self._found(self._lead > 0)
        self._unsettled = self._queue + 1
        self.delay_s = (self._unsettled + _FRACTIONS[delays % len(_FRACTIONS)]) * self._period_s
        self._stretches.append([])
        return None

    def _has_enough(self) -> bool:
        count = len(self._stretches[-1])
        if len(self._stretches) == 1:
            return count % _FIRST_SWAPS == 0
        return count >= _MOST_BETWEEN or (
            count >= _FEWEST_BETWEEN and len(self._waited(self._stretches[-1])) >= _COMPARED
        )

    def _waited(self, times_s: list[float]) -> list[int]:
        """The swaps that came one period after the last. The others say nothing of the phase."""
        steady = abs(np.diff(times_s) / self._period_s - 1) < _STEADY_PERIODS
        return list(np.flatnonzero(steady) + 1)

    def _judge_delay(self) -> None:
        before_s, after_s = self._stretches[-2:]
        before, after = self._waited(before_s)[-_COMPARED:], self._waited(after_s)[:_COMPARED]
        if not (before and after):
            return
        periods = np.subtract.outer(np.take(after_s, after), np.take(before_s, before))
        periods /= self._period_s
        swaps = np.subtract.outer(after, before) + len(before_s) + self._queue + 1
        if abs(np.median(periods - swaps)) >= _IN_STEP_PERIODS:
            refreshes = periods * refreshes_per_swap(1 / self._period_s, self._claims.claimed_hz)
            in_step = np.median(abs(refreshes - refreshes.round())) < _IN_STEP_PERIODS
            self._lead += 1 if in_step else -1
        elif self._queue < _DEEPEST_QUEUE:  # the driver's queue hid the delay, so lengthen it
            self._queue += 1
        else:  # a limiter that makes up for lost time
            self._lead -= 1

    def _found(self, vsync: bool) -> Refresh:
        jitter_ms = 1000 * float(_intervals_s(self._stretches).std())
        found = replace(self._claims, hz=1 / self._period_s, jitter_ms=jitter_ms)
        return replace(found, vsync=vsync, queue=self._queue)


def _intervals_s(stretches: Sequence[Sequence[float]]) -> Floats:
    return np.concatenate([np.diff(each) for each in stretches])


def _period_s(stretches: Sequence[Sequence[float]]) -> float:
    """The commonest interval, or half of it where a busy computer often misses a refresh."""
    intervals_s = np.sort(_intervals_s(stretches))
    low, high = np.searchsorted(intervals_s, np.outer((0.97, 1.03), intervals_s))
    alike = high - low
    commonest_s = intervals_s[alike.argmax()]
    halves = alike * (abs(intervals_s / commonest_s - 0.5) < 0.03)
    chosen = (halves if halves.max() > max(3, alike.max() / 3) else alike).argmax()
    period_s = max(float(intervals_s[(low[chosen] + high[chosen] - 1) // 2]), 1e-6)
    return _refined(period_s, [np.array(each) for each in stretches], 4)


def _refined(period_s: float, stretches: Sequence[Floats], swaps: int) -> float:
    """The period from spans of several swaps, in which a late reading counts for less."""
    spans_s = np.concatenate([times_s[swaps:] - times_s[:-swaps] for times_s in stretches])
    periods_s = spans_s / np.maximum(1, (spans_s / period_s).round())
    near_s = periods_s[abs(periods_s / period_s - 1) < 0.03]
    return float(np.median(near_s)) if len(near_s) else period_s
