"""The small copies that the judge sees: mean light in cells of about half a degree."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes, size_of
from fscview.compute.kernels import kernel
from fscview.drive import Drive, colour_period, lc_planes
from fscview.optics.light import fused, light
from fscview.panel.model import Panel

CELLS = 80
"""Along the longer side."""
# Reading every row would cost half a frame copy by itself.
_ROWS_A_CELL = 3


def small_size(size: Size, cells: int = CELLS) -> Size:
    width, height = (max(1, round(side * cells / max(size))) for side in size)
    return width, height


def small_picture(picture: NDArray[Any], size: Size | None = None) -> Picture:
    """Of linear light, or of 8-bit sRGB codes."""
    size = size or small_size(size_of(picture))
    if picture.dtype == np.uint8:
        count = _ROWS_A_CELL * size[1]
        rows = picture[(2 * np.arange(count) + 1) * len(picture) // (2 * count), :, :3]
        picture = decode_srgb(np.arange(256, dtype=np.float32) / 255)[rows]
    return as_picture(_shrunk(as_planes(picture), size))


def small_light(drive: Drive, panel: Panel) -> Picture:
    """What a still eye sees."""
    return fused(*_small(drive, panel))


def small_fields(drive: Drive, panel: Panel) -> Floats:
    """Each field of one colour cycle, scaled so that they add up to what a still eye sees."""
    drive, panel = _small(drive, panel)
    period = colour_period(drive)
    return light(drive, panel)[:period] * np.float32(drive.exposure * drive.fields / period)


def small_backlit(small: Picture, led: Floats, panel: Panel) -> Picture:
    """Where the LC is not known: the picture, as far as these LEDs can light it."""
    return np.minimum(small, replace(panel, size=size_of(small)).spread(led.sum(axis=0)))


def _small(drive: Drive, panel: Panel) -> tuple[Drive, Panel]:
    size, planes = small_size(drive.size), lc_planes(drive)
    lc = _shrunk(planes.reshape(-1, *planes.shape[2:]), size).reshape(
        *planes.shape[:2], -1, size[0]
    )
    lc = lc[:, 0] if drive.lc.ndim == 3 else np.moveaxis(lc, 1, 3)
    # As many lines take as long to write as before.
    timing = replace(panel.timing, line_us=panel.timing.line_us * drive.size[1] / size[1])
    return replace(drive, lc=lc), replace(panel, size=size, timing=timing)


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
    summed = np.empty(width, np.float32)
    for plane in range(count):
        for row in range(rows):
            summed[:] = 0
            for sample in range(row * _ROWS_A_CELL, (row + 1) * _ROWS_A_CELL):
                line = planes[plane, (2 * sample + 1) * height // (2 * rows * _ROWS_A_CELL)]
                for x in range(width):
                    summed[x] += line[x]
            for column in range(columns):
                left = column * width // columns
                cell = summed[left : max(left + 1, (column + 1) * width // columns)]
                total = np.float32(0)
                for x in range(len(cell)):
                    total += cell[x]
                out[plane, row, column] = total / (len(cell) * _ROWS_A_CELL)
