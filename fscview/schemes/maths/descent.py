"""Fitting LEDs to the light wanted in small cells of the picture, a few to a zone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.optics.spreading import Lattice
from fscview.schemes.maths.zones import spans
from fscview.schemes.recipe import Job


@dataclass(frozen=True, eq=False)
class Cells:
    """`across` and `down` are `spans`. The lattice has a point in the middle of each cell."""

    across: Ints
    down: Ints
    lattice: Lattice


def cells_of(job: Job, a_zone: int) -> Cells:
    """`a_zone` cells along each side of a zone, where it has that many pixels."""
    across, down = (
        spans(pixels, max(zones, min(pixels, a_zone * zones)))
        for pixels, zones in zip(job.panel.size, job.panel.zones, strict=True)
    )
    middles = across.sum(axis=1) // 2, down.sum(axis=1) // 2
    return Cells(across, down, Lattice.at(job.spread, *middles))


def descend(
    downhill: Callable[[Floats], Floats], led: Floats, most: Floats | float, steps: int
) -> Floats:
    """Accelerated descent from `led`, within 0 to `most`. `downhill` gives a safe step."""
    led = ahead = np.clip(led, 0, most)
    for count in range(steps):
        led, last = np.clip(ahead + downhill(ahead), 0, most), led
        ahead = led + (count + 1) / (count + 4) * (led - last)
    return led
