"""Breakup against flicker, for one picture."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError, warn
from fscview.eye.movement import Pursuit, Velocity
from fscview.metrics.batch import Case, Viewer, measure_scene
from fscview.metrics.breakup import standard_velocity
from fscview.metrics.summary import Measurement
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.table import find_scheme
from fscview.stimuli.scene import Held, Scene

FLICKER_LIMITS = (0.2, 0.4, 0.6, 0.9, 1.2)


@dataclass(frozen=True)
class Point:
    """`corner` is one pixel of its Drive."""

    scheme: str
    flicker_limit: float | None
    found: Measurement
    corner: Drive


def trade_off(
    target: Picture,
    panel: Panel,
    recipes: Sequence[Recipe],
    velocity_px_per_s: Velocity | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> list[Point]:
    """A point for each recipe, after one for each flicker limit where its scheme takes them.

    A scheme that fails on this picture is left out with a warning, unless all are.
    """
    cases = [Case(panel, each) for recipe in recipes for each in _along_curve(recipe)]
    viewer = Viewer(Pursuit(velocity_px_per_s or standard_velocity(panel.size)))
    tallies = measure_scene(Scene(Held(target), panel.size), cases, viewer, progress)
    failures = {tally.case.recipe.scheme: tally.failure for tally in tallies if tally.failure}
    points = [
        Point(recipe.scheme, recipe.flicker_limit, tally.mean.result(), tally.corner)
        for tally in tallies
        if not tally.failure
        for recipe in [tally.case.recipe]
    ]
    if failures and not points:
        raise next(iter(failures.values()))
    for scheme, failure in failures.items():
        warn(f"{scheme} is left out. {failure}")
    if any(point.found.relative_cbu is None for point in points):
        raise InputError("This picture has no breakup under rgb, so there is none to trade.")
    return points


def _along_curve(recipe: Recipe) -> list[Recipe]:
    if "flicker_limit" not in find_scheme(recipe.scheme).settings:
        return [replace(recipe, flicker_limit=None)]
    given = [] if recipe.flicker_limit is None else [recipe.flicker_limit]
    limits = [*sorted({*FLICKER_LIMITS, *given}), None]
    return [replace(recipe, flicker_limit=limit) for limit in limits]
