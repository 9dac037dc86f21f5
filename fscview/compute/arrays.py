"""Array types, and the two views of a picture."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.floating[Any]]
type Ints = NDArray[np.integer[Any]]
type Bytes = NDArray[np.uint8]

type Picture = Floats
"""Linear sRGB as float32, indexed (row, column, primary)."""

type Planes = Floats
"""The same, indexed (primary, row, column) and contiguous: the layout that kernels vectorise."""

type Size = tuple[int, int]
"""Width and height, or columns and rows."""


def as_picture(planes: Planes) -> Picture:
    """A view with the primary last. `as_planes` undoes it with no copy."""
    return np.moveaxis(planes, -3, -1)


def as_planes(picture: Picture) -> Planes:
    return np.ascontiguousarray(np.moveaxis(picture, -1, -3), dtype=np.float32)


def size_of(picture: Picture) -> Size:
    return picture.shape[1], picture.shape[0]
