"""A study's conditions, in millimetres on the screen."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from PIL import ImageColor

from fscview.errors import InputError
from fscview.schemes.declaration import as_typed
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS, Settings
from fscview.schemes.table import find_scheme
from fscview.study.file import Study, check_count

_READERS: dict[str, Callable[[str], Any]] = {"number": float, "switch": lambda text: text == "yes"}


@dataclass(frozen=True)
class Varied:
    """What a threshold can be a value of. `rising`: a higher level gives a stronger fringe."""

    column: str
    label: str
    unit: str
    rising: bool = True


VARIED = {
    "speed": Varied("speed_mm_per_s", "speed", "mm/s"),
    "distance": Varied("distance_mm", "distance", "mm", rising=False),
    "field-rate": Varied("field_rate_hz", "field rate", "Hz", rising=False),
    "luminance": Varied("luminance_cd_per_m2", "luminance", "cd/m²"),
    "saccade": Varied("saccade_deg", "saccade", "°"),
}


@dataclass(frozen=True)
class Condition:
    """A block of the colour `srgb` ("#rrggbb"), or else a picture, that moves along `path`.

    size_deg: its width, from the study's viewing distance.
    distance_mm: where it is seen from. Only an adjustment takes this from the study's own.
    luminance_cd_per_m2: that of the emulated display's white.
    settings: the other settings of the solve, as in "dimming=root; blur_mask=yes".
    saccade_deg: the target stays still, and the eye is cued to jump this far across it.
    background: "#rrggbb" or a picture, which stays still. With none it is black.
    varied: the key in `VARIED` of what the method finds, if it finds a threshold.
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
    settings: str = ""
    saccade_deg: float | None = None
    path: str = ""
    background: str = ""
    varied: str = ""

    @property
    def recipe(self) -> Recipe:
        given: dict[str, Any] = {"field_rate_hz": self.field_rate_hz}
        for part in filter(None, self.settings.split("; ")):
            name, _, text = part.partition("=")
            try:
                given[name] = _READERS.get(SETTINGS[name].kind, str)(text)
            except KeyError, ValueError:
                raise InputError(f"{part!r} is not a setting.") from None
        return Recipe(self.scheme, **given)

    @property
    def display(self) -> str:
        """The scheme, and whatever else a paired comparison tells apart."""
        rate = f"{self.field_rate_hz:g} Hz" if self.field_rate_hz else ""
        details = "; ".join(filter(None, (rate, self.settings, "compensated" * self.compensate)))
        return f"{self.scheme} ({details})" if details else self.scheme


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
    """Where the method finds a level, each has the one that gives the strongest fringe."""
    return [each for varied in study.varied or [""] for each in _crossed(study, varied)]


def _crossed(study: Study, varied: str) -> Iterator[Condition]:
    table = study.conditions
    speeds = _mm_per_s(study, table.speed_mm_per_s, table.speed_deg_per_s)
    saccades = table.saccade_deg or ()
    if varied in ("speed", "saccade"):
        speeds, saccades = ([0.0], ()) if varied == "speed" else ([], (1.0,))
    moves: list[tuple[float, str, float | None]] = [*product(speeds, table.path, [None])]
    moves += [(0.0, "", saccade) for saccade in saccades]
    colours = table.colour or (() if table.picture else ("white",))
    looks = [(colour, _srgb(study, colour), "") for colour in colours]
    looks += [("", "", picture) for picture in table.picture or ()]
    for scheme, look, size, (speed, path, saccade), luminance, rate, moved, behind in product(
        table.scheme,
        looks,
        table.size_deg,
        moves,
        table.luminance_cd_per_m2 or [None],
        table.field_rate_hz or [None],
        table.compensate,
        table.background,
    ):
        if saccade and moved and False in table.compensate:
            continue  # a still picture has no motion to compensate
        behind = srgb_of(_named(study, behind)) or behind
        (colour, srgb, picture), distance = look, study.viewing.distance_mm
        shown = Condition(scheme, colour, srgb, picture, size, distance, speed, luminance, rate)
        shown = replace(shown, compensate=moved, saccade_deg=saccade, path=path, background=behind)
        for settings in _settings(study, scheme):
            condition = replace(shown, settings=settings, varied=varied)
            yield strongest(study, condition) if varied not in ("", "distance") else condition


