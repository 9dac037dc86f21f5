"""Choosing the cheapest form in which a moving scene's frames still equal their Drives.

Each short cut lists the settings that it is known to be right for. Any other takes the long way.
"""

import re

import numpy as np

from fscview.compute.arrays import Floats
from fscview.gl.lc_rule import LcRule, Method
from fscview.live.frames.feed import Form
from fscview.live.frames.footage import Footage
from fscview.optics.model import optics_of
from fscview.panel.model import spread_of
from fscview.schemes.families.fitted import frame_sharing
from fscview.schemes.maths.fit_loss import ridge_of
from fscview.schemes.maths.perceptual import to_white_ratios
from fscview.schemes.settings import SETTINGS
from fscview.schemes.solver import Solver

_SOFTWARE = re.compile(r"llvmpipe|softpipe|swrast|swiftshader|software|basic render", re.IGNORECASE)
_SET_THE_LEDS = {"dimming", "zone_code", "dca_rule", "dca_bins", "dca_slack", "scc_segments"}
_SAME_AT_EVERY_PIXEL = {"field_rate_hz", "field_shares", "order"}
_LEAVE_THE_RULE = {"field_rate_hz", "field_shares", "breakup_weight", *_SET_THE_LEDS}
_METHODS = {
    "colour-filter": Method.COLOUR_FILTER,
    "stencil-240": Method.STENCIL_240,
    "stencil-180": Method.STENCIL_180,
    "two-field": Method.TWO_FIELD,
}
# With less, rounding decides between fields of one colour, and a shader may decide otherwise.
_LEAST_RIDGE = 1e-3


def form_of(footage: Footage, renderer: str, view: str, plain_srgb: bool) -> Form:
    scrolls = footage.scene.only_scrolls
    if scrolls and _slides(footage):
        return "slide"
    if view == "lc":  # a real panel gets the very codes of the Drive
        return "lc"
    if _SOFTWARE.search(renderer):
        return "codes" if plain_srgb and view == "light" else "lc"
    return "picture" if scrolls and rule_of(footage.solver) else "lc"


def rule_of(solver: Solver) -> LcRule | None:
    """How a shader can find this solver's LC, if it can."""
    panel, recipe, scheme = solver.panel, solver.recipe, solver.scheme
    colour = panel.colour
    if panel.lc_bits is not None or colour.luts is not None or colour.black_xyz.any():
        return None
    if any(recipe.compensate_px_per_s) or _in_force(solver) - _LEAVE_THE_RULE:
        return None
    if scheme.name in _METHODS:
        return LcRule(_METHODS[scheme.name])
    if scheme.family == "fitted":
        ridge = ridge_of(len(scheme.letters), recipe.in_force("breakup_weight"))
        if max(ridge) >= _LEAST_RIDGE:
            matrix: Floats = np.array(to_white_ratios(panel))
            return LcRule(
                Method.NEAREST_IN_DE00, matrix, tuple(map(float, ridge)), frame_sharing(panel)
            )
    return None


def stays_even(solver: Solver) -> bool:
    """Whether each field has one backlight colour, whatever the picture."""
    return not solver.scheme.zoned or solver.panel.zones == (1, 1)


def _in_force(solver: Solver) -> set[str]:
    given, own = solver.recipe.settings(), solver.scheme.settings
    return {name for name in given if name in own or not SETTINGS[name].schemes}


def _slides(footage: Footage) -> bool:
    """Whether the fields of the moved picture are the fields of the picture, moved."""
    panel, scheme = footage.solver.panel, footage.solver.scheme
    # Over one zone, `max` gives the same LEDs wherever the pixels are.
    one_backlight = not scheme.zoned or (scheme.colour_filter and panel.zones == (1, 1))
    # A slow LC passes different light on each row of the scan.
    instant = optics_of(panel, footage.drive).response is None
    rows_alike = instant or not footage.scene.motion.velocity_px_per_s[1]
    known = _in_force(footage.solver) <= _SAME_AT_EVERY_PIXEL
    return one_backlight and spread_of(panel).flat and rows_alike and known
