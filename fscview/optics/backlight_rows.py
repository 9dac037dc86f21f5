"""Every field's backlight for a kernel that works down the picture, with no frame-sized array.

Rows are made four at a time from eight lines, since reading the lines is most of the cost.
"""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import formula, kernel
from fscview.optics.spreading import lines_of
from fscview.panel.spread import Spread

type Backlight = tuple[Floats, Ints, Floats, Ints]
"""The lines as (grid rows, channels, width), the taps down them, and the channels that are lit."""

_HELD, _TAPS = 4, 8


def backlight_of(led: Floats, spread: Spread) -> Backlight:
    """For (fields, rows, columns, 3) LEDs. Channel 3·f + c is primary c of field f."""
    lines = lines_of(led, spread).reshape(spread.down.inputs, 3 * len(led), -1)
    lit = np.flatnonzero([led[field, ..., c].any() for field in range(len(led)) for c in range(3)])
    return lines, spread.down.first, spread.down.weights, np.ascontiguousarray(lit)


@kernel
def held_rows(backlight: Backlight) -> Floats:
    _, channels, width = backlight[0].shape
    return np.zeros((_HELD, channels, width), np.float32)


@kernel
def backlight_row(backlight: Backlight, y: int, held: Floats, starting: bool) -> Floats:
    """Row y as (channels, width). Rows must come in order."""
    lines, first, weights, lit = backlight
    if y % _HELD and not starting:
        return held[y % _HELD]
    top = y - y % _HELD
    firsts = first[top : top + _HELD]
    # NumPy's min and max would add a second to the first start's compiling.
    lowest = highest = firsts[0]
    for each in firsts:
        lowest, highest = min(lowest, each), max(highest, each)
    table = np.empty((_HELD, _TAPS), np.float32)
    for line in range(lowest, highest + weights.shape[1], _TAPS):
        table.fill(0)
        for row in range(len(firsts)):
            for tap in range(_TAPS):
                if 0 <= line + tap - firsts[row] < weights.shape[1]:
                    table[row, tap] = weights[top + row, line + tap - firsts[row]]
        for channel in lit:
            _add_lines(lines, line, channel, table, held, line > lowest)
    return held[y % _HELD]


@kernel
def _add_lines(
    lines: Floats, line: int, channel: int, table: Floats, held: Floats, keep: bool
) -> None:
    last = len(lines) - 1
    a, b = lines[line, channel], lines[min(line + 1, last), channel]
    c, d = lines[min(line + 2, last), channel], lines[min(line + 3, last), channel]
    e, f = lines[min(line + 4, last), channel], lines[min(line + 5, last), channel]
    g, h = lines[min(line + 6, last), channel], lines[min(line + 7, last), channel]
    w0, w1, w2, w3 = _eight(table[0]), _eight(table[1]), _eight(table[2]), _eight(table[3])
    r0, r1, r2, r3 = held[0, channel], held[1, channel], held[2, channel], held[3, channel]
    if keep:
        for x in range(len(a)):
            values = a[x], b[x], c[x], d[x], e[x], f[x], g[x], h[x]
            r0[x], r1[x] = r0[x] + _dot(w0, values), r1[x] + _dot(w1, values)
            r2[x], r3[x] = r2[x] + _dot(w2, values), r3[x] + _dot(w3, values)
    else:
        for x in range(len(a)):
            values = a[x], b[x], c[x], d[x], e[x], f[x], g[x], h[x]
            r0[x], r1[x] = _dot(w0, values), _dot(w1, values)
            r2[x], r3[x] = _dot(w2, values), _dot(w3, values)


@formula
def _eight(row: Floats) -> Any:
    return row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7]


@formula
def _dot(a: Any, b: Any) -> Any:
    half = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
    return half + a[4] * b[4] + a[5] * b[5] + a[6] * b[6] + a[7] * b[7]
