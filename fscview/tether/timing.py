"""When a device is to flash: as the emulator does, as far as the device can."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fscview.errors import InputError
from fscview.panel.cycle import block_of_zone_rows, budgets_of
from fscview.panel.model import Panel
from fscview.panel.timing import Budget, Shares
from fscview.tether.messages import MOST_LAG, NS_PER_S, DeviceInfo, Feature

# The marker is read well clear of both ends of its refresh, and as late as the flash allows.
_READ_BETWEEN = 0.25, 0.75


@dataclass(frozen=True)
class Flash:
    """The shortest field's period and flash. `extras_ns` is what each share's field adds to it.

    Every field has the same flash, so that its light is the Drive's whatever its share.
    """

    period_ns: int
    start_ns: int
    length_ns: int
    blocks: int = 1
    block_ns: int = 0
    extras_ns: tuple[int, ...] = ()
    sample_ns: int = 0
    lag: int = 0
    warnings: list[str] = field(default_factory=list)


def flash_of(
    panel: Panel, rate_hz: float, shares: Shares, flash_ms: float | None, info: DeviceInfo
) -> Flash:
    """An ideal panel is lit for the whole field. The flash may yet end after its period."""
    budgets = budgets_of(panel, rate_hz, shares)
    shortest = min(budgets, key=lambda budget: budget.field_ms)
    if flash_ms is not None and flash_ms > shortest.field_ms:
        raise InputError(
            f"--flash-ms {flash_ms:g} is longer than the field, which is "
            f"{shortest.field_ms:.3g} ms."
        )
    shortest = replace(shortest, led_ms=flash_ms or shortest.led_ms or shortest.field_ms)
    period_ns = _ns(shortest.field_ms) if shares else round(NS_PER_S / rate_hz)
    on_ms, off_ms = shortest.flash_ms()
    extras_ns = tuple(_ns(each.field_ms) - period_ns for each in budgets) if shares else ()
    length_ns = min(_ns(off_ms - on_ms), period_ns)
    flash = Flash(period_ns, _ns(on_ms), length_ns, extras_ns=extras_ns)
    if any(
        each.blank_ms != shortest.blank_ms or each.flash_row is not None for each in budgets[1:]
    ):
        flash.warnings.append("every flash ends as long before its field does as the shortest's.")
    return _scanning(flash, panel, shortest, info) if shortest.blocks > 1 else flash


def fitted(flash: Flash, info: DeviceInfo) -> Flash:
    """Within its period, and after the device has loaded its drivers."""
    lead_ns = _lead_ns(flash, info)
    length_ns = _length_within(flash.period_ns - lead_ns, flash, info)
    start_ns = flash.start_ns + flash.length_ns - length_ns
    start_ns = min(max(start_ns, lead_ns), flash.period_ns - length_ns)
    return _changed(flash, replace(flash, start_ns=start_ns, length_ns=length_ns), 0, info)


def after_marker(flash: Flash, delay_ms: float, info: DeviceInfo) -> Flash:
    """The same, where periods start as the marker is read, and the refresh `delay_ms` after it."""
    period_ns, delay_ns, lead_ns = flash.period_ns, _ns(delay_ms), _lead_ns(flash, info)
    earliest_ns, latest_ns = (round(share * period_ns) for share in _READ_BETWEEN)
    length_ns = _length_within(period_ns - lead_ns, flash, info)
    wanted_ns = delay_ns + flash.start_ns + flash.length_ns - length_ns
    ends_by_ns = max(delay_ns + period_ns, wanted_ns + length_ns)
    lag = max(0, (wanted_ns - lead_ns - earliest_ns) // period_ns)
    sample_ns = min(max(wanted_ns - lead_ns - lag * period_ns, earliest_ns), latest_ns)
    read_ns = lag * period_ns + sample_ns
    start_ns = max(wanted_ns - read_ns, lead_ns)
    length_ns = min(length_ns, ends_by_ns - read_ns - start_ns)
    if lag > MOST_LAG or length_ns <= 0:
        least_ms = (earliest_ns + lead_ns - period_ns) / 1e6
        raise InputError(
            f"At this refresh rate {info.name} needs a --monitor-delay-ms above {least_ms:.2g} "
            f"and up to {MOST_LAG * period_ns / 1e6:.3g}, not {delay_ms:g}."
        )
    new = replace(flash, start_ns=start_ns, length_ns=length_ns, sample_ns=sample_ns, lag=lag)
    return _changed(flash, new, read_ns - delay_ns, info)


def _lead_ns(flash: Flash, info: DeviceInfo) -> int:
    """A scan needs less: its later blocks are loaded while its first ones flash."""
    own = max(info.blocks, 1)
    spare_ns = min(
        (own - 1 - block) * info.block_lead_ns
        + (2 * block + 1) * flash.blocks // (2 * own) * flash.block_ns
        for block in range(own)
    )
    return max(0, info.lead_ns - spare_ns)


def _length_within(room_ns: int, flash: Flash, info: DeviceInfo) -> int:
    return max(0, min(flash.length_ns, room_ns, info.longest_flash_ns or room_ns))


def _changed(wanted: Flash, flash: Flash, origin_ns: int, info: DeviceInfo) -> Flash:
    """Warn of a flash that was asked for and is not as asked. One of a whole period was not."""
    start_ns = origin_ns + flash.start_ns
    off_ns = max(abs(start_ns - wanted.start_ns), wanted.length_ns - flash.length_ns)
    if wanted.length_ns < wanted.period_ns and off_ns > wanted.period_ns / 100:
        flash.warnings.append(
            f"{info.name} flashes for {flash.length_ns / 1e6:.3g} ms from {start_ns / 1e6:.3g} ms "
            f"into the field, in place of {wanted.length_ns / 1e6:.3g} ms from "
            f"{wanted.start_ns / 1e6:.3g} ms."
        )
    return flash


def _scanning(flash: Flash, panel: Panel, budget: Budget, info: DeviceInfo) -> Flash:
    if info.blocks < 2 or budget.blocks > 255:
        flash.warnings.append(
            f"{panel.name} has a scanning backlight, but the device flashes all zones "
            "together, at the time of the first block."
        )
        return flash
    rows = panel.zones[1]
    own = rows if info.has(Feature.ANY_SHAPE) else info.blocks
    timed_as = (2 * (np.arange(rows) * own // rows) + 1) * budget.blocks // (2 * own)
    if not np.array_equal(timed_as, block_of_zone_rows(panel)):
        flash.warnings.append(
            f"{panel.name} scans in {budget.blocks} blocks, and {info.name} has {own}. Each of "
            "those flashes with the panel's block that holds its centre."
        )
    block_ns = math.floor(min(budget.scanned_ms * 1e6, flash.period_ns) / budget.blocks)
    return replace(flash, blocks=budget.blocks, block_ns=block_ns)


def _ns(ms: float) -> int:
    return round(ms * 1e6)
