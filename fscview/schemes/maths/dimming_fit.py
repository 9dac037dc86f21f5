"""`--dimming fit`: the LEDs that give the wanted backlight, allowing for the spread."""

import numpy as np

from fscview.colour.spaces import decode_srgb, encode_srgb
from fscview.compute.arrays import Floats
from fscview.schemes.maths.descent import cells_of, descend
from fscview.schemes.maths.zones import zone_max, zone_mean_and_peak
from fscview.schemes.recipe import Job

_CELLS_A_ZONE = 3
_STEPS = 150
_TOLERANCE = 2 / 255
# The share of its zone's peak by which an LED would sooner fall short than stay lit.
_PRICE = np.float32(1e-3)


def fitted_leds(job: Job, start: Floats, white: bool, direct: bool) -> Floats:
    """Least squares on each cell's shortfall, from the (rows, columns, 3) LEDs of the `max` rule.

    Too much light is no error, since the LC takes it away. So it costs only a small price.
    """
    cells = cells_of(job, _CELLS_A_ZONE)
    lattice, grid = cells.lattice, (len(cells.across), len(cells.down))
    # Only the brightest pixels of a cell may fall short, so a flat colour is kept.
    nearly_peak = decode_srgb(np.maximum(encode_srgb(zone_max(job.planes, grid)) - _TOLERANCE, 0))
    wanted = np.maximum(nearly_peak, zone_mean_and_peak(job.planes, grid)[0])
    wanted = encode_srgb(wanted) if direct else wanted
    wanted = wanted.max(axis=2, keepdims=True) if white else wanted
    led = np.ascontiguousarray(start[None], np.float32)
    all_on = lattice.backlight(np.ones_like(led))
    wanted = np.minimum(wanted.swapaxes(1, 2), all_on, dtype=np.float32, order="C")
    step, price = 1 / (lattice.gather(all_on, led) + 1e-12), _PRICE * led

    def downhill(led: Floats) -> Floats:
        return step * lattice.gather(np.maximum(wanted - lattice.backlight(led), 0), led) - price

    led = descend(downhill, led, 1, _STEPS)[0]
    # A measured spread differs by primary, but a white backlight has one value.
    return led.max(axis=2, keepdims=True).repeat(3, axis=2) if white else led
