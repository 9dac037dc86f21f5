"""The retinal image: the sum of the fields, each displaced by where the eye is."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture, Planes, as_picture, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive, colour_period
from fscview.eye.movement import Movement
from fscview.eye.samples import Sample, samples_of
from fscview.optics.light import light
from fscview.panel.model import Panel


def retinal_image(drive: Drive, panel: Panel, movement: Movement) -> Picture:
    """What a moving eye or camera sees, in linear sRGB."""
    return sum_displaced(distinct_light(drive, panel), samples_of(drive, panel, movement))


def distinct_light(drive: Drive, panel: Panel) -> Floats:
    """The light of the fields up to where they repeat: 3 for `cfa4`, in place of 12."""
    period = colour_period(drive)
    distinct = replace(drive, led=drive.led[:period], lc=drive.lc[:period], fields_per_frame=0)
    return light(distinct, panel)


def sum_displaced(fields: Floats, samples: Sequence[Sample]) -> Picture:
    """Sum (fields, height, width, 3) light over the samples, with bilinear interpolation.

    The picture wraps at every edge, as a scrolling one does. So do field numbers, so `fields`
    may be a whole cycle or only its distinct fields.
    """
    planes = as_planes(fields)
    count, _, height, width = planes.shape
    taps: dict[tuple[int, int, int], float] = defaultdict(float)
    for field, dx, dy, weight in samples:
        for x, across in _neighbours(dx):
            for y, down in _neighbours(dy):
                taps[field % count, x % width, y % height] += weight * across * down
    places = np.array(list(taps), np.int64).reshape(-1, 3)
    weights = np.array(list(taps.values()), np.float32)
    out = np.empty((3, height, width), np.float32)
    in_bands(_sum_rows, height, width * len(taps), planes, places, weights, out)
    return as_picture(out)


def _neighbours(shift: float) -> list[tuple[int, float]]:
    whole = math.floor(shift)
    shares = (whole, 1 - (shift - whole)), (whole + 1, shift - whole)
    return [(place, share) for place, share in shares if share > 0]


@kernel
def _sum_rows(
    start: int, stop: int, planes: Planes, places: Ints, weights: Floats, out: Planes
) -> None:
    _, height, width = out.shape
    for y in range(start, stop):
        for channel in range(3):
            row = out[channel, y]
            row[:] = 0
            for tap in range(len(weights)):
                field, dx, dy = places[tap]
                source = planes[field, channel, (y + height - dy) % height]
                _add(source[: width - dx], weights[tap], row[dx:])
                _add(source[width - dx :], weights[tap], row[:dx])


@kernel
def _add(source: Floats, weight: float, out: Floats) -> None:
    for x in range(len(out)):
        out[x] += weight * source[x]
