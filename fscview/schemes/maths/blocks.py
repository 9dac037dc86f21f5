"""The backlight over a block of four rows of lanes, made without leaving the cache."""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import formula
from fscview.compute.lanes import LANES, fetch, lanes, load

ROWS = 4


def block_taps(first: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """Each block's first line, and (rows, taps, ...) weights as (blocks, ..., lines, ROWS)."""
    height, taps = weights.shape[:2]
    lowest = np.minimum.reduceat(first, np.arange(0, height, ROWS))
    row = np.arange(height)[:, None]
    line = first[row] - lowest[row // ROWS] + np.arange(taps)
    table = np.zeros((len(lowest), line.max() + 1, ROWS, *weights.shape[2:]), np.float32)
    table[row // ROWS, line, row % ROWS] = weights
    return lowest, np.ascontiguousarray(np.moveaxis(table, (1, 2), (-2, -1)))


@formula
def fetch_ahead(planes: Floats, plane: int, y: int, x: int) -> None:
    """Fetch as much of the next block, in the order that it lies in memory.

    Fetching further along the same rows is slower than not fetching at all on some processors.
    """
    row = y % ROWS
    fetch(planes, (plane, y - row + ROWS, ROWS * x + row * LANES))


@formula
def spread_block(lines: Floats, channel: int, x: int, lowest: int, taps: Floats) -> Any:
    """One channel of (grid rows, channels, width) lines, for each of a block's rows."""
    a = b = c = d = lanes(0)
    for tap in range(min(len(taps), len(lines) - lowest)):
        line = load(lines, (lowest + tap, channel, x))
        a, b = a + taps[tap, 0] * line, b + taps[tap, 1] * line
        c, d = c + taps[tap, 2] * line, d + taps[tap, 3] * line
    return a, b, c, d
