"""Spreading LED values inside kernels, a row at a time, with no frame-sized temporary."""

import numpy as np

from fscview.arrays import Floats, Ints
from fscview.kernels import kernel
from fscview.panel.spread import Spread


def spread_across(led: Floats, spread: Spread) -> Floats:
    """Spread (fields, rows, columns, 3) LEDs along x, giving (fields, 3, grid rows, width).

    `backlight_row` finishes any one pixel row from one (grid rows, width) plane of this.
    """
    grid = np.stack([spread.grid(field) for field in led])
    planar = np.ascontiguousarray(np.moveaxis(grid, 3, 1), np.float32)
    lines = np.empty((*planar.shape[:3], len(spread.across.first)), np.float32)
    _across(
        planar.reshape(-1, planar.shape[3]),
        spread.across.first,
        spread.across.weights,
        lines.reshape(-1, lines.shape[3]),
    )
    return lines


@kernel
def backlight_row(lines: Floats, first: Ints, weights: Floats, y: int, out: Floats) -> None:
    """Fill `out` with pixel row y of one primary. `first` and `weights` are `Spread.down`'s."""
    line, weight = lines[first[y]], weights[y, 0]
    for x in range(len(out)):
        out[x] = weight * line[x]
    for tap in range(1, weights.shape[1]):
        line, weight = lines[first[y] + tap], weights[y, tap]
        for x in range(len(out)):
            out[x] += weight * line[x]


@kernel
def _across(grid: Floats, first: Ints, weights: Floats, lines: Floats) -> None:
    for line in range(len(grid)):
        for x in range(len(first)):
            total = np.float32(0)
            for tap in range(weights.shape[1]):
                total += weights[x, tap] * grid[line, first[x] + tap]
            lines[line, x] = total
