"""The stencil schemes: most of the light goes in one locally coloured field."""

import numpy as np

from fscview.arrays import Floats, Ints, Planes
from fscview.drive import Drive
from fscview.kernels import kernel, unit
from fscview.optics.backlight import backlight_row
from fscview.schemes.dimming import dim_primaries
from fscview.schemes.forward import each_primary, passing, solve_lc
from fscview.schemes.recipe import Job


def stencil_240(job: Job) -> Drive:
    """Put most of the light in one locally coloured field; R, G and B carry the rest."""
    led = dim_primaries(job)[None]
    lc = solve_lc(_split_shared_transmittance, job, led, 4)
    return Drive(np.concatenate([led, each_primary(led)]), lc)


@kernel
def _split_shared_transmittance(
    start: int, stop: int, target: Planes, lines: Floats, first: Ints, weights: Floats, lc: Floats
) -> None:
    width = target.shape[2]
    needed = np.empty((3, width), np.float32)
    for y in range(start, stop):
        for primary in range(3):
            row, wanted = needed[primary], target[primary, y]
            backlight_row(lines[0, primary], first, weights, y, row)
            for x in range(width):
                row[x] = passing(unit(wanted[x]), row[x])
        shared = lc[0, y]
        for x in range(width):
            shared[x] = min(needed[0, x], needed[1, x], needed[2, x])
        for primary in range(3):
            row, rest = needed[primary], lc[1 + primary, y]
            for x in range(width):
                rest[x] = row[x] - shared[x]
