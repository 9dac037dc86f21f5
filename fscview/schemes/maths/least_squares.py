"""Each pixel's LC as the bounded least-squares mix of two or three field colours.

A ridge charges each field a share of its own squared light. It decides between fields of nearly
one colour, where the plain problem has no single answer.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Planes
from fscview.compute.kernels import formula, kernel, unit
from fscview.optics.backlight_rows import Backlight, backlight_row, held_rows
from fscview.schemes.maths.forward import blank_lc, under_backlight
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.triples import (
    Matrix,
    Triple,
    as_matrix,
    column,
    dot,
    minus,
    pixel,
    times,
)
from fscview.schemes.recipe import Job

_ZERO, _ONE = np.float32(0), np.float32(1)
_DARK = np.float32(1e-12)
LEAST_RIDGE = 1e-5


def nearest_in_xyz(job: Job, led: Floats) -> Floats:
    to_xyz = job.panel.colour.primaries_xyz.T
    return _solve(job, led, as_matrix(to_xyz / to_xyz[1].sum()), None, [LEAST_RIDGE] * len(led))


def nearest_in_de00(job: Job, led: Floats, ridge: Sequence[float]) -> Floats:
    return _solve(job, led, to_white_ratios(job.panel), True, ridge)


def _solve(
    job: Job, led: Floats, matrix: Matrix, perceptual: bool | None, ridge: Sequence[float]
) -> Floats:
    lc = blank_lc(job, len(led))
    band = _two_fields if len(led) == 2 else _three_fields
    under_backlight(band, job, led, matrix, perceptual, tuple(map(np.float32, ridge)), lc)
    return lc


@formula
def normal_equations(fields: Matrix, ridge: Triple) -> tuple[Triple, Triple]:
    """The diagonal, and beside each of its entries the product of the other two fields."""
    a, b, c = fields
    diagonal = _squared(a, ridge[0]), _squared(b, ridge[1]), _squared(c, ridge[2])
    return diagonal, (dot(b, c), dot(a, c), dot(a, b))


@formula
def unbounded(diagonal: Triple, cross: Triple, right: Triple) -> Triple:
    """Solve by elimination, which unlike Cramer's rule stays accurate in float32."""
    second, third = cross[2] / diagonal[0], cross[1] / diagonal[0]
    pivot, between = diagonal[1] - second * cross[2], cross[0] - second * cross[1]
    rest, share = right[1] - second * right[0], between / pivot
    z = (right[2] - third * right[0] - share * rest) / (
        diagonal[2] - third * cross[1] - share * between
    )
    y = rest / pivot - share * z
    return right[0] / diagonal[0] - second * y - third * z, y, z


@formula
def bounded(diagonal: Triple, cross: Triple, right: Triple) -> Triple:
    """The minimum within 0 to 1. It lies on a face of the cube that the free minimum is beyond."""
    free = unbounded(diagonal, cross, right)
    (aa, bb, cc), (bc, ac, ab), (at, bt, ct) = diagonal, cross, right
    x, y, z = unit(free[0]), unit(free[1]), unit(free[2])
    xy, xz = _bounded_pair(bb, bc, cc, bt - ab * x, ct - ac * x)
    yx, yz = _bounded_pair(aa, ac, cc, at - ab * y, ct - bc * y)
    zx, zy = _bounded_pair(aa, ab, bb, at - ac * z, bt - bc * z)
    on_x = _excess(diagonal, cross, minus((x, xy, xz), free))
    on_y = _excess(diagonal, cross, minus((yx, y, yz), free))
    on_z = _excess(diagonal, cross, minus((zx, zy, z), free))
    best = (x, xy, xz) if on_x <= on_y else (yx, y, yz)
    return best if min(on_x, on_y) <= on_z else (zx, zy, z)


@formula
def _excess(diagonal: Triple, cross: Triple, gap: Triple) -> Any:
    x, y, z = gap
    mixed = dot(cross, (y * z, x * z, x * y))
    return dot(diagonal, (x * x, y * y, z * z)) + mixed + mixed


@formula
def _bounded_pair(aa: Any, ab: Any, bb: Any, at: Any, bt: Any) -> tuple[Any, Any]:
    """Clip the first of the free minimum, then give each in turn its best value. It is exact."""
    share = ab / bb
    first = unit((at - share * bt) / (aa - share * ab))
    second = unit(bt / bb - share * first)
    return unit((at - ab * second) / aa), second


@formula
def _squared(field: Triple, ridge: Any) -> Any:
    return dot(field, field) * (_ONE + ridge) + _DARK


@kernel
def _two_fields(
    start: int,
    stop: int,
    target: Planes,
    backlight: Backlight,
    matrix: Matrix,
    perceptual: bool | None,
    ridge: tuple[Any, Any],
    lc: Floats,
) -> None:
    held = held_rows(backlight)
    for y in range(start, stop):
        light = backlight_row(backlight, y, held, y == start)
        for x in range(light.shape[1]):
            wanted = pixel(target, y, x)
            # A test for None is settled when the kernel is compiled.
            weigh = matrix if perceptual is None else de00_weights(wanted, matrix)
            a, b = times(weigh, column(light, 0, x)), times(weigh, column(light, 3, x))
            aa, bb, wanted = _squared(a, ridge[0]), _squared(b, ridge[1]), times(weigh, wanted)
            lc[0, y, x], lc[1, y, x] = _bounded_pair(
                aa, dot(a, b), bb, dot(a, wanted), dot(b, wanted)
            )


@kernel
def _three_fields(
    start: int,
    stop: int,
    target: Planes,
    backlight: Backlight,
    matrix: Matrix,
    perceptual: bool | None,
    ridge: Triple,
    lc: Floats,
) -> None:
    held = held_rows(backlight)
    for y in range(start, stop):
        light = backlight_row(backlight, y, held, y == start)
        for x in range(light.shape[1]):
            wanted = pixel(target, y, x)
            weigh = matrix if perceptual is None else de00_weights(wanted, matrix)
            fields = (
                times(weigh, column(light, 0, x)),
                times(weigh, column(light, 3, x)),
                times(weigh, column(light, 6, x)),
            )
            diagonal, cross = normal_equations(fields, ridge)
            right = times(fields, times(weigh, wanted))
            lc[0, y, x], lc[1, y, x], lc[2, y, x] = bounded(diagonal, cross, right)
