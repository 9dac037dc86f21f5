"""The commands under which a slow LC shows the picture.

The unknowns are the goals that the LC heads for, which overdrive can always be made to give. Once
each step is known to rise or fall, a pixel's light is linear in its goals, with a column of colour
for each. The search starts from the goals that would pass the scheme's own fields, clipped. It
then lowers the error, weighted as ΔE00, by steps that cannot raise it: the best value for one goal
at a time, and the least move of all the unclipped ones. A measured LC is solved as its typical
rise and fall, and then refined.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, in_bands, kernel
from fscview.compute.lanes import LANES, any_lane, clip, lanes, load, pick, rack, store
from fscview.drive import Drive
from fscview.optics.response import NEWTON_STEPS, response_of
from fscview.optics.spreading import lines_of
from fscview.panel.model import Panel, spread_of
from fscview.panel.spread import Spread
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.blocks import ROWS, fetch_ahead, spread_block
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.slow_lc_measured import Refiner
from fscview.schemes.maths.slow_lc_steps import DARK, aim_of, leap, sweep
from fscview.schemes.maths.slow_lc_tables import (
    FALLING,
    HELD,
    PLAIN,
    RISING,
    TERMS,
    lit_ways,
    tables_of,
)
from fscview.schemes.maths.triples import (
    Matrix,
    Triple,
    dot,
    either,
    minus,
    pixels,
    plus,
    scaled,
    times,
)

_LINEARISE, _SWEEP, _LEAP = range(3)
_FEW = _LINEARISE, _SWEEP, _LEAP, _SWEEP
_MANY = _LINEARISE, _SWEEP, _SWEEP, _LEAP, _SWEEP
_AGAIN = _LINEARISE, _SWEEP, _LEAP
# Under this, a second round gains up to three fields only about 0.001 ΔE00.
_NEARLY_LINEAR = 0.06
# An error, in about ΔE00, that is not worth another step.
_SETTLED = 0.02
# From this many rows, each pair shares the first one's weights.
_MANY_ROWS = 720


def allowing_for_lc(drive: Drive, target: Planes | None, panel: Panel, spread: Spread) -> Drive:
    """This overwrites the Drive's `lc`. With no target, it aims at the light of an instant LC.

    As in any scheme's Drive, `lc` is a share of the open panel's light, leak included.
    """
    if (response := response_of(panel, drive.field_rate_hz, drive.field_shares)) is None:
        return drive
    drive = replace(drive, led=round_led(drive.led, panel))
    by_tap = spread is spread_of(panel) and bool((drive.led != drive.led[:, :1]).any())
    tables = tables_of(response, drive.fields, spread, by_tap)
    floor = panel.colour.black_xyz[:, 1].sum() / panel.colour.primaries_xyz[:, 1].sum()
    few = drive.fields <= 3
    once = tables.linear or (few and tables.lopsided < _NEARLY_LINEAR)
    steps = [*(_FEW if few else _MANY), *(() if once else _AGAIN)]
    (width, height), lc = drive.size, np.ascontiguousarray(drive.lc)
    refiner = response.measured and Refiner(drive, target, panel, spread, response, float(floor))
    in_bands(
        _blocks,
        -(-height // ROWS),
        width * ROWS * drive.fields,
        np.empty((0, 0, 0), np.float32) if target is None else target,
        lines_of(drive.led, spread).reshape(spread.down.inputs, 3 * drive.fields, width),
        (lit_ways(tables, drive.led), tables.lowest),
        (tables.taps, tables.scales, tables.inverse, tables.decay, tables.undoing),
        (
            tables.linear,
            spread.is_even(drive.led),
            1 + (height >= _MANY_ROWS),
            np.float32(floor),
            np.float32(drive.exposure),
            to_white_ratios(panel),
        ),
        np.array(steps),
        lc,
    )
    return replace(drive, lc=refiner.refined(lc) if refiner else lc)


@kernel
def _blocks(
    start: int,
    stop: int,
    target: Planes,
    lines: Floats,
    indices: tuple[Ints, Ints],
    tables: tuple[Floats, Floats, Floats, Floats, Floats],
    settings: tuple[bool, bool, int, Any, Any, Matrix],
    steps: Ints,
    lc: Floats,
) -> None:
    """Each step is taken in all of a block's rows in turn, so that the processor overlaps them."""
    (ways, lowest), (taps, scales, inverse, decay, undoing) = indices, tables
    linear, even, sharing, floor, exposure, to_ratios = settings
    fields, height, width = lc.shape
    zero, overdriven = (lanes(0), lanes(0), lanes(0)), False
    light = rack(3 * TERMS * fields * ROWS, lanes(0))
    for place in range(3 * TERMS * fields * ROWS):
        light[place] = lanes(0)
    for field in range(fields):
        overdriven |= undoing[field, 0] > 0 or undoing[field, 1] > 0
    goals, spare = rack(ROWS * fields, lanes(0)), rack(fields, lanes(0))
    columns = rack(ROWS * fields, (zero, lanes(0)))
    aims, residual = rack(ROWS, ((zero, zero, zero), zero)), rack(ROWS, zero)
    opening = np.float32(1) / (np.float32(1) - floor)
    for block in range(start, stop):
        top, down, scale = block * ROWS, taps[block], scales[block]
        rows = min(ROWS, height - top)
        for x in range(0, width, LANES):
            if x == 0 or not even:
                _spread(lines, x, lowest[block], down, scale, ways, light)
            for row in range(rows):
                y, own, leak = top + row, zero, zero
                for primary in range(3):
                    fetch_ahead(target, primary, y, x)
                for field in range(fields):
                    fetch_ahead(lc, field, y, x)
                    share = load(lc, (field, y, x))
                    spare[field] = (share - floor) * opening
                    plain = _term(light, field, PLAIN, row)
                    own, leak = plus(own, scaled(plain, share)), plus(leak, plain)
                for field in range(fields):
                    goal = lanes(0)
                    for other in range(fields):
                        goal += inverse[y, field, other] * spare[other]
                    goals[row * fields + field] = clip(goal)
                colour = pixels(target, y, x) if len(target) else scaled(own, exposure)
                weigh = aims[row - 1][0] if row % sharing else de00_weights(colour, to_ratios)
                aim = aim_of(scaled(colour, np.float32(1) / exposure), own, weigh)
                aim = minus(aim, scaled(leak, floor))
                aims[row] = weigh, times(weigh, scaled(aim, opening))
            # Iterating over the array would count references, and the threads would fight for it.
            for index in range(len(steps)):
                for row in range(rows):
                    at, step = row * fields, steps[index]
                    if step == _LINEARISE:
                        residual[row] = _linearise(
                            light, row, decay, linear, aims[row], goals, spare, columns
                        )
                    elif any_lane(dot(residual[row], residual[row]) > _SETTLED**2):
                        if step == _SWEEP:
                            residual[row] = sweep(columns, goals, at, fields, residual[row])
                        else:
                            residual[row] = leap(columns, goals, at, fields, residual[row], spare)
            for row in range(rows):
                at = row * fields
                state = _steady(goals, at, undoing, NEWTON_STEPS) if overdriven else lanes(0)
                for field in range(fields):
                    goal = goals[at + field]
                    if overdriven:
                        goal = clip(goal + (state - goal) * _left(state, goal, undoing, field))
                        state = goal * undoing[field, 2]
                    store(lc, (field, top + row, x), min(floor + goal / opening, 1))


