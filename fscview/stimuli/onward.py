"""A video's frame with its objects moved on, as motion compensation asks for it."""

import importlib
import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from fscview.compute.arrays import Picture

if TYPE_CHECKING:
    from fscview.stimuli.flow import Motions

_SHORT_LOOP_FRAMES = 40
_ON_A_FRAME = 1e-4


@dataclass(frozen=True, eq=False)
class Onward:
    """Call it with the seconds since the frame began. `late_s` is those at the time asked for."""

    moved: Callable[[float], Picture]
    late_s: float

    def __call__(self, seconds: float) -> Picture:
        return self.moved(seconds)


class Tracker:
    """Finds the motion when first wanted. That of a short video is kept, since it will loop."""

    def __init__(self, frames: float) -> None:
        self._room = _SHORT_LOOP_FRAMES if frames <= _SHORT_LOOP_FRAMES else 1
        self._kept: dict[Hashable, Motions] = {}

    def onward(
        self, shown: tuple[float, Picture], other: tuple[float, Picture], time_s: float
    ) -> Onward:
        """`other` is the next frame or, at a video's end, the one before. Each has its time."""
        (start_s, before), (end_s, after) = sorted((shown, other), key=lambda each: each[0])

        def moved(seconds: float) -> Picture:
            if seconds <= _ON_A_FRAME * (end_s - start_s) or start_s == end_s:
                return shown[1]
            _load_opencv()
            from fscview.stimuli import flow

            key = start_s, before.shape
            if (motions := self._kept.get(key)) is None:
                motions = flow.motions_of(before, after)
                self._kept = (self._kept if len(self._kept) < self._room else {}) | {key: motions}
            share = (shown[0] + seconds - start_s) / (end_s - start_s)
            return flow.between(before, after, motions, share) if motions else shown[1]

        return Onward(moved, max(0.0, time_s - shown[0]))


@cache
def _load_opencv() -> None:
    """It is slow to load. It also sets variables that would point the presenter at another Qt."""
    names = ("LD_LIBRARY_PATH", "QT_QPA_PLATFORM_PLUGIN_PATH", "QT_QPA_FONTDIR")
    before = {name: os.environ[name] for name in names if name in os.environ}
    importlib.import_module("cv2")
    for name in names:
        os.environ.pop(name, None)
    os.environ.update(before)
