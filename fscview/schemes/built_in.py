"""The built-in schemes. A new one is one function, and one row here."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fscview.drive import Drive
from fscview.schemes.families import desaturation, filtered, fitted, stencil, two_field, uniform
from fscview.schemes.lc_rule import LcRule, Method
from fscview.schemes.recipe import Job
from fscview.schemes.scheme import Scheme


def _fixed(name: str, letters: str, summary: str, **more: Any) -> Scheme:
    function = partial(uniform.fixed_colours, letters)
    more |= {"family": "uniform", "exact": True, "fixed_leds": True}
    return Scheme(name, function, letters, summary, **more)


def _two_filters(name: str, letters: str, filters: str, summary: str) -> Scheme:
    return Scheme(
        name,
        partial(filtered.two_filters, letters, filters),
        letters,
        summary,
        title="Two fields, two filters",
        family="filter",
        exact=True,
        fixed_leds=True,
        filters=tuple(uniform.COLOURS[letter] for letter in filters),
    )


def _zoned(
    name: str, function: Callable[[Job], Drive], letters: str, summary: str, **more: Any
) -> Scheme:
    return Scheme(name, function, letters, summary, family="zoned", zoned=True, **more)


def _fitted(fields: int, count: str) -> Scheme:
    return Scheme(
        f"fitted-{fields}",
        fitted.fitted,
        "ABC"[:fields],
        f"{count} fields, with LEDs optimised for colour error and breakup together.",
        title=f"{count} fields, fitted to the picture",
        family="fitted",
        zoned=True,
        leds=partial(fitted.fitted_leds, fields),
        lc_rule=partial(fitted.fitted_rule, fields),
        closes_loop=True,
    )


def _always(method: Method) -> Callable[..., LcRule]:
    return lambda panel, recipe: LcRule(method)


_ROWS = (
    _fixed("rgb", "RGB", "Red, green and blue in turn: the baseline.", title="Red, green, blue"),
    _fixed(
        "rgbrgb",
        "RGB",
        "RGB twice a picture, like a six-segment colour wheel.",
        title="Red, green, blue, twice",
        repeats=2,
    ),
    _fixed(
        "rgbkkk",
        "RGBKKK",
        "RGB in half the frame, then three black fields.",
        title="Red, green, blue, then dark",
    ),
    _fixed(
        "rgbw-min",
        "RGBW",
        "A white field carries what the three channels share.",
        title="With a white field",
    ),
    _fixed(
        "rwgb",
        "RWGB",
        "The white field of rgbw-min, in colour-wheel order.",
        title="With a white field, second",
    ),
    Scheme(
        "rgb-adaptive",
        uniform.rgb_adaptive,
        "RGBX",
        "A fourth field of white, yellow, cyan or magenta, chosen for the picture.",
        title="With a fourth field to suit",
        leds=uniform.rgb_adaptive_leds,
        family="uniform",
        exact=True,
    ),
    _fixed(
        "rygb",
        "RYGB",
        "A yellow field carries half of what red and green share.",
        title="With a yellow field",
    ),
    _fixed(
        "rgbcy",
        "RGBCY",
        "Cyan and yellow fields take light from the primaries.",
        title="With cyan and yellow fields",
    ),
    _fixed(
        "rgbcym",
        "RGBCYM",
        "All three secondaries take light from the primaries.",
        title="Six colours",
    ),
    _fixed(
        "cfa4",
        "RGB",
        "Endless RGB, 4 fields a picture: pursuit sees blur, not colour.",
        title="Rotating order, four fields",
        repeats=4,
        fields_per_frame=4,
    ),
    _fixed(
        "cfa5",
        "RGBW",
        "Endless RGBW, 5 fields a picture: less blur and colour.",
        title="Rotating order, five fields",
        repeats=5,
        fields_per_frame=5,
    ),
    Scheme(
        "colour-filter",
        filtered.colour_filter,
        "W",
        "The ordinary LCD: one field, RGB sub-pixels and a dimmed backlight.",
        title="Ordinary LCD",
        filters=tuple(uniform.COLOURS[letter] for letter in "RGB"),
        leds=filtered.colour_filter_leds,
        lc_rule=_always(Method.COLOUR_FILTER),
        family="filter",
        zoned=True,
        colour_filter=True,
    ),
    _two_filters("2f2cf", "YB", "MC", "Yellow then blue light, through magenta and cyan filters."),
    _two_filters(
        "2f2cf-gm", "YC", "GM", "Yellow then cyan light, through green and magenta filters."
    ),
    _two_filters(
        "2f2cf-yc", "GM", "YC", "Green then magenta light, through yellow and cyan filters."
    ),
    _zoned(
        "stencil-240",
        stencil.stencil_240,
        "SRGB",
        "A locally coloured stencil field, then what is left of R, G and B.",
        title="Local colour, four fields",
        leds=stencil.stencil_240_leds,
        lc_rule=_always(Method.STENCIL_240),
    ),
    _zoned(
        "stencil-180",
        stencil.stencil_180,
        "SRB",
        "A stencil field with all the green, then what is left of R and B.",
        title="Local colour, three fields",
        lc_rule=_always(Method.STENCIL_180),
    ),
    _zoned(
        "lpd",
        desaturation.nearest_mix,
        "RGB",
        "In each zone, primaries only as saturated as its pixels need.",
        title="Paler local primaries",
        leds=desaturation.lpd_leds,
    ),
    _zoned(
        "two-field",
        partial(two_field.two_field, "blue"),
        "RG",
        "A red field and a green field share the blue.",
        title="Two fields that share blue",
        lc_rule=_always(Method.TWO_FIELD),
    ),
    _zoned(
        "two-field-global",
        partial(two_field.two_field, "global"),
        "AB",
        "Two fields share the picture's weakest primary.",
        title="Two fields that share a primary",
    ),
    _zoned(
        "two-field-local",
        partial(two_field.two_field, "local"),
        "AB",
        "Two fields share each zone's weakest primary.",
        title="Two fields that share a local primary",
    ),
    _zoned(
        "stencil-lpd",
        desaturation.nearest_mix,
        "AB",
        "Two fields, whose colours end a line through each zone's colours.",
        title="Local colour, two fields",
        leds=desaturation.stencil_lpd_leds,
    ),
    _fitted(2, "Two"),
    _fitted(3, "Three"),
)
BUILT_IN = {scheme.name: scheme for scheme in _ROWS}
