"""`fitted-2` and `fitted-3`: LEDs optimised for colour error and breakup together.

Adam descends on √led, with a new sample of the pixels at each step. In video the descent carries
on from the last frame, but only in the zones whose picture has changed.
"""

from dataclasses import dataclass, replace

import numpy as np

from fscview.arrays import Floats, Ints
from fscview.drive import Drive
from fscview.schemes.fit_loss import COLUMNS, Loss, loss_of, main_field, ridge_of
from fscview.schemes.for_panel import round_led
from fscview.schemes.least_squares import nearest_in_de00
from fscview.schemes.recipe import DEFAULT_BREAKUP_WEIGHT, Job
from fscview.schemes.zones import neighbourhood, zone_mean_and_peak

_STILL_STEPS = 240
_FRAME_STEPS = 24
_STRIDE = 0.06
_SAMPLES_A_ZONE = 12
_FEWEST_ROWS = 48
_MOMENTUM, _SCALE_MEMORY = 0.7, 0.95
_DIMMEST_ROOT = 0.01
_POWER_PRICE = 0.1
_CENTRING, _CENTRED_FIELDS = 1.0, 0.05
# Changes in the square root of a zone's mean: what is ignored as noise, and what is a new picture.
_UNCHANGED, _ALL_NEW = 0.004, 0.1
_COOLING = 0.7
# Steps by these irrational shares cover a cell evenly, with no random generator.
_ACROSS, _DOWN, _GOLDEN = 0.7548776662, 0.5698402910, 0.6180339887
_TINT2 = [0.4, 0.12]
_TINT3 = [0.1, 0.8, 0.7]
_CARRY = 1.0


@dataclass(frozen=True, eq=False)
class _Fit:
    """Where the descent has got to.

    root: √led. guess: the first guess at it, for the picture that it was fitted to.
    look: that picture, as the square root of each zone's mean.
    heat: (rows, columns, 1), how unsettled each zone is, from 0 to 1.
    """

    root: Floats
    guess: Floats
    look: Floats
    heat: Floats
    steps_taken: int = 0


def fitted(fields: int, job: Job) -> Drive:
    weight = job.recipe.breakup_weight
    weight = DEFAULT_BREAKUP_WEIGHT if weight is None else weight
    mean, peak = zone_mean_and_peak(job.planes, job.panel.zones)
    guess, look = np.sqrt(_first_guess(fields, mean, peak)), np.sqrt(mean)
    if (last := job.memory.get("fit")) is None:
        fit, steps = _Fit(guess, guess, look, np.ones_like(look[..., :1])), _STILL_STEPS
    else:
        fit = _follow(last, guess, look)
        steps = int(np.ceil(_FRAME_STEPS * np.sqrt(fit.heat.max() * np.sqrt(fit.heat.mean()))))
    fit = _descend(job, fit, weight, steps)
    job.memory["fit"] = replace(fit, heat=0 * fit.heat) if last is None else fit
    led = round_led(fit.root**2, job.panel)
    return Drive(led, nearest_in_de00(job, led, ridge_of(fields, weight)[:fields]))


def _first_guess(fields: int, mean: Floats, peak: Floats) -> Floats:
    """The local colour in the main field, less what the side fields can add back."""
    colour = neighbourhood(mean) + 1e-5
    colour /= colour.max(axis=2, keepdims=True)
    if fields == 2:
        led = [colour * (1, 1, _TINT2[0]), colour * (_TINT2[1], _TINT2[1], 1)]
    else:
        red, blue = np.broadcast_to(
            [[[[1, _TINT3[0], _TINT3[0]]]], [[[_TINT3[0], _TINT3[0], 1]]]], (2, *colour.shape)
        )
        led = [red, colour * (_TINT3[1], 1, _TINT3[2]), blue]
    level = np.sqrt(np.minimum(2 * neighbourhood(peak), 1))
    return np.maximum(np.stack(led) * level, _DIMMEST_ROOT**2).astype(np.float32)


def _follow(last: _Fit, guess: Floats, look: Floats) -> _Fit:
    """Carry a fit over to the next frame. A zone starts afresh as far as its picture is new."""
    change = neighbourhood(np.abs(look - last.look).max(axis=2, keepdims=True))
    moved = change > _UNCHANGED
    new = np.where(moved, np.minimum(change / _ALL_NEW, 1), 0)
    heat = np.maximum(np.sqrt(new), _COOLING * last.heat)
    guess = np.where(moved, guess, last.guess)
    learnt = (last.root - last.guess) * (1 - new**2 * _CARRY)
    root = np.where(moved, np.clip(guess + learnt, _DIMMEST_ROOT, 1), last.root)
    look = np.where(moved, look, last.look)
    return _Fit(root, guess, look, np.where(heat > 0.05, heat, 0), last.steps_taken)


def _descend(job: Job, fit: _Fit, weight: float, steps: int) -> _Fit:
    root, prices = fit.root, np.zeros(3)
    power_price = _POWER_PRICE / root[0].size
    slope, scale = np.zeros_like(root), np.zeros_like(root)
    stride = np.broadcast_to(_STRIDE * fit.heat, root.shape).copy()
    for step in range(steps):
        count = fit.steps_taken + step
        loss = loss_of(job, root * root, *_sample(job, count), (-1) ** count, weight, prices)
        prices = weight * _centring_prices(loss, main_field(len(root)))
        gradient = (loss.gradient + power_price) * root
        slope += (1 - _MOMENTUM) * (gradient - slope)
        scale += (1 - _SCALE_MEMORY) * (gradient * gradient - scale)
        unbiased = (1 - _SCALE_MEMORY ** (step + 1)) ** 0.5 / (1 - _MOMENTUM ** (step + 1))
        pace = unbiased * min((step + 1) / 3, 1 - step / steps)
        root = root - pace * stride * slope / (np.sqrt(scale) + 1e-12)
        np.clip(root, _DIMMEST_ROOT, 1, out=root)
    return replace(fit, root=root, steps_taken=fit.steps_taken + steps)


def _sample(job: Job, count: int) -> tuple[Ints, Ints]:
    (width, height), zones = job.panel.size, job.panel.zones
    rows = min(height, max(_FEWEST_ROWS, zones[0] * zones[1] * _SAMPLES_A_ZONE // COLUMNS))
    xs = (np.arange(COLUMNS) + (0.5 + count * _ACROSS) % 1) * (width / COLUMNS)
    ys = (np.arange(rows) + (0.5 + count * _DOWN + np.arange(rows) * _GOLDEN) % 1) * (height / rows)
    return np.minimum(xs.astype(int), width - 1), np.minimum(ys.astype(int), height - 1)


def _centring_prices(loss: Loss, main: int) -> Floats:
    """Prices on the fields' luminance that keep its mean time in the main field.

    An eye lines the picture up with that mean, so the sharp main field lands true only then.
    """
    times, total = np.arange(3), loss.luminances.sum() + 1e-12
    centre = times @ loss.luminances / total
    lean = min(max((centre - main) / _CENTRED_FIELDS, -1), 1)
    return _CENTRING * loss.breakup * lean * (times - centre) / total
