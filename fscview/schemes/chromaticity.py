"""The pixels' u′v′ in each zone, for the schemes that desaturate their primaries."""

from typing import Any

import numpy as np

from fscview.arrays import Floats, Planes
from fscview.kernels import inline, kernel, unit
from fscview.panel.model import Panel

_UV_FROM_XYZ = np.array([[4.0, 0, 0], [0, 9, 0], [1, 15, 3]])


def primaries_to_uv(panel: Panel) -> Floats:
    """The matrix from amounts of the panel's primaries to (u′·d, v′·d, d), with d = 1 at white."""
    matrix = _UV_FROM_XYZ @ panel.colour.primaries_xyz.T
    return np.ascontiguousarray(matrix / matrix[2].sum(), np.float32)


@kernel
def uv_row(planes: Planes, y: int, to_uv: Floats, haze: float, out: Floats) -> None:
    """u′, v′ and d of a row, under a grey haze that keeps black's noise from counting as colour."""
    red, green, blue = planes[0, y], planes[1, y], planes[2, y]
    to_u, to_v, to_d = triple(to_uv, 0), triple(to_uv, 1), triple(to_uv, 2)
    for x in range(len(red)):
        pixel = unit(red[x]) + haze, unit(green[x]) + haze, unit(blue[x]) + haze
        scale = dot(to_d, pixel)
        out[0, x] = dot(to_u, pixel) / scale
        out[1, x] = dot(to_v, pixel) / scale
        out[2, x] = scale


@inline
def triple(matrix: Floats, row: int) -> Any:
    """A row as a tuple, which a loop keeps in registers."""
    return matrix[row, 0], matrix[row, 1], matrix[row, 2]


@inline
def dot(a: Any, b: Any) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
