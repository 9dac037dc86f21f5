"""Colours as tuples of three float32 or lanes, which a vectorised loop keeps in registers."""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Planes
from fscview.compute.kernels import formula, unit
from fscview.compute.lanes import clip, lanes, load, pick, store

type Triple = tuple[Any, Any, Any]
type Matrix = tuple[Triple, Triple, Triple]


def as_matrix(array: Floats) -> Matrix:
    a, b, c = ((row[0], row[1], row[2]) for row in array.astype(np.float32))
    return a, b, c


@formula
def pixel(planes: Planes, y: int, x: int) -> Triple:
    return unit(planes[0, y, x]), unit(planes[1, y, x]), unit(planes[2, y, x])


@formula
def column(rows: Floats, first: int, x: int) -> Triple:
    return rows[first, x], rows[first + 1, x], rows[first + 2, x]


@formula
def pixels(planes: Planes, y: int, x: int) -> Triple:
    """`pixel`, as lanes from x on."""
    red, green, blue = load(planes, (0, y, x)), load(planes, (1, y, x)), load(planes, (2, y, x))
    return clip(red), clip(green), clip(blue)


@formula
def load_three(rows: Floats, y: int, first: int, x: int) -> Triple:
    return load(rows, (y, first, x)), load(rows, (y, first + 1, x)), load(rows, (y, first + 2, x))


@formula
def store_three(rows: Floats, y: int, first: int, x: int, values: Triple) -> None:
    store(rows, (y, first, x), values[0])
    store(rows, (y, first + 1, x), values[1])
    store(rows, (y, first + 2, x), values[2])


@formula
def either(mask: Any, a: Triple, b: Triple) -> Triple:
    return pick(mask, a[0], b[0]), pick(mask, a[1], b[1]), pick(mask, a[2], b[2])


@formula
def dot(a: Triple, b: Triple) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@formula
def plus(a: Triple, b: Triple) -> Triple:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@formula
def minus(a: Triple, b: Triple) -> Triple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@formula
def each(a: Triple, b: Triple) -> Triple:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@formula
def scaled(a: Triple, factor: Any) -> Triple:
    return a[0] * factor, a[1] * factor, a[2] * factor


@formula
def times(matrix: Matrix, a: Triple) -> Triple:
    return dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a)


@formula
def mixed(rows: Matrix, amounts: Triple) -> Triple:
    """The rows added up in these amounts: the transpose of `times`."""
    partial = plus(scaled(rows[0], amounts[0]), scaled(rows[1], amounts[1]))
    return plus(partial, scaled(rows[2], amounts[2]))


@formula
def load_matrix(rows: Floats, point: int, x: int) -> Matrix:
    zero = lanes(0), lanes(0), lanes(0)
    third = load_three(rows, point, 6, x) if rows.shape[1] > 6 else zero
    return load_three(rows, point, 0, x), load_three(rows, point, 3, x), third


@formula
def each_row(weigh: Matrix, rows: Matrix) -> Matrix:
    return times(weigh, rows[0]), times(weigh, rows[1]), times(weigh, rows[2])
