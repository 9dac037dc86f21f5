"""Laying a picture with alpha over another, by parts of a pixel, in linear light."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fscview.compute.arrays import Floats, Planes

type Rgba = Floats
"""(4, height, width): linear sRGB that is already multiplied by its alpha, and then the alpha."""

_STEPS_A_PIXEL = 1024


class Box(NamedTuple):
    """`right` and `bottom` are just outside it."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)


def paint(planes: Planes, rgba: Rgba, left: float, top: float) -> list[Box]:
    """It wraps at the edges. Gives the places that were painted."""
    column, rgba = _slid(rgba, left, 2)
    row, rgba = _slid(rgba, top, 1)
    painted = []
    for rows, own_rows in wrapped(row, rgba.shape[1], planes.shape[1]):
        for columns, own_columns in wrapped(column, rgba.shape[2], planes.shape[2]):
            under, over = planes[:, rows, columns], rgba[:, own_rows, own_columns]
            under *= 1 - over[3]
            under += over[:3]
            np.clip(under, 0, 1, out=under)
            painted.append(Box(columns.start, rows.start, columns.stop, rows.stop))
    return painted


def _slid(rgba: Rgba, place: float, axis: int) -> tuple[int, Rgba]:
    """The first whole pixel, and the light shared out so that its centroid is at the very place."""
    whole, steps = divmod(round(place * _STEPS_A_PIXEL), _STEPS_A_PIXEL)
    if not steps:
        return whole, rgba
    share, before = np.float32(steps / _STEPS_A_PIXEL), (slice(None),) * axis
    slid = np.zeros([side + (index == axis) for index, side in enumerate(rgba.shape)], np.float32)
    np.multiply(rgba, 1 - share, out=slid[*before, :-1])
    slid[*before, 1:] += rgba * share
    return whole, slid


def wrapped(start: int, length: int, side: int) -> Iterator[tuple[slice, slice]]:
    """Each run of a span that wraps: where it is on the panel, and where within the span."""
    done = 0
    while done < length:
        first = (start + done) % side
        count = min(length - done, side - first)
        yield slice(first, first + count), slice(done, done + count)
        done += count
