"""The small copies that the judge sees: mean light in cells of about half a degree.

Two rows of each cell are read, since all of them would cost half a frame copy by themselves.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes, size_of
from fscview.compute.kernels import kernel
from fscview.drive import Drive, colour_period, lc_planes
from fscview.optics.light import emit
from fscview.optics.model import Optics, colours_of
from fscview.optics.response import response_of
from fscview.panel.model import Panel, spread_of

CELLS = 80
"""Along the longer side."""


def small_size(size: Size, cells: int = CELLS) -> Size:
    width, height = (max(1, round(side * cells / max(size))) for side in size)
    return width, height


def small_picture(picture: NDArray[Any], size: Size | None = None) -> Picture:
    """Of linear light, or of 8-bit sRGB codes."""
    size = size or small_size(size_of(picture))
    if picture.dtype == np.uint8:
        count = 2 * size[1]
        rows = picture[(2 * np.arange(count) + 1) * len(picture) // (2 * count), :, :3]
        picture = decode_srgb(np.arange(256, dtype=np.float32) / 255)[rows]
    return as_picture(_shrunk(as_planes(picture), size))


def small_light(drive: Drive, panel: Panel) -> Picture:
    """What a still eye sees."""
    led = drive.led * np.float32(drive.exposure)
    return as_picture(emit(led, *_small(drive, panel), np.zeros(drive.fields, np.int64))[0])


def small_fields(drive: Drive, panel: Panel) -> Floats:
    """Each field of one colour cycle, scaled so that they add up to what a still eye sees."""
    lc, optics = _small(drive, panel)
    period = colour_period(replace(drive, lc=lc[:, 0], filters=None))
    fields = as_picture(emit(drive.led, lc, optics, np.arange(drive.fields)))
    return fields[:period] * np.float32(drive.exposure * drive.fields / period)


def small_backlit(small: Picture, led: Floats, panel: Panel) -> Picture:
    """Where the LC is not known: the picture, as far as these LEDs can light it."""
    return np.minimum(small, replace(panel, size=size_of(small)).spread(led.sum(axis=0)))


def _small(drive: Drive, panel: Panel) -> tuple[Floats, Optics]:
    (columns, rows), planes = small_size(drive.size), lc_planes(drive)
    lc = _shrunk(planes.reshape(-1, *planes.shape[2:]), (columns, rows))
    filters = None if drive.filters is None else tuple(map(tuple, drive.filters))
    optics = _small_optics(panel, drive.field_rate_hz, drive.field_shares, filters)
    return lc.reshape(drive.fields, -1, rows, columns), optics


@lru_cache(maxsize=8)
def _small_optics(panel: Panel, rate_hz: float, shares: Any, filters: Any) -> Optics:
    size = small_size(panel.size)
    # Fewer lines take as long to write as all of them did.
    timing = replace(panel.timing, line_us=panel.timing.line_us * panel.size[1] / size[1])
    panel = replace(panel, size=size, timing=timing)
    colours = colours_of(panel.colour, filters and np.array(filters))
    return Optics(spread_of(panel), response_of(panel, rate_hz, shares), colours)


def _shrunk(planes: Floats, size: Size) -> Floats:
    out = np.empty((len(planes), size[1], size[0]), np.float32)
    # A read-only array is another type to numba, and would be compiled for again.
    planes = planes.view()
    planes.flags.writeable = False
    _shrink(planes, out)
    return out


@kernel
def _shrink(planes: Floats, out: Floats) -> None:
    _, height, width = planes.shape
    count, rows, columns = out.shape
    lefts, rights = np.empty(columns, np.uint64), np.empty(columns, np.uint64)
    for column in range(columns):
        lefts[column] = left = column * width // columns
        rights[column] = max(left + 1, (column + 1) * width // columns)
    for plane in range(count):
        for row in range(rows):
            upper = planes[plane, (4 * row + 1) * height // (4 * rows)]
            lower = planes[plane, (4 * row + 3) * height // (4 * rows)]
            for column in range(columns):
                total = np.float32(0)
                for x in range(lefts[column], rights[column]):
                    total += upper[x] + lower[x]
                out[plane, row, column] = total / np.float32(2 * (rights[column] - lefts[column]))
