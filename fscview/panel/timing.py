"""When rows are written and LEDs lit, and how fast the liquid crystal follows."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class LiquidCrystal:
    """A first-order response. Times are from 10% to 90%; 0 is instant.

    overdrive: 0 is none. 1 overshoots by just enough to arrive as the field's data ends.
    black_share: the last share of each field for which a row is driven to black.
    """

    rise_ms: float = 0.0
    fall_ms: float = 0.0
    overdrive: float = 0.0
    black_share: float = 0.0

    @property
    def time_constants_ms(self) -> tuple[float, float]:
        return self.rise_ms / math.log(9), self.fall_ms / math.log(9)


@dataclass(frozen=True)
class Timing:
    """A field is: scan the rows, wait `lc_ms`, flash for `led_ms`, then stay dark for `blank_ms`.

    extra_rows: line times that a scan takes beyond the panel's rows.
    led_duty: the flash as a share of the field, in place of `led_ms`.
    blank_ms_at: (field rate, blank) pairs: another blank, from that rate up.
    blocks: above 1, a scanning backlight whose blocks follow the row scan.
    block_leak: the share of a row's light that comes from each neighbouring block.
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

    def budget(self, rows: int, field_rate_hz: float, black_share: float = 0.0) -> "Budget":
        """The LEDs are dark while black is inserted, so the blank is at least that long."""
        field_ms = 1000 / field_rate_hz
        modes = [blank for rate_hz, blank in sorted(self.blank_ms_at) if rate_hz <= field_rate_hz]
        return Budget(
            field_ms=field_ms,
            scan_ms=self.line_us * (rows + self.extra_rows) / 1000,
            lc_ms=self.lc_ms,
            led_ms=self.led_ms if self.led_duty is None else self.led_duty * field_ms,
            blank_ms=max([self.blank_ms, *modes][-1], black_share * field_ms),
            blocks=self.blocks,
        )


@dataclass(frozen=True)
class Budget:
    """Where the time of one field goes."""

    field_ms: float
    scan_ms: float
    lc_ms: float
    led_ms: float
    blank_ms: float
    blocks: int = 1

    @property
    def slack_ms(self) -> float:
        """A block waits for its own rows alone, but the whole scan must still fit in a field."""
        waits = self.scan_ms / self.blocks + self.lc_ms + self.led_ms + self.blank_ms
        return self.field_ms - max(waits, self.scan_ms)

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
        return min(self.scan_ms, self.field_ms)

    def warning(self) -> str | None:
        if self.fits:
            return None
        return (
            f"the slack is {self.slack_ms:.2f} ms at {1000 / self.field_ms:.4g} Hz, so the LEDs "
            "light rows that have not settled. Lower the field rate, or see `fscview timing`."
        )

    def flash_ms(self, block: int = 0) -> tuple[float, float]:
        """When a block's LEDs go on and off, from the start of the field.

        The flash comes as late as the blank allows. So spare time goes to the liquid crystal,
        and a negative slack lights rows that have not settled, or not been written.
        """
        lit_ms = min(self.led_ms, self.field_ms)
        end_ms = max(self.field_ms - self.blank_ms, lit_ms) + self.scanned_ms * block / self.blocks
        return end_ms - lit_ms, end_ms
