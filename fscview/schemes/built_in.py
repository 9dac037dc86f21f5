"""The built-in schemes. A new one is one function, and one row here."""

from collections.abc import Callable
from functools import partial

from fscview.drive import Drive
from fscview.schemes.families import desaturation, filtered, fitted, stencil, two_field, uniform
from fscview.schemes.recipe import Job
from fscview.schemes.scheme import Scheme


def _fixed(
    name: str, letters: str, summary: str, repeats: int = 1, fields_per_frame: int | None = None
) -> Scheme:
    return Scheme(
        name,
        partial(uniform.fixed_colours, letters),
        letters,
        summary,
        family="uniform",
        repeats=repeats,
        fields_per_frame=fields_per_frame,
        exact=True,
    )


def _two_filters(name: str, letters: str, filters: str, summary: str) -> Scheme:
    function = partial(filtered.two_filters, letters, filters)
    return Scheme(name, function, letters, summary, family="filter", exact=True)


def _zoned(name: str, function: Callable[[Job], Drive], letters: str, summary: str) -> Scheme:
    return Scheme(name, function, letters, summary, family="zoned", zoned=True)


def _fitted(fields: int, summary: str) -> Scheme:
    name, function = f"fitted-{fields}", partial(fitted.fitted, fields)
    return Scheme(name, function, "ABC"[:fields], summary, family="fitted", zoned=True)


_ROWS = (
    _fixed("rgb", "RGB", "Red, green and blue in turn: the baseline."),
    _fixed("rgbrgb", "RGB", "RGB twice a picture, like a six-segment colour wheel.", repeats=2),
    _fixed("rgbkkk", "RGBKKK", "RGB in half the frame, then three black fields."),
    _fixed("rgbw-min", "RGBW", "A white field carries what the three channels share."),
    _fixed("rwgb", "RWGB", "The white field of rgbw-min, in colour-wheel order."),
    Scheme(
        "rgb-adaptive",
        uniform.rgb_adaptive,
        "RGBX",
        "A fourth field of white, yellow, cyan or magenta, chosen for the picture.",
        family="uniform",
        exact=True,
    ),
    _fixed("rygb", "RYGB", "A yellow field carries half of what red and green share."),
    _fixed("rgbcy", "RGBCY", "Cyan and yellow fields take light from the primaries."),
    _fixed("rgbcym", "RGBCYM", "All three secondaries take light from the primaries."),
    _fixed("cfa4", "RGB", "Endless RGB, 4 fields a picture: pursuit sees blur, not colour.", 4, 4),
    _fixed("cfa5", "RGBW", "Endless RGBW, 5 fields a picture: less blur and colour.", 5, 5),
    Scheme(
        "colour-filter",
        filtered.colour_filter,
        "W",
        "The ordinary LCD: one field, RGB sub-pixels and a dimmed backlight.",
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
    ),
    _zoned(
        "stencil-180",
        stencil.stencil_180,
        "SRB",
        "A stencil field with all the green, then what is left of R and B.",
    ),
    _zoned(
        "lpd",
        desaturation.lpd,
        "RGB",
        "In each zone, primaries only as saturated as its pixels need.",
    ),
    _zoned(
        "two-field",
        partial(two_field.two_field, "blue"),
        "RG",
        "A red field and a green field share the blue.",
    ),
    _zoned(
        "two-field-global",
        partial(two_field.two_field, "global"),
        "AB",
        "Two fields share the picture's weakest primary.",
    ),
    _zoned(
        "two-field-local",
        partial(two_field.two_field, "local"),
        "AB",
        "Two fields share each zone's weakest primary.",
    ),
    _zoned(
        "stencil-lpd",
        desaturation.stencil_lpd,
        "AB",
        "Two fields, whose colours end a line through each zone's colours.",
    ),
    _fitted(2, "Two fields, with LEDs optimised for colour error and breakup together."),
    _fitted(3, "Three fields, with LEDs optimised for colour error and breakup together."),
)
BUILT_IN = {scheme.name: scheme for scheme in _ROWS}
