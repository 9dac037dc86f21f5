"""What a monitor's glass gives in each part of each refresh, while the picture moves."""

import math
from collections.abc import Sequence

import numpy as np

from fscview.colour.monitor import Monitor
from fscview.compute.arrays import Floats
from fscview.compute.kernels import in_bands, kernel
from fscview.optics.glass import tables_of
from fscview.optics.stepping import at_speed, look_up_steps, overdrive, row_of, terms_of

_TIME_CONSTANTS_TO_FORGET, _MOST_CYCLES = 7, 200


def replay(
    commands: Floats,
    frames: Sequence[Sequence[int]],
    monitor: Monitor,
    refresh_hz: float,
    parts: int,
    travel_px: tuple[int, int] = (0, 0),
    repeating: bool = True,
) -> Floats:
    """(refreshes × parts, 3, height, width): the mean light in each part of each refresh.

    commands: (fields, 3, height, width), linear. frames: each one's fields, with -1 for black.
    travel_px: right and down, from each frame to the next. The light is given where its frame is,
        so what is left of the frame before lies that far back.
    repeating: otherwise the glass starts from black.
    """
    (speeds, gains), refresh_ms = tables_of(monitor), 1000 / refresh_hz
    edges_ms = np.linspace(0, refresh_ms, parts + 1)
    means = speeds.integral(edges_ms[:-1], edges_ms[1:]) * parts / refresh_ms
    tables = speeds.table, gains, speeds.decay(np.array(refresh_ms)), means.astype(np.float32)
    count, (height, width) = sum(map(len, frames)), commands.shape[2:]
    forgetting_ms = _TIME_CONSTANTS_TO_FORGET / speeds.rates_per_ms.min()
    run_up = min(math.ceil(forgetting_ms / (count * refresh_ms)), _MOST_CYCLES) if repeating else 0
    out = np.empty((count, parts, 3, height, width), np.float32)
    before = black = np.zeros_like(commands[0])
    level = black.copy()
    for cycle in range(run_up + 1):
        given = iter(out if cycle == run_up else out[:, :0])
        for frame in frames:
            if any(travel_px):
                back = -travel_px[1], -travel_px[0]
                level, before = (np.roll(each, back, (1, 2)) for each in (level, before))
            for field in frame:
                now, into = black if field < 0 else commands[field], next(given)
                in_bands(_refresh, height, 6 * width, *tables, before, now, level, into)
                before = now
    return out.reshape(-1, 3, height, width)


@kernel
def _refresh(
    start: int,
    stop: int,
    table: Floats,
    gains: Floats,
    decay: Floats,
    means: Floats,
    before: Floats,
    now: Floats,
    levels: Floats,
    out: Floats,
) -> None:
    width, left = now.shape[2], terms_of(decay)
    (driven, speed), room = np.empty((2, width), np.float32), np.empty((2, width), np.int32)
    ends, places = room
    for primary in range(3):
        for y in range(start, stop):
            goal, level = now[primary, y], levels[primary, y]
            if len(gains):
                overdrive(gains, before[primary, y], goal, room, driven)
                goal = driven
            for x in range(width):
                ends[x] = row_of(goal[x])
            look_up_steps(table, level, ends, places, speed)
            for part in range(len(out)):
                mean, terms = out[part, primary, y], terms_of(means[part])
                for x in range(width):
                    mean[x] = goal[x] + (level[x] - goal[x]) * at_speed(terms, speed[x])
            for x in range(width):
                level[x] = goal[x] + (level[x] - goal[x]) * at_speed(left, speed[x])
