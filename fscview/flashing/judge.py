"""Whether a sequence of light flashes, by WCAG 2's general flash and red flash thresholds."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fscview.colour.spaces import D65_XYZ, SRGB_TO_XYZ, xyz_to_uv
from fscview.compute.arrays import Floats, Ints, Picture, as_planes
from fscview.compute.kernels import kernel

Mask = NDArray[np.bool_]

MOST_AREA_SR = 0.006
"""A quarter of 10° of the view."""
_WINDOW_DEG = 10.0
_LEAST_CHANGE, _BRIGHTEST_DARK = 0.1, 0.8
_RED_SHARE, _LEAST_RED_CHANGE_UV = 0.8, 0.2
# Three flashes are six changes, so the seventh within a second fails.
_CHANGES = 7
_SECOND_S = 0.999
_WEIGH_EVERY_S = 0.1
# Rounding must not take white for a light that passes white, nor noise in black for a colour.
_ABOVE_WHITE, _BLACK = 1.01, 0.003
_RED_UV, _WHITE_UV = (tuple(xyz_to_uv(xyz)) for xyz in (SRGB_TO_XYZ[:, 0], D65_XYZ))


@dataclass(frozen=True)
class Flashing:
    """`area` is a share of the picture, and `time_s` is when the flashing began."""

    rate_hz: float
    area: float
    red: bool
    time_s: float

    def sentence(self, subject: str = "The picture") -> str:
        rate = f"{self.rate_hz:.0f}" if self.rate_hz > 9.5 else f"{self.rate_hz:.2g}"
        return (
            f"{subject} flashes {'saturated red ' if self.red else ''}at {rate} Hz over "
            f"{max(self.area, 0.01):.0%} of the screen"
            f"{f', from {self.time_s:.1f} s' if self.time_s >= 1 else ''}. "
            "Flashing like this can trigger seizures."
        )


class Judge:
    """Sees small copies of fused light, in order. `found` is the widest flashing so far.

    across_deg: the picture's field of view. By default it is seen from one diagonal.
    """

    def __init__(self, across_deg: float | None = None, most_area_sr: float = MOST_AREA_SR) -> None:
        self.found: Flashing | None = None
        self._across_deg, self._most_area_sr = across_deg, most_area_sr
        self._start(0.0, np.zeros((3, 0, 1), np.float32))

    def _start(self, time_s: float, planes: Floats) -> None:
        _, rows, columns = planes.shape
        self._before, self._time_s, self._found_count = planes.copy(), time_s, 0
        self._weighed_s = -math.inf
        self._travel = np.zeros((rows, columns), np.float32)
        self._extremes = np.full((rows, columns, 6), np.nan, np.float32)
        self._ways = np.zeros((rows, columns, 2), np.int8)
        # The latest changes, oldest first: of luminance, and of red.
        self._changes_s = np.full((_CHANGES, 2, rows, columns), -np.inf)
        cell_rad = 1 / math.hypot(rows, columns)
        if self._across_deg is not None:
            cell_rad = 2 * math.tan(math.radians(self._across_deg) / 2) / columns
        self._cell_sr, self._radius = cell_rad**2, math.radians(_WINDOW_DEG / 2) / cell_rad

    def see(self, time_s: float, small: Picture) -> Flashing | None:
        """The flashing, if this is the moment at which the light first fails."""
        planes = as_planes(small)
        if planes.shape != self._before.shape:
            self._start(time_s, planes)
        # Forgetting within a second makes a cell's travel a measure of how much of it flashes.
        self._travel *= math.exp(2 * min(0.0, self._time_s - time_s))
        self._time_s = time_s
        state = self._before, self._travel, self._extremes, self._ways, self._changes_s
        _follow(float(time_s), planes, SRGB_TO_XYZ, *state)
        # Once it has failed, only the area is still to be learnt.
        if self.found and time_s < self._weighed_s + _WEIGH_EVERY_S:
            return None
        cells, before, self._weighed_s = self.cells(), self.found, time_s
        count = int(np.count_nonzero(cells))
        if count <= 1.05 * self._found_count or not (found := self.failing(cells)):
            return None
        self._found_count = count
        self.found = found if before is None or found.area > before.area else before
        return None if before else found

    def cells(self, changes: int = _CHANGES) -> Mask:
        """Those that have changed at least this often in the last second."""
        return self._changes_s[-changes].max(axis=0) > self._time_s - _SECOND_S

    def failing(self, cells: Mask) -> Flashing | None:
        """The flashing of these cells, if enough of them lie together."""
        count = int(np.count_nonzero(cells))
        if count * self._cell_sr <= self._most_area_sr:
            return None
        total, densest = _areas(cells, self._travel, self._radius)
        if densest * self._cell_sr <= self._most_area_sr:
            return None
        firsts_s, lasts_s = self._changes_s[0][:, cells], self._changes_s[-1][:, cells]
        is_red = firsts_s[1] > self._time_s - _SECOND_S
        first_s, last_s = (np.where(is_red, each[1], each[0]) for each in (firsts_s, lasts_s))
        return Flashing(
            rate_hz=(_CHANGES - 1) / 2 / max(float(np.median(last_s - first_s)), 1e-6),
            area=total / cells.size,
            red=bool(2 * is_red.sum() > count),
            time_s=float(np.median(first_s)),
        )


@kernel
def _follow(
    time_s: float,
    planes: Floats,
    to_xyz: Floats,
    before: Floats,
    travel: Floats,
    extremes: Floats,
    ways: Ints,
    changes_s: Floats,
) -> None:
    """A change is measured from the extreme since the last one, so a gradual change counts too.

    extremes: the lowest and highest luminance, and the u′v′ nearest to red and farthest from it.
    ways: of the last change of luminance and of red: 1 up or toward, −1 down or away.
    """
    for y in range(planes.shape[1]):
        for x in range(planes.shape[2]):
            r, g, b, held = planes[0, y, x], planes[1, y, x], planes[2, y, x], extremes[y, x]
            moved = abs(r - before[0, y, x]) + abs(g - before[1, y, x]) + abs(b - before[2, y, x])
            is_first = np.isnan(held[0])
            if not (moved or is_first):
                continue
            travel[y, x] += moved
            before[0, y, x], before[1, y, x], before[2, y, x] = r, g, b
            across = to_xyz[0, 0] * r + to_xyz[0, 1] * g + to_xyz[0, 2] * b
            light = to_xyz[1, 0] * r + to_xyz[1, 1] * g + to_xyz[1, 2] * b
            scale = (
                across + 15 * light + 3 * (to_xyz[2, 0] * r + to_xyz[2, 1] * g + to_xyz[2, 2] * b)
            )
            is_lit = r + g + b > _BLACK and scale > 0
            u, v = (4 * across / scale, 9 * light / scale) if is_lit else _WHITE_UV
            is_red = is_lit and r >= _RED_SHARE * (r + g + b)

            way = 0
            if ways[y, x, 0] != 1 and _is_change(held[0], light):
                way = 1
            elif ways[y, x, 0] != -1 and _is_change(light, held[1]):
                way = -1
            if way:
                _note(time_s, way, 0, y, x, ways, changes_s)
            if way or not light >= held[0]:
                held[0] = light
            if way or not light <= held[1]:
                held[1] = light

            way = 0
            if ways[y, x, 1] != 1 and is_red and _is_far(u, v, held[4], held[5]):
                way = 1
            elif ways[y, x, 1] != -1 and _is_far(u, v, held[2], held[3]):
                way = -1
            if way:
                _note(time_s, way, 1, y, x, ways, changes_s)
                held[2] = np.nan
            off_red = _squared(u, v, *_RED_UV)
            if is_red and not off_red >= _squared(held[2], held[3], *_RED_UV):
                held[2], held[3] = u, v
            if way or not off_red <= _squared(held[4], held[5], *_RED_UV):
                held[4], held[5] = u, v


@kernel
def _is_change(darker: float, brighter: float) -> bool:
    return brighter - darker >= _LEAST_CHANGE - 1e-6 and (
        darker < _BRIGHTEST_DARK or brighter > _ABOVE_WHITE
    )


@kernel
def _squared(u: float, v: float, other_u: float, other_v: float) -> float:
    return (u - other_u) ** 2 + (v - other_v) ** 2


@kernel
def _is_far(u: float, v: float, other_u: float, other_v: float) -> bool:
    return _squared(u, v, other_u, other_v) > _LEAST_RED_CHANGE_UV**2


@kernel
def _note(time_s: float, way: int, kind: int, y: int, x: int, ways: Ints, times_s: Floats) -> None:
    ways[y, x, kind] = way
    for change in range(_CHANGES - 1):
        times_s[change, kind, y, x] = times_s[change + 1, kind, y, x]
    times_s[_CHANGES - 1, kind, y, x] = time_s


@kernel
def _areas(cells: Mask, travel: Floats, radius: float) -> tuple[float, float]:
    """How many cells flash in all, and within any circle of this radius.

    A cell on the edge of a flashing area counts by its travel, as a share of its neighbours'.
    """
    rows, columns = cells.shape
    sums = np.zeros((rows, columns + 1))
    for y in range(rows):
        for x in range(columns):
            share, most, is_edge = 0.0, travel[y, x], False
            if cells[y, x]:
                for near_y in range(max(0, y - 1), min(rows, y + 2)):
                    for near_x in range(max(0, x - 1), min(columns, x + 2)):
                        is_edge |= not cells[near_y, near_x]
                        most = max(most, travel[near_y, near_x])
                share = travel[y, x] / most if is_edge and most > 0 else 1.0
            sums[y, x + 1] = sums[y, x] + share
    total = densest = 0.0
    within = np.empty(columns)
    for y in range(rows):
        total += sums[y, columns]
        within[:] = 0
        for row in range(max(0, y - int(radius)), min(rows, y + int(radius) + 1)):
            reach = int(math.sqrt(radius**2 - (row - y) ** 2))
            for x in range(columns):
                within[x] += sums[row, min(columns, x + reach + 1)] - sums[row, max(0, x - reach)]
        for x in range(columns):
            densest = max(densest, within[x])
    return total, densest
