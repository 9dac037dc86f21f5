"""The LC as the shaders read it: square roots in 16 bits, which keep a dark level's precision."""

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.drive import Drive, lc_planes
from fscview.schemes.regions import Region

Roots = NDArray[np.uint16]


def lc_roots(drive: Drive, region: Region, out: Roots) -> None:
    """`out` is (fields, sub-pixels, rows, columns) of the region."""
    lc, (height, width) = lc_planes(drive), out.shape[2:]
    planes, roots = lc.reshape(-1, *lc.shape[2:]), out.reshape(-1, height, width)
    corner = region[1].start, region[0].start
    in_bands(_root_rows, height, width * len(planes), planes, *corner, roots)


@kernel
def _root_rows(start: int, stop: int, lc: Floats, left: int, top: int, out: Roots) -> None:
    for plane in range(len(out)):
        for y in range(start, stop):
            row, roots = lc[plane, top + y, left:], out[plane, y]
            for x in range(len(roots)):
                roots[x] = np.int32(np.sqrt(unit(row[x])) * np.float32(65535) + np.float32(0.5))
