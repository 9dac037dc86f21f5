"""What a panel's measured liquid crystal passes while the LEDs are lit. Mirrors `response.glsl`."""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.optics.backlight_rows import Backlight
from fscview.optics.response import Measured
from fscview.optics.speeds import PASSES
from fscview.optics.stepping import (
    at_speed,
    guess_start,
    look_up_steps,
    overdrive,
    room_for,
    settle,
    terms_of,
)

_ZERO, _DARK = np.float32(0), np.float32(1e-20)
_NO_BACKLIGHT = (
    np.zeros((0, 0, 0), np.float32),
    np.zeros(0, np.int64),
    np.zeros((0, 0), np.float32),
    np.zeros(0, np.int64),
)


def respond_measured(lc: Floats, measured: Measured, backlight: Backlight | None = None) -> Floats:
    """As `scanned_lc`; or with no backlight, as `effective_lc` with an axis for one primary."""
    fields, subpixels, height, width = lc.shape
    out = np.empty((fields, subpixels, 3 if backlight else 1, height, width), np.float32)
    decay = np.resize(measured.decay, (fields * measured.decay.shape[1], 8))
    weights = measured.taps if backlight else measured.weights[:, :, None]
    tables = measured.speeds, measured.gains, decay, weights
    cost = width * fields * PASSES
    in_bands(_respond, height, cost, lc, *tables, backlight or _NO_BACKLIGHT, out)
    return out


@kernel
def _respond(
    start: int,
    stop: int,
    lc: Floats,
    table: Floats,
    gains: Floats,
    decay: Floats,
    weights: Floats,
    backlight: Backlight,
    out: Floats,
) -> None:
    fields, subpixels, _, width = lc.shape
    (lines, first, spread, lit), parts = backlight, len(decay) // fields
    room = goals, levels, _, places = room_for(len(decay), width)
    means, given = np.empty((weights.shape[2], width), np.float32), np.empty(width, np.float32)
    for y in range(start, stop):
        for subpixel in range(subpixels):
            for field in range(fields):
                wanted, goal, last = lc[field, subpixel, y], goals[field * parts], field - 1
                if not len(gains):
                    for x in range(width):
                        goal[x] = unit(wanted[x])
                    continue
                before = lc[last, subpixel, y]
                if parts > 1:  # the second goal is black
                    for x in range(width):
                        given[x] = unit(before[x])
                    look_up_steps(table, given, places[1], places[-1], given)
                    terms = terms_of(decay[2 * last + 1])
                    for x in range(width):
                        given[x] = before[x] * at_speed(terms, given[x])
                    before = given
                overdrive(gains[field % len(gains)], before, wanted, places, goal)
            guess_start(decay, goals, levels[0])
            settle(table, decay, PASSES, parts, room)
            for field in range(0 if len(lines) else fields):
                _mean(room, field, weights[field % len(weights), y, 0], out[field, subpixel, 0, y])
            known = -1
            for channel in lit:
                field = channel // 3
                row = out[field, subpixel, channel % 3, y]
                for x in range(width):
                    row[x], given[x] = _ZERO, _DARK
                for tap in range(len(means)):
                    mean, line, weight = means[tap], lines[first[y] + tap, channel], spread[y, tap]
                    if field != known:
                        _mean(room, field, weights[field % len(weights), y, tap], mean)
                    for x in range(width):
                        row[x] += weight * line[x] * mean[x]
                        given[x] += weight * line[x]
                for x in range(width):
                    row[x] /= given[x]
                known = field


@kernel
def _mean(room: Any, field: int, weights: Floats, out: Floats) -> None:
    """The transmittance over one flash of `field`, which may see its neighbours' data too."""
    goals, levels, speeds, _ = room
    earlier = _ZERO
    for part in range(len(weights)):
        terms, held = terms_of(weights[part]), weights[part, 7]
        if held < 1e-6:
            continue
        segment = ((field - 1) * len(weights) // 3 + part) % len(goals)
        goal, level, speed = goals[segment], levels[segment], speeds[segment]
        for x in range(len(out)):
            mean = held * goal[x] + (level[x] - goal[x]) * at_speed(terms, speed[x])
            out[x] = out[x] + mean if earlier else mean
        earlier = held
