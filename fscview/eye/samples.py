"""Where each field lands on the retina. The CPU and the shaders sum the same samples."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.movement import Camera, Movement, Pursuit, Saccade, pixels_per_degree
from fscview.panel.model import Panel, budget_of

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
    on_ms, off_ms = budget_of(panel, drive.field_rate_hz).flash_ms()
    lit_s = (off_ms - on_ms) / 1000
    if isinstance(movement, Camera):
        flashes = _exposed(drive, lit_s, movement.exposure_s)
    else:
        span_s = movement.duration_s if isinstance(movement, Saccade) else 0
        flashes = _whole_cycles(drive, lit_s, span_s)
    displacement = _path(drive, panel, movement, len(flashes))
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


def _whole_cycles(drive: Drive, lit_s: float, span_s: float) -> list[_Flash]:
    """The fewest cycles that cover the span. Part of a cycle would tint the whole picture."""
    cycles = max(1, math.ceil(span_s * drive.field_rate_hz / drive.fields))
    middles_s = _middles_s(drive, cycles * drive.fields)
    return [
        _Flash(number, middle_s - lit_s / 2, middle_s + lit_s / 2, drive.exposure / cycles)
        for number, middle_s in enumerate(middles_s)
    ]


def _exposed(drive: Drive, lit_s: float, exposure_s: float) -> list[_Flash]:
    """The shutter opens half a field before the middle of the first flash."""
    fields = exposure_s * drive.field_rate_hz
    closed_s = exposure_s - 0.5 / drive.field_rate_hz
    flashes = []
    for number, middle_s in enumerate(_middles_s(drive, math.ceil(fields))):
        on_s, off_s = middle_s - lit_s / 2, min(middle_s + lit_s / 2, closed_s)
        if share := max(0, (off_s - on_s) / lit_s) if lit_s else float(middle_s <= closed_s):
            weight = share * drive.exposure * drive.fields / fields
            flashes.append(_Flash(number, on_s, off_s, weight))
    if not flashes:
        raise InputError(
            f"An exposure of {exposure_s:g} s catches no field at {drive.field_rate_hz:g} Hz."
        )
    return flashes


def _middles_s(drive: Drive, count: int) -> list[float]:
    if count > MAX_SAMPLES:
        raise InputError(
            f"That movement spans {count} fields, and the limit is {MAX_SAMPLES}. "
            "Shorten it, or lower the field rate."
        )
    return [number / drive.field_rate_hz for number in range(count)]


def _path(
    drive: Drive, panel: Panel, movement: Movement, flashes: int
) -> Callable[[int, Floats], Floats]:
    """From a flash's number and some times, to the picture's place less the eye's."""
    if isinstance(movement, Saccade):
        angle = math.radians(movement.direction_deg)
        degree_px = pixels_per_degree(panel.size, movement.distance_diagonals)
        step = -degree_px * np.array([math.cos(angle), -math.sin(angle)])
        begins_s = ((flashes - 1) / drive.field_rate_hz - movement.duration_s) / 2
        return lambda _, times_s: movement.turned_deg(times_s - begins_s)[:, None] * step
    velocity = np.array(movement.velocity_px_per_s, np.float64)
    gain, moves = (movement.gain, True) if isinstance(movement, Pursuit) else (1, movement.tracking)

    def pursued(number: int, times_s: Floats) -> Floats:
        frame_s = number // drive.fields_per_frame / drive.frame_rate_hz if moves else 0
        return (frame_s - gain * times_s)[:, None] * velocity

    return pursued
