"""Correcting fields for a monitor's slow glass, on the CPU. Mirrors `correct.frag`."""

from functools import lru_cache

import numpy as np

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Ints
from fscview.compute.kernels import in_bands, kernel, unit
from fscview.optics.glass import ROUNDS, Correction
from fscview.optics.speeds import ROOT_STEPS
from fscview.optics.stepping import (
    at_speed,
    guess_start,
    look_up_steps,
    overdrive,
    room_for,
    row_of,
    settle,
    terms_of,
)

_F = np.float32
_ZERO, _ONE, _DARK, _NEAR_ENOUGH = _F(0), _F(1), _F(1e-12), _F(0.002)
_RED, _GREEN, _BLUE = (_F(share) for share in LUMINANCE)
_SOLVED_STEPS = 129


def correct(light: Floats, correction: Correction) -> None:
    """Rewrite (fields, height, width, 3) light, planar as `light` gives it, for an sRGB monitor."""
    planes = np.moveaxis(light, 3, 1)
    fields, _, height, width = planes.shape
    is_lit = into_gamut(planes)
    for primary in range(3):
        lit = [field for field in range(fields) if is_lit[field, primary]]
        # Most schemes show each primary in two fields, and a table of those is far quicker.
        if len(lit) <= 2 <= fields:
            pair = sorted([*lit, *sorted(set(range(fields)) - set(lit))][:2])
            table = _scales(correction, pair[0], pair[1])
            in_bands(_scale_pair, height, width, table, correction.levels, *pair, primary, planes)
        else:
            _solve(planes, primary, correction)


def into_gamut(planes: Floats) -> Ints:
    """Move (fields, 3, height, width) toward the grey of equal luminance, as `encode.glsl` does.

    It gives (fields, 3), which is 0 where a plane is all dark.
    """
    # One pass over the numbers' bits finds both a negative one and one that is not zero.
    words = planes.view(np.int32).reshape(len(planes), 3, -1)
    bits: Ints = np.bitwise_or.reduce(words, axis=2)
    if (bits >= 0).all():
        return bits
    in_bands(_into_gamut, planes.shape[2], planes.shape[3] * len(planes), planes)
    return (planes.max(axis=(2, 3)) > 0).astype(np.int32)


@lru_cache(maxsize=12)
def _scales(correction: Correction, first: int, second: int) -> Floats:
    """By the roots of the second field's light and the first's, where the others are dark."""
    roots = np.linspace(0, 1, _SOLVED_STEPS, dtype=np.float32)
    wanted = np.zeros((len(correction.levels), 1, _SOLVED_STEPS, _SOLVED_STEPS), np.float32)
    wanted[first] = (roots[:, None] ** 2 + _F(1e-7)) / correction.levels[first]
    wanted[second] = (roots**2 + _F(1e-7)) / correction.levels[second]
    _solve(scaled := wanted.copy(), 0, correction)
    fine = np.linspace(0, 1, ROOT_STEPS)
    between = np.array([np.interp(fine, roots, knot) for knot in np.eye(len(roots))], np.float32)
    return between.T @ (scaled[first, 0] / wanted[first, 0]).T @ between


def _solve(planes: Floats, primary: int, c: Correction) -> None:
    tables = c.speeds, c.gains, c.fields, c.levels, c.decay, c.weights, _F(c.brightness)
    cost = planes.shape[3] * len(c.fields) * ROUNDS
    in_bands(_solve_rows, planes.shape[2], cost, *tables, primary, planes)


@kernel
def _into_gamut(start: int, stop: int, planes: Floats) -> None:
    for field in range(len(planes)):
        for y in range(start, stop):
            red, green, blue = planes[field, 0, y], planes[field, 1, y], planes[field, 2, y]
            for x in range(len(red)):
                grey = max(_RED * red[x] + _GREEN * green[x] + _BLUE * blue[x], _ZERO)
                least = min(red[x], green[x], blue[x])
                kept = grey / (grey - least) if least < 0 else _ONE
                grey *= _ONE - kept
                red[x] = red[x] * kept + grey
                green[x] = green[x] * kept + grey
                blue[x] = blue[x] * kept + grey


