"""Judging content before it is shown."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Picture, as_picture, as_planes, size_of
from fscview.flashing.judge import MOST_AREA_SR, Flashing, Judge
from fscview.flashing.small import CELLS, small_picture, small_size

# A scroll is followed in steps of a quarter of a cell.
_FINER = 4
_SCROLL_S = 2.5
# What fscview chooses should pass another judge too, whose cells and distance will differ.
_OUR_AREA_SR = MOST_AREA_SR / 4
_OUR_SPEED_MARGIN, _SLOWER = 1.15, math.sqrt(0.5)


def judge_ahead(
    picture_at: Callable[[float], NDArray[Any]],
    seconds: float,
    frame_rate_hz: float = 60.0,
    across_deg: float | None = None,
    budget_s: float = math.inf,
) -> Flashing | None:
    """Look at the first `seconds`, or as many as `budget_s` allows, which is at least one."""
    until_s = time.perf_counter() + budget_s

    def frames() -> Iterable[tuple[float, Picture]]:
        for frame in range(math.ceil(min(seconds, 1e6) * frame_rate_hz) + 1):
            if frame > frame_rate_hz and time.perf_counter() > until_s:
                return
            # Half a millisecond on, rounding cannot give the frame before.
            picture = picture_at(frame / frame_rate_hz + 5e-4)
            yield frame / frame_rate_hz, small_picture(picture)

    return _verdict(Judge(across_deg), frames())


def judge_scroll(
    picture: Picture,
    velocity_px_per_s: tuple[float, float],
    frame_rate_hz: float = 60.0,
    across_deg: float | None = None,
) -> Flashing | None:
    """A picture that moves right and down, and wraps, as a still eye sees it."""
    return _verdict(Judge(across_deg), _scroll(picture, velocity_px_per_s, frame_rate_hz))


def passing_speed(
    picture: Picture, speed_px_per_s: float, direction_deg: float = 0.0, frame_rate_hz: float = 60.0
) -> float:
    """This speed, if a scroll at it passes with a margin. Otherwise a slower one that does."""
    way = math.cos(math.radians(direction_deg)), -math.sin(math.radians(direction_deg))

    def flashes(speed: float) -> bool:
        frames = _scroll(picture, (speed * way[0], speed * way[1]), frame_rate_hz)
        judge = Judge(most_area_sr=_OUR_AREA_SR)
        return any(judge.see(time_s / _OUR_SPEED_MARGIN, small) for time_s, small in frames)

    speed = speed_px_per_s
    while speed and flashes(speed):
        speed = float(math.trunc(speed * _SLOWER))
    return speed


def _scroll(
    picture: Picture, velocity_px_per_s: tuple[float, float], frame_rate_hz: float
) -> Iterable[tuple[float, Picture]]:
    size = size_of(picture)
    columns, rows = small_size(size, CELLS)
    fine = as_planes(small_picture(picture, (columns * _FINER, rows * _FINER)))
    for axis in (1, 2):
        fine = np.mean([np.roll(fine, -step, axis) for step in range(_FINER)], axis=0)
    twice = np.tile(fine, (1, 2, 2))
    for time_s in np.arange(0, _SCROLL_S, 1 / frame_rate_hz).tolist():
        left, top = (
            round(-speed * time_s * cells / pixels) % cells
            for speed, cells, pixels in zip(velocity_px_per_s, fine.shape[:0:-1], size, strict=True)
        )
        yield time_s, as_picture(twice[:, top::_FINER, left::_FINER][:, :rows, :columns])


def _verdict(judge: Judge, frames: Iterable[tuple[float, Picture]]) -> Flashing | None:
    """The flashing is followed for another half second, in which its whole area shows."""
    until_s = math.inf
    for time_s, small in frames:
        if judge.see(time_s, small):
            until_s = time_s + 0.5
        if time_s > until_s:
            break
    return judge.found
