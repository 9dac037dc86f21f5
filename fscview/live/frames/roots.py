"""The LC as the shaders read it: square roots in 16 bits, which keep a dark level's precision."""

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.drive import Drive, lc_planes

Roots = NDArray[np.uint16]


def lc_roots(drive: Drive, out: Roots | None = None) -> Roots:
    """In the shape that `lc_planes` gives."""
    lc = lc_planes(drive)
    out = np.empty(lc.shape, np.uint16) if out is None else out
    width = lc.shape[3]
    in_bands(_root_rows, lc.size // width, width, lc.reshape(-1, width), out.reshape(-1, width))
    return out


@kernel
def _root_rows(start: int, stop: int, lc: Floats, out: Roots) -> None:
    for y in range(start, stop):
        for x in range(lc.shape[1]):
            out[y, x] = np.int32(np.sqrt(unit(lc[y, x])) * np.float32(65535) + np.float32(0.5))
