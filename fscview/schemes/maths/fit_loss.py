"""What the fitted schemes minimise, and its gradient by the LEDs, on a sample of the pixels.

    loss = mean |W · colour error|
         + weight · mean ΔE*ab between the retinal image and the target
         + a price on each field's mean luminance

The sample is some lines of `POINTS` evenly spaced pixels. A pursuing eye moves a whole number of
those steps in one field, so each sampled pixel serves every retinal point that it lands on.

The LC is itself a minimum, so it moves with the LEDs. With A = W·B, error e = A·lc − W·target and
normal matrix H, let z solve H·z = ∂loss/∂lc over the fields whose LC is not at a bound. Then the
LC's move adds −z·e − lc·(A·z) − 2·ridge·z·lc·A to the derivative by a field's column of A.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import formula, in_bands, kernel, unit
from fscview.optics.spreading import Lattice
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
    minus,
    mixed,
    plus,
    scaled,
    times,
)
from fscview.schemes.recipe import Job

POINTS = 192
# The standard eye crosses 1/32 of a line in a frame.
_A_FRAME = POINTS // 32
_MARGIN = _A_FRAME // 2
_ZERO, _ONE, _TWO = np.float32(0), np.float32(1), np.float32(2)
# Errors under about this ΔE are squared, which gives the loss a slope of 0 at 0.
_SOFT = np.float32(0.1)
_RIDGE_A_WEIGHT = 0.01
_PIXEL_COST = 6

# Where each quantity starts in a row's scratch. With fixed offsets into one array, the compiler
# can prove that a loop's stores do not overlap, and so vectorises it.
# An empty row lies either side of the retina, for reads that are shifted past its ends.
_TARGET, _WEIGHTS, _LC, _BACKLIGHT, _RETINA, _SLOPE, _TOTALS = 0, 3, 12, 15, 25, 29, 38
_SCRATCH_ROWS = 43


@dataclass(frozen=True, eq=False)
class Sample:
    """Some pixel rows, or `vertical`, columns; and `POINTS` pixels along each.

    The eye moves along the lines, in `direction`, 1 or −1.
    """

    lines: Ints
    along: Ints
    vertical: bool
    direction: int


@dataclass(frozen=True, eq=False)
class Loss:
    """The loss, its derivative by each LED, and two of its parts before they are weighted."""

    value: float
    gradient: Floats
    breakup: float
    luminances: Floats


def main_field(fields: int) -> int:
    """The field that should carry most of the light, with which the eye lines up the picture."""
    return (fields - 1) // 2


def ridge_of(fields: int, weight: float) -> Triple:
    """Where fields are alike in colour, this gives the light to the main one."""
    ridge = np.full(3, LEAST_RIDGE + _RIDGE_A_WEIGHT * weight, np.float32)
    ridge[main_field(fields)] = LEAST_RIDGE
    return ridge[0], ridge[1], ridge[2]


def loss_of(job: Job, led: Floats, sample: Sample, weight: float, prices: Floats) -> Loss:
    """`prices` has three entries, whatever the number of fields."""
    fields, width = len(led), job.panel.size[0]
    along, lines = sample.along, sample.lines
    if sample.vertical:
        lattice, offsets = Lattice.at(job.spread, lines, along), (along * width, lines)
    else:
        lattice, offsets = Lattice.at(job.spread, along, lines), (along, lines * width)
    turn = (2, 1, 0) if sample.vertical else (0, 1, 2)
    light = np.ascontiguousarray(lattice.backlight(led).transpose(turn))
    hops = (np.arange(fields) - main_field(fields)) * sample.direction * (_A_FRAME // fields)
    totals = np.empty((len(lines), 5), np.float32)
    to_ratios = to_white_ratios(job.panel)
    charges = np.outer(prices, to_ratios[1]).astype(np.float32).ravel()
    settings = hops, np.float32(weight), charges, ridge_of(fields, weight), to_ratios
    pixels = job.planes.reshape(3, -1), *offsets
    in_bands(_rows, len(lines), POINTS * _PIXEL_COST, *pixels, *settings, light, totals)
    count = len(lines) * POINTS
    means = totals.sum(axis=0, dtype=np.float64) / count
    colour, breakup, luminances = means[0], means[1], means[2:]
    gradient = lattice.gather(np.ascontiguousarray(light.transpose(turn)), led) / np.float32(count)
    return Loss(colour + weight * breakup + prices @ luminances, gradient, breakup, luminances)


@kernel
def _rows(
    start: int,
    stop: int,
    target: Floats,
    along: Ints,
    lines: Ints,
    hops: Ints,
    weight: Any,
    charges: Floats,
    ridge: Triple,
    to_ratios: Matrix,
    light: Floats,
    totals: Floats,
) -> None:
    """Replace each row's backlight with the loss's derivative by it.

    `totals` gets the row's colour error, breakup and fields' luminances. Two fields run as three,
    with the last one dark.
    """
    rows = np.zeros((_SCRATCH_ROWS, POINTS), np.float32)
    scratch = rows.ravel()
    for index in range(start, stop):
        for primary in range(3):
            for x in range(POINTS):
                rows[_TARGET + primary, x] = target[primary, np.uint64(lines[index] + along[x])]
        for channel in range(light.shape[1]):
            for x in range(POINTS):
                rows[_BACKLIGHT + channel, x] = light[index, channel, x]
        _solve_lc(scratch, ridge, to_ratios)
        rows[_RETINA : _RETINA + 3].fill(0)
        for channel in range(light.shape[1]):
            hop = hops[channel // 3]
            for x in range(POINTS):
                # In the margins this reads the next row of the scratch, and they are left out.
                lc = scratch[np.uint64((_LC + channel // 3) * POINTS + hop + x)]
                backlight = scratch[np.uint64((_BACKLIGHT + channel) * POINTS + hop + x)]
                rows[_RETINA + channel % 3, x] += lc * backlight
        _retinal_error(scratch, weight, to_ratios)
        for channel in range(light.shape[1]):
            source, charge = (
                (_RETINA + channel % 3) * POINTS - hops[channel // 3],
                charges[channel],
            )
            for x in range(POINTS):
                rows[_SLOPE + channel, x] = charge + scratch[np.uint64(source + x)]
        _back_to_backlight(scratch, ridge, to_ratios)
        for channel in range(light.shape[1]):
            for x in range(POINTS):
                light[index, channel, x] = rows[_SLOPE + channel, x]
        for part in range(5):
            total = _ZERO
            for x in range(POINTS):
                total += rows[_TOTALS + part, x]
            totals[index, part] = total


@kernel
def _solve_lc(scratch: Floats, ridge: Triple, to_ratios: Matrix) -> None:
    for x in range(POINTS):
        weigh = de00_weights(_target(scratch, x), to_ratios)
        _put_matrix(scratch, _WEIGHTS, x, weigh)
    for x in range(POINTS):
        fields, wanted = _weighed(scratch, x)
        diagonal, cross = normal_equations(fields, ridge)
        _put(scratch, _LC, x, bounded(diagonal, cross, times(fields, wanted)))


@kernel
def _retinal_error(scratch: Floats, weight: Any, to_ratios: Matrix) -> None:
    """Replace the retinal image with the loss's derivative by it."""
    for x in range(POINTS):
        lab, slopes = lab_with_slopes(_get(scratch, _RETINA, x), to_ratios)
        error = minus(lab, lab_with_slopes(_target(scratch, x), to_ratios)[0])
        length = np.sqrt(dot(error, error) + _SOFT * _SOFT)
        inside = _ONE if (x >= _MARGIN) & (x < POINTS - _MARGIN) else _ZERO
        scratch[(_TOTALS + 1) * POINTS + x] = inside * length
        by_lab = scaled(error, inside * weight / length)
        _put(scratch, _RETINA, x, per_primary(by_lab, slopes, to_ratios))


