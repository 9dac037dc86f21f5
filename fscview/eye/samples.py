"""Where each field lands on the retina. The CPU and the shaders sum the same samples."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.movement import (
    Camera,
    Following,
    HeadTurn,
    Movement,
    Pursuit,
    Saccade,
    picture_velocity,
    pixels_per_degree,
)
from fscview.panel.cycle import budgets_of, flash_middles, times_in_frame
from fscview.panel.model import Panel

MAX_SAMPLES = 1024


class Sample(NamedTuple):
    """retina(x, y) += weight · light[field](x − dx, y − dy). Pixels, right and down."""

    field: int
    dx: float
    dy: float
    weight: float


class _Flash(NamedTuple):
    """`number` counts fields from the first. Times run from the middle of the first flash."""

    number: int
    on_s: float
    off_s: float
    weight: float


def samples_of(
    drive: Drive, panel: Panel, movement: Movement, centred: bool = True
) -> list[Sample]:
    """At most `MAX_SAMPLES`. The weights hold `exposure`, so a flat colour keeps its brightness.

    A long flash becomes samples about a pixel apart. Every block of a scanning backlight is
    taken to flash with the first: their lag only slants the picture. `centred` takes out the
    mean displacement, to a whole pixel; otherwise the first flash is the one left in place.
    """
    if isinstance(movement, Camera):
        flashes = _exposed(drive, panel, movement.exposure_s)
    else:
        span_s = movement.duration_s if isinstance(movement, Saccade) else 0
        flashes = _whole_cycles(drive, panel, span_s)
    displacement = _path(drive, panel, movement, flashes[-1].number + 1)
    weights: dict[tuple[int, float, float], float] = defaultdict(float)
    for number, on_s, off_s, weight in flashes:
        start, end = displacement(number, np.array([on_s, off_s]))
        count = min(max(1, math.ceil(math.dist(start, end))), MAX_SAMPLES // len(flashes))
        times_s = on_s + (off_s - on_s) * (np.arange(count) + 0.5) / count
        for dx, dy in displacement(number, times_s).round(6).tolist():
            weights[number % drive.fields, dx, dy] += weight / count
    samples = [Sample(*place, weight) for place, weight in weights.items()]
    return aligned(samples, np.ones(drive.fields)) if centred else samples


def aligned(samples: list[Sample], field_weights: Floats) -> list[Sample]:
    """Take out the mean displacement, weighted by field and rounded to a pixel."""
    weights = np.array([sample.weight * field_weights[sample.field] for sample in samples])
    if not weights.sum() > 0:
        return samples
    mean = weights @ np.array([(sample.dx, sample.dy) for sample in samples]) / weights.sum()
    x, y = mean.round().tolist()
    return [sample._replace(dx=sample.dx - x, dy=sample.dy - y) for sample in samples]


def _whole_cycles(drive: Drive, panel: Panel, span_s: float) -> list[_Flash]:
    """The fewest cycles that cover the span. Part of a cycle would tint the whole picture."""
    cycles = max(1, math.ceil(span_s * drive.field_rate_hz / drive.fields))
    return _flashes(drive, panel, cycles * drive.fields, drive.exposure / cycles)


def _exposed(drive: Drive, panel: Panel, exposure_s: float) -> list[_Flash]:
    """The shutter opens half a field before the middle of the first flash."""
    fields = exposure_s * drive.field_rate_hz
    first = budgets_of(panel, drive.field_rate_hz, drive.field_shares)[0]
    closed_s = exposure_s - first.field_ms / 2000
    # Short fields may crowd into the part of a cycle that the shutter catches.
    step = drive.fields if drive.field_shares else 1
    count, whole = math.ceil(fields / step) * step, drive.exposure * drive.fields / fields
    flashes = []
    for number, on_s, off_s, _ in _flashes(drive, panel, count, whole):
        cut_s = min(off_s, closed_s)
        if share := max(0, (cut_s - on_s) / (off_s - on_s)) if off_s > on_s else on_s <= closed_s:
            flashes.append(_Flash(number, on_s, cut_s, share * whole))
    if not flashes:
        raise InputError(
            f"An exposure of {exposure_s:g} s catches no field at {drive.field_rate_hz:g} Hz."
        )
    return flashes


def _flashes(drive: Drive, panel: Panel, count: int, weight: float) -> list[_Flash]:
    if count > MAX_SAMPLES:
        raise InputError(
            f"That movement spans {count} fields, and the limit is {MAX_SAMPLES}. "
            "Shorten it, or lower the field rate."
        )
    timing = panel, drive.field_rate_hz, drive.field_shares
    middles_s = flash_middles(*timing, count) / drive.field_rate_hz
    halves_s = np.resize([np.ptp(each.flash_ms()) / 2000 for each in budgets_of(*timing)], count)
    windows_s = np.column_stack([middles_s - halves_s, middles_s + halves_s]).tolist()
    return [_Flash(number, on_s, off_s, weight) for number, (on_s, off_s) in enumerate(windows_s)]


def _path(
    drive: Drive, panel: Panel, movement: Movement, count: int
) -> Callable[[int, Floats], Floats]:
    """From a flash's number and some times, to the picture's place less the eye's."""
    timing = panel, drive.field_rate_hz, drive.field_shares, count
    middles_s = flash_middles(*timing) / drive.field_rate_hz
    if isinstance(movement, Saccade):
        angle = math.radians(movement.direction_deg)
        degree_px = pixels_per_degree(panel.size, movement.distance_diagonals)
        step = -degree_px * np.array([math.cos(angle), -math.sin(angle)])
        begins_s = (middles_s[-1] - movement.duration_s) / 2
        return lambda _, times_s: movement.turned_deg(times_s - begins_s)[:, None] * step
    if isinstance(movement, Following):
        return lambda _, times_s: -movement.gain * np.array([*map(movement.travelled, times_s)])
    velocity = np.array(movement.velocity_px_per_s, np.float64)
    in_frame_s = times_in_frame(*timing, drive.fields_per_frame) / drive.field_rate_hz
    places = np.outer(middles_s - in_frame_s, picture_velocity(movement))
    if isinstance(movement, HeadTurn):
        places += np.outer(in_frame_s, movement.correction_px_per_s)
    gain = movement.gain if isinstance(movement, Pursuit) else 1
    return lambda number, times_s: places[number] - gain * times_s[:, None] * velocity
