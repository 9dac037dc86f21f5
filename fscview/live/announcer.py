"""Telling the parent, and a recorder, of onsets, cues and changes as they reach the screen."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from fscview.live.messages import Markers, Moment
from fscview.live.refresh import Refresh


class Announcer:
    """What is swapped reaches the screen only after the swaps that wait in the driver's queue."""

    def __init__(
        self, refresh: Refresh, send: Callable[[Moment], None], markers: Markers | None
    ) -> None:
        self._send, self._markers = send, markers
        self._queue = refresh.queue if refresh.vsync else 0
        self._delay_s = self._queue / refresh.swap_hz
        self._waiting: deque[tuple[int, Moment, int]] = deque()

    def swapped(self, swap: int, moment: Moment, code: int) -> None:
        """`moment` has the time of this swap. `code` is its marker's, or 0 for none."""
        shown = replace(moment, time_s=moment.time_s + self._delay_s)
        self._waiting.append((swap + self._queue, shown, code))

    def announce(self, swap: int, ended: int | None = None) -> None:
        """What is on the screen after this swap, and all that is left of a show that has ended."""
        waiting = self._waiting
        while waiting and (waiting[0][0] <= swap or waiting[0][1].number == ended):
            _, moment, code = waiting.popleft()
            if code and self._markers:
                self._markers(code, moment.time_s)
            self._send(moment)