@kernel
def _back_to_backlight(scratch: Floats, ridge: Triple, to_ratios: Matrix) -> None:
    """Add colour error, and turn the derivative by each field's light into one by its backlight."""
    for x in range(POINTS):
        fields, wanted = _weighed(scratch, x)
        lc, backlight = _get(scratch, _LC, x), _get_matrix(scratch, _BACKLIGHT, x)
        by_light, weigh = _get_matrix(scratch, _SLOPE, x), _get_matrix(scratch, _WEIGHTS, x)
        error = minus(mixed(fields, lc), wanted)
        length = np.sqrt(dot(error, error) + _SOFT * _SOFT)
        scratch[_TOTALS * POINTS + x] = length
        _put(scratch, _TOTALS + 2, x, each(lc, times(backlight, to_ratios[1])))
        by_error = scaled(error, _ONE / length)
        through_light = (
            dot(by_light[0], backlight[0]),
            dot(by_light[1], backlight[1]),
            dot(by_light[2], backlight[2]),
        )
        by_lc = plus(times(fields, by_error), through_light)
        free = _free(lc[0]), _free(lc[1]), _free(lc[2])
        diagonal, cross = normal_equations(fields, ridge)
        cross = each(cross, (free[1] * free[2], free[0] * free[2], free[0] * free[1]))
        z = unbounded(diagonal, cross, each(by_lc, free))
        shared = minus(by_error, mixed(fields, z))
        slopes = (
            _by_backlight(weigh, fields[0], by_light[0], shared, error, lc[0], z[0], ridge[0]),
            _by_backlight(weigh, fields[1], by_light[1], shared, error, lc[1], z[1], ridge[1]),
            _by_backlight(weigh, fields[2], by_light[2], shared, error, lc[2], z[2], ridge[2]),
        )
        _put_matrix(scratch, _SLOPE, x, slopes)


