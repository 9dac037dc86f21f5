"""The forward path: spread the LEDs, then find the LC that makes the picture of that light."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fscview.arrays import Floats
from fscview.kernels import in_bands, inline, unit
from fscview.optics.backlight import spread_across
from fscview.schemes.recipe import Job

_DARK = np.float32(1e-12)


def solve_lc(
    band: Callable[..., None], job: Job, led: Floats, planes: int, *arguments: object
) -> Floats:
    """Run `band(start, stop, target, lines, first, weights, *arguments, lc)` over pixel rows.

    `lines`, `first` and `weights` are for `backlight_row`. It gives `lc`: (planes, height, width).
    """
    _, height, width = job.planes.shape
    lc = np.empty((planes, height, width), np.float32)
    lines, down = spread_across(led, job.spread), job.spread.down
    in_bands(band, height, width, job.planes, lines, down.first, down.weights, *arguments, lc)
    return lc


def each_primary(led: Floats) -> Floats:
    """Three fields from (rows, columns, 3) LEDs, each with one primary lit."""
    return led * np.eye(3, dtype=np.float32)[:, None, None]


@inline
def passing(wanted: Any, backlight: Any) -> Any:
    """The transmittance that comes nearest to the wanted light."""
    return unit(wanted / max(backlight, _DARK))
