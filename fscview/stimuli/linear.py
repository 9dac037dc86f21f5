"""Stored codes to linear light."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.colour.spaces import decode_srgb
from fscview.compute.arrays import Floats

_CACHED_PIXELS = 2**15


@cache
def srgb_table(top: int) -> Floats:
    """The linear value of each code from 0 to `top`."""
    return decode_srgb(np.arange(top + 1) / top).astype(np.float32)


def look_up(table: Floats, codes: NDArray[Any], out: Floats) -> None:
    """`out[:] = table[codes]`, by bands: NumPy first widens the codes to 8 bytes each."""
    rows = max(1, _CACHED_PIXELS // codes.shape[1])
    for top in range(0, len(codes), rows):
        table.take(codes[top : top + rows], out=out[top : top + rows], mode="clip")


def mix_primaries(planes: Floats, matrix: Floats) -> None:
    """Apply a 3×3 matrix in place, and clip to sRGB."""
    pixels, matrix = planes.reshape(3, -1), matrix.astype(np.float32)
    for start in range(0, pixels.shape[1], _CACHED_PIXELS):
        band = pixels[:, start : start + _CACHED_PIXELS]
        np.clip(matrix @ band, 0, 1, out=band)
