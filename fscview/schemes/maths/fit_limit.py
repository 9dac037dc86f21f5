"""Checking a fit against its flicker limit, and pressing out what is left over."""

from dataclasses import replace

from fscview.errors import warn
from fscview.schemes.maths.fit_descent import Descent, Schedule, descend, sample_of
from fscview.schemes.maths.fit_highlights import Highlights
from fscview.schemes.maths.fit_loss import loss_of
from fscview.schemes.recipe import Job

_CHECKED_LINES = 160
_TRIES, _STEPS, _MOMENTUM = 5, 7, 0.3
# The step_size for each unit of excess, and the longest.
_PRESS, _LONGEST = 0.5, 0.1
# The excess that is worth pressing out, and that which is worth a word.
_SLIGHT, _MISSED = 0.0075, 0.015


def flicker_of(job: Job, descent: Descent) -> float:
    """Local flicker, from a sample that is large enough to trust."""
    sample, penalties = sample_of(job, 1, _CHECKED_LINES), descent.penalties
    loss = loss_of(job, descent.root**2, sample, penalties.terms_for(sample))
    return penalties.flicker_of(loss, sample)[0]


def within_limit(job: Job, descent: Descent, highlights: Highlights | None) -> Descent:
    """In a video, only the first frame that misses the limit is reported."""
    if (limit := descent.penalties.limit) is None:
        return descent
    flicker, press = flicker_of(job, descent), _PRESS
    for _ in range(_TRIES):
        if flicker <= limit + _SLIGHT:
            break
        schedule = Schedule(_STEPS, min(press * (flicker - limit), _LONGEST), _MOMENTUM)
        pressed = descend(
            job, replace(descent, penalties=descent.penalties.pressed()), schedule, highlights
        )
        if (after := flicker_of(job, pressed)) < flicker:
            descent, flicker = pressed, after
        else:  # where the fields are alike, a small step moves much light between them
            press /= 4
    if flicker > limit + _MISSED and not job.memory.get("warned"):
        job.memory["warned"] = True
        warn(
            f"{job.recipe.scheme} did not meet the flicker limit of {limit:g}: "
            f"its local flicker is {flicker:.2f}."
        )
    return replace(descent, penalties=replace(descent.penalties, surcharge=0.0))
