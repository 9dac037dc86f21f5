"""`fitted-2` and `fitted-3`: LEDs optimised for colour error and breakup together.

Adam descends on √led, with a new sample of the pixels at each step. In video the descent carries
on from the last frame, but only in the zones whose picture has changed.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.schemes.families.desaturation import line_ends
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.fit_loss import POINTS, Loss, Sample, loss_of, main_field, ridge_of
from fscview.schemes.maths.least_squares import nearest_in_de00
from fscview.schemes.maths.zones import neighbourhood, zone_mean_and_peak
from fscview.schemes.recipe import Job

_STILL_STEPS, _FRAME_STEPS = 200, 10
# A still's first steps blur the LEDs. Otherwise two regions may give one colour to different
# fields, and leave a seam where they meet.
_BLURRED_STEPS = 60
_STRIDE = 0.07
_MOMENTUM, _SCALE_MEMORY = 0.7, 0.95
_DIMMEST_ROOT = 0.01
_SAMPLES_A_ZONE, _FEWEST_LINES = 6, 48
# In ΔE for the power of `rgb`: just enough to turn down LEDs that are not needed.
_POWER_PRICE = 0.1
_CENTRING, _CENTRED_FIELDS = 0.3, 0.05

# Changes in a zone's look: up to here is noise; full strides; starting afresh.
_UNCHANGED, _HOT, _NEW = 0.004, 0.06, 0.16
# A change over the whole picture is a cut, and counts this much more towards starting afresh.
_CUT = 2.0
_COOLING, _COLD = 0.8, 0.1

# Steps by these irrational shares cover a cell evenly, with no random generator.
_ALONG, _ASIDE, _GOLDEN = 0.7548776662, 0.5698402910, 0.6180339887


@dataclass(frozen=True, eq=False)
class _Fit:
    """Where the descent has got to.

    root: √led.
    look, level: the picture that it was fitted to, as each zone's √mean and √peak, and `_level`.
    heat: (rows, columns, 1), how unsettled each zone is, from 0 to 1.
    """

    root: Floats
    look: Floats
    level: Floats
    heat: Floats
    steps_taken: int = 0


def fitted(fields: int, job: Job) -> Drive:
    weight = job.recipe.in_force("breakup_weight")
    mean, peak = zone_mean_and_peak(job.planes, job.panel.zones)
    level = _level(peak)
    # The peak counts for less, since one noisy pixel sets it.
    look = np.sqrt(np.dstack([mean, peak / 16]))
    if (last := job.memory.get("fit")) is None:
        start = _Fit(_guess(fields, mean) * level, look, level, np.ones_like(level))
        fit = replace(_descend(job, start, weight, _STILL_STEPS), heat=np.zeros_like(level))
    else:
        start = _follow(job, last, mean, look, level)
        fit = _descend(job, start, weight, math.ceil(_FRAME_STEPS * start.heat.max()))
    job.memory["fit"] = fit
    led = round_led(fit.root**2, job.panel)
    return Drive(led, nearest_in_de00(job, led, ridge_of(fields, weight)[:fields]))


def _level(peak: Floats) -> Floats:
    """The √led that leaves room for the brightest pixels nearby."""
    return np.clip((2 * neighbourhood(peak)) ** 0.25, _DIMMEST_ROOT, 1)


def _guess(fields: int, mean: Floats) -> Floats:
    """√led: the local colour in the main field, less what the others can add back."""
    colour = neighbourhood(mean) + 1e-5
    colour /= colour.max(axis=2, keepdims=True)
    if fields == 2:
        led = [colour * (1, 1, 0.5), colour * (0.15, 0.15, 1)]
    else:
        white = np.ones_like(colour)
        led = [white * (1, 0.1, 0.1), colour * (0.8, 1, 0.7), white * (0.1, 0.1, 1)]
    return np.sqrt(np.stack(led), dtype=np.float32)


def _follow(job: Job, last: _Fit, mean: Floats, look: Floats, level: Floats) -> _Fit:
    """Carry a fit over to the next frame. A zone starts afresh as far as its picture is new."""
    change = neighbourhood(np.abs(look - last.look).max(axis=2, keepdims=True))
    moved = change > _UNCHANGED
    look, level = np.where(moved, look, last.look), np.where(moved, level, last.level)
    root = last.root * (level / last.level)
    afresh = np.clip((change + _CUT * np.median(change)) / _NEW - 1, 0, 1)
    if afresh.any():
        # For two fields, stencil-lpd's LEDs are the better start when there are few steps to take.
        guess = np.sqrt(line_ends(job)) if len(root) == 2 else _guess(3, mean) * level
        root += afresh * (guess - root)
    heat = np.maximum(moved * np.sqrt(np.minimum(change / _HOT, 1)), _COOLING * last.heat)
    heat[heat < _COLD] = 0
    return _Fit(np.clip(root, _DIMMEST_ROOT, 1), look, level, heat, last.steps_taken)


def _descend(job: Job, fit: _Fit, weight: float, steps: int) -> _Fit:
    root = fit.root
    prices: Floats = np.zeros(3)
    power_price = _POWER_PRICE / root[0].size
    slope, scale = np.zeros_like(root), np.zeros_like(root)
    stride = np.broadcast_to(_STRIDE * fit.heat, root.shape).copy()
    for step in range(steps):
        count = fit.steps_taken + step
        loss = loss_of(job, root * root, _sample(job, count), weight, prices)
        prices = weight * _centring_prices(loss, main_field(len(root)))
        gradient = (loss.gradient + power_price) * root
        slope += (1 - _MOMENTUM) * (gradient - slope)
        scale += (1 - _SCALE_MEMORY) * (gradient * gradient - scale)
        unbiased = (1 - _SCALE_MEMORY ** (step + 1)) ** 0.5 / (1 - _MOMENTUM ** (step + 1))
        pace = unbiased * min((step + 1) / 3, 1 - step / steps)
        root = root - pace * stride * slope / (np.sqrt(scale) + 1e-12)
        if count < _BLURRED_STEPS:
            root += (1 - count / _BLURRED_STEPS) * (neighbourhood(root) - root)
        np.clip(root, _DIMMEST_ROOT, 1, out=root)
    return replace(fit, root=root, steps_taken=fit.steps_taken + steps)


def _sample(job: Job, count: int) -> Sample:
    """The eye goes right, left, down, left, right, up, and so on."""
    vertical, zones = count % 3 == 2, job.panel.zones
    length, breadth = job.panel.size[::-1] if vertical else job.panel.size
    many = min(breadth, max(_FEWEST_LINES, zones[0] * zones[1] * _SAMPLES_A_ZONE // POINTS))
    along = (np.arange(POINTS) + (0.5 + count * _ALONG) % 1) * (length / POINTS)
    within = (0.5 + count * _ASIDE + np.arange(many) * _GOLDEN) % 1
    lines = np.minimum((np.arange(many) + within) * (breadth / many), breadth - 1)
    along = np.minimum(along, length - 1)
    return Sample(lines.astype(int), along.astype(int), vertical, (-1) ** count)


def _centring_prices(loss: Loss, main: int) -> Floats:
    """Prices on the fields' luminance that keep its mean time in the main field.

    An eye lines the picture up with that mean, so the sharp main field lands true only then.
    """
    times, total = np.arange(3), loss.luminances.sum() + 1e-12
    centre = times @ loss.luminances / total
    lean = min(max((centre - main) / _CENTRED_FIELDS, -1), 1)
    return _CENTRING * loss.breakup * lean * (times - centre) / total
