"""When a moving picture's frames can be had without solving each in full.

Each short cut lists the settings that it is known to be right for. Any other takes the long way.
"""

from fscview.optics.response import response_of
from fscview.panel.model import Panel, spread_of
from fscview.schemes.lc_rule import LcRule
from fscview.schemes.outline import cycle_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.scheme import Scheme
from fscview.schemes.settings import SETTINGS

_SET_THE_LEDS = {"dimming", "zone_code", "dca_rule", "dca_bins", "dca_slack", "scc_segments"}
_SAME_AT_EVERY_PIXEL = {"field_rate_hz", "field_shares", "order"}
_LEAVE_THE_RULE = {"field_rate_hz", "field_shares", "breakup_weight", *_SET_THE_LEDS}


def slides(scheme: Scheme, recipe: Recipe, panel: Panel, vertically: bool) -> bool:
    # Over one zone, `max` gives the same LEDs wherever the pixels are.
    if scheme.zoned and not (scheme.colour_filter and panel.zones == (1, 1)):
        return False
    cycle = cycle_of(scheme, recipe, panel, None)
    # A slow LC passes different light on each row of the scan.
    if vertically and response_of(panel, cycle.field_rate_hz, cycle.distinct_shares):
        return False
    return spread_of(panel).flat and _in_force(scheme, recipe) <= _SAME_AT_EVERY_PIXEL


def lc_rule_of(scheme: Scheme, recipe: Recipe, panel: Panel) -> LcRule | None:
    if panel.lc_bits is not None or _levels_follow_leds(panel):
        return None
    if any(recipe.compensate_px_per_s) or _in_force(scheme, recipe) - _LEAVE_THE_RULE:
        return None
    return scheme.lc_rule(panel, recipe)


def solves_crops(scheme: Scheme, recipe: Recipe, panel: Panel, onward: bool) -> bool:
    """Whether the LC stays as it is wherever both the picture and the backlight do."""
    if "allow_for_lc" in _in_force(scheme, recipe) or any(recipe.compensate_px_per_s):
        return False
    return scheme.fixed_leds or (scheme.pointwise and not (onward or _levels_follow_leds(panel)))


def _levels_follow_leds(panel: Panel) -> bool:
    return panel.colour.luts is not None or bool(panel.colour.black_xyz.any())


def _in_force(scheme: Scheme, recipe: Recipe) -> set[str]:
    own = scheme.settings
    return {name for name in recipe.settings() if name in own or not SETTINGS[name].schemes}
