"""Judging a run as it goes: what its content does, and what a scheme or a stall adds."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fscview.compute.arrays import Floats, Picture
from fscview.flashing.judge import Flashing, Judge

_MOST_HARMLESS_STALLS, _MOST_KEPT = 3, 64
_EVEN_PACE = 0.15
_COMPARE_EVERY_S = 0.05


class Watch:
    """Sees each frame's picture, and the light that is shown for it.

    added: flashing of the light in places where the picture does not flash.
    """

    def __init__(self, across_deg: float | None = None) -> None:
        self.added: Flashing | None = None
        self._next_s = -np.inf
        self._picture, self._shown = Judge(across_deg), Judge(across_deg)

    @property
    def content(self) -> Flashing | None:
        """Flashing that is the picture's own, for the most part."""
        return self._picture.found or (None if self.added else self._shown.found)

    def see(self, time_s: float, small_content: Picture, small_shown: Picture) -> None:
        self._picture.see(time_s, small_content)
        self._shown.see(time_s, small_shown)
        if self._shown.found and not self.added and time_s >= self._next_s:
            self._next_s = time_s + _COMPARE_EVERY_S
            # A picture that all but fails is no fault of the scheme that tips it over.
            self.added = self._shown.failing(self._shown.cells() & ~self._picture.cells(changes=4))


class StallWatch:
    """Judges the light of colour cycles in which one field stayed up too long."""

    def __init__(self, across_deg: float | None = None) -> None:
        self._across_deg = across_deg
        self._stalls: deque[tuple[float, float, Picture]] = deque()

    def stalled(
        self, time_s: float, field: int, extra: float, cycle_s: float, fields: Callable[[], Floats]
    ) -> Flashing | None:
        """`field` stayed for `extra` more fields' time. `fields` gives its `small_fields`."""
        small, stalls = fields(), self._stalls
        count, steady = len(small), small.sum(axis=0)
        # The stretched cycle's mean light, less that of a whole one.
        tint = (count * small[field % count] - steady) * (extra / (count + extra))
        stalls.append((time_s, time_s + cycle_s * (1 + extra / count), tint))
        while stalls[0][1] < time_s - 1 or len(stalls) > _MOST_KEPT:
            stalls.popleft()
        if len(stalls) == _MOST_HARMLESS_STALLS:
            # Three at an even pace have a cause that will bring a fourth, which would fail.
            before_s, after_s = np.diff([stall[0] for stall in stalls])
            if abs(after_s - before_s) < _EVEN_PACE * before_s:
                due = time_s + after_s, stalls[-1][1] + after_s, tint
                stalls = deque([*stalls, due])
        if len(stalls) <= _MOST_HARMLESS_STALLS:
            return None
        # Each is laid over the newest frame, so that the picture's own changes do not count.
        judge = Judge(self._across_deg)
        judge.see(stalls[0][0] - cycle_s, steady)
        nexts_s = [*(stall[0] for stall in stalls), np.inf][1:]
        for (start_s, end_s, tint), next_s in zip(stalls, nexts_s, strict=True):
            judge.see(start_s, np.maximum(steady + tint, 0))
            if next_s > end_s + cycle_s / 2:
                judge.see(end_s, steady)
        return judge.found and replace(judge.found, time_s=0.0)
