"""Where a moving thing is at each moment, and steering it with no jump."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats
from fscview.errors import InputError, unknown_name
from fscview.stimuli.paths import PATHS, POINTER, SCROLL, Point

Mark = Literal["none", "follow", "saccade"]

_GLIDE_S = 0.3
_OUTLINE_POINTS = 1440


@dataclass(frozen=True)
class Motion:
    """Places are in pixels, right and down from the centre. A `room` is how far they may go.

    velocity_px_per_s: at the start of a lap, where the speed is at its highest.
    mark: `follow` rides on what moves. `saccade` is two marks that take turns.
    saccade_span: how far apart those are, as a share of the width.
    heading: the way that the path lies, as a unit vector. By default, the velocity's.
    laps, origin_px, clock_s: at `since_s`, how far round the path it is, where a scroll or the
        pointer is, and the scene's own time, which stops while it is `held`.
    left_px: where it left another path. It glides from there until `settled_s`.
    """

    velocity_px_per_s: Point = (0.0, 0.0)
    mark: Mark = "none"
    saccade_span: float = 0.7
    saccade_every_s: float = 0.8
    path: str = SCROLL
    laps: float = 0.0
    heading: Point = (0.0, 0.0)
    held: bool = False
    since_s: float = 0.0
    clock_s: float = 0.0
    origin_px: Point = (0.0, 0.0)
    left_px: Point | None = None
    settled_s: float = 0.0

    def __post_init__(self) -> None:
        if self.path not in PATHS:
            raise unknown_name("path", str(self.path), PATHS)
        if not any(self.heading):
            (right, down), speed = self.velocity_px_per_s, math.hypot(*self.velocity_px_per_s)
            heading = (right / speed, down / speed) if speed else (1.0, 0.0)
            object.__setattr__(self, "heading", heading)

    @property
    def speed(self) -> float:
        """Along the heading, so it may be negative."""
        (right, down), (across, along) = self.velocity_px_per_s, self.heading
        return right * across + down * along

    @property
    def moves(self) -> bool:
        return not self.held and (any(self.velocity_px_per_s) or self.path == POINTER)

    def clock(self, time_s: float) -> float:
        return self.clock_s + self._elapsed_s(time_s)

    def cue(self, time_s: float) -> int:
        """How many times the saccade mark has jumped."""
        return int(self.clock(time_s) / self.saccade_every_s) if self.mark == "saccade" else 0

    def shift(self, time_s: float) -> tuple[int, int]:
        """How many whole pixels a scroll has moved."""
        right, down = self._scrolled(self._elapsed_s(time_s))
        return round(right), round(down)

    def lap_px(self, room: Point) -> float:
        """0 for a path that has no laps, or no room."""
        return PATHS[self.path].lap and PATHS[self.path].lap * self._reach_px(room)

    def fits(self, room: Point) -> bool:
        """Whether a target stays whole on this path, and has a pixel to move in."""
        if self.path == SCROLL:
            return True
        return min(room) >= 0 and (max(room) if self.path == POINTER else self._reach_px(room)) >= 1

    def place(self, time_s: float, room: Point) -> Point:
        elapsed_s, shape = self._elapsed_s(time_s), PATHS[self.path].shape
        if shape is None:
            x, y = self._scrolled(elapsed_s) if self.path == SCROLL else self.origin_px
        else:
            reach_px = self._reach_px(room)
            x, y = _turned(shape(self._laps(elapsed_s, room)), self.heading)
            x, y = _within((x * reach_px, y * reach_px), room)
        if self.left_px is None or time_s >= self.settled_s:
            return x, y
        behind = min(1.0, (self.settled_s - time_s) / _GLIDE_S)
        return x + behind * (self.left_px[0] - x), y + behind * (self.left_px[1] - y)

    def at(self, time_s: float, room: Point, step_s: float = 0.0) -> Motion:
        """The same motion, counted from this moment, and moved on by a step."""
        elapsed_s = self._elapsed_s(time_s) + step_s
        return replace(
            self,
            since_s=time_s,
            clock_s=self.clock_s + elapsed_s,
            laps=self._laps(elapsed_s, room),
            origin_px=self._scrolled(elapsed_s) if self.path == SCROLL else self.origin_px,
        )

    def at_speed(self, speed: float) -> Motion:
        limits.check_speed(speed)
        return replace(self, velocity_px_per_s=(speed * self.heading[0], speed * self.heading[1]))

    def pointed(self, place: Point, room: Point) -> Motion:
        return replace(self, origin_px=_within(place, room))

    def onto(self, path: str, place: Point, room: Point) -> Motion:
        """Join another path from `place`, where it passes nearest."""
        joined = replace(self, path=path, origin_px=place, left_px=None)
        if path == SCROLL:
            return joined
        joined = replace(joined, left_px=place, settled_s=self.since_s + _GLIDE_S)
        if path == POINTER:
            return joined.pointed(place, room)
        gaps = np.hypot(*(_outline(path, self.heading) * joined._reach_px(room) - place).T)
        return replace(joined, laps=int(gaps.round(6).argmin()) / _OUTLINE_POINTS)

    def _elapsed_s(self, time_s: float) -> float:
        return 0.0 if self.held else time_s - self.since_s

    def _scrolled(self, elapsed_s: float) -> Point:
        (x, y), (right, down) = self.origin_px, self.velocity_px_per_s
        return x + right * elapsed_s, y + down * elapsed_s

    def _laps(self, elapsed_s: float, room: Point) -> float:
        return self.laps + self.speed * elapsed_s / (self.lap_px(room) or math.inf)

    def _reach_px(self, room: Point) -> float:
        extent = _extent(self.path, self.heading)
        return min(most / far for most, far in zip(room, extent, strict=True) if far > 1e-9)


def velocity(speed_px_per_s: float, direction_deg: float = 0.0) -> Point:
    """Right and down, for a direction where 0° is right and 90° is up."""
    limits.check_speed(speed_px_per_s)
    if not math.isfinite(direction_deg):
        raise InputError(f"The direction must be a number of degrees, not {direction_deg}.")
    angle = math.radians(direction_deg)
    right, down = round(math.cos(angle), 12), round(-math.sin(angle), 12)
    return speed_px_per_s * right + 0.0, speed_px_per_s * down + 0.0


def _turned(place: Point, heading: Point) -> Point:
    (ahead, left), (right, down) = place, heading
    return ahead * right + left * down, ahead * down - left * right


def _within(place: Point, room: Point) -> Point:
    return min(max(place[0], -room[0]), room[0]), min(max(place[1], -room[1]), room[1])


@lru_cache(maxsize=16)
def _outline(path: str, heading: Point) -> Floats:
    shape = PATHS[path].shape
    assert shape
    return np.array([_turned(shape(i / _OUTLINE_POINTS), heading) for i in range(_OUTLINE_POINTS)])


@lru_cache(maxsize=16)
def _extent(path: str, heading: Point) -> Point:
    across, down = np.abs(_outline(path, heading)).max(axis=0).tolist()
    return across, down
