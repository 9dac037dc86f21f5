"""Adam on √led, with a new sample of the pixels at each step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Ints, Size
from fscview.compute.kernels import kernel
from fscview.optics.spreading import Lattice
from fscview.panel.model import Panel
from fscview.panel.spread import Spread
from fscview.schemes.maths.fit_loss import POINTS, Sample, gather, loss_of
from fscview.schemes.maths.fit_prices import Prices
from fscview.schemes.recipe import Job

DIMMEST_ROOT = 0.01
_SCALE_MEMORY = 0.95
_SAMPLES_A_ZONE, _FEWEST_LINES = 6, 64
_GLANCE_PX, _GLANCE_PX_A_ZONE = 192, 12
# While the LEDs are being smoothed, a glance at the picture is enough.
_ROUGH_STEPS = 120
# In ΔE for the power of `rgb`: just enough to turn down LEDs that are not needed.
_POWER_PRICE = 0.1
# Steps by these irrational shares cover a cell evenly, with no random generator.
_ALONG, _ASIDE, _GOLDEN = 0.7548776662, 0.5698402910, 0.6180339887


@dataclass(frozen=True)
class Gait:
    """In one step out of `upright`, an odd number, the eye moves up or down and not sideways."""

    steps: int
    stride: float
    momentum: float
    upright: int = 3


@dataclass(frozen=True, eq=False)
class Descent:
    """Where it has got to. `root` is √led, and the steps `taken` so far choose the samples."""

    root: Floats
    prices: Prices
    taken: int = 0


def descend(
    job: Job,
    start: Descent,
    gait: Gait,
    heat: Floats | float = 1.0,
    smooth: Callable[[Floats, int], Floats] | None = None,
    rough: Job | None = None,
) -> Descent:
    """`heat` scales each zone's stride, and the hottest sets the number of steps.

    rough: a glance at the picture, for the early steps.
    """
    root, prices, taken = start.root.astype(np.float32, order="C"), start.prices, start.taken
    stride = np.empty(root.shape, np.float32)
    stride[:] = gait.stride * heat
    steps, momentum = math.ceil(gait.steps * np.max(heat)), gait.momentum
    averages = np.zeros((2, root.size), np.float32)
    for step in range(steps):
        seen = rough if rough is not None and step < _ROUGH_STEPS else job
        sample = sample_of(seen, taken + step, gait.upright, _FEWEST_LINES)
        loss = loss_of(seen, root * root, sample, prices.terms_for(sample))
        prices = prices.after(loss, sample, taken + step)
        unbiased = (1 - _SCALE_MEMORY ** (step + 1)) ** 0.5 / (1 - momentum ** (step + 1))
        pace = unbiased * min((step + 1) / 3, 1 - step / steps)
        gradient = loss.gradient.ravel() + np.float32(_POWER_PRICE / root[0].size)
        _adam(root.ravel(), gradient, averages, stride.ravel(), pace, momentum)
        if smooth is not None:
            root[...] = smooth(root, step).clip(DIMMEST_ROOT, 1)
    return Descent(root, prices, taken + steps)


def sample_of(job: Job, count: int, upright: int, fewest_lines: int) -> Sample:
    vertical, zones = (count + 1) % upright == 0, job.panel.zones
    breadth, length = job.planes.shape[:0:-1] if vertical else job.planes.shape[1:]
    many = min(breadth, max(fewest_lines, zones[0] * zones[1] * _SAMPLES_A_ZONE // POINTS))
    along = _scattered(POINTS, length, 0.5 + count * _ALONG, 0.0)
    lines = _scattered(many, breadth, 0.5 + count * _ASIDE, _GOLDEN)
    return Sample(lines, along, vertical, (-1) ** count)


def glance_size(panel: Panel) -> Size | None:
    """How many of a large panel's columns and rows are enough to fit its LEDs to."""
    across, down = (max(_GLANCE_PX, _GLANCE_PX_A_ZONE * zones) for zones in panel.zones)
    return (across, down) if 2 * across <= panel.size[0] and 2 * down <= panel.size[1] else None


def glance(job: Job) -> Job:
    """The picture cut down to those columns and rows, which fit in the cache."""
    if (size := glance_size(job.panel)) is None:
        return job
    xs, ys, spread = _glance_at(job.spread, job.panel.size, size)
    planes = np.empty((3, len(ys), len(xs)), np.float32)
    gather(job.planes, xs, ys, planes.swapaxes(0, 1))
    return replace(job, planes=planes, spread=spread)


@lru_cache(maxsize=2)
def _glance_at(spread: Spread, whole: Size, kept: Size) -> tuple[Ints, Ints, Spread]:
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
    root: Floats, by_led: Floats, averages: Floats, stride: Floats, pace: float, momentum: float
) -> None:
    slope, scale = averages[0], averages[1]
    for i in range(len(root)):
        gradient = by_led[i] * root[i]
        slope[i] += np.float32(1 - momentum) * (gradient - slope[i])
        scale[i] += np.float32(1 - _SCALE_MEMORY) * (gradient * gradient - scale[i])
        step = np.float32(pace) * stride[i] * slope[i] / (np.sqrt(scale[i]) + np.float32(1e-12))
        root[i] = min(max(root[i] - step, np.float32(DIMMEST_ROOT)), np.float32(1))
