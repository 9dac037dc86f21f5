"""Whether a device and its link can carry a Drive, and what would fit if not."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from fscview.compute.arrays import Picture
from fscview.drive import Drive, colour_period
from fscview.errors import FlickerRefused, HardwareError, InputError
from fscview.panel.model import Panel
from fscview.safety import MIN_COLOUR_RATE_HZ, is_slow
from fscview.tether.bank import note_of
from fscview.tether.bench import Bench
from fscview.tether.link import payload_bytes_per_s, put_bytes
from fscview.tether.marker import FEWEST_MARKS
from fscview.tether.messages import NS_PER_S, Capability, Clock, DeviceInfo, Feature, Header
from fscview.tether.settings import Settings
from fscview.tether.stream import HELD_FRAMES, Stream
from fscview.tether.timing import Flash, after_marker, fitted, flash_of

# An AVR at 16 or 20 MHz makes the first three within 2.1%, and WLED offers the second and third.
# The rates in between, such as 230400 and 921600, an AVR misses by up to 8.5%.
_BAUDS = (9600, 115_200, 500_000, 1_000_000, 2_000_000, 3_000_000)
_ANY_BOARDS_BAUD = 500_000
_MAX_HOLD = 255
_MAX_STEPS = 255
_MAX_MARKS = 256
# The rest of the line is for round trips, and for packets that are sent again.
_STREAM_SHARE = 0.7
_UPDATE = "Its firmware may be too old: see `fscview firmware`."


@dataclass(frozen=True)
class Delivery:
    """What to show.

    refresh_hz: the rate of the video signal that carries the LC fields. With it, only the LEDs are
        sent, and they step on the device's sync input.
    pictures_per_s: how often a new Drive must arrive, for a video.
    monitor_delay_ms: with it, they step on the marker alone, which leads the refresh by this.
    stream: with the marker, the LEDs of each frame, in place of the Drive's own.
    picture: what the Drive was solved for, to tell its own flashing from the scheme's.
    """

    drive: Drive
    panel: Panel
    refresh_hz: float | None = None
    pictures_per_s: float = 0.0
    monitor_delay_ms: float | None = None
    stream: Stream | None = None
    bench: Bench = Bench()
    picture: Picture | None = None

    @cached_property
    def sent(self) -> Drive:
        return self.bench.applied(self.drive)


@dataclass(frozen=True)
class Plan:
    """`upload_s` is None where the device states no line rate. Only fsc has a header."""

    payload_bytes: int
    upload_s: float | None
    warnings: tuple[str, ...] = ()
    header: Header | None = None
    extras_ns: tuple[int, ...] = ()


def plan_upload(delivery: Delivery, info: DeviceInfo, settings: Settings) -> Plan:
    _check_capabilities(delivery, info)
    drive, rate_hz = delivery.sent, delivery.refresh_hz or delivery.sent.field_rate_hz
    flash = flash_of(delivery.panel, rate_hz, drive.field_shares, delivery.bench.flash_ms, info)
    header = _header(delivery, info, flash)
    _check_flicker(delivery, header.hold, settings)
    _check_shape(header, info)
    _check_clock(header, flash, info)
    if delivery.monitor_delay_ms is None:
        flash = fitted(flash, info)
    else:
        flash = after_marker(flash, delivery.monitor_delay_ms, info)
    header = _header(delivery, info, flash)
    total = header.bank_bytes(info)
    if total > info.bank_bytes:
        what = f"Streaming {HELD_FRAMES} frames of LEDs" if delivery.stream else "The Drive"
        raise HardwareError(
            f"{what} takes {total:,} bytes, and a bank of {info.name} holds "
            f"{info.bank_bytes:,}. {_advice(_what_fits(header, info, info.bank_bytes))}"
        )
    rate, total = payload_bytes_per_s(info), header.upload_bytes(info)
    if rate and delivery.stream:
        _check_stream(header, info)
    elif rate:
        _check_link(delivery, header, info, rate, settings)
    warnings = flash.warnings
    if not info.subpixels and delivery.refresh_hz is None:
        warnings = [
            f"{info.name} has no LC, so it shows the backlight alone. See --mode video.",
            *warnings,
        ]
    return Plan(total, total / rate if rate else None, tuple(warnings), header, flash.extras_ns)


def faster_baud(bytes_per_s: float, fastest_baud: int = 0) -> list[str]:
    """The slowest baud rate that carries this payload and that the board can make, as advice."""
    bauds = [baud for baud in _BAUDS if baud <= (fastest_baud or _ANY_BOARDS_BAUD)]
    return [f"a link of {baud} baud" for baud in bauds if baud / 10.7 >= bytes_per_s][:1]


def _check_capabilities(delivery: Delivery, info: DeviceInfo) -> None:
    if delivery.sent.field_shares and delivery.refresh_hz is not None:
        raise InputError("A video signal's refreshes are equal. Unequal fields need --mode stored.")
    for wanted, capability, what in (
        (delivery.sent.field_shares, Capability.UNEQUAL, "keep unequal fields"),
        (delivery.stream, Capability.STREAMED, "take new LEDs for each frame"),
        (delivery.monitor_delay_ms is not None, Capability.MARKER_LOCK, "lock to the marker alone"),
    ):
        if wanted and not info.can(capability):
            raise HardwareError(f"{info.name} cannot {what}. {_UPDATE}")


def _header(delivery: Delivery, info: DeviceInfo, flash: Flash) -> Header:
    drive, by_video = delivery.sent, delivery.refresh_hz is not None
    hold = max(1, round((delivery.refresh_hz or 0) / drive.field_rate_hz))
    if hold > _MAX_HOLD:
        raise InputError(f"A field can last {_MAX_HOLD} refreshes at most, not {hold}.")
    has_lc = bool(info.subpixels) and not by_video
    subpixels = drive.lc.shape[3] if drive.lc.ndim == 4 else 1
    clock, stored, steps, per_frame = _cycle(delivery, hold)
    return Header(
        clock,
        stored,
        steps,
        per_frame,
        hold,
        *((subpixels, *drive.size) if has_lc else (0, 0, 0)),
        *drive.zones,
        flash.period_ns,
        flash.start_ns,
        flash.length_ns,
        len(note_of(drive)) if info.has(Feature.KEEPS_NOTE) and not by_video else 0,
        Capability.STREAMED if delivery.stream else Capability.UNEQUAL if flash.extras_ns else 0,
        flash.blocks,
        flash.lag,
        flash.block_ns,
        flash.sample_ns,
    )


def _cycle(delivery: Delivery, hold: int) -> tuple[Clock, int, int, int]:
    """The clock, the stored fields, the steps, and the steps in a frame."""
    drive, period = delivery.sent, colour_period(delivery.sent)
    if delivery.refresh_hz is None:
        return Clock.OWN, period, drive.fields, drive.fields_per_frame
    if delivery.monitor_delay_ms is None:
        # The presenter lights its marker each time that the colours come round.
        return Clock.SYNC, period, period, period
    per_frame = drive.fields_per_frame if delivery.stream else period
    unit = 2 * HELD_FRAMES if delivery.stream else 1
    frames = unit * math.ceil(FEWEST_MARKS / (unit * per_frame * hold))
    if frames * per_frame * hold > _MAX_MARKS or frames * per_frame > _MAX_STEPS:
        raise HardwareError(
            f"The marker cannot count frames of {per_frame * hold} refreshes. "
            "Choose another scheme or field rate."
        )
    stored = HELD_FRAMES * per_frame if delivery.stream else period
    return Clock.MARKER, stored, frames * per_frame, per_frame


def _check_flicker(delivery: Delivery, hold: int, settings: Settings) -> None:
    flash_rate_hz = round(delivery.refresh_hz or delivery.sent.field_rate_hz, 3)
    field_rate_hz, period = flash_rate_hz / hold, colour_period(delivery.sent)
    # On a device even one unchanging field is a flash each period.
    if settings.accept_flicker or not (
        is_slow(field_rate_hz, period) or flash_rate_hz < MIN_COLOUR_RATE_HZ
    ):
        return
    raise FlickerRefused(
        f"At {field_rate_hz:g} fields a second the LEDs repeat at "
        f"{field_rate_hz / period:.3g} Hz, which can trigger seizures. Use a field rate of "
        f"{MIN_COLOUR_RATE_HZ * period:g} Hz or more, or pass --accept-flicker."
    )


def _check_shape(header: Header, info: DeviceInfo) -> None:
    size, zones = (header.width, header.height), (header.columns, header.rows)
    wrong = {}
    if header.subpixels and not info.takes(size, info.size):
        wrong["--size {}x{}".format(*info.size)] = "{}x{} pixels".format(*size)
    if not info.takes(zones, info.zones):
        wrong["--zones {}x{}".format(*info.zones)] = "{}x{} zones".format(*zones)
    if wrong:
        raise HardwareError(
            f"The Drive has {' and '.join(wrong.values())}, which {info.name} cannot show. "
            + _advice([" ".join(wrong)])
        )
    if header.subpixels > info.subpixels:
        raise HardwareError(
            f"The Drive has {header.subpixels} sub-pixels, and {info.name} has {info.subpixels}. "
            "Use a scheme with no colour filter."
        )


def _check_clock(header: Header, flash: Flash, info: DeviceInfo) -> None:
    if header.clock == Clock.SYNC and not info.has(Feature.SYNC_INPUT):
        raise HardwareError(f"{info.name} has no sync input. Use --mode stored.")
    for period_ns in (header.period_ns + extra_ns for extra_ns in flash.extras_ns):
        if not info.takes_period(period_ns):
            raise HardwareError(
                f"A field of {info.name} lasts {1000 / info.max_field_rate_hz:.3g} to "
                f"{1000 / info.min_field_rate_hz:.4g} ms, not {period_ns / 1e6:.3g}. "
                "Use shares that are more alike, or another --field-rate."
            )
    if not info.takes_period(header.period_ns):
        rate_hz = NS_PER_S / header.period_ns
        nearest = min(max(rate_hz, info.min_field_rate_hz), info.max_field_rate_hz)
        option = "--field-rate {:g}" if header.clock == Clock.OWN else "a refresh rate of {:g} Hz"
        raise HardwareError(
            f"{info.name} runs at {info.min_field_rate_hz} to {info.max_field_rate_hz} fields a "
            f"second, not {rate_hz:.5g}. {_advice([option.format(nearest)])}"
        )


def _check_stream(header: Header, info: DeviceInfo) -> None:
    fields_per_s = NS_PER_S / (header.period_ns * header.hold)
    needed = put_bytes(header.field_bytes(info), info) * fields_per_s / _STREAM_SHARE
    if needed > info.bytes_per_s:
        options = ["fewer zones", *faster_baud(needed / 1.07, info.fastest_baud), "native USB"]
        raise HardwareError(
            f"New LEDs for each frame need a link of {needed:,.0f} bytes a second, and this one "
            f"carries {info.bytes_per_s:,}. {_advice(options)}"
        )


def _check_link(
    delivery: Delivery, header: Header, info: DeviceInfo, rate: float, settings: Settings
) -> None:
    total = header.bank_bytes(info)
    allowed_s = 1 / delivery.pictures_per_s if delivery.pictures_per_s else settings.max_upload_s
    if total / rate <= allowed_s:
        return
    if delivery.pictures_per_s:
        problem = (
            f"The link carries {rate / total:.2g} of the video's {delivery.pictures_per_s:.4g} "
            "frames a second"
        )
        consent = "--skip-frames"
    else:
        problem = f"The upload of {total:,} bytes would take {total / rate:,.0f} s on this link"
        consent = f"--max-upload {math.ceil(total / rate)}"
    options = [
        *_what_fits(header, info, rate * allowed_s),
        *faster_baud(total / allowed_s, info.fastest_baud),
    ]
    raise HardwareError(f"{problem}. {_advice([*options, consent])}")


def _what_fits(header: Header, info: DeviceInfo, budget_bytes: float) -> list[str]:
    def largest(across: str, down: str) -> str | None:
        """The largest of the same proportions."""
        wide, high = getattr(header, across), getattr(header, down)
        for width in range(wide - 1, 0, -1):
            smaller = {across: width, down: max(1, round(width * high / wide))}
            if replace(header, **smaller).bank_bytes(info) <= budget_bytes:
                return "{}x{}".format(*smaller.values())
        return None

    options = []
    if info.has(Feature.ANY_SHAPE):
        if size := largest("width", "height"):
            options.append(f"--size {size}")
        elif zones := largest("columns", "rows"):
            options.append(f"--zones {zones}")
    fields = int(budget_bytes - header.table_bytes - header.note_bytes) // header.field_bytes(info)
    if fields >= 2 and not header.uses & Capability.STREAMED:
        options.append(f"a scheme of {fields} distinct fields")
    leds_alone = replace(header, subpixels=0).bank_bytes(info)
    if header.subpixels and info.has(Feature.SYNC_INPUT) and leds_alone <= budget_bytes:
        options.append("--mode video")
    return options


def _advice(options: list[str]) -> str:
    return f"This would fit: {', or '.join(options)}." if options else "No scheme would fit."
