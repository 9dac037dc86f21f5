"""Which pixels belong to which zone, and summaries of a picture for each zone.

A kernel gathers a row of zones by folding its pixel rows into one row, which vectorises, and
only then folding that row's columns into zones.
"""

from functools import lru_cache

import numpy as np

from fscview.arrays import Floats, Ints, Planes
from fscview.kernels import in_bands, kernel, unit
from fscview.schemes.recipe import Job


def zone_spans(job: Job) -> tuple[Ints, Ints]:
    """The first pixel and the one past the last: (columns, 2) across, and (rows, 2) down."""
    size, zones = job.panel.size, job.panel.zones
    return spans(size[0], zones[0]), spans(size[1], zones[1])


@lru_cache(maxsize=16)
def spans(pixels: int, zones: int) -> Ints:
    """A zone has the pixels whose centres lie in it, or else the pixel under its own centre."""
    edges = (2 * np.arange(zones + 1) * pixels + zones - 1) // (2 * zones)
    under = (2 * np.arange(zones) + 1) * pixels // (2 * zones)
    empty = edges[1:] == edges[:-1]
    return np.stack([np.where(empty, under, edges[:-1]), np.where(empty, under + 1, edges[1:])], 1)


def by_zone_rows(band: object, job: Job, values: int, *arguments: object) -> Floats:
    """Run `band(start, stop, planes, across, down, *arguments, out)` over the rows of zones.

    It gives `out`, which is (rows, columns, values).
    """
    assert callable(band)
    across, down = zone_spans(job)
    out = np.empty((len(down), len(across), values), np.float32)
    cost = job.planes[0].size // len(down)
    in_bands(band, len(down), cost, job.planes, across, down, *arguments, out)
    return out


def zone_max(job: Job) -> Floats:
    """Each primary's largest value in each zone."""
    return by_zone_rows(_max_rows, job, 3)


@kernel
def fold_sum(row: Floats, across: Ints, out: Floats) -> None:
    for column in range(len(across)):
        total = 0.0
        for value in row[across[column, 0] : across[column, 1]]:
            total += value
        out[column] = total


@kernel
def fold_max(row: Floats, across: Ints, out: Floats) -> None:
    for column in range(len(across)):
        most = row[across[column, 0]]
        for value in row[across[column, 0] : across[column, 1]]:
            most = max(most, value)
        out[column] = most


@kernel
def unfold(values: Floats, across: Ints, row: Floats) -> None:
    """Give each pixel of a row its zone's value."""
    for column in range(len(across)):
        for x in range(across[column, 0], across[column, 1]):
            row[x] = values[column]


@kernel
def _max_rows(start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats) -> None:
    most = np.empty(planes.shape[2], np.float32)
    for zone_row in range(start, stop):
        for primary in range(3):
            most.fill(0)
            for y in range(down[zone_row, 0], down[zone_row, 1]):
                row = planes[primary, y]
                for x in range(len(most)):
                    most[x] = max(most[x], unit(row[x]))
            fold_max(most, across, out[zone_row, :, primary])
