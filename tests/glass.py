"""A liquid crystal stepped through time, which shares no code with fscview's."""

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey

CODES = np.linspace(0, 1, 33)


def time_ms(start, end):
    """Like real LC, slowest toward a dark grey. Its logarithm is linear, so any table holds it."""
    return 8 * np.exp(-0.9 * end + 0.4 * start)


def table(boost=0.0):
    times = time_ms(CODES[:, None], CODES)
    boosts = np.full_like(times, boost).tolist() if boost else ()
    return GreyToGrey("a table", tuple(CODES), *(tuple(map(tuple, a)) for a in (times, boosts)), 4)


def srgb_code(light):
    return np.where(light < 0.0031308, 12.92 * light, 1.055 * light.clip(0) ** (1 / 2.4) - 0.055)


def srgb_light(code):
    return np.where(code < 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


def stepped(commands, hz, times, steps=8, code=srgb_code, boost=0.0):
    """Yield each refresh's (steps, ...) light. `times` is a rise and a fall, or like `time_ms`."""
    level = before = 0.0
    for command in commands:
        goal = np.clip(command + boost * (command - before), 0, 1)
        level, before, seen = level + 0 * goal, command, []
        ms = times(code(level), code(goal)) if callable(times) else np.where(goal > level, *times)
        kept = np.exp(-np.log(9) * 1000 / (hz * steps * 8) / np.maximum(ms, 1e-9))
        for _ in range(steps):
            total = 0.0
            for _ in range(8):
                reached = goal + (level - goal) * kept
                total, level = total + (level + reached) / 16, reached
            seen.append(total)
        yield np.array(seen)
