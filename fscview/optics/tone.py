"""Looking a transmittance up in a table over evenly spaced square roots. Mirrors `field.frag`."""

import numpy as np

from fscview.compute.arrays import Floats
from fscview.compute.kernels import kernel, unit

_ONE = np.float32(1)


@kernel
def look_up(values: Floats, table: Floats, out: Floats) -> None:
    """One row, by linear interpolation. `out` may be `values` itself."""
    last = np.float32(len(table) - 1)
    below, rest = np.empty(len(values), np.uint32), np.empty(len(values), np.float32)
    # The first loop vectorises. Unsigned indices spare the second a test for a negative one.
    for x in range(len(values)):
        place = np.sqrt(unit(values[x])) * last
        whole = min(np.floor(place), last - _ONE)
        below[x], rest[x] = np.int32(whole), place - whole
    for x in range(len(values)):
        low, high = table[below[x]], table[below[x] + np.uint32(1)]
        out[x] = low + rest[x] * (high - low)