@formula
def _spread(
    lines: Floats, x: int, lowest: int, taps: Floats, scales: Floats, ways: Ints, light: Any
) -> None:
    rows, known = (lanes(0), lanes(0), lanes(0), lanes(0)), (-1, -1)
    for way in range(len(ways)):
        if known != (ways[way, 0], ways[way, 1]):
            known = ways[way, 0], ways[way, 1]
            rows = spread_block(lines, known[0], x, lowest, taps[known[1]])
        for row in range(ROWS):
            place, part = ways[way, 3] * ROWS + row, rows[row] * scales[ways[way, 2], row]
            light[place] = light[place] + part if ways[way, 4] else part


@formula
def _term(light: Any, field: int, term: int, row: int) -> Triple:
    place = 3 * (field * TERMS + term) * ROWS + row
    return light[place], light[place + ROWS], light[place + 2 * ROWS]


@formula
def _left(state: Any, goal: Any, decay: Floats, field: int) -> Any:
    return pick(state < goal, decay[field, 0], decay[field, 1])


@formula
def _steady(goals: Any, at: int, decay: Floats, steps: int) -> Any:
    """The state that a cycle brings back to itself, by Newton's method as in the optics."""
    state = goals[at + len(decay) - 1]
    for _ in range(steps):
        end, slope = state, lanes(1)
        for field in range(len(decay)):
            goal, black = goals[at + field], decay[field, 2]
            left = _left(end, goal, decay, field) * black
            end, slope = black * goal + (end - goal) * left, slope * left
        state += (end - state) / (1 - slope)
    return state


@formula
def _linearise(
    light: Any,
    row: int,
    decay: Floats,
    linear: bool,
    aim: tuple[Matrix, Triple],
    goals: Any,
    kept: Any,
    columns: Any,
) -> Triple:
    """Fill a row's columns, each with the inverse of its square, and give the residual."""
    fields, at = len(decay), row * len(decay)
    state = lanes(0) if linear else _steady(goals, at, decay, 1)
    # `worth` is the light, in this cycle and all later ones, of a unit of state.
    worth, lasting = (lanes(0), lanes(0), lanes(0)), lanes(1)
    for field in range(fields):
        goal, black = goals[at + field], decay[field, 2]
        lagging, kept[field] = _term(light, field, RISING, row), lanes(black * decay[field, 0])
        if not linear:
            lagging = either(state < goal, lagging, _term(light, field, FALLING, row))
            kept[field] = black * _left(state, goal, decay, field)
            state = black * goal + (state - goal) * kept[field]
        columns[at + field] = lagging, lanes(0)
        worth, lasting = plus(worth, scaled(lagging, lasting)), lasting * kept[field]
    worth, (weigh, residual) = scaled(worth, 1 / (1 - lasting)), aim
    for field in range(fields - 1, -1, -1):
        lagging = columns[at + field][0]
        own = minus(_term(light, field, HELD, row), lagging)
        column = times(weigh, plus(own, scaled(worth, decay[field, 2] - kept[field])))
        columns[at + field] = column, 1 / (dot(column, column) + DARK)
        residual = minus(residual, scaled(column, goals[at + field]))
        worth = plus(lagging, scaled(worth, kept[field]))
    return residual
