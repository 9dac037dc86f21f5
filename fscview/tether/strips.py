"""Adalight and TPM2: one frame of 8-bit RGB for an off-the-shelf LED controller.

Neither has a clock or an answer, so they are given a steady backlight and never a sequence.
"""

import math

import numpy as np

from fscview.compute.arrays import Bytes
from fscview.drive import Drive
from fscview.errors import HardwareError, InputError
from fscview.tether.bank import led_codes
from fscview.tether.plan import Job, Plan, faster_baud
from fscview.tether.ports import BITS_PER_BYTE
from fscview.tether.settings import Settings

_MAX_LEDS = {"adalight": 2**16, "tpm2": (2**16 - 1) // 3}
_ENVELOPE_BYTES = 6
# Controllers go back to their own effects after a second or two with no whole frame.
_LONGEST_FRAME_S = 1.0


def strip_frame(protocol: str, rgb: Bytes) -> bytes:
    """`rgb` is (LEDs, 3)."""
    if protocol == "tpm2":
        # WLED divides each byte of the size by 3 on its own. Where that loses it an LED, it would
        # run that LED's bytes as commands, so the one that it loses is an added black one.
        data = rgb.tobytes() + bytes(3 if rgb.size // 256 % 3 else 0)
        return b"\xc9\xda" + len(data).to_bytes(2, "big") + data + b"\x36"
    high, low = divmod(len(rgb) - 1, 256)
    return b"Ada" + bytes([high, low, high ^ low ^ 0x55]) + rgb.tobytes()


def strip_colours(drive: Drive, settings: Settings) -> Bytes:
    """One field's backlight, or else its mean over the cycle, in the order of the wiring."""
    # A field's light does not depend on its share, so nor does the mean.
    led = drive.led.mean(axis=0) if settings.field is None else drive.led[settings.field - 1]
    codes = led_codes(led, 8, settings.max_led).astype(np.uint8)
    if settings.serpentine:
        codes[1::2] = codes[1::2, ::-1]
    return codes.reshape(-1, 3)


def plan_strip(job: Job, settings: Settings) -> Plan:
    drive = job.drive
    if job.refresh_hz is not None:
        raise InputError(f"--mode video needs --protocol fsc: {settings.protocol} has no clock.")
    if settings.field is not None and not 1 <= settings.field <= drive.fields:
        raise InputError(f"--field must be 1 to {drive.fields}, not {settings.field}.")
    leds = math.prod(drive.zones)
    if leds > (most := _MAX_LEDS[settings.protocol]):
        raise HardwareError(
            f"{settings.protocol} carries {most:,} LEDs, not {leds:,}. "
            f"This would fit: {_fewer_zones(drive, most)}."
        )
    total, rate = 3 * leds + _ENVELOPE_BYTES, settings.baud / BITS_PER_BYTE
    frames_per_s = max(job.pictures_per_s, 1 / _LONGEST_FRAME_S)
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
    shown = "its mean over the cycle" if settings.field is None else f"field {settings.field}"
    warning = f"{settings.protocol} has no clock, so the backlight is steady, and shows {shown}."
    return Plan(3 * leds, total / rate, (warning,))


def _fewer_zones(drive: Drive, most: int) -> str:
    columns, rows = drive.zones
    most = max(most, 1)
    down = min(most, max(1, int(math.sqrt(most * rows / columns))))
    return f"--zones {min(most // down, math.ceil(down * columns / rows))}x{down}"
