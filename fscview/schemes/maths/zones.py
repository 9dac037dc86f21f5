"""Which pixels belong to which zone, and summaries of a picture for each zone.

A kernel gathers a row of zones by folding its pixel rows into one row, which vectorises, and
only then folding that row's columns into zones.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes, Size
from fscview.compute.kernels import in_bands, kernel
from fscview.schemes.maths.triples import column, pixel, plus
from fscview.schemes.recipe import Job
from fscview.schemes.regions import is_empty


@lru_cache(maxsize=16)
def spans(pixels: int, zones: int) -> Ints:
    """Each zone's first pixel, and the one past its last.

    A zone has the pixels whose centres lie in it, or else the pixel under its own centre.
    """
    edges = (2 * np.arange(zones + 1) * pixels + zones - 1) // (2 * zones)
    under = (2 * np.arange(zones) + 1) * pixels // (2 * zones)
    empty = edges[1:] == edges[:-1]
    return np.stack([np.where(empty, under, edges[:-1]), np.where(empty, under + 1, edges[1:])], 1)


def by_zone(
    band: Callable[..., None], planes: Planes, zones: Size, values: int, *arguments: object
) -> Floats:
    """Run `band(start, stop, planes, across, down, *arguments, out)` over the rows of zones.

    `across` and `down` are `spans`. It gives `out`, which is (rows, columns, values).
    """
    across, down = spans(planes.shape[2], zones[0]), spans(planes.shape[1], zones[1])
    out = np.empty((len(down), len(across), values), np.float32)
    in_bands(band, len(down), planes[0].size // len(down), planes, across, down, *arguments, out)
    return out


def by_changed_zone(
    band: Callable[..., None], job: Job, zones: Size, values: int, *arguments: object
) -> Floats:
    """`by_zone`, for a scheme that asks once a frame. It reads only the zones that have changed."""
    last = job.memory.get(band.__name__)
    if last is None or job.changed is None:
        out = by_zone(band, job.planes, zones, values, *arguments)
    elif is_empty(job.changed):
        out = last
    else:
        rows, down = _touched(job.planes.shape[1], zones[1], job.changed[0])
        columns, across = _touched(job.planes.shape[2], zones[0], job.changed[1])
        top, left = down[0, 0], across[0, 0]
        crop = np.ascontiguousarray(job.planes[:, top : down[-1, 1], left : across[-1, 1]])
        out, part = last.copy(), np.empty((len(down), len(across), values), np.float32)
        band(0, len(down), crop, across - left, down - top, *arguments, part)
        out[rows, columns] = part
    job.memory[band.__name__] = out
    return out


def _touched(pixels: int, zones: int, changed: slice) -> tuple[slice, Ints]:
    every = spans(pixels, zones)
    touched = np.flatnonzero((every[:, 1] > changed.start) & (every[:, 0] < changed.stop))
    return slice(touched[0], touched[-1] + 1), every[touched]


def zone_max(planes: Planes, zones: Size) -> Floats:
    return by_zone(_max_rows, planes, zones, 3)


def job_zone_max(job: Job) -> Floats:
    return by_changed_zone(_max_rows, job, job.panel.zones, 3)


def zone_mean_and_peak(planes: Planes, zones: Size) -> tuple[Floats, Floats]:
    """Each primary's mean, and (rows, columns, 1), the largest value of any."""
    both = by_zone(_mean_and_peak_rows, planes, zones, 4)
    return both[..., :3], both[..., 3:]


def neighbourhood(values: Floats) -> Floats:
    """Blur (..., rows, columns, channels) by 1 2 1 in both directions."""
    for axis in (-3, -2):
        lines = values.swapaxes(0, axis)
        padded = np.concatenate([lines[:1], lines, lines[-1:]])
        values = ((padded[:-2] + 2 * lines + padded[2:]) / 4).swapaxes(0, axis)
    return values


@kernel
def fold_mean(row: Floats, across: Ints, rows: int, out: Floats) -> None:
    """`row` is the sum of `rows` rows."""
    for zone in range(len(across)):
        total = np.float32(0)
        for x in range(np.uint64(across[zone, 0]), np.uint64(across[zone, 1])):
            total += row[x]
        out[zone] = total / (rows * (across[zone, 1] - across[zone, 0]))


@kernel
def fold_max(row: Floats, across: Ints, out: Floats) -> None:
    for zone in range(len(across)):
        most = row[across[zone, 0]]
        for x in range(np.uint64(across[zone, 0]), np.uint64(across[zone, 1])):
            most = max(most, row[x])
        out[zone] = most


@kernel
def unfold(values: Floats, across: Ints, row: Floats) -> None:
    """Give each pixel of a row its zone's value."""
    for zone in range(len(across)):
        for x in range(np.uint64(across[zone, 0]), np.uint64(across[zone, 1])):
            row[x] = values[zone]


@kernel
def _max_rows(start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats) -> None:
    most = np.empty((3, planes.shape[2]), np.float32)
    for zone_row in range(start, stop):
        most.fill(0)
        for y in range(down[zone_row, 0], down[zone_row, 1]):
            for x in range(most.shape[1]):
                r, g, b = pixel(planes, y, x)
                most[0, x], most[1, x], most[2, x] = (
                    max(most[0, x], r),
                    max(most[1, x], g),
                    max(most[2, x], b),
                )
        for primary in range(3):
            fold_max(most[primary], across, out[zone_row, :, primary])


@kernel
def _mean_and_peak_rows(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats
) -> None:
    rows = np.empty((4, planes.shape[2]), np.float32)
    for zone_row in range(start, stop):
        top, bottom = down[zone_row, 0], down[zone_row, 1]
        rows.fill(0)
        for y in range(top, bottom):
            for x in range(rows.shape[1]):
                colour = pixel(planes, y, x)
                rows[0, x], rows[1, x], rows[2, x] = plus(column(rows, 0, x), colour)
                rows[3, x] = max(rows[3, x], max(colour))
        for primary in range(3):
            fold_mean(rows[primary], across, bottom - top, out[zone_row, :, primary])
        fold_max(rows[3], across, out[zone_row, :, 3])
