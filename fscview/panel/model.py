"""The Panel: everything about a display that a scheme or the optics needs to know."""

import math
import operator
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Picture, Size
from fscview.errors import InputError
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.panel.keys import KEYS, Origin
from fscview.panel.lsf import Gaussian, Lsf
from fscview.panel.spread import Spread
from fscview.panel.timing import Budget, LiquidCrystal, Shares, Timing

DEFAULT_ZONES: Size = KEYS["zones"].usual
FIELDS_OF_VIEW_DEG = KEYS["field_of_view_deg"].span


@dataclass(frozen=True)
class Panel:
    """A display. Make one with `Panel.ideal` or `load_panel`.

    `name`, `size` (width, height), `zones` (columns, rows) and `spread` are public. A value of
    None is one that the panel does not fix or that is not known.

    led_watts: what the red, green and blue LEDs draw under `rgb`, at evenly spaced drives.
    scheme: the one to use where none is named.
    """

    size: Size
    zones: Size = DEFAULT_ZONES
    _: KW_ONLY
    name: str = "ideal"
    description: str = ""
    lsf: Lsf = Gaussian()
    liquid_crystal: LiquidCrystal = LiquidCrystal()
    timing: Timing = Timing()
    colour: ColourModel = IDEAL_COLOUR
    field_rate_hz: float | None = None
    lc_bits: int | None = None
    led_bits: int | None = None
    diagonal_in: float | None = None
    white_cd_per_m2: float | None = None
    all_on_watts: float | None = None
    led_watts: tuple[tuple[float, ...], ...] | None = None
    field_of_view_deg: float | None = None
    scheme: str | None = None
    origin: Origin = field(default=Origin(), compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("size", "zones"):
            value = getattr(self, name)
            try:
                across, down = map(operator.index, value)
            except TypeError, ValueError:
                raise InputError(f"{name} must be two whole numbers, not {value!r}.") from None
            object.__setattr__(self, name, (across, down))
        limits.check_size(*self.size, "The panel")
        limits.check_zones(*self.zones)

    @staticmethod
    def ideal(size: Size = (1920, 1080), zones: Size = DEFAULT_ZONES) -> Panel:
        """sRGB LEDs, instant LC, a perfect black and a Gaussian spread of 0.7 zone pitches."""
        return Panel(size, zones, description="sRGB LEDs, instant LC and a perfect black")

    def spread(self, led: Floats) -> Floats:
        """The backlight, (..., height, width, 3), of LED values (..., rows, columns, 3)."""
        led = np.asarray(led, np.float32)
        wanted = (self.zones[1], self.zones[0], 3)
        if led.shape[-3:] != wanted:
            raise InputError(f"led must end in the shape {wanted} on this panel, not {led.shape}.")
        if led.ndim > 3:
            return np.stack([self.spread(each) for each in led])
        return spread_of(self).backlight(led)


def spread_of(panel: Panel) -> Spread:
    return _spread(panel.lsf, panel.size, panel.zones)


def previewed(panel: Panel, size: Size) -> Panel:
    """The panel with other pixels, whose scan still takes as long."""
    resized, extra = replace(panel, size=size), panel.timing.extra_rows
    line_us = panel.timing.line_us * (panel.size[1] + extra) / (resized.size[1] + extra)
    return replace(resized, timing=replace(panel.timing, line_us=line_us))


def budget_of(
    panel: Panel, field_rate_hz: float, shares: Shares = None, field: int | None = None
) -> Budget:
    """Where the fields are unequal: of this field, or else of the shortest."""
    black_share = panel.liquid_crystal.black_share
    return panel.timing.budget(panel.size[1], field_rate_hz, black_share, shares, field)


def highest_field_rate_hz(panel: Panel, shares: Shares = None) -> float | None:
    """The highest rate with no negative slack: infinite if every rate fits, None if none does."""

    def fits(rate_hz: float) -> bool:
        return budget_of(panel, rate_hz, shares).fits

    slowest, fastest = limits.FIELD_RATES_HZ
    if fits(fastest):
        return math.inf
    # Slack falls as the rate rises, except where the blank changes.
    fitting = list(filter(fits, [slowest, *(rate_hz for rate_hz, _ in panel.timing.blank_ms_at)]))
    if not fitting:
        return None
    low, high = max(fitting), fastest
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


@lru_cache(maxsize=8)
def _spread(lsf: Lsf, size: Size, zones: Size) -> Spread:
    return lsf.spread(size, zones)


def checked_target(target: Picture, panel: Panel) -> Picture:
    target = np.asarray(target)
    wanted = (panel.size[1], panel.size[0], 3)
    if target.shape != wanted or target.dtype.kind != "f":
        raise InputError(
            f"The target must be linear light, as floats of shape {wanted}, not {target.dtype} "
            f"of shape {target.shape}. load_picture(path, panel) gives that."
        )
    return target
