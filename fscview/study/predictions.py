"""What the metrics and the model of ratings say of a setting, beside what observers said."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from fscview.errors import InputError
from fscview.metrics.breakup import relative_cbu
from fscview.metrics.fringes import SIZES_DEG, Target
from fscview.metrics.prediction import MAX_SPEED_DEG_PER_S, Predictor
from fscview.metrics.rcs import REFERENCE_SPEED_MM_PER_S, rcs
from fscview.panel.model import DEFAULT_ZONES, Panel
from fscview.study.conditions import Condition
from fscview.study.observations import Setting
from fscview.study.stimulus import Geometry, drive_of, linear_colour, stimulus_of
from fscview.study.values import picture_in

# The published set-up, which RCS assumes: a 2 cm block on a 32-inch panel, from 3/5 of that.
_DIAGONAL_MM = 32 * 25.4
_SCREEN = (1920, 1080)
_GEOMETRY = Geometry(
    _SCREEN, math.hypot(*_SCREEN) / _DIAGONAL_MM, 0.6 * _DIAGONAL_MM, DEFAULT_ZONES
)
_BLOCK_DEG = 2.35


@dataclass(frozen=True)
class Prediction:
    """None where a metric has no meaning, or where `problem` says why it could not be found."""

    rcs: float | None = None
    relative_cbu: float | None = None
    predicted_rating: float | None = None
    problem: str | None = None


def predict(setting: Setting, field_rate_hz: float | None, folder: Path) -> Prediction:
    """At the setting's own angular speed. With no speed or colour, white at 800 mm/s."""
    if setting.colour and not setting.srgb:
        return Prediction(problem=f'{setting.colour!r} is not a CSS colour or "#rrggbb".')
    speed = REFERENCE_SPEED_MM_PER_S
    if setting.speed_mm_per_s is not None:
        speed = setting.speed_mm_per_s * _GEOMETRY.distance_mm
        speed /= setting.distance_mm or _GEOMETRY.distance_mm
    picture = setting.picture
    if picture:
        places = [picture_in(place, picture) for place in (folder.absolute().parent, folder)]
        picture = next((place for place in places if Path(place).is_file()), picture)
    condition = Condition(
        scheme=setting.scheme,
        colour="",
        srgb=setting.srgb or "#ffffff",
        picture=picture,
        size_deg=setting.size_deg or _BLOCK_DEG,
        distance_mm=_GEOMETRY.distance_mm,
        speed_mm_per_s=speed,
        field_rate_hz=field_rate_hz,
        compensate=setting.compensate,
        settings=setting.settings,
    )
    try:
        found = _predict(condition)
        is_rated = not setting.varied and setting.eye == "pursuit"
        return replace(found, predicted_rating=_rating(condition)) if is_rated else found
    except InputError as error:
        return Prediction(problem=str(error))


@cache
def _predict(condition: Condition) -> Prediction:
    stimulus = stimulus_of(condition, _GEOMETRY)
    velocity, recipe = stimulus.velocity_px_per_s, stimulus.recipe
    cbu = relative_cbu(
        drive_of(stimulus), stimulus.target, stimulus.panel, velocity, condition.compensate
    )
    if condition.picture:
        return Prediction(None, cbu)
    if condition.compensate:
        recipe = replace(recipe, compensate_px_per_s=velocity)
    colour = linear_colour(condition.srgb).tolist()
    return Prediction(rcs(colour, recipe, condition.speed_mm_per_s), cbu)


@cache
def _rating(condition: Condition) -> float | None:
    speed_deg_per_s = math.degrees(condition.speed_mm_per_s / condition.distance_mm)
    if speed_deg_per_s > MAX_SPEED_DEG_PER_S:
        return None
    stimulus = stimulus_of(condition, _GEOMETRY)
    if condition.picture:
        distance = (
            _GEOMETRY.distance_mm * _GEOMETRY.pixels_per_mm / math.hypot(*stimulus.panel.size)
        )
        panel, target = stimulus.panel, Target(picture=stimulus.target, distance_diagonals=distance)
    else:
        size_deg = min(max(condition.size_deg, SIZES_DEG[0]), SIZES_DEG[1])
        panel, target = Panel.ideal(), Target(size_deg, linear_colour(condition.srgb).tolist())
    predictor = Predictor(panel, stimulus.recipe, target)
    return predictor.predict(0 if condition.compensate else speed_deg_per_s).rating
