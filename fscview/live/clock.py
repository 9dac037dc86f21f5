"""Counting missed refreshes from the phase of the swaps.

One long interval proves nothing: a driver's queue, or a late reading of the clock, makes it up
with short ones. A refresh was missed only if the swaps stay behind the monitor's clock.
"""

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence

from fscview.live.refresh import Refresh
from fscview.system.presentation import Shown

_EARLY_PERIODS = 0.3
MADE_UP_WITHIN = 64
_MOST_SWAPS_BEHIND = 8


class RefreshClock:
    """Swaps are numbered from 1, as the window makes them.

    is_told: the platform says when swaps reach the screen, so their own times are not used.
    """

    def __init__(self, refresh: Refresh) -> None:
        self.is_told = False
        self._hz, self._queued = refresh.swap_hz, refresh.queue > 0
        self._told_of = -math.inf
        self._last: tuple[int, float] | None = None
        self._tick_s = 0.0
        # The swaps that came late, and the count of misses up to each.
        self._late, self._totals = array("q", [-(2**62)]), array("q", [0])

    def swapped(self, swap: int, time_s: float, shown: Sequence[Shown] = ()) -> None:
        # Drivers offer timing that they do not keep, so it is used only while it makes sense.
        stamps = [
            (number, at_s)
            for number, at_s in shown
            if max(self._told_of + 1, swap - _MOST_SWAPS_BEHIND) <= number <= swap
            and (at_s is None or abs(time_s - at_s) < 1)
        ]
        if stamps:
            self._told_of = stamps[-1][0]
        was_told, self.is_told = self.is_told, swap - self._told_of <= 2 * _MOST_SWAPS_BEHIND
        if was_told != self.is_told:
            self._last = None
        for number, at_s in stamps if self.is_told else [(swap, time_s)]:
            if at_s is not None:
                self._reached(number, at_s)
            elif self._last is not None:  # never shown, so the field before it stayed up
                self._last = self._last[0] + 1, self._last[1]

    def missed(self, after: int, up_to: int) -> int:
        """The refreshes with no new picture between these two swaps."""
        low, high = (self._totals[bisect_right(self._late, swap) - 1] for swap in (after, up_to))
        return high - low

    def late_swaps(self, after: int, up_to: int) -> list[tuple[int, int]]:
        """Each that came late, and by how many refreshes."""
        places = range(bisect_right(self._late, after), bisect_right(self._late, up_to))
        return [(self._late[at], self._totals[at] - self._totals[at - 1]) for at in places]

    def _reached(self, swap: int, time_s: float) -> None:
        last, self._last = self._last, (swap, time_s)
        if last is None:
            self._tick_s = time_s
            return
        steps = swap - last[0]
        behind = (time_s - self._tick_s) * self._hz - steps
        lost = math.floor(behind + _EARLY_PERIODS)
        # Only a swap that waited for the monitor shows its phase. While a queue refills none does.
        steady, most_pull = (0.05, 0.01) if self._queued and not self.is_told else (0.25, 0.15)
        waited = abs((time_s - last[1]) * self._hz - steps) < steady
        pull = max(-most_pull, min(most_pull, behind - lost)) if waited else 0.0
        self._tick_s += (steps + lost + pull) / self._hz
        total = self._totals[-1] + lost
        if lost > 0:
            self._late.append(swap)
            self._totals.append(total)
        while self._totals[-1] > total and swap - self._late[-1] <= MADE_UP_WITHIN:
            if self._totals[-2] < total:
                self._totals[-1] = total
            else:
                del self._late[-1], self._totals[-1]
