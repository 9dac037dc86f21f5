"""The picture at each moment: one that scrolls whole, or a target over a background."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from fscview.compute.arrays import Picture, Planes, Size, as_picture, as_planes
from fscview.errors import InputError
from fscview.stimuli.motion import Motion
from fscview.stimuli.painting import Box, Rgba, paint, wrapped
from fscview.stimuli.paths import PATHS, POINTER, SCROLL, Point
from fscview.stimuli.shapes import mark
from fscview.stimuli.source import Source
from fscview.stimuli.targets import Target

_MOST_LAPS = 32


class Pictures(Protocol):
    """A source that gives the same array object for as long as its picture is unchanged."""

    @property
    def is_video(self) -> bool: ...

    def picture(self, size: Size, time_s: float = 0.0) -> Picture: ...


@dataclass(frozen=True, eq=False)
class Held:
    """A picture in memory, of the size that will be asked for. It may be a frame `of` a video."""

    held: Picture
    is_video: bool = False
    of: Source | None = None

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        return self.held


class Plain:
    """One colour all over, in linear sRGB."""

    is_video = False

    def __init__(self, colour: ArrayLike = (0.0, 0.0, 0.0)) -> None:
        self._colour = np.asarray(colour, np.float32)
        self._last = np.empty((0, 0, 3), np.float32)

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        if (last := self._last).shape[:2] != size[::-1]:
            last = self._last = as_picture(np.tile(self._colour[:, None, None], size[::-1]))
        return last


class Frame(NamedTuple):
    """`changed` holds all that differs from the frame before. It is None where anything may."""

    picture: Picture
    changed: tuple[Box, ...] | None

    @property
    def region(self) -> tuple[slice, slice] | None:
        """The rows and columns that hold all of `changed`."""
        if self.changed is None:
            return None
        lefts, tops, rights, bottoms = zip(*self.changed or [Box(0, 0, 0, 0)], strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms)).slices


class _Layer(NamedTuple):
    rgba: Rgba
    left: float
    top: float


class _Layout(NamedTuple):
    base: Picture
    rolled: tuple[int, int]
    layers: list[_Layer]

    def same_base(self, other: _Layout) -> bool:
        return self.base is other.base and self.rolled == other.rolled

    def same(self, other: _Layout) -> bool:
        mine, theirs = ([(id(rgba), *at) for rgba, *at in each.layers] for each in (self, other))
        return self.same_base(other) and mine == theirs


class Scene:
    """`source` is the picture that scrolls or, where there is a `target`, the still background.

    `is_still` and `period_s` hold from `motion.settled_s` on.
    """

    def __init__(
        self,
        source: Pictures,
        size: Size,
        motion: Motion | None = None,
        target: Target | None = None,
    ) -> None:
        self.source, self.size, self.motion, self.target = source, size, motion or Motion(), target
        self.opened = ExitStack()
        own = target.size if target else size
        self._room = (size[0] - own[0]) / 2, (size[1] - own[1]) / 2
        self._last: tuple[_Layout, Picture] | None = None
        self._canvas: tuple[_Layout, Planes, list[Box]] | None = None
        self._flows = False
        self._check(self.motion.path)

    @property
    def is_video(self) -> bool:
        return self.video is not None

    @property
    def video(self) -> Source | None:
        """The video that sets its length: the background's, or else the target's."""
        source = getattr(self.source, "of", None) or self.source
        found = source if source.is_video else self.target and self.target.video
        return cast(Source | None, found)

    @property
    def is_still(self) -> bool:
        motion = self.motion
        return motion.held or not (motion.moves or motion.mark == "saccade" or self.is_video)

    @property
    def moves_whole(self) -> bool:
        """Whether no background stays behind. A plain one may as well scroll with its target."""
        return not self.target or (isinstance(self.source, Plain) and self.motion.path == SCROLL)

    @property
    def only_scrolls(self) -> bool:
        """Whether every picture is the first one, moved."""
        changes = self.is_video or self.motion.mark == "saccade"
        return self.moves_whole and not (self.is_still or changes)

    @property
    def paths(self) -> list[str]:
        """Those that it can be steered onto."""
        return [path for path in PATHS if replace(self.motion, path=path).fits(self._room)]

    @property
    def lap_px(self) -> float:
        """How far the target would go in a lap at its top speed. 0 for a path with no laps."""
        return self.motion.lap_px(self._room)

    @property
    def period_s(self) -> float:
        """How long a motion or a video takes to come round. Infinite where there are both."""
        motion = self.motion
        videos = self.source.is_video + bool(self.target and self.target.video)
        if self.is_still or motion.mark == "saccade" or videos + motion.moves > 1:
            return math.inf
        if videos:
            return getattr(self.video, "duration_s", 0) or math.inf
        if motion.path != SCROLL:
            return self.lap_px / abs(motion.speed or 1) or math.inf
        (right, down), (width, height) = motion.velocity_px_per_s, self.size
        slow, fast = sorted([abs(right) / width, abs(down) / height])
        ratio = Fraction(slow / fast).limit_denominator(_MOST_LAPS)
        return ratio.denominator / fast if abs(ratio - slow / fast) < 1e-9 else math.inf

    def place(self, time_s: float) -> Point:
        """The centre of what moves, from the top left corner. A scroll's is not wrapped."""
        x, y = self.motion.place(time_s, self._room)
        return self.size[0] / 2 + x, self.size[1] / 2 + y

    def velocity(self, time_s: float) -> Point:
        (x, y), (next_x, next_y) = self.place(time_s), self.place(time_s + 1e-6)
        return round((next_x - x) * 1e6, 2) + 0.0, round((next_y - y) * 1e6, 2) + 0.0

    def steer(
        self,
        time_s: float,
        *,
        speed: float | None = None,
        path: str | None = None,
        held: bool | None = None,
        step_s: float = 0.0,
        pointer: Point | None = None,
    ) -> None:
        """Change the motion from this moment on, with no jump."""
        motion = self.motion.at(time_s, self._room, step_s)
        if path is not None and path != motion.path:
            self._check(path)
            (x, y), (width, height) = motion.place(time_s, self._room), self.size
            place = math.remainder(x, width), math.remainder(y, height)
            motion = motion.onto(path, place, self._room)
        if speed is not None:
            motion = motion.at_speed(speed)
        if held is not None:
            motion = replace(motion, held=held)
        if pointer is not None and motion.path == POINTER and not motion.held:
            place = pointer[0] - self.size[0] / 2, pointer[1] - self.size[1] / 2
            motion = motion.pointed(place, self._room)
        self.motion = motion

    def picture(self, time_s: float) -> Picture:
        """It is the same array object for as long as nothing changes, and is never written to."""
        layout = self._layout(time_s)
        if self._last is None or not layout.same(self._last[0]):
            picture = layout.base
            if layout.layers or any(layout.rolled):
                picture = as_picture(planes := _rolled(layout))
                _paint(planes, layout.layers)
            self._last = layout, picture
        return self._last[1]

    def frame(self, time_s: float) -> Frame:
        """As `picture`, at the cost of what changed. The next frame overwrites this one."""
        layout, changed = self._layout(time_s), None
        if self._canvas and layout.same(self._canvas[0]):
            return Frame(as_picture(self._canvas[1]), ())
        if self._canvas and layout.same_base(self._canvas[0]) and not any(layout.rolled):
            _, planes, changed = self._canvas
            for box in changed:
                as_picture(planes)[box.slices] = layout.base[box.slices]
        else:
            planes = _rolled(layout, self._canvas[1] if self._canvas else None)
        painted = _paint(planes, layout.layers)
        self._canvas = layout, planes, painted
        return Frame(as_picture(planes), None if changed is None else (*changed, *painted))

    def fork(self) -> Scene:
        """The same scene, with frames and steering of its own."""
        other = copy(self)
        other._canvas, other.opened = None, ExitStack()
        return other

    def frozen(self, time_s: float) -> Scene:
        """A fork whose target moves over the background of this moment."""
        other = self.fork()
        if self.target and self.source.is_video:
            other.source = Held(self.source.picture(self.size, self.motion.clock(time_s)))
        return other

    def flowing(self) -> Scene:
        """A fork in which a video that is no background glides from each frame to the next."""
        other = self.fork()
        other._flows = True
        return other

    def onward(self, time_s: float, pace: float = 1.0) -> Callable[[float], Picture] | None:
        """The picture some seconds on, for motion compensation. None where a roll gives that."""
        if self.is_still or self.only_scrolls:
            return None
        flowing = self.frozen(time_s).flowing()
        return lambda seconds: flowing.picture(time_s + seconds * pace)

    def close(self) -> None:
        """Close what was opened for it."""
        self.opened.close()

    def _check(self, path: str) -> None:
        if not replace(self.motion, path=path).fits(self._room):
            own = "{}x{}".format(*(self.target.size if self.target else self.size))
            raise InputError(
                f"A target of {own} pixels has no room for the path {path} on a panel of "
                f"{self.size[0]}x{self.size[1]}. Make it smaller, with --width-px or --size-deg."
            )

    def _layout(self, time_s: float) -> _Layout:
        motion, (width, height) = self.motion, self.size
        clock_s, layers = motion.clock(time_s), []
        video = self.video if self._flows and not self.target else None
        moved = video.onward(self.size, clock_s) if video else None
        base = moved(moved.late_s) if moved else self.source.picture(self.size, clock_s)
        scrolls, (right, down) = motion.path == SCROLL, motion.shift(time_s)
        rolled = right % width, down % height
        x, y = rolled if scrolls else motion.place(time_s, self._room)
        if self.target:
            left, top = (max(0, math.floor(each)) for each in self._room) if scrolls else self._room
            layers.append(_Layer(self.target.rgba(clock_s, self._flows), left + x, top + y))
        if motion.mark != "none":
            cross = mark(max(4, height // 60))
            left, top = width // 2 + x, height // 2 + y
            if motion.mark == "saccade":
                side = motion.cue(time_s) % 2 - 0.5
                left, top = round(width * (0.5 + side * motion.saccade_span)), height // 2
            layers.append(_Layer(cross, left - cross.shape[2] // 2, top - cross.shape[1] // 2))
        return _Layout(base, (0, 0) if self.target else rolled, layers)


def _rolled(layout: _Layout, out: Planes | None = None) -> Planes:
    """Into memory that is already in use, this costs half of what `np.roll` does."""
    planes, (right, down) = as_planes(layout.base), layout.rolled
    out, (_, height, width) = np.empty_like(planes) if out is None else out, planes.shape
    for rows, own_rows in wrapped(down, height, height):
        for columns, own_columns in wrapped(right, width, width):
            out[:, rows, columns] = planes[:, own_rows, own_columns]
    return out


def _paint(planes: Planes, layers: list[_Layer]) -> list[Box]:
    return [box for layer in layers for box in paint(planes, *layer)]
