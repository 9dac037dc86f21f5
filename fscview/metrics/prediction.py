"""What people would say of a scheme on a panel, and how far that can be trusted."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.degrees import distance_of
from fscview.eye.retina import distinct_light
from fscview.metrics import phantom_array
from fscview.metrics.flicker import (
    block_luminances,
    flicker,
    screen_sensitivity,
    sensitivity,
    white_of,
)
from fscview.metrics.fringes import Fringes, Target, fringes_of, section_of
from fscview.metrics.rating import HELD_OUT_ERRORS, Curve, Model, Noticing
from fscview.panel.colour_model import IDEAL_COLOUR
from fscview.panel.model import Panel, budget_of, highest_field_rate_hz
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.schemes.table import BASELINE, RATED

USUAL_SPEED_DEG_PER_S = 18.0
USUAL_GOAL = 1.5
MAX_SPEED_DEG_PER_S = 1000.0

# Where the light depends on the field rate, it is simulated at these, and interpolated between.
_SIMULATED_HZ = [30.0 * step * 2**octave for octave in range(7) for step in (2, 3)]


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """rating: the expected mean rating of the breakup, from 1 (none seen) to 5.

    rating_error: the RMS error on comparable ratings that were left out of the fit.
    noticed_share: the share of people who would see it.
    field_rate_needed_hz: the lowest rate that keeps to the goal's rating. 0 where every rate
        does, and None where none does.
    flicker_visibility: the target's flicker, over the least that is seen.
    phantom_array_visibility: likewise for the row of images that it leaves during a saccade.
    phantom_array_free_hz: the field rate that brings that under 1, with 0 and None as above.
    phantom_array_note: what those two do not cover.
    notes: a sentence for each way in which the question lies outside the data or the panel.
    """

    scheme: str
    field_rate_hz: float
    speed_deg_per_s: float
    rating: float
    rating_error: float
    noticed_share: float
    field_rate_needed_hz: float | None
    flicker_visibility: float
    notes: tuple[str, ...]
    phantom_array_visibility: float = 0.0
    phantom_array_free_hz: float | None = None
    phantom_array_note: str = phantom_array.LIMITS


class Predictor:
    """One scheme and target on a panel. It simulates once, and answers for any rate and speed."""

    def __init__(self, panel: Panel, recipe: Recipe, target: Target) -> None:
        self.panel, self.target = panel, target
        self.recipe = replace(recipe, compensate_px_per_s=(0.0, 0.0))
        self._section = section_of(self.target, panel)
        solver = Solver(self._section.panel, self.recipe)
        self._zoned, self._drive = solver.scheme.zoned, solver.solve(self._section.picture)
        self._curves: dict[float, Curve] = {}

    def predict(
        self,
        speed_deg_per_s: float = USUAL_SPEED_DEG_PER_S,
        field_rate_hz: float | None = None,
        goal: float = USUAL_GOAL,
    ) -> Prediction:
        """With no rate, at that of the recipe, the panel or the scheme."""
        check_goal(goal)
        drive = self.drive_at(field_rate_hz)
        rate_hz, curve = drive.field_rate_hz, self.curve(speed_deg_per_s)
        rating, needed_hz = curve.at(rate_hz), curve.rate_for(goal)
        unrated = list(self._unrated(drive))
        beyond = list(self._beyond(speed_deg_per_s, rate_hz))
        white_rgb = self.recipe.scheme == BASELINE and min(self.target.colour) == 1
        kind = "scheme" if unrated else "speed" if white_rgb and not beyond else "colour"
        return Prediction(
            scheme=self.recipe.scheme,
            field_rate_hz=rate_hz,
            speed_deg_per_s=speed_deg_per_s,
            rating=rating,
            rating_error=HELD_OUT_ERRORS[kind],
            noticed_share=Noticing().share(rating),
            field_rate_needed_hz=needed_hz,
            flicker_visibility=self._flicker_visibility(drive),
            notes=(*unrated, *beyond, *self._of_panel(drive, curve, needed_hz)),
            phantom_array_visibility=self._phantom_array(drive),
            phantom_array_free_hz=self._phantom_array_free_hz,
        )

    def curve(self, speed_deg_per_s: float) -> Curve:
        check_speed(speed_deg_per_s)
        if speed_deg_per_s not in self._curves:
            self._curves[speed_deg_per_s] = Model().ratings(self.fringes, speed_deg_per_s)
        return self._curves[speed_deg_per_s]

    @cached_property
    def fringes(self) -> dict[float, list[Fringes]]:
        rates_hz = _SIMULATED_HZ if self._is_timed else _SIMULATED_HZ[:1]
        found = {rates_hz[0]: fringes_of(self._section, self.drive_at(rates_hz[0]))}
        with suppress(InputError):  # a rate that leaves no time for light ends the series
            for rate_hz in rates_hz[1:]:
                found[rate_hz] = fringes_of(self._section, self.drive_at(rate_hz))
        return found

    @property
    def _is_timed(self) -> bool:
        """Whether the light depends on the field rate."""
        timing = self.panel.timing
        untimed = LiquidCrystal(), Timing(led_duty=timing.led_duty)
        return (self.panel.liquid_crystal, timing) != untimed

    def drive_at(self, rate_hz: float | None) -> Drive:
        """On the small panel. It is solved again only where the rate could change it."""
        if rate_hz is None or rate_hz == self._drive.field_rate_hz:
            return self._drive
        recipe = replace(self.recipe, field_rate_hz=rate_hz)
        if self._is_timed and (recipe.allow_for_lc or recipe.flicker_limit is not None):
            return Solver(self._section.panel, recipe).solve(self._section.picture)
        return replace(self._drive, field_rate_hz=rate_hz)

    def _flicker_visibility(self, drive: Drive) -> float:
        section, target = self._section, self.target
        fields = self._light(drive) if self._is_timed else self._untimed_light
        modulation = flicker(block_luminances(fields), drive, section.panel)
        seen = fields.sum(axis=0) * (drive.exposure * drive.fields / len(fields))
        rate_hz, white = (
            drive.field_rate_hz / len(fields),
            white_of(self.panel, target.white_cd_per_m2),
        )
        if target.picture is not None:
            viewed = white, distance_of(self.panel, target.distance_diagonals), self.panel.size
            return modulation * screen_sensitivity(seen, rate_hz, *viewed)
        cd_per_m2 = white * float(seen.mean(axis=(0, 1)) @ LUMINANCE)
        return modulation * sensitivity(rate_hz, cd_per_m2, target.size_deg, target.size_deg)

    def _phantom_array(self, drive: Drive) -> float:
        luminances = block_luminances(self._light(drive)) if self._is_timed else self._untimed
        return phantom_array.visibility(luminances, drive, self._section.panel)

    @cached_property
    def _phantom_array_free_hz(self) -> float | None:
        # Solving again at each rate that is tried would take longer than all the rest.
        return phantom_array.rate_to_hide(
            lambda rate_hz: self._phantom_array(replace(self._drive, field_rate_hz=rate_hz))
        )

    @cached_property
    def _untimed(self) -> Floats:
        return block_luminances(self._untimed_light)

    def _light(self, drive: Drive) -> Floats:
        return distinct_light(drive, self._section.panel)[:, *self._section.lit]

    @cached_property
    def _untimed_light(self) -> Floats:
        return self._light(self._drive)

    def _unrated(self, drive: Drive) -> Iterator[str]:
        """The ways in which the stimulus is of a kind that nobody has rated."""
        panel, recipe = self.panel, self.recipe
        if self.target.picture is not None:
            yield "No ratings of photographs are known. This rates the worst patch as a block."
        yield from self.target.unrated
        if drive.fields == 1:  # which cannot break up
            return
        if self._zoned:
            yield "No ratings of zoned schemes are known."
        elif recipe.scheme not in RATED:
            yield f"Only {', '.join(RATED)} were rated."
        if recipe.order or drive.field_shares:
            yield "Only equal fields in their usual order were rated."
        if panel.liquid_crystal != LiquidCrystal() or panel.colour is not IDEAL_COLOUR:
            yield "The fit took the rated displays to have instant LC and sRGB primaries."

    def _beyond(self, speed_deg_per_s: float, rate_hz: float) -> Iterator[str]:
        """The numbers that lie outside those that were rated."""
        target = self.target
        white = white_of(self.panel, target.white_cd_per_m2)
        for name, value, low, high, unit in (
            ("speeds", speed_deg_per_s, 18, 36, "°/s"),
            ("field rates", rate_hz, 90, 1260, " Hz"),
            ("sizes", target.size_deg, 2, 2.35, "°"),
            ("whites", white, 56, 158, " cd/m²"),
            ("duties", budget_of(self.panel, rate_hz).led_duty or 0, 0, 0.3, ""),
        ):
            if not 0.99 * low <= value <= 1.01 * high:
                rated = f"The rated {name} were {low:g} to {high:g}{unit}"
                yield rated + (", and 94°/s in stills." if name == "speeds" else ".")
        if min(target.colour) < max(target.colour) / 10 or max(target.colour) < 0.3:
            yield "No colour so saturated or so dark was rated."

    def _of_panel(self, drive: Drive, curve: Curve, needed_hz: float | None) -> Iterator[str]:
        rate_hz, shares = drive.field_rate_hz, drive.field_shares
        if curve.at(rate_hz) > (alone := curve.alone(rate_hz)) + 0.05:
            yield (
                "On this panel a higher rate mixes the fields more, and the rating is the worst "
                f"of those. Taken alone, {rate_hz:g} Hz would get {alone:.1f}."
            )
        if slack := budget_of(self.panel, rate_hz, shares).warning():
            yield f"On {self.panel.name}, {slack}"
        highest_hz = highest_field_rate_hz(self.panel, shares)
        if needed_hz and highest_hz and needed_hz > highest_hz:
            yield f"The rate needed is past this panel's highest, {math.floor(highest_hz)} Hz."


def check_speed(speed_deg_per_s: float) -> None:
    if not 0 <= speed_deg_per_s <= MAX_SPEED_DEG_PER_S:
        raise InputError(
            f"The speed must be 0 to {MAX_SPEED_DEG_PER_S:g} degrees a second, "
            f"not {speed_deg_per_s:g}."
        )


def check_goal(rating: float) -> None:
    if not 1 < rating < 5:
        raise InputError(f"The goal must be a rating above 1 and under 5, not {rating:g}.")
