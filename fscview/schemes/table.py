"""The table of schemes. A new scheme is one function, and one row here."""

from functools import partial

from fscview.errors import unknown_name
from fscview.schemes import stencil, stencil_lpd, uniform
from fscview.schemes.scheme import Scheme
from fscview.schemes.user import user_schemes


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
        "stencil-240",
        stencil.stencil_240,
        "SRGB",
        "A locally coloured stencil field, then what is left of R, G and B.",
        family="zoned",
        settings=("dimming", "blur_mask"),
        zoned=True,
    ),
    Scheme(
        "stencil-lpd",
        stencil_lpd.stencil_lpd,
        "AB",
        "Two fields, whose colours end a line through each zone's colours.",
        family="zoned",
        settings=("blur_mask",),
        zoned=True,
    ),
)
BUILT_IN = {scheme.name: scheme for scheme in _ROWS}


def all_schemes() -> dict[str, Scheme]:
    """The built-in schemes, then the user's own."""
    return BUILT_IN | user_schemes()


def find_scheme(name: str) -> Scheme:
    """Look a name up. This never imports a file, so names from stored files are safe here."""
    schemes = BUILT_IN if name in BUILT_IN else all_schemes()
    if name not in schemes:
        raise unknown_name("scheme", name, schemes)
    return schemes[name]
