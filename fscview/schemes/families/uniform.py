"""Schemes with one backlight colour a field."""

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive
from fscview.schemes.maths.forward import blank_lc
from fscview.schemes.maths.triples import pixel
from fscview.schemes.maths.zones import by_changed_zone, fold_mean
from fscview.schemes.recipe import Job

COLOURS = {
    "R": (1, 0, 0),
    "G": (0, 1, 0),
    "B": (0, 0, 1),
    "Y": (1, 1, 0),
    "C": (0, 1, 1),
    "M": (1, 0, 1),
    "W": (1, 1, 1),
    "K": (0, 0, 0),
}
_SECONDARY_SHARE = 0.5
_ADAPTIVE_MARGIN = 1.15
_BANDS = 8
_ZERO = np.float32(0)


def fixed_colours(letters: str, job: Job) -> Drive:
    """White takes min(r, g, b), then a secondary half the smaller of its two channels.

    R, G and B carry what is left.
    """
    return split(job, letters, _SECONDARY_SHARE)


def rgb_adaptive(job: Job) -> Drive:
    fourth = tuple(job.chosen_led[3, 0, 0])
    return split(job, "RGB" + next(each for each in "WYCM" if COLOURS[each] == fourth), 1.0)


def rgb_adaptive_leds(job: Job) -> Floats:
    """The fourth field is the white or secondary that takes most light out of the other three."""
    bands = by_changed_zone(_light_taken, job, (1, min(_BANDS, job.panel.size[1])), 4)
    taken = dict(zip("WYCM", bands.sum(axis=(0, 1)) / job.panel.size[1], strict=True))
    if job.previous_led is not None:
        # The last frame's choice stands until another is clearly better, or video would flutter.
        for letter in taken:
            if COLOURS[letter] == tuple(job.previous_led[3, 0, 0]):
                taken[letter] = taken[letter] * _ADAPTIVE_MARGIN + 1e-6
    return uniform_led("RGB" + max(taken, key=lambda letter: taken[letter]), job)


def uniform_led(letters: str, job: Job) -> Floats:
    columns, rows = job.panel.zones
    colours = np.array([COLOURS[letter] for letter in letters], np.float32)
    return np.tile(colours[:, None, None], (1, rows, columns, 1))


def split(job: Job, letters: str, secondary_share: float) -> Drive:
    """`letters` has R, G and B, and no colour twice."""
    lc = blank_lc(job, len(letters))
    lc[[letter == "K" for letter in letters]] = 0
    fields = np.array([letters.find(letter) for letter in "RGBYCMW"])
    shares = np.float32((fields[3:] >= 0) * [*[secondary_share] * 3, 1])
    in_bands(_split_rows, lc.shape[1], lc.shape[2], job.planes, fields, shares, lc)
    return Drive(uniform_led(letters, job), lc)


@kernel
def _split_rows(
    start: int, stop: int, planes: Planes, fields: Ints, shares: Floats, lc: Floats
) -> None:
    """`fields` says where R, G, B, Y, C, M and W go. One that the scheme lacks, −1, is dropped."""
    spare = np.empty((len(fields), planes.shape[2]), np.float32)
    of_yellow, of_cyan, of_magenta, of_white = shares[0], shares[1], shares[2], shares[3]
    for y in range(start, stop):
        red, green, blue = lc[fields[0], y], lc[fields[1], y], lc[fields[2], y]
        yellow = lc[fields[3], y] if of_yellow else spare[3]
        cyan = lc[fields[4], y] if of_cyan else spare[4]
        magenta = lc[fields[5], y] if of_magenta else spare[5]
        white = lc[fields[6], y] if of_white else spare[6]
        for x in range(len(red)):
            r, g, b = pixel(planes, y, x)
            rgb = of_white * min(r, g, b)
            r, g, b = r - rgb, g - rgb, b - rgb
            rg, gb, rb = of_yellow * min(r, g), of_cyan * min(g, b), of_magenta * min(r, b)
            yellow[x], cyan[x], magenta[x], white[x] = rg, gb, rb, rgb
            red[x] = max(r - rg - rb, _ZERO)
            green[x] = max(g - rg - gb, _ZERO)
            blue[x] = max(b - gb - rb, _ZERO)


@kernel
def _light_taken(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats
) -> None:
    """What white, yellow, cyan and magenta would each take out of R, G and B."""
    sums = np.empty((4, planes.shape[2]), np.float32)
    for band in range(start, stop):
        sums.fill(0)
        for y in range(down[band, 0], down[band, 1]):
            for x in range(sums.shape[1]):
                r, g, b = pixel(planes, y, x)
                sums[0, x] += np.float32(3) * min(r, g, b)
                sums[1, x] += np.float32(2) * min(r, g)
                sums[2, x] += np.float32(2) * min(g, b)
                sums[3, x] += np.float32(2) * min(r, b)
        for colour in range(4):
            fold_mean(sums[colour], across, 1, out[band, :, colour])
