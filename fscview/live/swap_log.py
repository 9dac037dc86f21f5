"""The presenter's log of a run. It is handed over as it grows, so its length holds up no field."""

from collections.abc import Sequence

from fscview.live.clock import RefreshClock
from fscview.live.report import Outcome, Swaps


class SwapLog:
    """A swap's number is the window's. Its place is its index in the run's own swaps."""

    def __init__(self, clock: RefreshClock) -> None:
        self.unsent, self.outcome, self.count = Swaps(), Outcome(), 0
        self._clock = clock
        self._judged = 0
        # For each stretch between pauses: its first place, its first swap and its last.
        self._stretches: list[list[int]] = []

    @property
    def missed_refreshes(self) -> int:
        return sum(self._clock.missed(first, last) for _, first, last in self._stretches)

    def add(self, swap: int, time_s: float, fields: Sequence[int], lit: Sequence[bool]) -> None:
        """fields, lit: the field that it shows and its patch, or those that are packed in it."""
        if not self._stretches or self._stretches[-1][2] != swap - 1:
            self.outcome.resumed += [self.count] if self._stretches else []
            self._stretches.append([self.count, swap, swap])
        self._stretches[-1][2] = swap
        self.count += 1
        self.unsent.times_s.append(time_s)
        self.unsent.fields.extend(fields)
        self.unsent.patch_lit.extend(lit)

    def hand_over(self, settled: int) -> Swaps:
        """What is new. Up to the swap `settled`, the clock's count of misses is final."""
        swaps, self.unsent = self.unsent, Swaps()
        for place, first, last in self._stretches:
            late = self._clock.late_swaps(max(first, self._judged), min(last, settled))
            swaps.late += [[place + swap - first, missed] for swap, missed in late]
        self._judged = max(self._judged, settled)
        return swaps
