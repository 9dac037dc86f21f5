"""What a sweep says of its size and its time."""

import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path

_SAYS_EVERY_S, _LONG_CASE_S = 30, 120


class SweepClock:
    """Says how large a sweep is, how long it is likely to take, and then how far it has come."""

    def __init__(self, say: Callable[[str], None], cases: int, tasks: int, workers: int) -> None:
        self._say = say
        self._cases, self._tasks, self._workers = cases, tasks, workers
        self._seconds: list[float] = []
        self._said_s: float | None = None
        self.done = 0

    def begin(self, done: int, kept_in: Path | None, worker: str) -> None:
        self.done = done
        text = f"{_counted(self._cases, 'case')}, on {_counted(self._workers, worker)}."
        if done:
            text += f" Resuming: {self._so_far()} are done already, and kept in {kept_in}."
        self._say(text if self._workers else f"{text} Waiting for the cluster to have some.")

    def add(self, seconds: float, is_cold: bool) -> None:
        self.done += 1
        self._seconds += [seconds] * (not is_cold)
        now_s, left = time.monotonic(), self._tasks - self.done
        typical_s = statistics.fmean(self._seconds[-200:] or [seconds])
        likely = _duration(typical_s * math.ceil(left / max(1, self._workers)))
        if self._said_s is None and (self._seconds or seconds > _LONG_CASE_S or not left):
            self._say(f"It is likely to take {likely}.")
            self._said_s = now_s
        elif self._said_s and left and now_s - self._said_s > _SAYS_EVERY_S:
            self._say(f"{self._so_far()} are done, with {likely} to go.")
            self._said_s = now_s

    def _so_far(self) -> str:
        return f"{self._cases * self.done // self._tasks} of {self._cases}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _duration(seconds: float) -> str:
    unit, name = (3600, "h") if seconds > 5400 else (60, "min") if seconds > 90 else (1, "s")
    return f"about {float(f'{max(1, seconds / unit):.2g}'):g} {name}"
