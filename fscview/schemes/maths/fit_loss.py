"""What the fitted schemes minimise, and its gradient by the LEDs, on a sample of the pixels.

    loss = mean |W · colour error|
         + weight · mean (ΔE*ab + lightness · ΔL*²) between the retinal image and the target
         + a penalty on each field's mean luminance

ΔE*ab alone would trade a coloured fringe for a doubled edge, which is as plain to see.

The sample is some lines of `POINTS` evenly spaced pixels. A pursuing eye moves a whole number of
those steps in one field, so each sampled pixel serves every retinal point that it lands on.

The LC is itself a minimum, so it moves with the LEDs. With A = W·B, error e = A·lc − W·target and
normal matrix H, let z solve H·z = ∂loss/∂lc over the fields whose LC is not at a bound. Then the
LC's move adds −z·e − lc·(A·z) − 2·ridge·z·lc·A to the derivative by a field's column of A.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, in_bands, kernel, unit
from fscview.compute.lanes import LANES, lanes, pick, rack, store
from fscview.optics.spreading import Lattice
from fscview.panel.spread import Mix, Spread
from fscview.schemes.maths.least_squares import LEAST_RIDGE, bounded, normal_equations, unbounded
from fscview.schemes.maths.perceptual import (
    de00_weights,
    lab_with_slopes,
    per_primary,
    to_white_ratios,
)
from fscview.schemes.maths.triples import (
    Matrix,
    Triple,
    dot,
    each,
    each_row,
    load_matrix,
    load_three,
    minus,
    mixed,
    plus,
    scaled,
    store_three,
    times,
)
from fscview.schemes.recipe import Job

POINTS = 192
# The standard eye crosses 1/32 of a line in a frame.
_A_FRAME = POINTS // 32
_REACH, _RING = 4, 16
# Errors under about this ΔE are squared, which gives the loss a slope of 0 at 0.
_SOFT = 0.1
_RIDGE_A_WEIGHT = {2: 0.01, 3: 0.005}
_PIXEL_COST = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Some pixel rows, or `vertical`, columns; and `POINTS` pixels along each.

    The eye moves along the lines, in `direction`, 1 or −1, at the standard speed over `slowness`.
    """

    lines: Ints
    along: Ints
    vertical: bool
    direction: int
    slowness: int = 1


@dataclass(frozen=True, eq=False)
class Terms:
    """What the loss charges for.

    penalties: on each field's luminance at each point. It broadcasts to (POINTS, 3, lines).
    centre: the time, in fields, with which the eye lines up the picture.
    passing: (rows, 3, 3), how much of each field's command a slow LC passes in each field.
    """

    weight: float
    ridge: Triple
    penalties: Floats
    centre: float
    passing: Floats | None = None
    lightness: float = 0.0


@dataclass(frozen=True, eq=False)
class Loss:
    """The loss's derivative by each LED, and its parts before they are weighted.

    breakup, luminances: means over the sample.
    parts: (POINTS, 5, lines): each point's colour error, breakup and three fields' luminances.
    """

    gradient: Floats
    breakup: float
    luminances: Floats
    parts: Floats


def main_field(fields: int) -> int:
    """The field that should carry most of the light, with which the eye lines up the picture."""
    return (fields - 1) // 2


def ridge_of(fields: int, weight: float) -> Triple:
    """Where fields are alike in colour, this gives the light to the main one."""
    ridge = np.full(3, LEAST_RIDGE + _RIDGE_A_WEIGHT[fields] * weight, np.float32)
    ridge[main_field(fields)] = LEAST_RIDGE
    return ridge[0], ridge[1], ridge[2]


