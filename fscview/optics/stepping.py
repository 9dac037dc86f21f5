"""An LC whose speed depends on the step, a row at a time. Mirrors `stepping.glsl`.

A cycle is a list of segments, in each of which the LC heads for one goal at one rate. Each loop
does one kind of work on a whole row, so that all but the look-up itself vectorise.
"""

from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import formula, kernel, unit
from fscview.compute.lanes import LANES, load, store
from fscview.optics.speeds import ROOT_STEPS

_F = np.float32
_ONE, _HALF, _LAST = _F(1), _F(0.5), _F(ROOT_STEPS - 1)


@formula
def _place_of(level: Any) -> Any:
    """The level must not be NaN."""
    return np.int32(min(np.sqrt(abs(level)), _ONE) * _LAST + _HALF)


@formula
def row_of(level: Any) -> Any:
    """Where the steps to this level start in a table."""
    return _place_of(unit(level)) * np.int32(ROOT_STEPS)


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
    """`ends` are from `row_of`. `places` is room to work in."""
    flat, count = table.reshape(-1), len(out)
    for x in range(count):
        places[x] = _place_of(starts[x]) + ends[x]
    # Four at a time, since a single look-up costs no more than the loop around it.
    for group in range(count // 4):
        a, b, c, d = _four(group)
        out[a], out[b], out[c], out[d] = (
            flat[np.uint32(places[a])],
            flat[np.uint32(places[b])],
            flat[np.uint32(places[c])],
            flat[np.uint32(places[d])],
        )
    for x in range(count // 4 * 4, count):
        out[x] = flat[np.uint32(places[x])]


@formula
def _four(group: int) -> Any:
    x = 4 * group
    return np.uint64(x), np.uint64(x + 1), np.uint64(x + 2), np.uint64(x + 3)


@kernel
def overdrive(gains: Floats, before: Floats, wanted: Floats, room: Ints, out: Floats) -> None:
    ends, places = room[-2], room[-1]
    for x in range(len(out)):
        ends[x], out[x] = row_of(wanted[x]), unit(before[x])
    look_up_steps(gains, out, ends, places, out)
    for x in range(len(out)):
        out[x] = unit(before[x] + (wanted[x] - before[x]) * out[x])


@kernel
def room_for(segments: int, width: int) -> tuple[Floats, Floats, Floats, Ints]:
    """The goals, and what `settle` gives and works in."""
    goals = np.zeros((segments, width), np.float32)
    levels = np.zeros((2 * segments + 1, width), np.float32)
    return goals, levels, np.empty_like(goals), np.zeros((segments + 2, width), np.int32)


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
def settle(table: Floats, decay: Floats, passes: int, parts: int, room: Any) -> None:
    """Find the steady state: look up each segment's speed, solve with those, and again.

    The room's first level comes in as a guess. It is left with the level at which each segment
    starts, and with each one's speed. With two `parts`, every second goal is black.
    """
    goals, levels, speeds, places = room
    segments, width = goals.shape
    for segment in range(0, segments, parts):
        goal, place = goals[segment], places[segment]
        for x in range(width):
            place[x] = row_of(goal[x])
    # After the levels comes what is left, at each segment's end, of a change in the first level.
    for _ in range(passes):
        for segment in range(segments):
            look_up_steps(table, levels[segment], places[segment], places[-1], speeds[segment])
            terms, left = terms_of(decay[segment]), segments + segment
            for x in range(0, width, LANES):
                kept, goal = at_speed(terms, load(speeds, (segment, x))), load(goals, (segment, x))
                store(levels, (segment + 1, x), goal + (load(levels, (segment, x)) - goal) * kept)
                store(levels, (left + 1, x), load(levels, (left, x)) * kept if segment else kept)
        for x in range(0, width, LANES):
            first, lasting = load(levels, (0, x)), load(levels, (2 * segments, x))
            change = (load(levels, (segments, x)) - first) / max(1 - lasting, 1e-6)
            store(levels, (0, x), first + change)
            store(levels, (segments, x), change)
    for segment in range(1, segments):
        for x in range(0, width, LANES):
            change = load(levels, (segments + segment, x)) * load(levels, (segments, x))
            store(levels, (segment, x), load(levels, (segment, x)) + change)
