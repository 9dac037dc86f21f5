"""Whether a device and its link can carry a Drive, and what would fit if not."""

import math
from dataclasses import dataclass, replace

from fscview.drive import Drive, colour_period
from fscview.errors import HardwareError, InputError
from fscview.panel.model import Panel, budget_of
from fscview.safety import MIN_COLOUR_RATE_HZ, is_slow
from fscview.tether.bank import note_of
from fscview.tether.link import payload_bytes_per_s
from fscview.tether.messages import NS_PER_S, Clock, DeviceInfo, Feature, Header
from fscview.tether.settings import Settings

_BAUDS = (9600, 115_200, 230_400, 500_000, 921_600, 2_000_000, 3_000_000)
_MAX_HOLD = 255


@dataclass(frozen=True)
class Job:
    """What to show.

    refresh_hz: the rate of the video signal that carries the LC fields. With it, only the LEDs are
        sent, and they step on the device's sync input.
    pictures_per_s: how often a new Drive must arrive, for a video.
    """

    drive: Drive
    panel: Panel
    refresh_hz: float | None = None
    pictures_per_s: float = 0.0


@dataclass(frozen=True)
class Plan:
    """`upload_s` is None where the device states no line rate. Only fsc has a header."""

    payload_bytes: int
    upload_s: float | None
    warnings: tuple[str, ...] = ()
    header: Header | None = None


def plan_upload(job: Job, info: DeviceInfo, settings: Settings) -> Plan:
    header = _header(job, info, settings)
    _check_flicker(header, settings)
    _check_shape(header, info)
    _check_clock(header, info)
    total = header.bank_bytes(info)
    if total > info.bank_bytes:
        raise HardwareError(
            f"The Drive takes {total:,} bytes, and a bank of {info.name} holds "
            f"{info.bank_bytes:,}. {_advice(_what_fits(header, info, info.bank_bytes))}"
        )
    rate = payload_bytes_per_s(info)
    if rate:
        _check_link(job, header, info, rate, settings)
    return Plan(total, total / rate if rate else None, _warnings(job, info), header)


def faster_baud(bytes_per_s: float) -> list[str]:
    """The slowest usual baud rate that carries this payload, as advice."""
    return [f"a link of {baud} baud" for baud in _BAUDS if baud / 10.7 >= bytes_per_s][:1]


def _header(job: Job, info: DeviceInfo, settings: Settings) -> Header:
    drive, by_video = job.drive, job.refresh_hz is not None
    flash_rate_hz = job.refresh_hz or drive.field_rate_hz
    hold = max(1, round(flash_rate_hz / drive.field_rate_hz))
    if hold > _MAX_HOLD:
        raise InputError(f"A field can last {_MAX_HOLD} refreshes at most, not {hold}.")
    period_ns = round(NS_PER_S / flash_rate_hz)
    start_ns, flash_ns = _flash_ns(job.panel, flash_rate_hz, period_ns, settings.flash_ms)
    has_lc = bool(info.subpixels) and not by_video
    subpixels = drive.lc.shape[3] if drive.lc.ndim == 4 else 1
    period = colour_period(drive)
    # The presenter lights its marker each time that the colours come round.
    steps = (period, period) if by_video else (drive.fields, drive.fields_per_frame)
    return Header(
        Clock.SYNC if by_video else Clock.OWN,
        period,
        *steps,
        hold,
        *((subpixels, *drive.size) if has_lc else (0, 0, 0)),
        *drive.zones,
        period_ns,
        start_ns,
        flash_ns,
        len(note_of(drive)) if info.has(Feature.KEEPS_NOTE) and not by_video else 0,
    )


