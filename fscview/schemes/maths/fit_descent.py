"""Adam on √led, with a new sample of the pixels at each step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Ints, Size
from fscview.compute.kernels import in_bands, kernel
from fscview.optics.spreading import Lattice
from fscview.panel.model import Panel
from fscview.panel.spread import Spread
from fscview.schemes.maths.fit_highlights import Highlights
from fscview.schemes.maths.fit_loss import POINTS, Sample, gather, loss_of
from fscview.schemes.maths.fit_penalties import Penalties
from fscview.schemes.recipe import Job

DIMMEST_ROOT = 0.01
_SCALE_MEMORY = 0.95
# The eye moves sideways, but up or down in one step of so many, which is odd.
_VERTICAL_EVERY = 7
_SAMPLES_A_ZONE = 6
_SUBSAMPLE_PX, _SUBSAMPLE_PX_A_ZONE = 192, 12
# A small change gets this share of the steps, so that a frame costs what changed.
_LEAST_STEPS = 0.2
# While the LEDs are being smoothed, a subsample of the picture is enough.
_ROUGH_STEPS = 120
# In ΔE for the power of `rgb`: just enough to turn down LEDs that are not needed.
_POWER_PENALTY = 0.02
# Steps by these irrational shares cover a cell evenly, with no random generator.
_ALONG, _ASIDE, _GOLDEN = 0.7548776662, 0.5698402910, 0.6180339887


@dataclass(frozen=True)
class Schedule:
    steps: int
    step_size: float
    momentum: float
    fewest_lines: int = 64


@dataclass(frozen=True, eq=False)
class Descent:
    """Where it has got to. `root` is √led, and the steps `taken` so far choose the samples."""

    root: Floats
    penalties: Penalties
    taken: int = 0


def descend(
    job: Job,
    start: Descent,
    schedule: Schedule,
    highlights: Highlights | None,
    activity: Floats | float = 1.0,
    smooth: Callable[[Floats, int], Floats] | None = None,
    rough: Job | None = None,
) -> Descent:
    """`activity` scales each zone's step size, and its peak and extent set the number of steps.

    rough: a subsample of the picture, for the early steps.
    """
    root, penalties, taken = start.root.astype(np.float32, order="C"), start.penalties, start.taken
    step_sizes, floor = np.zeros((2, *root.shape[1:3], 1), np.float32)
    step_sizes[:], floor[:] = schedule.step_size * activity, highlights.floor if highlights else 0
    zones = step_sizes.ravel(), floor.ravel(), _POWER_PENALTY / root[0].size
    breadth = min(_LEAST_STEPS + float(np.mean(np.greater(activity, 0))), 1)
    steps, momentum = math.ceil(schedule.steps * np.max(activity) * breadth), schedule.momentum
    averages, led = np.zeros((2, root.size), np.float32), np.empty_like(root)
    for step in range(steps):
        seen = rough if rough is not None and step < _ROUGH_STEPS else job
        sample = sample_of(seen, taken + step, schedule.fewest_lines)
        if len(root) == 3 and (taken + step) // 2 % 2:
            sample = replace(sample, slowness=2)
        loss = loss_of(seen, np.square(root, out=led), sample, penalties.terms_for(sample))
        penalties = penalties.after(loss, sample, taken + step)
        unbiased = (1 - _SCALE_MEMORY ** (step + 1)) ** 0.5 / (1 - momentum ** (step + 1))
        pace = unbiased * min((step + 1) / 3, 1 - step / steps)
        gradient = loss.gradient + highlights.gradient(led) if highlights else loss.gradient
        _adam(root.ravel(), gradient.ravel(), averages, *zones, pace, momentum)
        if smooth is not None:
            root[...] = smooth(root, step).clip(DIMMEST_ROOT, 1)
    if highlights:
        root = highlights.projected(root, DIMMEST_ROOT)
    return Descent(root, penalties, taken + steps)


def sample_of(job: Job, count: int, fewest_lines: int) -> Sample:
    vertical, zones = (count + 1) % _VERTICAL_EVERY == 0, job.panel.zones
    breadth, length = job.planes.shape[:0:-1] if vertical else job.planes.shape[1:]
    many = min(breadth, max(fewest_lines, zones[0] * zones[1] * _SAMPLES_A_ZONE // POINTS))
    along = _scattered(POINTS, length, 0.5 + count * _ALONG, 0.0)
    lines = _scattered(many, breadth, 0.5 + count * _ASIDE, _GOLDEN)
    return Sample(lines, along, vertical, (-1) ** count)


def subsample_size(panel: Panel) -> Size | None:
    """How many of a large panel's columns and rows are enough to fit its LEDs to."""
    across, down = (max(_SUBSAMPLE_PX, _SUBSAMPLE_PX_A_ZONE * zones) for zones in panel.zones)
    return (across, down) if 2 * across <= panel.size[0] and 2 * down <= panel.size[1] else None


def subsample(job: Job) -> Job:
    """The picture cut down to those columns and rows, which fit in the cache."""
    if (size := subsample_size(job.panel)) is None:
        return job
    xs, ys, spread = _subsample_at(job.spread, job.panel.size, size)
    planes = np.empty((3, len(ys), len(xs)), np.float32)

    def band(start: int, stop: int) -> None:
        gather(job.planes, xs, ys[start:stop], planes.swapaxes(0, 1)[start:stop])

    in_bands(band, len(ys), job.panel.size[0])
    return replace(job, planes=planes, spread=spread)


@lru_cache(maxsize=2)
def _subsample_at(spread: Spread, whole: Size, kept: Size) -> tuple[Ints, Ints, Spread]:
    xs, ys = (_scattered(kept[axis], whole[axis], 0.5, _GOLDEN) for axis in range(2))
    return xs, ys, Lattice.at(spread, xs, ys).spread


@kernel
def _scattered(count: int, pixels: int, start: float, drift: float) -> Ints:
    """A pixel in each of `count` equal cells. With a drift, no pattern falls in step with them."""
    places = np.empty(count, np.int64)
    for cell in range(count):
        places[cell] = min(int((cell + (start + cell * drift) % 1) * pixels / count), pixels - 1)
    return places


@kernel
def _adam(
    root: Floats,
    by_led: Floats,
    averages: Floats,
    step_sizes: Floats,
    floor: Floats,
    power: float,
    pace: float,
    momentum: float,
) -> None:
    """One step, after which a field that is under its zone's floor is raised in its own colour."""
    slope, scale, steps = averages[0], averages[1], np.empty_like(root)
    for i in range(len(root)):
        gradient = (by_led[i] + np.float32(power)) * root[i]
        slope[i] += np.float32(1 - momentum) * (gradient - slope[i])
        scale[i] += np.float32(1 - _SCALE_MEMORY) * (gradient * gradient - scale[i])
        steps[i] = np.float32(pace) * slope[i] / (np.sqrt(scale[i]) + np.float32(1e-12))
    low, high = np.float32(DIMMEST_ROOT), np.float32(1)
    for first in range(0, len(root), 3 * len(floor)):
        for zone in range(len(floor)):
            r, size = np.uint64(first + 3 * zone), step_sizes[zone]
            g, b = r + np.uint64(1), r + np.uint64(2)
            red = min(max(root[r] - size * steps[r], low), high)
            green = min(max(root[g] - size * steps[g], low), high)
            blue = min(max(root[b] - size * steps[b], low), high)
            gain = max(floor[zone] / max(red, green, blue), high)
            root[r], root[g] = min(red * gain, high), min(green * gain, high)
            root[b] = min(blue * gain, high)
