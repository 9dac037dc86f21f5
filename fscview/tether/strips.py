"""Adalight and TPM2: one frame of 8-bit RGB for an off-the-shelf LED controller.

Neither has a clock or an answer, so they are given one backlight a picture, and no fields.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Bytes
from fscview.drive import Drive
from fscview.errors import HardwareError
from fscview.tether.bank import led_codes
from fscview.tether.plan import Delivery, Plan, faster_baud
from fscview.tether.ports import BITS_PER_BYTE
from fscview.tether.settings import Settings

_ENVELOPE_BYTES = 6
# Controllers go back to their own effects after a second or two with no whole frame.
_LONGEST_FRAME_S = 1.0


@dataclass(frozen=True)
class Strip:
    """`frame` wraps codes of the shape (LEDs, 3)."""

    label: str
    most_leds: int
    frame: Callable[[Bytes], bytes]


def _adalight_frame(rgb: Bytes) -> bytes:
    high, low = divmod(len(rgb) - 1, 256)
    return b"Ada" + bytes([high, low, high ^ low ^ 0x55]) + rgb.tobytes()


def _tpm2_frame(rgb: Bytes) -> bytes:
    # WLED divides each byte of the size by 3 on its own. Where that loses it an LED, it would
    # run that LED's bytes as commands, so the one that it loses is an added black one.
    data = rgb.tobytes() + bytes(3 if rgb.size // 256 % 3 else 0)
    return b"\xc9\xda" + len(data).to_bytes(2, "big") + data + b"\x36"


ADALIGHT = Strip("Adalight", 2**16, _adalight_frame)
TPM2 = Strip("TPM2", (2**16 - 1) // 3, _tpm2_frame)


def strip_colours(drive: Drive, settings: Settings) -> Bytes:
    """The backlight's mean over the cycle, in the order of the wiring."""
    # A field's light does not depend on its share, so nor does the mean.
    codes = led_codes(drive.led.mean(axis=0), 8, settings.max_led).astype(np.uint8)
    if settings.serpentine:
        codes[1::2] = codes[1::2, ::-1]
    return codes.reshape(-1, 3)


def plan_strip(strip: Strip, delivery: Delivery, settings: Settings) -> Plan:
    drive = delivery.sent
    leds = math.prod(drive.zones)
    if leds > (most := strip.most_leds):
        raise HardwareError(
            f"{strip.label} carries {most:,} LEDs, not {leds:,}. "
            f"This would fit: {_fewer_zones(drive, most)}."
        )
    total, rate = 3 * leds + _ENVELOPE_BYTES, settings.baud / BITS_PER_BYTE
    frames_per_s = max(delivery.pictures_per_s, 1 / _LONGEST_FRAME_S)
    if rate / total < frames_per_s:
        options = [
            _fewer_zones(drive, int(rate / frames_per_s - _ENVELOPE_BYTES) // 3),
            *faster_baud(total * frames_per_s),
            *(["--skip-frames"] if rate / total >= 1 / _LONGEST_FRAME_S else []),
        ]
        raise HardwareError(
            f"{settings.baud} baud carries {leds:,} LEDs {rate / total:.2g} times a second, and "
            f"this needs {frames_per_s:.4g}. This would fit: {', or '.join(options)}."
        )
    shown = f"field {delivery.bench.field}" if delivery.bench.field else "their mean over the cycle"
    warning = f"{strip.label} has no clock to run the fields by, so the LEDs show {shown}."
    return Plan(3 * leds, total / rate, (warning,))


def _fewer_zones(drive: Drive, most: int) -> str:
    columns, rows = drive.zones
    most = max(most, 1)
    down = min(most, max(1, int(math.sqrt(most * rows / columns))))
    return f"--zones {min(most // down, math.ceil(down * columns / rows))}x{down}"
