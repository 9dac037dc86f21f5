"""The backlight as kernels need it: every field at once, at chosen pixels, and the way back.

A channel is one primary of one field. Both passes add up whole rows, which vectorises.
"""

from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import kernel
from fscview.panel.spread import Spread, Taps

_ZERO = np.float32(0)
_BLOCK = 16


def lines_of(led: Floats, spread: Spread) -> Floats:
    """Spread (fields, rows, columns, 3) LEDs along x, giving (grid rows, channels × width).

    `spread.down` finishes any one row of pixels from this.
    """
    grid = np.ascontiguousarray(led, np.float32)
    if spread.mix is not None:
        zones = grid.reshape(len(led), -1, 3)
        grid = np.zeros((len(led), *spread.mix.zone.shape[:2], 3), np.float32)
        _mix(zones, spread.mix.zone, spread.mix.weights, grid, False)
    by_column = _columns_first(grid).reshape(grid.shape[2], -1)
    lines = np.empty((by_column.shape[1], len(spread.across.first)), np.float32)
    _across(by_column, spread.across.first, spread.across.weights, lines)
    return lines.reshape(grid.shape[1], -1)


@dataclass(frozen=True, eq=False)
class Lattice:
    """The backlight at the crossings of some pixel columns and rows: a linear map of the LEDs."""

    spread: Spread

    @staticmethod
    def at(spread: Spread, xs: Ints, ys: Ints) -> Lattice:
        def some(taps: Taps, pixels: Ints) -> Taps:
            return Taps(taps.first[pixels], taps.weights[pixels], taps.inputs)

        return Lattice(Spread(some(spread.across, xs), some(spread.down, ys), spread.mix))

    def backlight(self, led: Floats) -> Floats:
        """(rows, channels, columns), for (fields, zone rows, zone columns, primaries) LEDs."""
        lines, down = lines_of(led, self.spread), self.spread.down
        light = np.empty((len(down.first), lines.shape[1]), np.float32)
        _down(lines, down.first, down.weights, light)
        return light.reshape(len(light), len(led) * led.shape[3], -1)

    def gather(self, light: Floats, like: Floats) -> Floats:
        """The transpose of `backlight`, in the shape of the LEDs `like`."""
        across, down, mix = self.spread.across, self.spread.down, self.spread.mix
        lines = np.zeros((down.inputs, light[0].size), np.float32)
        _scatter(light.reshape(len(light), -1), down.first, down.weights, lines)
        by_pixel = np.ascontiguousarray(lines.reshape(-1, light.shape[2]).T)
        by_column = np.zeros((across.inputs, by_pixel.shape[1]), np.float32)
        _scatter(by_pixel, across.first, across.weights, by_column)
        grid = by_column.reshape(across.inputs, down.inputs, len(like), like.shape[3])
        grid = _columns_first(grid)
        if mix is None:
            return grid
        led = np.zeros(like.shape, np.float32)
        _mix(led.reshape(len(like), -1, 3), mix.zone, mix.weights, grid, True)
        return led


@kernel
def _columns_first(grid: Floats) -> Floats:
    """Exchange the first and third axes. NumPy is slow at that where the last axis is short."""
    fields, rows, columns, primaries = grid.shape
    out = np.empty((columns, rows, fields, primaries), np.float32)
    for primary in range(primaries):
        for field in range(fields):
            for row in range(rows):
                for column in range(columns):
                    out[column, row, field, primary] = grid[field, row, column, primary]
    return out


@kernel
def _blend(lines: Floats, first: Ints, weights: Floats, index: int, out: Floats) -> None:
    """Fill `out` with output `index` of a `Taps`. Four taps a pass save loads and stores."""
    top, last = first[index], weights.shape[1] - 1
    for tap in range(0, last + 1, 4):
        a, b = lines[top + tap], lines[top + min(tap + 1, last)]
        c, d = lines[top + min(tap + 2, last)], lines[top + min(tap + 3, last)]
        wa = weights[index, tap]
        wb = weights[index, tap + 1] if tap + 1 <= last else _ZERO
        wc = weights[index, tap + 2] if tap + 2 <= last else _ZERO
        wd = weights[index, tap + 3] if tap + 3 <= last else _ZERO
        if tap == 0:
            for x in range(len(out)):
                out[x] = wa * a[x] + wb * b[x] + wc * c[x] + wd * d[x]
        else:
            for x in range(len(out)):
                out[x] += wa * a[x] + wb * b[x] + wc * c[x] + wd * d[x]


@kernel
def _down(lines: Floats, first: Ints, weights: Floats, out: Floats) -> None:
    for y in range(len(out)):
        _blend(lines, first, weights, y, out[y])


@kernel
def _across(by_column: Floats, first: Ints, weights: Floats, lines: Floats) -> None:
    block = np.empty((_BLOCK, len(lines)), np.float32)
    for left in range(0, len(first), _BLOCK):
        count = min(_BLOCK, len(first) - left)
        for x in range(count):
            _blend(by_column, first, weights, left + x, block[x])
        for line in range(len(lines)):
            for x in range(count):
                lines[line, np.uint64(left + x)] = block[x, line]


@kernel
def _scatter(rows: Floats, first: Ints, weights: Floats, lines: Floats) -> None:
    for index in range(len(rows)):
        for tap in range(weights.shape[1]):
            line, weight = first[index] + tap, weights[index, tap]
            for x in range(rows.shape[1]):
                lines[line, x] += weight * rows[index, x]


@kernel
def _mix(led: Floats, zone: Ints, weights: Floats, grid: Floats, backward: bool) -> None:
    """Add the LEDs' light to the grid, or `backward`, the grid's values to the LEDs."""
    for field in range(len(led)):
        for y in range(zone.shape[0]):
            for x in range(zone.shape[1]):
                for k in range(zone.shape[2]):
                    for primary in range(3):
                        source, weight = zone[y, x, k], weights[y, x, k, primary]
                        if backward:
                            led[field, source, primary] += weight * grid[field, y, x, primary]
                        else:
                            grid[field, y, x, primary] += weight * led[field, source, primary]
