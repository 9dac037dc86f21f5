"""An LC whose speed depends on the step, a row at a time. Mirrors `stepping.glsl`.

A cycle is a list of segments, in each of which the LC heads for one goal at one rate. Each loop
does one kind of work on a whole row, so that all but the look-up itself vectorise.
"""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import formula, kernel, unit
from fscview.optics.speeds import ROOT_STEPS

_F = np.float32
_ONE, _HALF, _LAST = _F(1), _F(0.5), _F(ROOT_STEPS - 1)


@formula
def place_of(level: Any) -> Any:
    return np.int32(np.sqrt(unit(level)) * _LAST + _HALF)


@formula
def terms_of(row: Floats) -> Any:
    return row[0], row[1], row[2], row[3], row[4], row[5], row[6]


@formula
def at_speed(terms: Any, speed: Any) -> Any:
    a, b, c, d, e, f, g = terms
    square = speed * speed
    return ((a * square + (b * speed + c)) * square + (d * speed + e)) * square + (f * speed + g)


@kernel
def look_up_steps(table: Floats, starts: Floats, ends: Ints, places: Ints, out: Floats) -> None:
    """`ends` are from `place_of`. `places` is room to work in."""
    flat = table.reshape(-1)
    for x in range(len(out)):
        places[x] = place_of(starts[x]) * np.int32(ROOT_STEPS) + ends[x]
    for x in range(len(out)):
        out[x] = flat[np.uint32(places[x])]


@kernel
def overdrive(gains: Floats, before: Floats, wanted: Floats, places: Ints, out: Floats) -> None:
    for x in range(len(out)):
        places[x] = place_of(wanted[x])
    look_up_steps(gains, before, places, places, out)
    for x in range(len(out)):
        out[x] = unit(before[x] + (wanted[x] - before[x]) * out[x])


@kernel
def room_for(segments: int, width: int) -> tuple[Floats, Floats, Floats, Ints]:
    """The goals, and what `settle` gives and works in."""
    goals = np.zeros((segments, width), np.float32)
    levels = np.zeros((segments + 2, width), np.float32)
    return goals, levels, np.empty_like(goals), np.zeros((segments + 1, width), np.int32)


@kernel
def guess_start(decay: Floats, goals: Floats, out: Floats) -> None:
    """The steady state, were every step of a middling speed."""
    lasting = _ONE
    for segment in range(len(goals)):
        goal, kept = goals[segment], max(decay[segment, 6], _F(0))
        lasting *= kept
        scale = _ONE / max(_ONE - lasting, _F(1e-6)) if segment == len(goals) - 1 else _ONE
        old, new = scale * kept if segment else _F(0), scale * (_ONE - kept)
        for x in range(len(out)):
            out[x] = new * goal[x] + old * out[x]


@kernel
def settle(table: Floats, decay: Floats, passes: int, room: Any) -> None:
    """Find the steady state: look up each segment's speed, solve with those, and again.

    The room's first level comes in as a guess. It is left with the level at which each segment
    starts, and the last one ends, and with each one's speed.
    """
    goals, levels, speeds, places = room
    segments, width = goals.shape
    first, last, lasting = levels[0], levels[segments], levels[segments + 1]
    for segment in range(segments):
        goal, place = goals[segment], places[segment]
        for x in range(width):
            place[x] = place_of(goal[x])
    for each in range(passes + 1):
        for x in range(width):
            lasting[x] = _ONE
        for segment in range(segments):
            goal, speed, terms = goals[segment], speeds[segment], terms_of(decay[segment])
            level, reached = levels[segment], levels[segment + 1]
            if each < passes:
                look_up_steps(table, level, places[segment], places[segments], speed)
            for x in range(width):
                kept = at_speed(terms, speed[x])
                reached[x] = goal[x] + (level[x] - goal[x]) * kept
                lasting[x] *= kept
        if each < passes:
            for x in range(width):
                first[x] += (last[x] - first[x]) / max(_ONE - lasting[x], _F(1e-6))
