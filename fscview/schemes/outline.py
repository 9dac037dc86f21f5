"""What is known of a scheme's Drive before it is solved: its order, timing and shape."""

import re
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats
from fscview.drive import FRAME_RATE_HZ, Drive, checked_shares
from fscview.errors import InputError
from fscview.panel.model import Panel
from fscview.panel.timing import Shares
from fscview.schemes.recipe import Recipe
from fscview.schemes.scheme import Scheme


@dataclass(frozen=True)
class Cycle:
    """How a scheme's `period` distinct fields are run.

    field_shares: one for each field of the whole cycle, in the order shown. None where equal.
    """

    period: int
    repeats: int
    fields_per_frame: int
    field_rate_hz: float
    field_shares: Shares = None

    @property
    def distinct_shares(self) -> Shares:
        """Those of the first `period` fields, unless the repeats differ."""
        shares = tuple(self.field_shares or ())
        first = shares[: self.period]
        return (first if shares == first * self.repeats else shares) or None

    def differing_repeats(self, compensated: bool) -> int:
        """How many repeats a Drive must hold."""
        return self.repeats if compensated or len(self.distinct_shares or ()) > self.period else 1


@dataclass(frozen=True, eq=False)
class Outline:
    """The Drive of the distinct fields, less its LEDs and LC."""

    name: str
    cycle: Cycle
    led_shape: tuple[int, int, int, int]
    field_shares: Shares
    exposure: float
    filters: Floats | None

    @property
    def fields(self) -> int:
        return self.led_shape[0]

    @property
    def field_rate_hz(self) -> float:
        return self.cycle.field_rate_hz

    @property
    def subpixels(self) -> int:
        return 1 if self.filters is None else len(self.filters)

    @property
    def brightness(self) -> float:
        """Its white on a monitor, which shows one field at a time, over the monitor's own."""
        return min(self.field_shares or [1 / self.fields]) / self.exposure


def outline_of(
    scheme: Scheme, recipe: Recipe, panel: Panel, own: Drive | None, compensated: bool
) -> Outline:
    """own: what the scheme's function gave, which only a user's scheme needs."""
    cycle = cycle_of(scheme, recipe, panel, own)
    repeats = cycle.differing_repeats(compensated)
    if own is None:
        exposure = scheme.exposure(own_shares(cycle, order_of(scheme, recipe, cycle.period)))
        filters = None if scheme.filters is None else np.array(scheme.filters, np.float32)
    else:
        exposure, filters = own.exposure, own.filters
    shape = cycle.period * repeats, panel.zones[1], panel.zones[0], 3
    shares = checked_shares(cycle.field_shares if repeats > 1 else cycle.distinct_shares, shape[0])
    return Outline(scheme.name, cycle, shape, shares, exposure / repeats, filters)


def cycle_of(scheme: Scheme, recipe: Recipe, panel: Panel, own: Drive | None) -> Cycle:
    period, repeats = own.fields if own else len(scheme.letters), scheme.repeats
    per_frame = scheme.fields_per_frame or (own.fields_per_frame if own else period) * repeats
    usual_hz = own.field_rate_hz if own and not scheme.built_in else FRAME_RATE_HZ * per_frame
    rate_hz = recipe.field_rate_hz or panel.field_rate_hz or usual_hz
    shares = recipe.field_shares
    usual_shares = scheme.shares or (own.field_shares if own else None)
    if usual_shares and not shares:
        shares = tuple(usual_shares[field] for field in order_of(scheme, recipe, period))
    if shares and len(shares) != period * repeats:
        shares = (checked_shares(shares, period) or (1.0,) * period) * repeats
    return Cycle(period, repeats, per_frame, rate_hz, checked_shares(shares, period * repeats))


def own_shares(cycle: Cycle, order: list[int]) -> Shares:
    """The distinct fields' shares in the scheme's own order. None unless the repeats are alike."""
    shares = cycle.distinct_shares
    if shares is None or len(shares) != len(order):
        return None
    return tuple(shares[place] for place in np.argsort(order))


def order_of(scheme: Scheme, recipe: Recipe, count: int) -> list[int]:
    """Which of the scheme's fields is shown in each place."""
    text, letters = recipe.order, scheme.letters
    if not text:
        return list(range(count))
    names = re.findall(r"[^\s,]", text.upper())
    if letters and sorted(names) == sorted(letters):
        unused = list(range(count))
        return [unused.pop([letters[i] for i in unused].index(name)) for name in names]
    numbers = re.split(r"[\s,]+", text.strip()) if count > 9 else names
    if sorted(numbers) == sorted(str(field + 1) for field in range(count)):
        return [int(number) - 1 for number in numbers]
    by_letter = f"the letters {letters} or " if letters else ""
    raise InputError(
        f"The order {text!r} does not fit {scheme.name}: "
        f"give {by_letter}the numbers 1 to {count}, each once."
    )