@kernel
def _scale_pair(
    start: int,
    stop: int,
    table: Floats,
    levels: Floats,
    first: int,
    second: int,
    primary: int,
    planes: Floats,
) -> None:
    width = planes.shape[3]
    scale, (ends, places) = np.empty(width, np.float32), np.empty((2, width), np.int32)
    one_level, other_level = levels[first], levels[second]
    for y in range(start, stop):
        one, other = planes[first, primary, y], planes[second, primary, y]
        for x in range(width):
            scale[x], ends[x] = unit(one[x] * one_level), row_of(other[x] * other_level)
        look_up_steps(table, scale, ends, places, scale)
        for x in range(width):
            one[x] = min(one[x], _ONE / one_level) * scale[x]
            other[x] = min(other[x], _ONE / other_level) * scale[x]


@kernel
def _solve_rows(
    start: int,
    stop: int,
    table: Floats,
    gains: Floats,
    fields: Ints,
    field_levels: Floats,
    decay: Floats,
    weights: Floats,
    brightness: float,
    primary: int,
    planes: Floats,
) -> None:
    segments, width = len(fields), planes.shape[3]
    room = goals, levels, speeds, places = room_for(segments, width)
    wanted, commands = np.zeros_like(goals), np.empty_like(goals) if len(gains) else goals
    aim, scale, given, last_scale, last_given = np.empty((5, width), np.float32)
    for y in range(start, stop):
        for x in range(width):
            aim[x], scale[x], last_scale[x], last_given[x] = _ZERO, brightness, _ZERO, _ZERO
        for segment in range(segments):
            if fields[segment] < 0:
                continue
            light, row = planes[fields[segment], primary, y], wanted[segment]
            level, share = field_levels[fields[segment]], brightness * weights[segment, 7]
            for x in range(width):
                row[x] = unit(light[x] * level)
                aim[x] += share * row[x]
        for each in range(ROUNDS):
            for segment in range(segments):
                row, command = wanted[segment], commands[segment]
                for x in range(width):
                    command[x] = min(row[x] * scale[x], _ONE)
            for segment in range(segments if len(gains) else 0):
                overdrive(gains, commands[segment - 1], commands[segment], places, goals[segment])
            if each == 0:
                guess_start(decay, goals, levels[0])
            settle(table, decay, 2 if each == 0 else 1, 1, room)
            given.fill(0)
            for segment in range(segments):
                goal, level_of, speed = goals[segment], levels[segment], speeds[segment]
                terms, held = terms_of(weights[segment]), weights[segment, 7]
                for x in range(width):
                    given[x] += held * goal[x] + (level_of[x] - goal[x]) * at_speed(terms, speed[x])
            if not _step(aim, given, scale, last_given, last_scale, levels[0]):
                break
        for field in range(len(planes)):
            light, most = planes[field, primary, y], _ONE / field_levels[field]
            for x in range(width):
                light[x] = min(light[x], most) * scale[x]


@kernel
def _step(
    aim: Floats, given: Floats, scale: Floats, last_given: Floats, last_scale: Floats, level: Floats
) -> int:
    """By the secant, within a factor of the slope through 0. Gives the number still far off."""
    far = 0
    for x in range(len(aim)):
        now, light, residual = scale[x], given[x], aim[x] - given[x]
        plain, moved = (light + _DARK) / now, now - last_scale[x]
        secant = (light - last_given[x]) * moved / (moved * moved + _DARK)
        slope = min(max(secant, _F(0.5) * plain), _F(4) * plain)
        is_far = abs(residual) > _NEAR_ENOUGH * aim[x] + _F(1e-5)
        scale[x] = min(
            max(now + residual / (slope if is_far else _F(2) * plain), _F(0.4) * now), _F(2.5) * now
        )
        last_scale[x], last_given[x] = now, light
        level[x] *= scale[x] / now
        far += is_far
    return far
