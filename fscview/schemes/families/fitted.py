"""`fitted-2` and `fitted-3`: LEDs optimised for colour error and breakup together.

In video the descent carries on from the last frame, but only in the zones whose picture has
changed.
"""

from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.schemes.families.desaturation import line_ends
from fscview.schemes.for_panel import round_led
from fscview.schemes.lc_rule import LcRule, Method
from fscview.schemes.maths.blocks import ROWS
from fscview.schemes.maths.fit_descent import (
    DIMMEST_ROOT,
    Descent,
    Gait,
    descend,
    glance,
    glance_size,
)
from fscview.schemes.maths.fit_limit import flicker_of, within_limit
from fscview.schemes.maths.fit_loss import ridge_of
from fscview.schemes.maths.fit_prices import Prices
from fscview.schemes.maths.fit_seams import seamless
from fscview.schemes.maths.least_squares import nearest_in_de00
from fscview.schemes.maths.perceptual import to_white_ratios
from fscview.schemes.maths.zones import neighbourhood, zone_mean_and_peak
from fscview.schemes.recipe import Job, Recipe

_STILL_STEPS = 200
# A limit above this is first tried on the plain fit, which stands if it is within it.
_SURE_TO_BIND = 0.75
_LOW_LIMIT, _HIGH_LIMIT = Gait(290, 0.1, 0.85, upright=7), Gait(100, 0.07, 0.7)
_FRAME = {2: Gait(8, 0.065, 0.65), 3: Gait(8, 0.085, 0.3)}

# Changes in a zone's look: up to here is noise; full strides; starting afresh.
_UNCHANGED, _HOT, _NEW = 0.004, 0.06, 0.16
# A change over the whole picture is a cut, and counts this much more towards starting afresh.
_CUT = 2.0
_COOLING, _COLD = 0.8, 0.1
# With less, rounding decides between fields of one colour, and a shader may decide otherwise.
_LEAST_SHADER_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class _Fit:
    """What one frame of a video leaves for the next.

    look, level: the picture that it was fitted to, as each zone's √mean and √peak, and `_level`.
    heat: (rows, columns, 1), how unsettled each zone is, from 0 to 1.
    """

    descent: Descent
    look: Floats
    level: Floats
    heat: Floats


def fitted_leds(fields: int, job: Job) -> Floats:
    brief = glance(replace(job, changed=None))
    mean, peak = zone_mean_and_peak(brief.planes, job.panel.zones)
    # The peak counts for less, since one noisy pixel sets it.
    look, level = np.sqrt(np.dstack([mean, peak / 16])), _level(peak)
    if (last := job.memory.get("fit")) is None:
        fit = _Fit(_fit_still(job, brief, fields, mean, level), look, level, np.zeros_like(level))
    else:
        fit = _follow(brief, last, mean, look, level)
    descent = fit.descent
    if fit.heat.any():
        descent = within_limit(brief, descend(brief, descent, _FRAME[fields], fit.heat))
    if job.toward is not None:
        led, share = job.toward
        root = descent.root + np.float32(share) * (np.sqrt(led) - descent.root)
        descent = replace(descent, root=root)
    job.memory["fit"] = replace(fit, descent=descent)
    return round_led(descent.root**2, job.panel)


def fitted(job: Job) -> Drive:
    led, ridge = job.chosen_led, job.memory["fit"].descent.prices.terms.ridge
    sharing = 1 if job.previous_led is None else frame_sharing(job.panel)
    return Drive(led, nearest_in_de00(job, led, ridge[: len(led)], sharing))


def fitted_rule(fields: int, panel: Panel, recipe: Recipe) -> LcRule | None:
    ridge = tuple(map(float, ridge_of(fields, recipe.in_force("breakup_weight"))))
    if max(ridge) < _LEAST_SHADER_RIDGE:
        return None
    matrix: Floats = np.array(to_white_ratios(panel))
    return LcRule(Method.NEAREST_IN_DE00, matrix, ridge, frame_sharing(panel))


def frame_sharing(panel: Panel) -> int:
    """How many rows share their ΔE00 weights, in every frame of a video but the first."""
    return 1 if glance_size(panel) is None else ROWS


def _fit_still(job: Job, brief: Job, fields: int, mean: Floats, level: Floats) -> Descent:
    limit = job.recipe.flicker_limit
    low = limit is not None and limit < _SURE_TO_BIND
    prices = Prices.of(job, fields, limit if low else None, low)
    start = Descent(_guess(fields, mean, prices.shared > 0) * level, prices)
    gait = _LOW_LIMIT if low else Gait(_STILL_STEPS, 0.07, 0.7)
    descent = descend(job, start, gait, smooth=seamless(mean, level, fields), rough=brief)
    if limit is not None and not low:
        descent = replace(
            descent, prices=replace(Prices.of(job, fields, limit), terms=descent.prices.terms)
        )
        if flicker_of(job, descent) > limit:
            binding = Prices.of(job, fields, limit, binding=True)
            descent = descend(job, replace(descent, prices=binding), _HIGH_LIMIT)
    return within_limit(job, descent)


def _level(peak: Floats) -> Floats:
    """The √led that leaves room for the brightest pixels nearby."""
    return np.clip((2 * neighbourhood(peak)) ** 0.25, DIMMEST_ROOT, 1)


def _guess(fields: int, mean: Floats, shared: bool = False) -> Floats:
    """√led: the local colour in the main field, less what the others can add back."""
    colour = neighbourhood(mean) + 1e-5
    colour /= colour.max(axis=2, keepdims=True)
    if shared:  # a second field that must carry luminance had better be warm than blue
        led = [colour * (0.85, 0.95, 1), colour * (0.7, 0.52, 0.42)]
    elif fields == 2:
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
    root = last.descent.root * (level / last.level)
    afresh = np.clip((change + _CUT * np.median(change)) / _NEW - 1, 0, 1)
    if afresh.any():
        # For two fields, stencil-lpd's LEDs are the better start when there are few steps to take.
        guess = np.sqrt(line_ends(job)) if len(root) == 2 else _guess(3, mean) * level
        root += afresh * (guess - root)
    heat = np.maximum(moved * np.sqrt(np.minimum(change / _HOT, 1)), _COOLING * last.heat)
    heat[heat < _COLD] = 0
    return _Fit(replace(last.descent, root=np.clip(root, DIMMEST_ROOT, 1)), look, level, heat)