def loss_of(job: Job, led: Floats, sample: Sample, terms: Terms) -> Loss:
    """Two fields run as three, with the last one dark."""
    fields, count = len(led), len(sample.lines)
    # Arrays are (point, channel, line), which is how a lattice lays out columns of pixels.
    spread = job.spread if sample.vertical else _turned(job.spread)
    turn = not sample.vertical and spread.mix is None
    led = led.swapaxes(1, 2) if turn else led
    lattice = Lattice.at(spread, sample.lines, sample.along)
    light = lattice.backlight(led)
    target = np.empty((POINTS, 3, count), np.float32)
    passing = np.empty((0, 9, count), np.float32)
    if terms.passing is not None:
        # The picture may be a subsample, with fewer rows than the panel.
        ys = sample.along if sample.vertical else sample.lines
        rows = terms.passing.reshape(-1, 9)[ys * len(terms.passing) // job.planes.shape[1]]
        passing = np.empty((POINTS, 9, count), np.float32)
        passing[:] = rows[..., None] if sample.vertical else rows.T
    penalties = np.empty_like(target)
    penalties[:] = terms.penalties
    stride = _A_FRAME // fields // sample.slowness
    hops = (np.arange(3) * stride - round(terms.centre * stride)) * sample.direction
    hops[fields:] = 0
    settings = (
        hops,
        float(terms.weight),
        float(terms.lightness),
        terms.ridge,
        to_white_ratios(job.panel),
    )
    parts = np.empty((POINTS, 5, count), np.float32)

    def band(start: int, stop: int) -> None:
        own = slice(start * LANES, stop * LANES)
        if sample.vertical:
            gather(job.planes, sample.lines[own], sample.along, target[..., own])
        else:
            gather(job.planes, sample.along, sample.lines[own], target[..., own].T)
        _lines(start, stop, target, penalties, passing, *settings, light, parts)

    in_bands(band, -(-count // LANES), POINTS * LANES * _PIXEL_COST)
    gradient = lattice.gather(light, led) / np.float32(POINTS * count)
    means = parts.sum(axis=0).sum(axis=1) / (POINTS * count)
    return Loss(gradient.swapaxes(1, 2) if turn else gradient, means[1], means[2:], parts)


@lru_cache(maxsize=2)
def _turned(spread: Spread) -> Spread:
    """With rows and columns exchanged. One that mixes its LEDs still takes them unturned."""
    mix = spread.mix
    if mix is not None:
        mix = Mix(mix.zone.swapaxes(0, 1).copy(), mix.weights.swapaxes(0, 1).copy())
    return Spread(spread.down, spread.across, mix)


@kernel
def gather(planes: Planes, xs: Ints, ys: Ints, out: Floats) -> None:
    """Fill (rows, 3, columns) with the pixels at the crossings."""
    for row in range(len(ys)):
        for primary in range(3):
            pixels = planes[primary, ys[row]]
            for column in range(len(xs)):
                out[row, primary, column] = unit(pixels[np.uint64(xs[column])])


@kernel
def _lines(
    start: int,
    stop: int,
    target: Floats,
    penalties: Floats,
    passing: Floats,
    hops: Ints,
    weight: float,
    lightness: float,
    ridge: Triple,
    to_ratios: Matrix,
    light: Floats,
    parts: Floats,
) -> None:
    """Replace the backlight with the loss's derivative by it, with a line in each lane.

    There are three stages, each a hop's reach behind the last, with rings between them.
    """
    zero = lanes(0), lanes(0), lanes(0)
    solved = rack(_RING, ((zero, zero, zero), (zero, zero, zero), zero))
    shown, by_retina = rack(3 * _RING, zero), rack(_RING, zero)
    slow = len(passing) > 0
    for x in range(start * LANES, stop * LANES, LANES):
        for ahead in range(POINTS + 2 * _REACH):
            i = ahead
            if i < POINTS:
                wanted, backlight = load_three(target, i, 0, x), load_matrix(light, i, x)
                weigh = de00_weights(wanted, to_ratios)
                fields = each_row(weigh, backlight)
                if slow:
                    fields = _mixed_by(fields, _transposed(load_matrix(passing, i, x)))
                diagonal, cross = normal_equations(fields, ridge)
                lc = bounded(diagonal, cross, times(fields, times(weigh, wanted)))
                solved[i % _RING] = weigh, fields, lc
                passed = times(load_matrix(passing, i, x), lc) if slow else lc
                for field in range(3):
                    shown[3 * (i % _RING) + field] = scaled(backlight[field], passed[field])
                store_three(parts, i, 2, x, each(passed, times(backlight, to_ratios[1])))

            i = ahead - _REACH
            by_retina[i % _RING], length = zero, lanes(0)
            if _REACH <= i < POINTS - _REACH:
                retina = zero
                for field in range(3):
                    retina = plus(retina, shown[3 * ((i + hops[field]) % _RING) + field])
                lab, slopes = lab_with_slopes(retina, to_ratios)
                error = minus(lab, lab_with_slopes(load_three(target, i, 0, x), to_ratios)[0])
                length = np.sqrt(dot(error, error) + _SOFT**2)
                by_lab, doubling = scaled(error, weight / length), lightness * error[0]
                by_lab = by_lab[0] + 2 * weight * doubling, by_lab[1], by_lab[2]
                by_retina[i % _RING] = per_primary(by_lab, slopes, to_ratios)
                length += doubling * error[0]
            if 0 <= i < POINTS:
                store(parts, (i, 1, x), length)

            i = ahead - 2 * _REACH
            if i >= 0:
                weigh, fields, lc = solved[i % _RING]
                backlight, penalty = load_matrix(light, i, x), load_three(penalties, i, 0, x)
                by_light = (
                    plus(by_retina[(i - hops[0]) % _RING], scaled(to_ratios[1], penalty[0])),
                    plus(by_retina[(i - hops[1]) % _RING], scaled(to_ratios[1], penalty[1])),
                    plus(by_retina[(i - hops[2]) % _RING], scaled(to_ratios[1], penalty[2])),
                )
                through_light = (
                    dot(by_light[0], backlight[0]),
                    dot(by_light[1], backlight[1]),
                    dot(by_light[2], backlight[2]),
                )
                if slow:
                    through_light = mixed(load_matrix(passing, i, x), through_light)
                error = minus(mixed(fields, lc), times(weigh, load_three(target, i, 0, x)))
                length = np.sqrt(dot(error, error) + _SOFT**2)
                store(parts, (i, 0, x), length)
                by_fields = _by_fields(fields, lc, ridge, error, length, through_light)
                if slow:
                    mix = load_matrix(passing, i, x)
                    by_fields, lc = _mixed_by(by_fields, mix), times(mix, lc)
                for field in range(light.shape[1] // 3):
                    direct = scaled(by_light[field], lc[field])
                    store_three(
                        light, i, 3 * field, x, plus(mixed(weigh, by_fields[field]), direct)
                    )


@formula
def _by_fields(
    fields: Matrix, lc: Triple, ridge: Triple, error: Triple, length: Any, through_light: Triple
) -> Matrix:
    """The derivative by each column of A: of the colour error, and through the LC's move."""
    by_error = scaled(error, 1 / length)
    free = _free(lc[0]), _free(lc[1]), _free(lc[2])
    diagonal, cross = normal_equations(fields, ridge)
    cross = each(cross, (free[1] * free[2], free[0] * free[2], free[0] * free[1]))
    z = unbounded(diagonal, cross, each(plus(times(fields, by_error), through_light), free))
    shared, own = minus(by_error, mixed(fields, z)), scaled(each(ridge, each(z, lc)), -2)
    return (
        mixed((shared, error, fields[0]), (lc[0], -z[0], own[0])),
        mixed((shared, error, fields[1]), (lc[1], -z[1], own[1])),
        mixed((shared, error, fields[2]), (lc[2], -z[2], own[2])),
    )


@formula
def _free(lc: Any) -> Any:
    return pick((lc > 0) & (lc < 1), 1, 0)


@formula
def _mixed_by(rows: Matrix, amounts: Matrix) -> Matrix:
    return mixed(rows, amounts[0]), mixed(rows, amounts[1]), mixed(rows, amounts[2])


@formula
def _transposed(matrix: Matrix) -> Matrix:
    a, b, c = matrix
    return (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])