@formula
def _by_backlight(
    weigh: Matrix,
    field: Triple,
    by_light: Triple,
    shared: Triple,
    error: Triple,
    lc: Any,
    z: Any,
    ridge: Any,
) -> Triple:
    by_field = mixed((shared, error, field), (lc, -z, -_TWO * ridge * z * lc))
    return plus(mixed(weigh, by_field), scaled(by_light, lc))


@formula
def _free(lc: Any) -> Any:
    return _ONE if (lc > 0) & (lc < 1) else _ZERO


@formula
def _weighed(scratch: Floats, x: int) -> tuple[Matrix, Triple]:
    weigh, (a, b, c) = _get_matrix(scratch, _WEIGHTS, x), _get_matrix(scratch, _BACKLIGHT, x)
    fields = times(weigh, a), times(weigh, b), times(weigh, c)
    return fields, times(weigh, _target(scratch, x))


@formula
def _target(scratch: Floats, x: int) -> Triple:
    red, green, blue = _get(scratch, _TARGET, x)
    return unit(red), unit(green), unit(blue)


@formula
def _get(scratch: Floats, row: int, x: int) -> Triple:
    place = row * POINTS + x
    return scratch[place], scratch[place + POINTS], scratch[place + 2 * POINTS]


@formula
def _put(scratch: Floats, row: int, x: int, values: Triple) -> None:
    place = row * POINTS + x
    scratch[place], scratch[place + POINTS], scratch[place + 2 * POINTS] = values


@formula
def _get_matrix(scratch: Floats, row: int, x: int) -> Matrix:
    return _get(scratch, row, x), _get(scratch, row + 3, x), _get(scratch, row + 6, x)


@formula
def _put_matrix(scratch: Floats, row: int, x: int, matrix: Matrix) -> None:
    _put(scratch, row, x, matrix[0])
    _put(scratch, row + 3, x, matrix[1])
    _put(scratch, row + 6, x, matrix[2])
