"""What a slow liquid crystal really passes while the LEDs are lit. Mirrors `response.glsl`."""

import numpy as np

from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel
from fscview.optics.backlight_rows import Backlight
from fscview.optics.measured_lc import respond_measured
from fscview.optics.response import NEWTON_STEPS, Response

_ZERO, _ONE, _DARK = np.float32(0), np.float32(1), np.float32(1e-20)


def effective_lc(lc: Floats, response: Response | None) -> Floats:
    """The mean over each flash, in the periodic steady state. `lc` is as `lc_planes` gives it."""
    if response is None:
        return lc
    if response.measured:
        return respond_measured(lc, response.measured)[:, :, 0]
    out = np.empty_like(lc)
    fields, _, height, width = lc.shape
    tables = response.weights, response.decay, response.boost
    in_bands(_respond, height, width * fields * NEWTON_STEPS, lc, *tables, out)
    return out


def scanned_lc(lc: Floats, response: Response, backlight: Backlight) -> Floats:
    """As `effective_lc`, with each block's flash weighted by the light that it sends to a pixel.

    That differs by primary: the result is (fields, sub-pixels, 3, height, width), for lit ones.
    """
    if response.measured:
        return respond_measured(lc, response.measured, backlight)
    fields, subpixels, height, width = lc.shape
    out = np.empty((fields, subpixels, 3, height, width), np.float32)
    tables = response.taps, response.decay, response.boost
    in_bands(_respond_by_tap, height, width * fields * NEWTON_STEPS, lc, *tables, backlight, out)
    return out


@kernel
def _respond(
    start: int, stop: int, lc: Floats, weights: Floats, decay: Floats, boost: Floats, out: Floats
) -> None:
    fields, subpixels, _, width = lc.shape
    goals, gaps = np.empty((fields, width), np.float32), np.empty((fields, width), np.float32)
    for y in range(start, stop):
        for subpixel in range(subpixels):
            _settle(lc, subpixel, y, decay, boost, goals, gaps)
            for field in range(fields):
                flash = weights[field % len(weights), y]
                _mean(goals, gaps, decay, field, flash, out[field, subpixel, y])


@kernel
def _respond_by_tap(
    start: int,
    stop: int,
    lc: Floats,
    taps: Floats,
    decay: Floats,
    boost: Floats,
    backlight: Backlight,
    out: Floats,
) -> None:
    fields, subpixels, _, width = lc.shape
    lines, first, spread, lit = backlight
    goals, gaps = np.empty((fields, width), np.float32), np.empty((fields, width), np.float32)
    means = np.empty((spread.shape[1], width), np.float32)
    given = np.empty(width, np.float32)
    for y in range(start, stop):
        for subpixel in range(subpixels):
            _settle(lc, subpixel, y, decay, boost, goals, gaps)
            known = -1
            for channel in lit:
                field = channel // 3
                row = out[field, subpixel, channel % 3, y]
                for x in range(width):
                    row[x], given[x] = _ZERO, _DARK
                for tap in range(len(means)):
                    mean, line, weight = means[tap], lines[first[y] + tap, channel], spread[y, tap]
                    if field != known:
                        _mean(goals, gaps, decay, field, taps[field % len(taps), y, tap], mean)
                    for x in range(width):
                        row[x] += weight * line[x] * mean[x]
                        given[x] += weight * line[x]
                for x in range(width):
                    row[x] /= given[x]
                known = field


@kernel
def _mean(
    goals: Floats, gaps: Floats, decay: Floats, field: int, weights: Floats, out: Floats
) -> None:
    """The transmittance over one flash of `field`, which may see its neighbours' data too."""
    for x in range(len(out)):
        out[x] = _ZERO
    for neighbour in range(3):
        shown = (field + len(goals) + neighbour - 1) % len(goals)
        held, rising, falling, dark = weights[neighbour]
        if held == 0 and dark == 0:
            continue
        goal, gap, left = goals[shown], gaps[shown], decay[shown % len(decay)]
        steady, up, down = held + dark, rising + dark * left[0], falling + dark * left[1]
        for x in range(len(out)):
            out[x] += steady * goal[x] + gap[x] * (up if gap[x] < 0 else down)


@kernel
def _settle(
    lc: Floats, subpixel: int, y: int, decay: Floats, boost: Floats, goals: Floats, gaps: Floats
) -> None:
    """Each field's goal, and the transmittance less that goal as the row is written."""
    fields, width = goals.shape
    for field in range(fields):
        last = (field + fields - 1) % fields
        before, wanted, goal = lc[last, subpixel, y], lc[field, subpixel, y], goals[field]
        black, (up, down) = decay[last % len(decay), 2], boost[field % len(boost)]
        for x in range(width):
            assumed = before[x] * black
            step = wanted[x] - assumed
            goal[x] = min(max(assumed + step * (up if step > 0 else down), _ZERO), _ONE)
    state = _steady_state(goals, decay)
    for field in range(fields):
        goal, gap = goals[field], gaps[field]
        rise, fall, black = decay[field % len(decay)]
        for x in range(width):
            gap[x] = state[x] - goal[x]
            state[x] = black * (goal[x] + gap[x] * (rise if gap[x] < 0 else fall))


@kernel
def _steady_state(goals: Floats, decay: Floats) -> Floats:
    """The transmittance that a whole cycle brings back to itself."""
    fields, width = goals.shape
    state = goals[fields - 1].copy()
    end, slope = np.empty(width, np.float32), np.empty(width, np.float32)
    for _ in range(NEWTON_STEPS):
        for x in range(width):
            end[x], slope[x] = state[x], _ONE
        for field in range(fields):
            goal = goals[field]
            rise, fall, black = decay[field % len(decay)]
            for x in range(width):
                gap = end[x] - goal[x]
                left = rise if gap < 0 else fall
                end[x] = black * (goal[x] + gap * left)
                slope[x] *= black * left
        for x in range(width):
            state[x] += (end[x] - state[x]) / (_ONE - slope[x])
    return state
