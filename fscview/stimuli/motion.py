"""Moving a picture, and the marks that tell an observer where to look."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Protocol

import numpy as np

from fscview import limits
from fscview.compute.arrays import Picture, Planes, Size, as_picture, as_planes
from fscview.errors import InputError

Mark = Literal["none", "follow", "saccade"]
_MOST_LAPS = 32


class Pictures(Protocol):
    """A source that gives the same array object for as long as its picture is unchanged."""

    @property
    def is_video(self) -> bool: ...

    def picture(self, size: Size, time_s: float = 0.0) -> Picture: ...


@dataclass(frozen=True, eq=False)
class Held:
    """A picture in memory, already of the size that will be asked for."""

    held: Picture
    is_video: bool = False

    def picture(self, size: Size, time_s: float = 0.0) -> Picture:
        return self.held


@dataclass(frozen=True)
class Motion:
    """A picture that leaves by one edge comes back by the other.

    velocity_px_per_s: right and down.
    mark: `follow` rides on the picture. `saccade` is two marks that take turns.
    saccade_span: how far apart those are, as a share of the width.
    """

    velocity_px_per_s: tuple[float, float] = (0.0, 0.0)
    mark: Mark = "none"
    saccade_span: float = 0.7
    saccade_every_s: float = 0.8

    def shift(self, time_s: float) -> tuple[int, int]:
        """How many whole pixels the picture has moved, right and down."""
        right, down = self.velocity_px_per_s
        return round(right * time_s), round(down * time_s)


def velocity(speed_px_per_s: float, direction_deg: float = 0.0) -> tuple[float, float]:
    """Right and down, for a direction where 0° is right and 90° is up."""
    limits.check_speed(speed_px_per_s)
    if not math.isfinite(direction_deg):
        raise InputError(f"The direction must be a number of degrees, not {direction_deg}.")
    angle = math.radians(direction_deg)
    right, down = round(math.cos(angle), 12), round(-math.sin(angle), 12)
    return speed_px_per_s * right + 0.0, speed_px_per_s * down + 0.0


class Scene:
    """The picture at each moment. It is the same array object for as long as nothing changes."""

    def __init__(self, source: Pictures, size: Size, motion: Motion | None = None) -> None:
        self.source, self.size, self.motion = source, size, motion or Motion()
        self._last: tuple[Picture, tuple[int, int, int], Picture] | None = None

    @property
    def is_still(self) -> bool:
        moves = any(self.motion.velocity_px_per_s) or self.motion.mark == "saccade"
        return not (moves or self.source.is_video)

    @property
    def only_scrolls(self) -> bool:
        """Whether every picture is the first one, moved."""
        return not (self.is_still or self.source.is_video or self.motion.mark == "saccade")

    @property
    def period_s(self) -> float:
        """How long a scroll or a video takes to come round. Infinite for any other scene."""
        (right, down), (width, height) = self.motion.velocity_px_per_s, self.size
        slow, fast = sorted([abs(right) / width, abs(down) / height])
        if not fast and self.motion.mark != "saccade":
            return getattr(self.source, "duration_s", 0) or math.inf
        if not (self.only_scrolls and fast):
            return math.inf
        ratio = Fraction(slow / fast).limit_denominator(_MOST_LAPS)
        return ratio.denominator / fast if abs(ratio - slow / fast) < 1e-9 else math.inf

    def picture(self, time_s: float) -> Picture:
        base = self.source.picture(self.size, time_s)
        right, down = self.motion.shift(time_s)
        turn = int(time_s / self.motion.saccade_every_s) % 2 if self.motion.mark == "saccade" else 0
        state = right % self.size[0], down % self.size[1], turn
        if self._last is None or self._last[0] is not base or self._last[1] != state:
            self._last = base, state, self._compose(base, *state)
        return self._last[2]

    def _compose(self, base: Picture, right: int, down: int, turn: int) -> Picture:
        mark, (width, height) = self.motion.mark, self.size
        if mark == "none" and not (right or down):
            return base
        planes = np.roll(as_planes(base), (down, right), axis=(1, 2))
        if mark == "follow":
            _draw_mark(planes, width // 2 + right, height // 2 + down)
        elif mark == "saccade":
            place = 0.5 + (turn - 0.5) * self.motion.saccade_span
            _draw_mark(planes, round(width * place), height // 2)
        return as_picture(planes)


def _draw_mark(planes: Planes, x: int, y: int) -> None:
    """A white cross on a black disc, which shows on any picture."""
    _, height, width = planes.shape
    radius = max(4, height // 60)
    dy, dx = np.mgrid[-radius : radius + 1, -radius : radius + 1]
    disc = np.hypot(dx, dy) <= radius
    cross = (np.minimum(abs(dx), abs(dy)) <= radius // 7) & (np.hypot(dx, dy) <= 0.75 * radius)
    planes[:, (y + dy[disc]) % height, (x + dx[disc]) % width] = cross[disc]
