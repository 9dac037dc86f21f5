"""The work of `fscview trade-off`."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fscview.compute.kernels import prepare_numba
from fscview.jobs.measure import recipes_from
from fscview.jobs.options import DisplayOptions, Progress
from fscview.jobs.subject import open_subject, warn_of_idle_settings
from fscview.metrics.breakup import standard_velocity
from fscview.metrics.trade_off import Point, trade_off


def trade_off_of(
    picture: str,
    display: DisplayOptions,
    schemes: list[str] | None,
    speed_px_per_s: float | None,
    direction_deg: float,
    show: Progress,
) -> list[Point]:
    """Of the picture, or of a video's first frame. With no schemes, of them all."""
    recipes = recipes_from(display, schemes or ["all"])
    subject = open_subject(picture, replace(display, scheme=recipes[0].scheme))
    with closing(subject.source):
        prepare_numba()
        target = subject.target()
    eye = standard_velocity(subject.panel.size, speed_px_per_s, direction_deg)
    name = Path(picture).name
    points = trade_off(target, subject.panel, recipes, eye, lambda share: show(share, name))
    asked = {recipe.scheme: recipe for recipe in recipes}
    warn_of_idle_settings(subject.panel, ((asked[each.scheme], each.corner) for each in points))
    return points