def _flash_ns(
    panel: Panel, rate_hz: float, period_ns: int, flash_ms: float | None
) -> tuple[int, int]:
    """The start and length of the flash that the emulator uses. An ideal panel is always lit."""
    budget = budget_of(panel, rate_hz)
    if flash_ms is not None and flash_ms > budget.field_ms:
        raise InputError(
            f"--flash-ms {flash_ms:g} is longer than the field, which is {budget.field_ms:.3g} ms."
        )
    on_ms, off_ms = replace(budget, led_ms=flash_ms or budget.led_ms or budget.field_ms).flash_ms()
    length_ns = min(round((off_ms - on_ms) * 1e6), period_ns)
    return min(round(on_ms * 1e6), period_ns - length_ns), length_ns


def _check_flicker(header: Header, settings: Settings) -> None:
    # Rounded, so that a period in whole nanoseconds does not put exactly 50 Hz under the limit.
    flash_rate_hz = round(NS_PER_S / header.period_ns, 3)
    field_rate_hz = flash_rate_hz / header.hold
    # On a device even one unchanging field is a flash each period.
    if settings.accept_flicker or not (
        is_slow(field_rate_hz, header.stored) or flash_rate_hz < MIN_COLOUR_RATE_HZ
    ):
        return
    raise HardwareError(
        f"At {field_rate_hz:g} fields a second the LEDs repeat at "
        f"{field_rate_hz / header.stored:.3g} Hz, which can trigger seizures. Use a field rate of "
        f"{MIN_COLOUR_RATE_HZ * header.stored:g} Hz or more, or pass --accept-flicker."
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


def _check_clock(header: Header, info: DeviceInfo) -> None:
    if header.clock == Clock.SYNC and not info.has(Feature.SYNC_INPUT):
        raise HardwareError(f"{info.name} has no sync input. Use --mode stored.")
    if not info.takes_period(header.period_ns):
        rate_hz = NS_PER_S / header.period_ns
        nearest = min(max(rate_hz, info.min_field_rate_hz), info.max_field_rate_hz)
        option = "--field-rate {:g}" if header.clock == Clock.OWN else "a refresh rate of {:g} Hz"
        raise HardwareError(
            f"{info.name} runs at {info.min_field_rate_hz} to {info.max_field_rate_hz} fields a "
            f"second, not {rate_hz:.5g}. {_advice([option.format(nearest)])}"
        )


def _check_link(
    job: Job, header: Header, info: DeviceInfo, rate: float, settings: Settings
) -> None:
    total = header.bank_bytes(info)
    allowed_s = 1 / job.pictures_per_s if job.pictures_per_s else settings.max_upload_s
    if total / rate <= allowed_s:
        return
    if job.pictures_per_s:
        problem = (
            f"The link carries {rate / total:.2g} of the video's {job.pictures_per_s:.4g} "
            "frames a second"
        )
        consent = "--skip-frames"
    else:
        problem = f"The upload of {total:,} bytes would take {total / rate:,.0f} s on this link"
        consent = f"--max-upload {math.ceil(total / rate)}"
    options = [*_what_fits(header, info, rate * allowed_s), *faster_baud(total / allowed_s)]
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
    fields = int(budget_bytes - header.steps - header.note_bytes) // header.field_bytes(info)
    if fields >= 2:
        options.append(f"a scheme of {fields} distinct fields")
    leds_alone = replace(header, subpixels=0).bank_bytes(info)
    if header.subpixels and info.has(Feature.SYNC_INPUT) and leds_alone <= budget_bytes:
        options.append("--mode video")
    return options


def _advice(options: list[str]) -> str:
    return f"This would fit: {', or '.join(options)}." if options else "No scheme would fit."


def _warnings(job: Job, info: DeviceInfo) -> tuple[str, ...]:
    found = []
    if not info.subpixels and job.refresh_hz is None:
        found.append(f"{info.name} has no LC, so it shows the backlight alone. See --mode video.")
    if job.panel.timing.blocks > 1:
        found.append(
            f"{job.panel.name} has a scanning backlight, but the device flashes all zones "
            "together, at the time of the first block."
        )
    return tuple(found)
