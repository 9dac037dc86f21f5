"""The work of `fscview predict`, and the Python function of that name."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from fscview.colour.spaces import linear_of_codes
from fscview.compute.arrays import Picture
from fscview.compute.kernels import prepare_numba
from fscview.errors import InputError, warn
from fscview.eye.movement import HeadTurn, Saccade
from fscview.jobs.eye import Eye
from fscview.jobs.measure import recipes_from
from fscview.jobs.options import DisplayOptions, Progress
from fscview.jobs.panel import panel_from
from fscview.jobs.subject import open_subject, warn_of_idle_settings
from fscview.metrics.fringes import Target
from fscview.metrics.prediction import (
    USUAL_GOAL,
    USUAL_SPEED_DEG_PER_S,
    Prediction,
    Predictor,
    check_goal,
    check_speed,
)
from fscview.metrics.rating import Curve
from fscview.panel.file import load_panel, with_keys
from fscview.panel.model import Panel, checked_target
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS, takes_settings

_WHITE = 255, 255, 255


@takes_settings
def predict(
    scheme: str | None = None,
    panel: Panel | str | os.PathLike[str] = "ideal",
    *,
    speed_deg_per_s: float = USUAL_SPEED_DEG_PER_S,
    size_deg: float = 2.0,
    colour: Sequence[int] | str = _WHITE,
    luminance: float | None = None,
    duty: float | None = None,
    picture: Picture | None = None,
    goal: float = USUAL_GOAL,
    set: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Prediction:
    """How people would rate the breakup of a square on black that they follow with their eyes.

    scheme: by default the panel's own, or else `rgb`.
    panel: a Panel, a preset's name or a panel file.
    colour: three 8-bit sRGB codes.
    luminance: of white, in cd/m². By default the panel's, or else 100.
    duty: the share of each field for which the LEDs are lit. By default the panel's.
    picture: linear sRGB at the panel's size, whose worst patch is rated in place of the square.
    goal: the rating that `field_rate_needed_hz` keeps to.
    set: keys of a panel file, such as `{"timing.led_ms": 1}`, in place of the panel's own.
    """
    panel = panel if isinstance(panel, Panel) else load_panel(panel)
    panel = with_duty(with_keys(panel, dict(set or {})), duty)
    target = Target(
        size_deg,
        linear_of_codes(colour, "The colour"),
        picture=None if picture is None else checked_target(picture, panel),
        white_cd_per_m2=luminance,
    )
    recipe = Recipe(scheme or panel.scheme or "rgb", **settings)
    return Predictor(panel, recipe, target).predict(speed_deg_per_s, goal=goal)


@dataclass(frozen=True, kw_only=True)
class Question:
    """What is looked at and how, as typed."""

    picture: str | None
    size_deg: float
    colour: str | None
    luminance: float | None
    duty: float | None
    goal: float
    eye: Eye

    def __post_init__(self) -> None:
        check_goal(self.goal)
        if self.picture is not None and self.colour is not None:
            raise InputError("--colour is the square's, so it cannot go with a picture.")


def predict_all(
    question: Question,
    display: DisplayOptions,
    schemes: list[str] | None,
    rates: list[str] | None,
    show: Progress,
) -> tuple[list[Prediction], dict[str, Curve]]:
    """A row for each scheme at each rate, and each scheme's curve over every rate."""
    prepare_numba()
    rates_hz: list[float | None] = [_rate(text) for each in rates or () for text in each.split(",")]
    rates_hz = [] if display.field_rate_hz else rates_hz
    panel, picture = panel_from(display), None
    recipes = recipes_from(
        display, [display.scheme] if display.scheme else schemes or [panel.scheme or "rgb"]
    )
    if question.picture is not None:
        subject = open_subject(question.picture, replace(display, scheme=recipes[0].scheme))
        if question.picture.lower().endswith(".npz"):
            warn(f"Only the picture of {question.picture} is used: it is solved again.")
        with closing(subject.source):
            panel, picture = subject.panel, subject.target()
    panel, eye = with_duty(panel, question.duty), question.eye
    speed, notes = speed_of(eye)
    target = Target(
        question.size_deg,
        linear_of_codes(_WHITE if question.colour is None else question.colour, "--colour"),
        picture=picture,
        white_cd_per_m2=question.luminance,
        distance_diagonals=eye.distance_diagonals(panel),
        moves=eye.saccade is None and eye.locked != "display",
        unrated=notes,
    )
    rows, curves, solved = [], {}, []
    for index, recipe in enumerate(recipes):
        show(index / len(recipes), recipe.scheme)
        predictor = Predictor(panel, recipe, target)
        rows += [predictor.predict(speed, rate_hz, question.goal) for rate_hz in rates_hz or [None]]
        curves[recipe.scheme] = predictor.curve(speed)
        solved.append((recipe, predictor.drive_at(max(filter(None, rates_hz), default=None))))
    warn_of_idle_settings(panel, solved)
    return rows, curves


def with_duty(panel: Panel, duty: float | None) -> Panel:
    if duty is None:
        return panel
    if not 0 < duty <= 1:
        raise InputError(
            f"The duty must be a share above 0 and up to 1, such as 0.3, not {duty:g}."
        )
    return replace(panel, timing=replace(panel.timing, led_duty=duty, spoke_ms=None))


def speed_of(eye: Eye) -> tuple[float, tuple[str, ...]]:
    """How fast the fields slip over the retina, in degrees a second, and what that assumes."""
    if eye.saccade is not None:
        note = "No ratings of saccades are known. This is one cycle of fields at the peak speed."
        return Saccade(eye.saccade).peak_deg_per_s, (note,)
    speed = USUAL_SPEED_DEG_PER_S if eye.speed_deg_per_s is None else eye.speed_deg_per_s
    notes: tuple[str, ...] = ()
    if eye.head_turn is not None:
        speed, notes = abs(eye.head_turn), ("No ratings of head turns are known.",)
    check_speed(speed)
    if eye.compensate and eye.locked != "display":
        error = abs(HeadTurn(speed_error=eye.speed_error or 0.0).speed_error)
        note = (
            f"Compensation is rated as a plain pursuit at the {error:.0%} of the speed it misses."
        )
        return speed * error, (*notes, note)
    return speed, notes


def _rate(text: str) -> float:
    try:
        rate_hz = float(text)
    except ValueError:
        raise InputError(f"--field-rate must be a number, such as 360, not {text!r}.") from None
    return SETTINGS["field_rate_hz"].checked(rate_hz)
