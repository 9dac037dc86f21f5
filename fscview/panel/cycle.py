"""When each field of a cycle is lit, whether or not the fields are equal.

`shares` are the fields' relative durations, or None for equal fields. They repeat as far as is
needed, and `field_rate_hz` is the mean rate.
"""

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.errors import InputError
from fscview.panel.model import Panel, budget_of
from fscview.panel.timing import Budget, Shares


def budgets_of(panel: Panel, field_rate_hz: float, shares: Shares = None) -> list[Budget]:
    """One for each share, or one for all where the fields are equal."""
    count = len(shares) if shares else 1
    budgets = [budget_of(panel, field_rate_hz, shares, field) for field in range(count)]
    shortest = min(budgets, key=lambda budget: budget.field_ms)
    if shortest.spoke_ms and not shortest.led_ms:
        raise InputError(
            f"A spoke of {shortest.spoke_ms:g} ms leaves no light in a field of "
            f"{shortest.field_ms:.3g} ms. Shorten the spoke, or lower the field rate."
        )
    return budgets


def flashes_ms(
    panel: Panel, field_rate_hz: float, shares: Shares, count: int, block: int = 0
) -> Floats:
    """(count, 2): when a block's LEDs go on and off, from the start of the first field."""
    budgets = budgets_of(panel, field_rate_hz, shares)
    lengths_ms = np.resize([budget.field_ms for budget in budgets], count)
    within_ms = np.resize([budget.flash_ms(block) for budget in budgets], (count, 2))
    return (lengths_ms.cumsum() - lengths_ms)[:, None] + within_ms


def flash_middles(panel: Panel, field_rate_hz: float, shares: Shares, count: int) -> Floats:
    """The time from the middle of the first flash to that of each, in mean fields."""
    if not shares:
        return np.arange(count, dtype=np.float64)
    middles_ms = flashes_ms(panel, field_rate_hz, shares, count).mean(axis=1)
    return (middles_ms - middles_ms[0]) * field_rate_hz / 1000


def times_in_frame(
    panel: Panel, field_rate_hz: float, shares: Shares, count: int, fields_per_frame: int
) -> Floats:
    """As `flash_middles`, but from the first flash of each field's own frame."""
    middles = flash_middles(panel, field_rate_hz, shares, count)
    return middles - middles[np.arange(count) // fields_per_frame * fields_per_frame]


def leads_px(
    panel: Panel,
    field_rate_hz: float,
    shares: Shares,
    count: int,
    fields_per_frame: int,
    velocity_px_per_s: tuple[float, float],
) -> Ints:
    """(count, 2): how far right and down motion compensation moves each field's picture."""
    times = times_in_frame(panel, field_rate_hz, shares, count, fields_per_frame)
    return np.outer(times, np.array(velocity_px_per_s) / field_rate_hz).round().astype(np.int64)


def block_of_zone_rows(panel: Panel) -> Ints:
    """The block of a scanning backlight that holds the centre of each row of zones."""
    rows = panel.zones[1]
    return (2 * np.arange(rows) + 1) * panel.timing.blocks // (2 * rows)
