"""`fitted-2` and `fitted-3`: LEDs optimised for colour error and breakup together.

In video the descent carries on from the last frame, but only in the zones whose picture has
changed.
"""

from dataclasses import dataclass, replace
from functools import partial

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
    Schedule,
    descend,
    subsample,
    subsample_size,
)
from fscview.schemes.maths.fit_highlights import Highlights, brightest_pixels, highlights_of
from fscview.schemes.maths.fit_limit import flicker_of, within_limit
from fscview.schemes.maths.fit_loss import ridge_of
from fscview.schemes.maths.fit_penalties import Penalties
from fscview.schemes.maths.fit_seams import seamless
from fscview.schemes.maths.least_squares import nearest_in_de00
from fscview.schemes.maths.perceptual import to_white_ratios
from fscview.schemes.maths.zones import neighbourhood, zone_mean_and_peak
from fscview.schemes.recipe import Job, Recipe

_STILL = {2: Schedule(400, 0.1, 0.85), 3: Schedule(400, 0.1, 0.85, fewest_lines=96)}
# A limit above this is first tried on the plain fit, which stands if it is within it.
_SURE_TO_BIND = 0.75
_HIGH_LIMIT = Schedule(100, 0.07, 0.7)
_FRAME = {2: Schedule(5, 0.08, 0.6, fewest_lines=48), 3: Schedule(6, 0.1, 0.3, fewest_lines=32)}

# Changes in a zone's features: up to here is noise; full steps; starting afresh.
_UNCHANGED, _ACTIVE, _NEW = 0.004, 0.06, 0.16
# A change over the whole picture is a cut, and counts this much more towards starting afresh.
_CUT = 2.0
_DECAY, _SETTLED = 0.8, 0.1
# With less, rounding decides between fields of one colour, and a shader may decide otherwise.
_LEAST_SHADER_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class _Fit:
    """What one frame of a video leaves for the next.

    features, level: the picture that it was fitted to, as each zone's √mean and its cells' √peaks,
        and `_level`.
    activity: (rows, columns, 1), how unsettled each zone is, from 0 to 1.
    """

    descent: Descent
    features: Floats
    level: Floats
    activity: Floats


def fitted_leds(fields: int, job: Job) -> Floats:
    brightest = brightest_pixels(job)
    small = subsample(replace(job, changed=None))
    mean, peak = zone_mean_and_peak(small.planes, job.panel.zones)
    cells = (brightest[..., 0] + brightest[..., 1] + brightest[..., 2]) / 3
    peaks = np.dstack([cells[::2, ::2], cells[::2, 1::2], cells[1::2, ::2], cells[1::2, 1::2]])
    # The peaks count for less, since one noisy pixel sets each.
    features, level = np.sqrt(np.dstack([mean, peaks / 16])), _level(peak)
    highlights_in = partial(highlights_of, job, fields, brightest, mean)
    if (last := job.memory.get("fit")) is None:
        still = _fit_still(job, small, fields, mean, level, highlights_in(level > 0))
        fit = _Fit(still, features, level, np.zeros_like(level))
    else:
        fit = _follow(small, last, mean, features, level)
    descent = fit.descent
    if fit.activity.any():
        highlights = highlights_in(neighbourhood(fit.activity) > 0)
        descent = descend(small, descent, _FRAME[fields], highlights, fit.activity)
        descent = within_limit(small, descent, highlights)
    if job.toward is not None:
        led, share = job.toward
        root = descent.root + np.float32(share) * (np.sqrt(led) - descent.root)
        descent = replace(descent, root=root)
    job.memory["fit"] = replace(fit, descent=descent)
    return round_led(descent.root**2, job.panel)


def fitted(job: Job) -> Drive:
    led, ridge = job.chosen_led, job.memory["fit"].descent.penalties.terms.ridge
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
    return 1 if subsample_size(panel) is None else ROWS


def _fit_still(
    job: Job, small: Job, fields: int, mean: Floats, level: Floats, highlights: Highlights | None
) -> Descent:
    limit = job.recipe.flicker_limit
    low = limit is not None and limit < _SURE_TO_BIND
    penalties = Penalties.of(job, fields, limit if low else None, low)
    start = Descent(_guess(fields, mean, penalties.shared > 0) * level, penalties)
    descent = descend(
        job, start, _STILL[fields], highlights, smooth=seamless(mean, level, fields), rough=small
    )
    if limit is not None and not low:
        descent = replace(
            descent,
            penalties=replace(Penalties.of(job, fields, limit), terms=descent.penalties.terms),
        )
        if flicker_of(job, descent) > limit:
            binding = Penalties.of(job, fields, limit, binding=True)
            descent = descend(job, replace(descent, penalties=binding), _HIGH_LIMIT, highlights)
    return within_limit(job, descent, highlights)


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


def _follow(job: Job, last: _Fit, mean: Floats, features: Floats, level: Floats) -> _Fit:
    """Carry a fit over to the next frame. A zone starts afresh as far as its picture is new."""
    changes = np.abs(features - last.features)
    change = neighbourhood(changes.max(axis=2, keepdims=True))
    moved = change > _UNCHANGED
    features, level = np.where(moved, features, last.features), np.where(moved, level, last.level)
    root = last.descent.root * (level / last.level)
    # A glint that passes from cell to cell does not make the picture new.
    new = neighbourhood(changes[..., :3].max(axis=2, keepdims=True))
    afresh = np.clip((new + _CUT * np.median(new)) / _NEW - 1, 0, 1)
    if afresh.any():
        # For two fields, stencil-lpd's LEDs are the better start when there are few steps to take.
        guess = np.sqrt(line_ends(job)) if len(root) == 2 else _guess(3, mean) * level
        root += afresh * (guess - root)
    activity = np.maximum(moved * np.sqrt(np.minimum(change / _ACTIVE, 1)), _DECAY * last.activity)
    activity[activity < _SETTLED] = 0
    return _Fit(
        replace(last.descent, root=np.clip(root, DIMMEST_ROOT, 1)), features, level, activity
    )
