"""The forward path: spread the LEDs, then find the LC that makes the picture of that light."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fscview.arrays import Floats, Ints, Planes
from fscview.kernels import formula, in_bands, kernel, unit
from fscview.schemes.recipe import Job
from fscview.schemes.spreading import blend, lines_of

_DARK = np.float32(1e-20)


def blank_lc(job: Job, planes: int) -> Floats:
    return np.empty((planes, *job.planes.shape[1:]), np.float32)


def under_backlight(band: Callable[..., None], job: Job, led: Floats, *arguments: object) -> None:
    """Run `band(start, stop, target, lines, first, weights, *arguments)` over pixel rows.

    `blend(lines, first, weights, y, out)` gives row y of the backlight of `led`.
    """
    _, height, width = job.planes.shape
    lines, down = lines_of(led, job.spread), job.spread.down
    in_bands(band, height, width, job.planes, lines, down.first, down.weights, *arguments)


def forward(job: Job, led: Floats, primaries: list[int], wanted: Planes, lc: Floats) -> None:
    """Fill `lc`, which may be `wanted` itself, for some primaries of (rows, columns, 3) LEDs."""
    under_backlight(_divide, replace(job, planes=wanted), led[None], np.array(primaries), lc)


def each_primary(led: Floats) -> Floats:
    """Three fields from (rows, columns, 3) LEDs, each with one primary lit."""
    return led * np.eye(3, dtype=np.float32)[:, None, None]


@formula
def passing(wanted: Any, backlight: Any) -> Any:
    """The transmittance that comes nearest to the wanted light."""
    return unit(wanted / max(backlight, _DARK))


@kernel
def _divide(
    start: int,
    stop: int,
    wanted: Planes,
    lines: Floats,
    first: Ints,
    weights: Floats,
    primaries: Ints,
    lc: Floats,
) -> None:
    light = np.empty((3, wanted.shape[2]), np.float32)
    for y in range(start, stop):
        blend(lines, first, weights, y, light.ravel())
        for plane in range(len(lc)):
            row = light[primaries[plane]]
            # Two loops, since one would not vectorise where `lc` is `wanted`.
            for x in range(len(row)):
                row[x] = passing(unit(wanted[plane, y, x]), row[x])
            for x in range(len(row)):
                lc[plane, y, x] = row[x]
