"""A study's conditions, in millimetres on the screen."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

from PIL import ImageColor

from fscview.errors import InputError
from fscview.study.file import Study


@dataclass(frozen=True)
class Condition:
    """A block of the colour `srgb` ("#rrggbb"), or else a picture, that moves to the right.

    size_deg: its width, from the study's viewing distance.
    distance_mm: where it is seen from. Only an adjustment takes this from the study's own.
    luminance_cd_per_m2: that of the emulated display's white.
    """

    scheme: str
    colour: str
    srgb: str
    picture: str
    size_deg: float
    distance_mm: float
    speed_mm_per_s: float
    luminance_cd_per_m2: float | None = None
    field_rate_hz: float | None = None
    compensate: bool = False


def width_mm(size_deg: float, distance_mm: float) -> float:
    return 2 * distance_mm * math.tan(math.radians(size_deg) / 2)


def srgb_of(colour: str) -> str | None:
    """ "#rrggbb" for a colour as CSS writes it, or None if it is not one."""
    try:
        codes = ImageColor.getrgb(colour)[:3]
    except ValueError:
        return None
    return "#" + bytes(codes).hex() if max(codes) < 256 else None


def conditions_of(study: Study) -> list[Condition]:
    """Where the method finds the speed, each has the highest speed that may be shown."""
    table = study.conditions
    if study.varied == "speed":
        speeds = [level_range(study)[1]]
    else:
        speeds = _mm_per_s(study, table.speed_mm_per_s, table.speed_deg_per_s)
    colours = table.colour or (() if table.picture else ("white",))
    looks = [(colour, _srgb(study, colour), "") for colour in colours]
    looks += [("", "", picture) for picture in table.picture or ()]
    return [
        Condition(scheme, *look, size, study.viewing.distance_mm, speed, luminance, rate, moved)
        for scheme, look, size, speed, luminance, rate, moved in product(
            table.scheme,
            looks,
            table.size_deg,
            speeds,
            table.luminance_cd_per_m2 or [None],
            table.field_rate_hz or [None],
            table.compensate,
        )
    ]


def anchor_of(study: Study) -> Condition:
    """The first of the fastest and brightest conditions, with what [anchor] changes."""
    anchor = study.anchor
    base = max(
        conditions_of(study), key=lambda each: (each.speed_mm_per_s, each.luminance_cd_per_m2 or 0)
    )
    base = replace(base, scheme=anchor.scheme, field_rate_hz=anchor.field_rate_hz, compensate=False)
    if anchor.colour:
        base = replace(base, colour=anchor.colour, srgb=_srgb(study, anchor.colour), picture="")
    if anchor.picture:
        base = replace(base, colour="", srgb="", picture=anchor.picture)
    if anchor.speed_deg_per_s is not None:
        return replace(base, speed_mm_per_s=_mm_per_s(study, None, [anchor.speed_deg_per_s])[0])
    if anchor.speed_mm_per_s is not None:
        return replace(base, speed_mm_per_s=anchor.speed_mm_per_s)
    return base


def everything_shown(study: Study) -> list[Condition]:
    return conditions_of(study) + ([anchor_of(study)] if study.method == "rating" else [])


def level_range(study: Study) -> tuple[float, float]:
    """The lowest and highest value of what is varied, in mm/s or mm."""
    if study.varied == "distance":
        return study.adjustment.distance_mm
    table = study.adjustment if study.method == "adjustment" else study.staircase
    low, high = _mm_per_s(study, table.speed_mm_per_s, table.speed_deg_per_s)
    return low, high


def level_of(study: Study, condition: Condition) -> float:
    return condition.distance_mm if study.varied == "distance" else condition.speed_mm_per_s


def at_level(study: Study, condition: Condition, level: float) -> Condition:
    """The condition with what is varied set to `level`, or to the nearer end of its range."""
    low, high = level_range(study)
    level = min(max(level, low), high)
    if study.varied == "distance":
        return replace(condition, distance_mm=level)
    return replace(condition, speed_mm_per_s=level)


def _mm_per_s(
    study: Study, in_mm: Iterable[float] | None, in_degrees: Iterable[float] | None
) -> list[float]:
    if in_degrees is None:
        return list(in_mm or ())
    return [math.radians(speed) * study.viewing.distance_mm for speed in in_degrees]


def _srgb(study: Study, colour: str) -> str:
    named = {name.casefold(): value for name, value in study.colours.items()}
    value = named.get(colour.casefold(), colour)
    if srgb := srgb_of(value):
        return srgb
    raise InputError(
        f'{value!r} is not a colour. Write "#rrggbb", a CSS name, or a name from [colours].'
    )
