"""`fitted-2` and `fitted-3`: LEDs optimised for colour error and breakup together.

In video the descent carries on from the last frame, but only in the zones whose picture has
changed.
"""

from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import warn
from fscview.panel.model import Panel
from fscview.schemes.families.desaturation import line_ends
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.blocks import ROWS
from fscview.schemes.maths.fit_descent import (
    DIMMEST_ROOT,
    Gait,
    descend,
    glance,
    glance_size,
    with_flicker_checked,
)
from fscview.schemes.maths.fit_prices import Prices
from fscview.schemes.maths.fit_seams import seamless
from fscview.schemes.maths.forward import blank_lc
from fscview.schemes.maths.least_squares import nearest_in_de00
from fscview.schemes.maths.zones import neighbourhood, zone_mean_and_peak
from fscview.schemes.recipe import Job

_STILL_STEPS = 200
_LIMITED_STILL, _PRESSING, _TRIES = Gait(270, 0.1, 0.85), Gait(7, 0.1, 0.3), 5
# A limit above this is first tried on the plain fit, which stands if it is within it.
_SURE_TO_BIND, _LIMITING = 0.75, Gait(100, 0.07, 0.7)
# The stride for each unit of excess flicker; the excess that is worth a word.
_PRESS, _SPARE_FLICKER = 0.5, 0.015
_FRAME = {2: Gait(8, 0.07, 0.3), 3: Gait(8, 0.085, 0.3)}

# Changes in a zone's look: up to here is noise; full strides; starting afresh.
_UNCHANGED, _HOT, _NEW = 0.004, 0.06, 0.16
# A change over the whole picture is a cut, and counts this much more towards starting afresh.
_CUT = 2.0
_COOLING, _COLD = 0.8, 0.1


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
    prices: Prices
    steps_taken: int


def fitted(fields: int, job: Job) -> Drive:
    brief = glance(job)
    mean, peak = zone_mean_and_peak(brief.planes, job.panel.zones)
    # The peak counts for less, since one noisy pixel sets it.
    look, level = np.sqrt(np.dstack([mean, peak / 16])), _level(peak)
    if (last := job.memory.get("fit")) is None:
        fit = _fit_still(job, fields, mean, look, level)
    else:
        fit = _fit_frame(brief, _follow(brief, last, mean, look, level))
    if job.toward is not None:
        led, share = job.toward
        fit = replace(fit, root=fit.root + np.float32(share) * (np.sqrt(led) - fit.root))
    job.memory["fit"] = fit
    led = round_led(fit.root**2, job.panel)
    if job.leds_only:
        return Drive(led, blank_lc(job, fields))
    sharing = 1 if last is None else frame_sharing(job.panel)
    return Drive(led, nearest_in_de00(job, led, fit.prices.terms.ridge[:fields], sharing))


def frame_sharing(panel: Panel) -> int:
    """How many rows share their ΔE00 weights, in every frame of a video but the first."""
    return 1 if glance_size(panel) is None else ROWS


def _fit_still(job: Job, fields: int, mean: Floats, look: Floats, level: Floats) -> _Fit:
    limit, hot = job.recipe.flicker_limit, np.ones_like(level)
    low = limit is not None and limit < _SURE_TO_BIND
    prices = Prices.of(job, fields, limit if low else None, low)
    root: Floats = _guess(fields, mean, prices.shared > 0) * level
    gait = _LIMITED_STILL if low else Gait(_STILL_STEPS, 0.07, 0.7)
    root, prices, taken = descend(job, root, prices, gait, hot, 0, seamless(mean, level, fields))
    if limit is not None and not low:
        prices = replace(Prices.of(job, fields, limit), terms=prices.terms)
        if with_flicker_checked(job, root, prices).flicker > limit:
            prices = Prices.of(job, fields, limit, binding=True)
            root, prices, taken = descend(job, root, prices, _LIMITING, hot, taken)
    return _within_limit(job, _Fit(root, look, level, 0 * hot, prices, taken), _TRIES)


def _fit_frame(job: Job, fit: _Fit) -> _Fit:
    gait = _FRAME[len(fit.root)]
    root, prices, taken = descend(job, fit.root, fit.prices, gait, fit.heat, fit.steps_taken)
    fit = replace(fit, root=root, prices=prices, steps_taken=taken)
    return _within_limit(job, fit, _TRIES) if fit.heat.any() else fit


def _within_limit(job: Job, fit: _Fit, tries: int) -> _Fit:
    """Press any excess of flicker out of all the zones, and say once if some is left."""
    root, prices, taken = fit.root, fit.prices, fit.steps_taken
    if (limit := prices.limit) is None:
        return fit
    prices, press = with_flicker_checked(job, root, prices), _PRESS
    for _ in range(tries):
        if prices.flicker <= limit + _SPARE_FLICKER / 2:
            break
        gait = replace(_PRESSING, stride=min(press * (prices.flicker - limit), _PRESSING.stride))
        pressed, after, taken = descend(job, root, prices.pressed(), gait, np.ones(1), taken)
        if (after := with_flicker_checked(job, pressed, after)).flicker < prices.flicker:
            root, prices = pressed, after
        else:  # where the fields are alike, a small step moves much light between them
            press /= 4
    if prices.flicker > limit + _SPARE_FLICKER and not job.memory.get("warned"):
        job.memory["warned"] = True
        warn(
            f"fitted-{len(root)} did not meet the flicker limit of {limit:g}: "
            f"its local flicker is {prices.flicker:.2f}."
        )
    return replace(fit, root=root, prices=replace(prices, urgency=0.0), steps_taken=taken)


def _level(peak: Floats) -> Floats:
    """The √led that leaves room for the brightest pixels nearby."""
    return np.clip((2 * neighbourhood(peak)) ** 0.25, DIMMEST_ROOT, 1)


def _guess(fields: int, mean: Floats, shared: bool = False) -> Floats:
    """√led: the local colour in the main field, less what the others can add back."""
    colour = neighbourhood(mean) + 1e-5
    colour /= colour.max(axis=2, keepdims=True)
    if shared:  # a second field that must carry luminance had better be warm than blue
        led = [colour * (0.75, 0.95, 1), colour * (0.85, 0.55, 0.45)]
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
    root = last.root * (level / last.level)
    afresh = np.clip((change + _CUT * np.median(change)) / _NEW - 1, 0, 1)
    if afresh.any():
        # For two fields, stencil-lpd's LEDs are the better start when there are few steps to take.
        guess = np.sqrt(line_ends(job)) if len(root) == 2 else _guess(3, mean) * level
        root += afresh * (guess - root)
    heat = np.maximum(moved * np.sqrt(np.minimum(change / _HOT, 1)), _COOLING * last.heat)
    heat[heat < _COLD] = 0
    return replace(last, root=np.clip(root, DIMMEST_ROOT, 1), look=look, level=level, heat=heat)
