"""When rows are written and LEDs lit, and how fast the liquid crystal follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fscview.errors import InputError

if TYPE_CHECKING:
    from fscview.colour.grey_to_grey import GreyToGrey

type Shares = Sequence[float] | None
"""The fields' relative durations, in the order shown. None where they are equal."""

MOST_BLACK_SHARE = 0.9


@dataclass(frozen=True)
class LiquidCrystal:
    """A first-order response. Times are from 10% to 90%; 0 is instant.

    overdrive: 0 is none. 1 overshoots by just enough to arrive as the field's data ends.
    black_share: the last share of each field for which a row is driven to black.
    measured: a time for each step. It is scaled so that its slowest are `rise_ms` and `fall_ms`.
        The overdrive of the monitor that it was measured in is no part of the LC.
    """

    rise_ms: float = 0.0
    fall_ms: float = 0.0
    overdrive: float = 0.0
    black_share: float = 0.0
    measured: GreyToGrey | None = None

    @property
    def table(self) -> GreyToGrey | None:
        return self.measured and self.measured.scaled(self.rise_ms, self.fall_ms)

    @property
    def time_constants_ms(self) -> tuple[float, float]:
        """Of a rise and a fall: typical ones, where there is a table."""
        rise_ms, fall_ms = self.table.typical_ms if self.table else (self.rise_ms, self.fall_ms)
        return rise_ms / math.log(9), fall_ms / math.log(9)


@dataclass(frozen=True)
class Timing:
    """A field is: scan the rows, wait `lc_ms`, flash for `led_ms`, then stay dark for `blank_ms`.

    extra_rows: line times that a scan takes beyond the panel's rows.
    led_duty: the flash as a share of the field, in place of `led_ms`.
    spoke_ms: a colour wheel: the flash fills the field but for this, in place of either.
    flash_row: a global flash starts `lc_ms` after this share of the scan, not as late as it can.
    black_frame: the rows are driven to black for the blank.
    blank_ms_at: (field rate, blank) pairs: another blank, from that rate up.
    blocks: above 1, a scanning backlight whose blocks follow the row scan.
    block_leak: the share of a row's light that comes from each neighbouring block. At 0, the
        light spread decides.
    """

    line_us: float = 0.0
    extra_rows: int = 0
    lc_ms: float = 0.0
    led_ms: float = 0.0
    led_duty: float | None = None
    blank_ms: float = 0.0
    blank_ms_at: tuple[tuple[float, float], ...] = ()
    blocks: int = 1
    block_leak: float = 0.0
    spoke_ms: float | None = None
    flash_row: float | None = None
    black_frame: bool = False

    def __post_init__(self) -> None:
        if self.spoke_ms is not None and not 0 <= self.spoke_ms <= 1000:
            raise InputError(f"The spoke time must be 0 to 1000 ms, not {self.spoke_ms:g}.")
        if self.flash_row is not None and not 0 <= self.flash_row <= 1:
            raise InputError(
                f"The flash row must be 0 (the first) to 1 (the last), not {self.flash_row:g}."
            )
        if self.flash_row is not None and (self.blocks > 1 or self.spoke_ms is not None):
            raise InputError(
                "The flash row times a global flash, so it cannot go with a scanning backlight "
                "or a spoke time."
            )

    def budget(
        self,
        rows: int,
        field_rate_hz: float,
        black_share: float = 0.0,
        shares: Shares = None,
        field: int | None = None,
    ) -> Budget:
        """Of this field, or else of the shortest, which has the least slack.

        The LEDs are dark while black is inserted, so the blank is at least that long.
        """
        field_ms, shortest_ms = 1000 / field_rate_hz, None
        if shares:
            unit_ms = field_ms * len(shares) / sum(shares)
            shortest_ms = unit_ms * min(shares)
            field_ms = shortest_ms if field is None else unit_ms * shares[field % len(shares)]
        modes = [blank for rate_hz, blank in sorted(self.blank_ms_at) if rate_hz <= field_rate_hz]
        black_ms = black_share * field_ms
        blank_ms = max([self.blank_ms, *modes][-1], black_ms)
        led_ms = self.led_ms if self.led_duty is None else self.led_duty * field_ms
        if self.spoke_ms is not None:
            led_ms = max(0.0, field_ms - blank_ms - self.spoke_ms)
        return Budget(
            field_ms=field_ms,
            scan_ms=self.line_us * (rows + self.extra_rows) / 1000,
            lc_ms=self.lc_ms,
            led_ms=led_ms,
            blank_ms=blank_ms,
            blocks=self.blocks,
            black_ms=min(blank_ms, MOST_BLACK_SHARE * field_ms) if self.black_frame else black_ms,
            spoke_ms=self.spoke_ms or 0.0,
            flash_row=self.flash_row,
            shortest_ms=shortest_ms,
        )


@dataclass(frozen=True)
class Budget:
    """Where the time of one field goes.

    black_ms: the last part of the field, for which a row is driven to black.
    shortest_ms: the cycle's shortest field, where the fields are unequal.
    """

    field_ms: float
    scan_ms: float
    lc_ms: float
    led_ms: float
    blank_ms: float
    blocks: int = 1
    black_ms: float = 0.0
    spoke_ms: float = 0.0
    flash_row: float | None = None
    shortest_ms: float | None = None

    @property
    def slack_ms(self) -> float:
        """A block waits for its own rows alone, but the whole scan must still fit in a field."""
        dark_ms = max(self.scan_ms / self.blocks + self.lc_ms, self.spoke_ms)
        return self.field_ms - max(dark_ms + self.led_ms + self.blank_ms, self.scan_ms)

    @property
    def fits(self) -> bool:
        return self.slack_ms > -1e-9

    @property
    def led_duty(self) -> float | None:
        """The share of the time that the LEDs are lit. None where the flash is not specified."""
        return min(1.0, self.led_ms / self.field_ms) if self.led_ms else None

    @property
    def scanned_ms(self) -> float:
        """How long the emulated scan takes: one that is too long is squeezed into the field."""
        return min(self.scan_ms, self.shortest_ms or self.field_ms)

    def warning(self) -> str | None:
        if self.fits:
            return None
        where = f"at {1000 / self.field_ms:.4g} Hz"
        if self.shortest_ms:
            where = f"in a field of {self.field_ms:.3g} ms"
        remedy = "Lengthen the spoke" if self.spoke_ms else "Lower the field rate"
        return (
            f"the slack is {self.slack_ms:.2f} ms {where}, so the LEDs light rows that have not "
            f"settled. {remedy}, or see `fscview timing`."
        )

    def flash_ms(self, block: int = 0) -> tuple[float, float]:
        """When a block's LEDs go on and off, from the start of the field.

        With no `flash_row`, the flash comes as late as the blank allows. So spare time goes to
        the liquid crystal, and a negative slack lights rows that have not settled, or not been
        written. A late flash runs on into the next field, but no further.
        """
        lit_ms = min(self.led_ms, self.field_ms)
        end_ms = max(self.field_ms - self.blank_ms, lit_ms) + self.scanned_ms * block / self.blocks
        if self.flash_row is not None:
            latest_ms = self.field_ms + (self.shortest_ms or self.field_ms)
            end_ms = min(self.flash_row * self.scanned_ms + self.lc_ms + lit_ms, latest_ms)
        return end_ms - lit_ms, end_ms
