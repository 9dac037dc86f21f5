"""What a slow liquid crystal really passes while the LEDs are lit. Mirrors `response.glsl`."""

import numpy as np

from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel
from fscview.optics.response import NEWTON_STEPS, Response

_ZERO, _ONE = np.float32(0), np.float32(1)


def effective_lc(lc: Floats, response: Response | None) -> Floats:
    """The mean over each flash, in the periodic steady state. `lc` is as `lc_planes` gives it."""
    if response is None:
        return lc
    out = np.empty_like(lc)
    fields, _, height, width = lc.shape
    tables = response.weights, response.decay, response.boost
    in_bands(_respond, height, width * fields * NEWTON_STEPS, lc, *tables, out)
    return out


@kernel
def _respond(
    start: int, stop: int, lc: Floats, weights: Floats, decay: Floats, boost: Floats, out: Floats
) -> None:
    fields, subpixels, _, width = lc.shape
    goals = np.empty((fields, width), np.float32)
    state = np.empty(width, np.float32)
    rise, fall, black = decay[0], decay[1], decay[2]
    for y in range(start, stop):
        for subpixel in range(subpixels):
            for field in range(fields):
                before = lc[(field + fields - 1) % fields, subpixel, y]
                _overdrive(before, lc[field, subpixel, y], black, boost, goals[field])
            _steady_state(goals, decay, state)
            out[:, subpixel, y] = 0
            for field in range(fields):
                goal = goals[field]
                for neighbour in range(3):
                    # This field's data is "the one after" for the flash of the field before.
                    row = out[(field + fields + 1 - neighbour) % fields, subpixel, y]
                    held, rising, falling, dark = weights[y, neighbour]
                    for x in range(width):
                        gap = state[x] - goal[x]
                        end = goal[x] + gap * (rise if gap < 0 else fall)
                        lagging = gap * (rising if gap < 0 else falling)
                        row[x] += held * goal[x] + lagging + dark * end
                for x in range(width):
                    gap = state[x] - goal[x]
                    state[x] = black * (goal[x] + gap * (rise if gap < 0 else fall))


@kernel
def _overdrive(before: Floats, wanted: Floats, black: float, boost: Floats, goal: Floats) -> None:
    up, down = boost[0], boost[1]
    for x in range(len(goal)):
        assumed = before[x] * black
        step = wanted[x] - assumed
        goal[x] = min(max(assumed + step * (up if step > 0 else down), _ZERO), _ONE)


@kernel
def _steady_state(goals: Floats, decay: Floats, state: Floats) -> None:
    """Find the transmittance that a whole cycle brings back to itself."""
    fields, width = goals.shape
    rise, fall, black = decay[0], decay[1], decay[2]
    end = np.empty(width, np.float32)
    slope = np.empty(width, np.float32)
    for x in range(width):
        state[x] = goals[fields - 1, x]
    for _ in range(NEWTON_STEPS):
        for x in range(width):
            end[x], slope[x] = state[x], _ONE
        for goal in goals:
            for x in range(width):
                gap = end[x] - goal[x]
                left = rise if gap < 0 else fall
                end[x] = black * (goal[x] + gap * left)
                slope[x] *= black * left
        for x in range(width):
            state[x] += (end[x] - state[x]) / (_ONE - slope[x])