def _settings(study: Study, scheme: str) -> list[str]:
    """Every combination, but those that would show this scheme the same way twice."""
    listed = {name: getattr(study.conditions, name) for name in SETTINGS if name != "field_rate_hz"}
    listed = {name: values for name, values in listed.items() if values}
    own = find_scheme(scheme).settings if listed else ()
    names = [name for name in listed if name in own or not SETTINGS[name].schemes]
    texts = []
    for values in product(*(listed[name] for name in names)):
        chosen = Settings(**dict(zip(names, values, strict=True)))
        given = {name: v for name, v in chosen.settings().items() if not chosen.is_idle(name)}
        texts.append(
            "; ".join(f"{n}={'yes' if v is True else as_typed(v)}" for n, v in given.items())
        )
    return list(dict.fromkeys(texts))


def pairs_of(study: Study) -> list[tuple[Condition, Condition]]:
    """Every two displays, on each target at each size, speed and luminance."""
    alike = defaultdict(list)
    for each in dict.fromkeys(conditions_of(study)):
        scene = replace(each, scheme="", field_rate_hz=None, compensate=False, settings="")
        alike[scene].append(each)
    check_count(study.repeats * sum(math.comb(len(group), 2) for group in alike.values()))
    pairs = [pair for group in alike.values() for pair in combinations(group, 2)]
    if not pairs:
        raise InputError("a paired comparison needs two schemes, or two values of a setting")
    return pairs


def anchor_of(study: Study) -> Condition:
    """The first of the fastest and brightest conditions, with what [anchor] changes."""
    anchor = study.anchor
    base = max(
        conditions_of(study),
        key=lambda each: (
            each.speed_mm_per_s,
            each.saccade_deg or 0,
            each.luminance_cd_per_m2 or 0,
        ),
    )
    base = replace(base, compensate=False, settings="")
    base = replace(base, scheme=anchor.scheme, field_rate_hz=anchor.field_rate_hz)
    if anchor.colour:
        base = replace(base, colour=anchor.colour, srgb=_srgb(study, anchor.colour), picture="")
    if anchor.picture:
        base = replace(base, colour="", srgb="", picture=anchor.picture)
    speed = anchor.speed_mm_per_s
    if anchor.speed_deg_per_s is not None:
        speed = _mm_per_s(study, None, [anchor.speed_deg_per_s])[0]
    if speed is None:
        return base
    return replace(base, speed_mm_per_s=speed, saccade_deg=None, path=study.conditions.path[0])


def everything_shown(study: Study) -> list[Condition]:
    return conditions_of(study) + ([anchor_of(study)] if study.method == "rating" else [])


def level_range(study: Study, condition: Condition) -> tuple[float, float]:
    """The lowest and highest value of what is varied, in the unit of `VARIED`."""
    table = study.adjustment if study.method == "adjustment" else study.staircase
    ends = getattr(table, VARIED[condition.varied].column)
    low, high = _mm_per_s(
        study, ends, table.speed_deg_per_s if condition.varied == "speed" else None
    )
    return low, high


def level_of(condition: Condition) -> float:
    return getattr(condition, VARIED[condition.varied].column)


def at_level(study: Study, condition: Condition, level: float) -> Condition:
    """The condition with what is varied set to `level`, or to the nearer end of its range."""
    low, high = level_range(study, condition)
    change: dict[str, Any] = {VARIED[condition.varied].column: min(max(level, low), high)}
    return replace(condition, **change)


def strongest(study: Study, condition: Condition) -> Condition:
    """At the end of its range where the fringe is plainest."""
    if not condition.varied:
        return condition
    return at_level(study, condition, math.inf if VARIED[condition.varied].rising else 0)


def _mm_per_s(
    study: Study, in_mm: Iterable[float] | None, in_degrees: Iterable[float] | None
) -> list[float]:
    if in_degrees is None:
        return list(in_mm or ())
    return [math.radians(speed) * study.viewing.distance_mm for speed in in_degrees]


def _named(study: Study, colour: str) -> str:
    named = {name.casefold(): value for name, value in study.colours.items()}
    return named.get(colour.casefold(), colour)


def _srgb(study: Study, colour: str) -> str:
    value = _named(study, colour)
    if srgb := srgb_of(value):
        return srgb
    raise InputError(
        f'{value!r} is not a colour. Write "#rrggbb", a CSS name, or a name from [colours].'
    )
