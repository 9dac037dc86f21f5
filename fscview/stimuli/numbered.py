"""A video whose frames are made one by one: from numbered files, an animation or a pattern."""

import os
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from fscview import limits
from fscview.compute.arrays import Floats, Picture, Size, as_picture
from fscview.drive import FRAME_RATE_HZ
from fscview.errors import InputError, warn
from fscview.files.series import NUMBER, is_series
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.onward import Onward, Tracker
from fscview.stimuli.picture import read_picture

_SAME_FRAME = 0.03  # of a frame, so that a time typed to three places finds it


class Numbered:
    """A `Source`. starts_s: when each frame starts, where they are not evenly spaced."""

    is_video = True
    alpha: Floats | None = None

    def __init__(
        self,
        name: str,
        size: Size | None,
        draw: Callable[[Size, int], Picture],
        count: int,
        frame_rate_hz: float,
        starts_s: Sequence[float] = (),
    ) -> None:
        self._starts_s = starts_s or [index / frame_rate_hz for index in range(count)]
        self.name, self.size, self.frame_rate_hz = name, size, frame_rate_hz
        self.duration_s = count / frame_rate_hz
        self._count, self._draw, self._tracker = count, lru_cache(2)(draw), Tracker(count)

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        return self._frame(size, self._place(time_s)[0])[1]

    def frames(self, size: Size) -> Iterator[tuple[float, Picture]]:
        return (self._frame(size, index) for index in range(self._count))

    def onward(self, size: Size, time_s: float = 0.0) -> Onward:
        index, time_s = self._place(time_s)
        other = index + 1 if index + 1 < self._count else max(0, index - 1)
        return self._tracker.onward(self._frame(size, index), self._frame(size, other), time_s)

    def close(self) -> None:
        self._draw.cache_clear()

    def _place(self, time_s: float) -> tuple[int, float]:
        loops, within_s = divmod(time_s + _SAME_FRAME / self.frame_rate_hz, self.duration_s)
        return bisect_right(self._starts_s, within_s) - 1, time_s - loops * self.duration_s

    def _frame(self, size: Size, index: int) -> tuple[float, Picture]:
        limits.check_size(*size, "The picture")
        return self._starts_s[index], self._draw(size, index)


def is_numbered(path: Path) -> bool:
    """Whether it is a name such as `f%d.png` or `f%04d.png`, and no file's own."""
    return is_series(path) and not os.path.lexists(path)


def open_numbered(path: Path, frame_rate_hz: float | None) -> Numbered:
    files = _files(path)
    _, height, width = read_picture(files[0]).shape
    if frame_rate_hz is None:
        warn(
            f"{path}: {len(files)} frames, {files[0].name} to {files[-1].name}, taken to run at "
            f"{FRAME_RATE_HZ:g} Hz. For another rate, write {path.name}@RATE."
        )

    def draw(size: Size, index: int) -> Picture:
        planes = read_picture(files[index], quiet=True)
        if planes.shape[1:] != (height, width):
            raise InputError(f"{files[index]} is not {width}x{height}, as {files[0].name} is.")
        return as_picture(fit_inside(planes, size))

    return Numbered(path.name, (width, height), draw, len(files), frame_rate_hz or FRAME_RATE_HZ)


def _files(path: Path) -> list[Path]:
    head, digits, tail = NUMBER.split(path.name, maxsplit=1)
    name = re.compile(rf"{re.escape(head)}([0-9]{{{int(digits or 1)},18}}){re.escape(tail)}")
    try:
        named = [(name.fullmatch(each.name), each) for each in path.parent.iterdir()]
    except OSError:
        named = []
    found = sorted((int(match[1]), each) for match, each in named if match)
    if not found:
        raise InputError(f"Cannot read {path}: no file has that name with a number in it.")
    steps = [(after[0] - before[0], before[1], after[1]) for before, after in pairwise(found)]
    least = min((step for step, _, _ in steps), default=1)
    for step, before, after in steps:
        if step != least or not step:
            fault = "frames are missing between" if step else "the same number is in"
            raise InputError(f"{path}: {fault} {before.name} and {after.name}.")
    return [each for _, each in found]
