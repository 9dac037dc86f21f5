"""Each pixel's LC as the bounded least-squares mix of two or three field colours.

A ridge charges each field a share of its own squared light. It decides between fields of nearly
one colour, where the plain problem has no single answer.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, in_bands, kernel
from fscview.compute.lanes import LANES, any_lane, clip, lanes, rack, store
from fscview.optics.backlight_rows import backlight_of
from fscview.panel.spread import Taps
from fscview.schemes.maths.blocks import ROWS, block_taps, fetch_ahead, spread_block
from fscview.schemes.maths.forward import blank_lc
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.triples import (
    Matrix,
    Triple,
    as_matrix,
    dot,
    either,
    minus,
    pixels,
    plus,
    scaled,
    times,
)
from fscview.schemes.recipe import Job

_DARK = 1e-12
LEAST_RIDGE = 1e-5


def nearest_in_xyz(job: Job, led: Floats) -> Floats:
    to_xyz = job.panel.colour.primaries_xyz.T
    return _solve(job, led, as_matrix(to_xyz / to_xyz[1].sum()), None, [LEAST_RIDGE] * len(led))


def nearest_in_de00(job: Job, led: Floats, ridge: Sequence[float], sharing: int = 1) -> Floats:
    """`sharing` rows, 1, 2 or 4, share the weights of their mean colour."""
    return _solve(job, led, to_white_ratios(job.panel), sharing, ridge)


def _solve(
    job: Job, led: Floats, matrix: Matrix, sharing: int | None, ridge: Sequence[float]
) -> Floats:
    lc = blank_lc(job, len(led))
    _, height, width = job.planes.shape
    lines, *_ = backlight_of(led, job.spread)
    settings = lines, *_by_block(job.spread.down), matrix, sharing, tuple(map(np.float32, ridge))
    in_bands(_blocks, -(-height // ROWS), width * ROWS, job.planes, *settings, lc)
    return lc


@lru_cache(maxsize=2)
def _by_block(down: Taps) -> tuple[Ints, Floats]:
    return block_taps(down.first, down.weights)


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
    x, y, z = clip(free[0]), clip(free[1]), clip(free[2])
    if not any_lane(abs(x - free[0]) + abs(y - free[1]) + abs(z - free[2]) > 0):
        return x, y, z
    xy, xz = _bounded_pair(bb, bc, cc, bt - ab * x, ct - ac * x)
    yx, yz = _bounded_pair(aa, ac, cc, at - ab * y, ct - bc * y)
    zx, zy = _bounded_pair(aa, ab, bb, at - ac * z, bt - bc * z)
    on_x = _excess(diagonal, cross, minus((x, xy, xz), free))
    on_y = _excess(diagonal, cross, minus((yx, y, yz), free))
    on_z = _excess(diagonal, cross, minus((zx, zy, z), free))
    best = either(on_x <= on_y, (x, xy, xz), (yx, y, yz))
    return either(min(on_x, on_y) <= on_z, best, (zx, zy, z))


@formula
def _excess(diagonal: Triple, cross: Triple, gap: Triple) -> Any:
    x, y, z = gap
    mixed = dot(cross, (y * z, x * z, x * y))
    return dot(diagonal, (x * x, y * y, z * z)) + mixed + mixed


@formula
def _bounded_pair(aa: Any, ab: Any, bb: Any, at: Any, bt: Any) -> tuple[Any, Any]:
    """Clip the first of the free minimum, then give each in turn its best value. It is exact."""
    share = ab / bb
    first = clip((at - share * bt) / (aa - share * ab))
    second = clip(bt / bb - share * first)
    return clip((at - ab * second) / aa), second


@formula
def _squared(field: Triple, ridge: Any) -> Any:
    return dot(field, field) * (1 + ridge) + _DARK


@kernel
def _blocks(
    start: int,
    stop: int,
    target: Planes,
    lines: Floats,
    lowest: Ints,
    taps: Floats,
    matrix: Matrix,
    sharing: int | None,
    ridge: Any,
    lc: Floats,
) -> None:
    light = rack(3 * ROWS, (lanes(0), lanes(0), lanes(0)))
    for block in range(start, stop):
        top, down = block * ROWS, taps[block]
        count = min(ROWS, lc.shape[1] - top)
        for x in range(0, lc.shape[2], LANES):
            for field in range(len(ridge)):
                red = spread_block(lines, 3 * field, x, lowest[block], down)
                green = spread_block(lines, 3 * field + 1, x, lowest[block], down)
                blue = spread_block(lines, 3 * field + 2, x, lowest[block], down)
                for row in range(ROWS):
                    light[3 * row + field] = red[row], green[row], blue[row]
            for first in range(0, count, count if sharing is None else sharing):
                # A test for None, or of a tuple's length, is settled when the kernel is compiled.
                if sharing is None:
                    rows, weigh = range(count), matrix
                else:
                    rows = range(first, min(first + sharing, count))
                    total = lanes(0), lanes(0), lanes(0)
                    for row in rows:
                        total = plus(total, pixels(target, top + row, x))
                    weigh = de00_weights(scaled(total, lanes(1 / len(rows))), matrix)
                for row in rows:
                    y = top + row
                    for primary in range(3):
                        fetch_ahead(target, primary, y, x)
                    for field in range(len(ridge)):
                        fetch_ahead(lc, field, y, x)
                    wanted = times(weigh, pixels(target, y, x))
                    a = times(weigh, light[3 * row])
                    b = times(weigh, light[3 * row + 1])
                    if len(ridge) == 2:
                        aa, bb = _squared(a, ridge[0]), _squared(b, ridge[1])
                        one, two = _bounded_pair(aa, dot(a, b), bb, dot(a, wanted), dot(b, wanted))
                    else:
                        fields = a, b, times(weigh, light[3 * row + 2])
                        diagonal, cross = normal_equations(fields, (ridge[0], ridge[1], ridge[-1]))
                        one, two, three = bounded(diagonal, cross, times(fields, wanted))
                        store(lc, (2, y, x), three)
                    store(lc, (0, y, x), one)
                    store(lc, (1, y, x), two)
