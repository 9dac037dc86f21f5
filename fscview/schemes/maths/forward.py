"""The forward path: spread the LEDs, then find the LC that makes the picture of that light."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, in_bands, kernel, unit
from fscview.compute.recycling import recycled
from fscview.optics.backlight_rows import Backlight, backlight_of, backlight_row, held_rows
from fscview.schemes.recipe import Job

_DARK = np.float32(1e-20)


def blank_lc(job: Job, planes: int) -> Floats:
    return recycled((planes, *job.planes.shape[1:]))


def under_backlight(band: Callable[..., None], job: Job, led: Floats, *arguments: object) -> None:
    """Run `band(start, stop, target, backlight, *arguments)` over the pixel rows."""
    _, height, width = job.planes.shape
    in_bands(band, height, width, job.planes, backlight_of(led, job.spread), *arguments)


def forward(job: Job, led: Floats, primaries: list[int], wanted: Planes, lc: Floats) -> None:
    """Fill `lc`, which may be `wanted` itself, for some primaries of (rows, columns, 3) LEDs."""
    lit = led * np.isin([0, 1, 2], primaries)
    under_backlight(_divide, replace(job, planes=wanted), lit[None], np.array(primaries), lc)


def each_primary(led: Floats) -> Floats:
    """Three fields from (rows, columns, 3) LEDs, each with one primary lit."""
    return led * np.eye(3, dtype=np.float32)[:, None, None]


@formula
def passing(wanted: Any, backlight: Any) -> Any:
    """The transmittance that comes nearest to the wanted light."""
    return unit(wanted / max(backlight, _DARK))


@kernel
def _divide(
    start: int, stop: int, wanted: Planes, backlight: Backlight, primaries: Ints, lc: Floats
) -> None:
    held, row = held_rows(backlight), np.empty(lc.shape[2], np.float32)
    for y in range(start, stop):
        light = backlight_row(backlight, y, held, y == start)
        for plane in range(len(lc)):
            given = light[primaries[plane]]
            # Two loops, since one would not vectorise where `lc` is `wanted`.
            for x in range(len(row)):
                row[x] = passing(unit(wanted[plane, y, x]), given[x])
            for x in range(len(row)):
                lc[plane, y, x] = row[x]
