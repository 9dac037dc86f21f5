"""Schemes with one backlight colour a field."""

import numpy as np

from fscview.arrays import Floats, Planes
from fscview.drive import Drive
from fscview.kernels import in_bands, kernel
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
_ZERO, _ONE = np.float32(0), np.float32(1)


def fixed_colours(letters: str, job: Job) -> Drive:
    """White takes min(r, g, b), and a secondary half the minimum of its two channels.

    R, G and B carry what is left.
    """
    shares = {"W": 1.0} | dict.fromkeys("YCM", _SECONDARY_SHARE)
    return _split(job, letters, [shares.get(letter, 0.0) for letter in letters])


def rgb_adaptive(job: Job) -> Drive:
    """The fourth field is the white or secondary that takes most light out of the other three."""
    red, green, blue = job.planes[:, ::2, ::2]
    yellow = np.minimum(red, green)
    taken = {
        "W": 3 * np.minimum(yellow, blue).mean(),
        "Y": 2 * yellow.mean(),
        "C": 2 * np.minimum(green, blue).mean(),
        "M": 2 * np.minimum(red, blue).mean(),
    }
    if job.previous_led is not None:
        # The last frame's choice stands until another is clearly better, or video would flutter.
        for letter in taken:
            if COLOURS[letter] == tuple(job.previous_led[3, 0, 0]):
                taken[letter] = taken[letter] * _ADAPTIVE_MARGIN + 1e-6
    return _split(job, "RGB" + max(taken, key=lambda letter: taken[letter]), [0, 0, 0, 1])


def uniform_led(letters: str, job: Job) -> Floats:
    columns, rows = job.panel.zones
    colours = np.array([COLOURS[letter] for letter in letters], np.float32)
    return np.tile(colours[:, None, None], (1, rows, columns, 1))


def _split(job: Job, letters: str, shares: list[float]) -> Drive:
    led = uniform_led(letters, job)
    _, height, width = job.planes.shape
    lc = np.empty((len(letters), height, width), np.float32)
    colours = np.ascontiguousarray(led[:, 0, 0])
    in_bands(_split_rows, height, width, job.planes, colours, np.array(shares, np.float32), lc)
    return Drive(led, lc)


@kernel
def _split_rows(
    start: int, stop: int, planes: Planes, colours: Floats, shares: Floats, lc: Floats
) -> None:
    width = planes.shape[2]
    left = np.empty((3, width), np.float32)
    for y in range(start, stop):
        for primary in range(3):
            row, source = left[primary], planes[primary, y]
            for x in range(width):
                row[x] = min(source[x], _ONE) if source[x] > 0 else _ZERO
        for field in range(len(lc)):
            if shares[field] > 0:
                _least(left, colours[field], shares[field], lc[field, y])
        for field in range(len(lc)):
            for primary in range(3):
                if shares[field] > 0 and colours[field, primary]:
                    row, source = left[primary], lc[field, y]
                    for x in range(width):
                        row[x] = max(row[x] - source[x], _ZERO)
        for field in range(len(lc)):
            if shares[field] == 0:
                _least(left, colours[field], colours[field].max(), lc[field, y])


@kernel
def _least(channels: Floats, colour: Floats, share: float, out: Floats) -> None:
    """`share` of the least of the channels that `colour` lights."""
    some = colour.argmax()
    a = channels[0 if colour[0] else some]
    b = channels[1 if colour[1] else some]
    c = channels[2 if colour[2] else some]
    for x in range(len(out)):
        out[x] = share * min(a[x], b[x], c[x])
