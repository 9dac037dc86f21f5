"""The retinal image: the sum of the fields, each displaced by where the eye is."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture, Planes, as_picture, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive, colour_period, first_fields
from fscview.eye.movement import Movement, Velocity
from fscview.eye.samples import Sample, aligned, samples_of
from fscview.optics.light import light
from fscview.panel.cycle import leads_px
from fscview.panel.model import Panel


def retinal_image(
    drive: Drive,
    panel: Panel,
    movement: Movement,
    compensated_px_per_s: Velocity = (0.0, 0.0),
    fields: Floats | None = None,
) -> Picture:
    """What a moving eye or camera sees, in linear sRGB, for people to look at.

    compensated_px_per_s: the velocity that the Drive's motion compensation was solved for.
    fields: its `distinct_light`, where that is at hand.
    """
    samples, corners = picture_samples(drive, panel, movement, compensated_px_per_s)
    fields = distinct_light(drive, panel) if fields is None else fields
    return sum_displaced(fields, aligned(samples, np.ones(drive.fields)), corners)


def picture_samples(
    drive: Drive, panel: Panel, movement: Movement, compensated_px_per_s: Velocity
) -> tuple[list[Sample], Ints]:
    """Where the picture lands, and where its corner is in each field, for `sum_displaced`."""
    timing = drive.field_rate_hz, drive.field_shares, drive.fields, drive.fields_per_frame
    corners = leads_px(panel, *timing, compensated_px_per_s)
    samples = [
        Sample(field, dx + int(corners[field, 0]), dy + int(corners[field, 1]), weight)
        for field, dx, dy, weight in samples_of(drive, panel, movement, centred=False)
    ]
    return samples, corners


def distinct_light(drive: Drive, panel: Panel) -> Floats:
    """The light of the fields up to where they repeat: 3 for `cfa4`, in place of 12."""
    return light(first_fields(drive, colour_period(drive)), panel)


def sum_displaced(
    fields: Floats, samples: Sequence[Sample], corners: Ints | None = None
) -> Picture:
    """Sum (fields, height, width, 3) light over the samples, with bilinear interpolation.

    Field numbers wrap, so `fields` may be a whole cycle or only its distinct fields.

    With no `corners`, the picture wraps at every edge, as a scrolling one does, and its opposite
    edges fringe each other. `corners` is (fields, 2): how far right and down the picture has been
    rolled in each field. The samples then place the picture itself, which is taken to go on
    beyond each edge as it is at that edge.
    """
    planes = as_planes(fields)
    count, _, height, width = planes.shape
    wraps = corners is None
    if corners is not None and corners.any():
        planes = np.stack(
            [np.roll(planes[i % count], (-y, -x), (1, 2)) for i, (x, y) in enumerate(corners)]
        )
        count = len(planes)

    def fold(shift: int, side: int) -> int:
        return shift % side if wraps else min(max(shift, -side), side)

    taps: dict[tuple[int, int, int], float] = defaultdict(float)
    for field, dx, dy, weight in samples:
        for x, across in _neighbours(dx):
            for y, down in _neighbours(dy):
                taps[field % count, fold(x, width), fold(y, height)] += weight * across * down
    places = np.array(list(taps), np.int64).reshape(-1, 3)
    weights = np.array(list(taps.values()), np.float32)
    out = np.empty((3, height, width), np.float32)
    in_bands(_sum_rows, height, width * len(taps), planes, places, weights, wraps, out)
    return as_picture(out)


def _neighbours(shift: float) -> list[tuple[int, float]]:
    whole = math.floor(shift)
    shares = (whole, 1 - (shift - whole)), (whole + 1, shift - whole)
    return [(place, share) for place, share in shares if share > 0]


@kernel
def _sum_rows(
    start: int, stop: int, planes: Planes, places: Ints, weights: Floats, wraps: bool, out: Planes
) -> None:
    _, height, width = out.shape
    for y in range(start, stop):
        for channel in range(3):
            row = out[channel, y]
            row[:] = 0
            for tap in range(len(weights)):
                field, dx, dy = places[tap]
                above = (y + height - dy) % height if wraps else min(max(y - dy, 0), height - 1)
                source, weight = planes[field, channel, above], weights[tap]
                left, right = max(dx, 0), width + min(dx, 0)
                _add(source[left - dx : right - dx], weight, row[left:right])
                if wraps:
                    _add(source[width - dx :], weight, row[:dx])
                else:
                    _add_level(weight * source[0], row[:left])
                    _add_level(weight * source[width - 1], row[right:])


@kernel
def _add(source: Floats, weight: float, out: Floats) -> None:
    for x in range(len(out)):
        out[x] += weight * source[x]


@kernel
def _add_level(level: float, out: Floats) -> None:
    for x in range(len(out)):
        out[x] += level
