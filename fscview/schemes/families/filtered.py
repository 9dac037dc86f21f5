"""Schemes with a colour filter."""

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes, as_picture
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.drive import Drive
from fscview.schemes.families.uniform import COLOURS, uniform_led
from fscview.schemes.maths.dimming import dim
from fscview.schemes.maths.forward import blank_lc, forward
from fscview.schemes.recipe import Job


def colour_filter_leds(job: Job) -> Floats:
    return dim(job, white=True)[None]


def colour_filter(job: Job) -> Drive:
    """The ordinary LCD, with a dimmed backlight."""
    lc = blank_lc(job, 3)
    forward(job, job.chosen_led[0], [0, 1, 2], job.planes, lc)
    return Drive(job.chosen_led, as_picture(lc[None]))


def two_filters(light_letters: str, filter_letters: str, job: Job) -> Drive:
    """Each field passes one primary through each filter. Two paths to a primary share it."""
    filters = np.array([COLOURS[letter] for letter in filter_letters], np.float32)
    lights = np.array([COLOURS[letter] for letter in light_letters])
    primaries = (lights[:, None] * filters).argmax(axis=2).ravel()
    shares = (1 / np.bincount(primaries)[primaries]).astype(np.float32)
    _, height, width = job.planes.shape
    lc = blank_lc(job, 4)
    in_bands(_share_out, height, width, job.planes, primaries, shares, lc)
    by_field = lc.reshape(2, 2, height, width)
    return Drive(uniform_led(light_letters, job), as_picture(by_field), filters=filters)


@kernel
def _share_out(
    start: int, stop: int, target: Planes, primaries: Ints, shares: Floats, lc: Floats
) -> None:
    for y in range(start, stop):
        for path in range(len(lc)):
            wanted, share = target[primaries[path], y], shares[path]
            for x in range(len(wanted)):
                lc[path, y, x] = share * unit(wanted[x])
