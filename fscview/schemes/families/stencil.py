"""The stencil schemes: most of the light goes in one locally coloured field."""

from dataclasses import replace

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import kernel, unit
from fscview.drive import Drive
from fscview.optics.backlight_rows import Backlight, backlight_row, held_rows
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.descent import cells_of
from fscview.schemes.maths.dimming import dim
from fscview.schemes.maths.forward import blank_lc, each_primary, forward, passing, under_backlight
from fscview.schemes.maths.zones import by_zone
from fscview.schemes.recipe import Job

_PERCENTILE = 0.1
_BINS = 256
_SAMPLES_A_SIDE = 16
_SHUT = np.float32(1e-3)


def stencil_240_leds(job: Job) -> Floats:
    led = dim(job)[None]
    return np.concatenate([led, each_primary(led)])


def stencil_240(job: Job) -> Drive:
    """Put most of the light in one locally coloured field; R, G and B carry the rest."""
    lc = blank_lc(job, 4)
    under_backlight(_split_shared_transmittance, job, job.chosen_led[:1], lc)
    return Drive(job.chosen_led, lc)


def stencil_180(job: Job) -> Drive:
    """The stencil field carries all the green, and what red and blue it safely can."""
    stencil, lc = dim(job), blank_lc(job, 3)
    forward(job, stencil, [1], job.planes[1:2], lc[:1])
    spare = by_zone(_low_percentile, job.planes, job.panel.zones, 2, lc[0], _PERCENTILE)
    if job.recipe.dimming == "fit":
        # Fitted LEDs differ from their light, so red and blue must follow green's pattern.
        green = cells_of(job, 1).lattice.backlight(stencil[None])[:, 1]
        spare = np.minimum(spare * (stencil[..., 1] / np.maximum(green, 1e-9))[..., None], 1)
    stencil[..., ::2] = round_led(spare, job.panel)
    under_backlight(_residual_after_stencil, job, stencil[None] * (1, 0, 1), lc)
    rest = dim(replace(job, planes=lc))[..., [1, 0, 2]]
    forward(job, rest, [0, 2], lc[1:], lc[1:])
    return Drive(np.concatenate([stencil[None], each_primary(rest)[::2]]), lc)


@kernel
def _split_shared_transmittance(
    start: int, stop: int, target: Planes, backlight: Backlight, lc: Floats
) -> None:
    held = held_rows(backlight)
    for y in range(start, stop):
        light = backlight_row(backlight, y, held, y == start)
        for x in range(light.shape[1]):
            red = passing(unit(target[0, y, x]), light[0, x])
            green = passing(unit(target[1, y, x]), light[1, x])
            blue = passing(unit(target[2, y, x]), light[2, x])
            shared = min(red, green, blue)
            lc[0, y, x], lc[1, y, x] = shared, red - shared
            lc[2, y, x], lc[3, y, x] = green - shared, blue - shared


@kernel
def _low_percentile(
    start: int,
    stop: int,
    target: Planes,
    across: Ints,
    down: Ints,
    lc: Floats,
    share: float,
    led: Floats,
) -> None:
    """Red and blue target/LC, over an even sample of each zone's open pixels."""
    counts = np.empty(_BINS + 1, np.int64)
    for row in range(start, stop):
        top, bottom = down[row, 0], down[row, 1]
        for zone in range(len(across)):
            left, right = across[zone, 0], across[zone, 1]
            for side in range(2):
                counts.fill(0)
                total = 0
                # An odd step does not fall in with a pattern of alternate pixels.
                for y in range(top, bottom, (bottom - top) // _SAMPLES_A_SIDE | 1):
                    for x in range(left, right, (right - left) // _SAMPLES_A_SIDE | 1):
                        if lc[y, x] > _SHUT:
                            ratio = passing(unit(target[2 * side, y, x]), lc[y, x])
                            counts[int(np.sqrt(ratio) * _BINS)] += 1
                            total += 1
                level, below = 0, counts[0]
                while below < share * total:
                    level += 1
                    below += counts[level]
                led[row, zone, side] = (level / _BINS) ** 2


@kernel
def _residual_after_stencil(
    start: int, stop: int, target: Planes, backlight: Backlight, lc: Floats
) -> None:
    held = held_rows(backlight)
    for y in range(start, stop):
        light = backlight_row(backlight, y, held, y == start)
        for x in range(light.shape[1]):
            lc[1, y, x] = unit(unit(target[0, y, x]) - lc[0, y, x] * light[0, x])
            lc[2, y, x] = unit(unit(target[2, y, x]) - lc[0, y, x] * light[2, x])
