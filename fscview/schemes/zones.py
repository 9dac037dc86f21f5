"""Which pixels belong to which zone, and summaries of a picture for each zone.

A kernel gathers a row of zones by folding its pixel rows into one row, which vectorises, and
only then folding that row's columns into zones.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fscview.arrays import Floats, Ints, Planes, Size
from fscview.kernels import in_bands, kernel, unit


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


def zone_max(planes: Planes, zones: Size) -> Floats:
    return by_zone(_max_rows, planes, zones, len(planes))


def zone_mean(planes: Planes, zones: Size) -> Floats:
    return by_zone(_mean_rows, planes, zones, len(planes))


def neighbourhood(values: Floats) -> Floats:
    """Blur (rows, columns, ...) by 1 2 1 in both directions."""
    for _ in range(2):
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = ((padded[:-2] + 2 * values + padded[2:]) / 4).swapaxes(0, 1)
    return values


@kernel
def fold_mean(row: Floats, across: Ints, rows: int, out: Floats) -> None:
    """`row` is the sum of `rows` rows."""
    for zone in range(len(across)):
        total = 0.0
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
    most = np.empty(planes.shape[2], np.float32)
    for zone_row in range(start, stop):
        for plane in range(len(planes)):
            most.fill(0)
            for y in range(down[zone_row, 0], down[zone_row, 1]):
                for x in range(len(most)):
                    most[x] = max(most[x], unit(planes[plane, y, x]))
            fold_max(most, across, out[zone_row, :, plane])


@kernel
def _mean_rows(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats
) -> None:
    total = np.empty(planes.shape[2], np.float32)
    for zone_row in range(start, stop):
        top, bottom = down[zone_row, 0], down[zone_row, 1]
        for plane in range(len(planes)):
            total.fill(0)
            for y in range(top, bottom):
                for x in range(len(total)):
                    total[x] += unit(planes[plane, y, x])
            fold_mean(total, across, bottom - top, out[zone_row, :, plane])
