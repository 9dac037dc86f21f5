"""`two-field`: each field carries one primary in full, and they share the third."""

from typing import Literal

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive
from fscview.optics.backlight_rows import Backlight, backlight_of, backlight_row, held_rows
from fscview.optics.spreading import Lattice
from fscview.panel.spread import Spread
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.dimming import dim
from fscview.schemes.maths.forward import blank_lc, passing
from fscview.schemes.maths.triples import column, dot, minus, pixel, scaled
from fscview.schemes.maths.zones import fold_mean, spans, zone_mean_and_peak
from fscview.schemes.recipe import Job

_BLUE = 2
# What each field carries in full, by the shared primary. Red and green keep to their own fields.
_OWN = np.array([[2, 0, 0], [1, 2, 1]])
_CELLS_A_ZONE = 3
_STEPS = 16
# The shared primary takes the error, which shows least in blue. So a near tie goes to blue.
_BLUE_LEAD = 1.5
_MARGIN = 1.15


def two_field(choice: Literal["blue", "global", "local"], job: Job) -> Drive:
    """For each field: its own primary by the forward path, then the shared one by the backward."""
    shared = _shared_primary(choice, job)
    primaries = np.eye(3, dtype=np.float32)
    led, lc = dim(job) * primaries[_OWN[:, shared]], blank_lc(job, 2)
    across, down = (
        spans(pixels, min(pixels, _CELLS_A_ZONE * zones))
        for pixels, zones in zip(job.panel.size, job.panel.zones, strict=True)
    )
    lattice = Lattice.at(job.spread, across.sum(axis=1) // 2, down.sum(axis=1) // 2)
    for field in range(2):
        cells = _forward(job.planes, job.spread, led, field, across, down, lc)
        more = backward(lattice, cells[:, :1], cells[:, 1:], primaries[shared][None])
        led[field] = round_led(led[field] + more[0], job.panel)
    return Drive(led, lc)


def backward(lattice: Lattice, opening: Floats, owed: Floats, most: Floats) -> Floats:
    """The LEDs from 0 to `most` that minimise Σ (lc·B − light)², by accelerated projected descent.

    `opening` and `owed` are the means of lc² and lc·light around each point of the lattice.
    """
    # The sums of the normal matrix's rows bound it, so they are safe steps.
    step = 1 / (lattice.gather(opening * lattice.backlight(most), most) + 1e-12)
    wanted = lattice.gather(owed, most)
    led = ahead = np.clip(step * wanted, 0, most)
    for count in range(_STEPS):
        given = lattice.gather(opening * lattice.backlight(ahead), most)
        led, last = np.clip(ahead + step * (wanted - given), 0, most), led
        ahead = led + (count + 1) / (count + 4) * (led - last)
    return led


def _shared_primary(choice: str, job: Job) -> Ints:
    zones = job.panel.zones
    if choice == "blue":
        return np.full(zones[::-1], _BLUE)
    strength = zone_mean_and_peak(job.planes, zones if choice == "local" else (1, 1))[0] + 1e-4
    strength[..., _BLUE] /= _BLUE_LEAD
    if "shared" in job.memory:
        # The last frame's choice stands until another is clearly weaker, or video would flutter.
        strength /= _MARGIN ** np.eye(3)[job.memory["shared"]]
    job.memory["shared"] = strength.argmin(axis=2)
    return np.broadcast_to(job.memory["shared"], zones[::-1])


def _forward(
    target: Planes, spread: Spread, led: Floats, field: int, across: Ints, down: Ints, lc: Floats
) -> Floats:
    """Fill one field's LC. Gives each cell's lc², and lc·light still owed."""
    cells = np.empty((len(down), 4, len(across)), np.float32)
    earlier = led[0] if field else np.zeros_like(led[0])
    backlight = backlight_of(np.stack([led[field], earlier]), spread)
    cost = target[0].size // len(down)
    in_bands(_forward_rows, len(down), cost, target, backlight, field, across, down, lc, cells)
    return cells


@kernel
def _forward_rows(
    start: int,
    stop: int,
    target: Planes,
    backlight: Backlight,
    field: int,
    across: Ints,
    down: Ints,
    lc: Floats,
    cells: Floats,
) -> None:
    width = target.shape[2]
    held = held_rows(backlight)
    sums = np.empty((4, width), np.float32)
    unlit = np.zeros(width, np.float32)
    for cell_row in range(start, stop):
        sums.fill(0)
        for y in range(down[cell_row, 0], down[cell_row, 1]):
            light = backlight_row(backlight, y, held, y == down[start, 0])
            earlier, opened = lc[0, y] if field else unlit, lc[field, y]
            for x in range(width):
                own = column(light, 0, x)
                owed = minus(pixel(target, y, x), scaled(column(light, 3, x), earlier[x]))
                # Where zones with different primaries meet, this passes smoothly between them.
                passed = passing(dot(own, owed), dot(own, own))
                left = scaled(minus(owed, scaled(own, passed)), passed)
                opened[x] = passed
                sums[0, x] += passed * passed
                sums[1, x] += left[0]
                sums[2, x] += left[1]
                sums[3, x] += left[2]
        for value in range(4):
            fold_mean(sums[value], across, 1, cells[cell_row, value])
