"""A Drive as the bytes of a device's bank, and back."""

import json
import math
from dataclasses import replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.drive import Drive
from fscview.panel.colour_model import IDEAL_COLOUR, ColourModel
from fscview.tether.marker import marks
from fscview.tether.messages import (
    NO_FIELD,
    NS_PER_S,
    Capability,
    Clock,
    DeviceInfo,
    Feature,
    Header,
)

_LONGEST_NAME = 200


def pack_bits(codes: Ints, bits: int) -> bytes:
    """Codes end to end, most significant bit first, padded with zeros to a whole byte."""
    flat = codes.reshape(-1).astype(np.uint16)
    if bits in (8, 16):
        return flat.astype(f">u{bits // 8}").tobytes()
    # Eight codes fill `bits` bytes exactly.
    groups = np.pad(flat, (0, -len(flat) % 8)).reshape(-1, 8)
    packed = np.zeros((len(groups), bits), np.uint8)
    for code, byte, shift in _overlaps(bits):
        packed[:, byte] |= _shifted(groups[:, code], shift).astype(np.uint8)
    return packed.tobytes()[: (len(flat) * bits + 7) // 8]


def unpack_bits(data: bytes | memoryview, bits: int, count: int) -> Ints:
    flat = np.frombuffer(data, np.uint8)
    packed = np.pad(flat, (0, -len(flat) % bits)).reshape(-1, bits)
    groups = np.zeros((len(packed), 8), np.uint16)
    for code, byte, shift in _overlaps(bits):
        groups[:, code] |= _shifted(packed[:, byte].astype(np.uint16), -shift)
    return groups.reshape(-1)[:count] & np.uint16(2**bits - 1)


def _overlaps(bits: int) -> list[tuple[int, int, int]]:
    """Each code of a group, each byte that it touches, and the left shift from one to the other."""
    return [
        (code, byte, 8 * (byte + 1) - bits * (code + 1))
        for code in range(8)
        for byte in range(code * bits // 8, ((code + 1) * bits + 7) // 8)
    ]


def _shifted(values: Ints, left: int) -> Ints:
    return values << left if left >= 0 else values >> -left


def led_codes(led: Floats, bits: int, max_led: float) -> Ints:
    """The cap scales every LED alike, which keeps the colours; rounding never takes one over it."""
    top = 2**bits - 1
    return np.minimum(_codes(led * max_led, bits), math.floor(max_led * top))


def _codes(values: Floats, bits: int) -> Ints:
    return np.rint(np.clip(values, 0, 1) * (2**bits - 1)).astype(np.uint16)


def note_of(drive: Drive) -> bytes:
    """What a recording needs, and a device does not."""
    note = {
        "exposure": float(drive.exposure),
        "field_rate_hz": drive.field_rate_hz,
        "filters": None if drive.filters is None else drive.filters.tolist(),
        "scheme": drive.scheme[:_LONGEST_NAME],
        "panel_name": drive.panel_name[:_LONGEST_NAME],
    }
    return json.dumps(note).encode()


def encode_leds(led: Floats, info: DeviceInfo, max_led: float) -> bytes:
    return pack_bits(led_codes(led, info.led_bits, max_led), info.led_bits)


def encode_bank(
    drive: Drive,
    header: Header,
    info: DeviceInfo,
    colour: ColourModel,
    max_led: float = 1.0,
    extras_ns: tuple[int, ...] = (),
) -> bytes:
    streamed = header.uses & Capability.STREAMED
    parts = [bytes(NO_FIELD if streamed else step % header.stored for step in range(header.steps))]
    parts.append(np.array(extras_ns, "<u4").tobytes())
    if header.clock == Clock.MARKER:
        parts.append(np.packbits(marks(header.periods)).tobytes())
    for field in range(0 if streamed else header.stored):
        parts.append(encode_leds(drive.led[field], info, max_led))
        if header.subpixels:
            lc = np.atleast_3d(drive.lc[field])
            if info.has(Feature.PANEL_CODES):
                lc = np.dstack(
                    [colour.code(lc[..., s].clip(0, 1), s) for s in range(header.subpixels)]
                )
            parts.append(pack_bits(_codes(lc, info.lc_bits), info.lc_bits))
    return b"".join([*parts, note_of(drive) if header.note_bytes else b""])


def decode_bank(
    header: Header, data: bytes | bytearray, info: DeviceInfo, colour: ColourModel = IDEAL_COLOUR
) -> Drive:
    """A bank with no LC gives one open pixel for each zone."""
    led_bytes, field_bytes = header.led_bytes(info), header.field_bytes(info)
    led = np.empty((header.stored, header.rows, header.columns, 3), np.float32)
    shape = (header.height, header.width) if header.subpixels else (header.rows, header.columns)
    lc = np.ones((header.stored, *shape, max(header.subpixels, 1)), np.float32)
    for field in range(header.stored):
        block = memoryview(data)[header.table_bytes + field * field_bytes :][:field_bytes]
        led[field] = _values(block[:led_bytes], info.led_bits, led.shape[1:])
        if header.subpixels:
            lc[field] = _values(block[led_bytes:], info.lc_bits, lc.shape[1:])
    for subpixel in range(header.subpixels if info.has(Feature.PANEL_CODES) else 0):
        lc[..., subpixel] = colour.transmittance(lc[..., subpixel], subpixel)
    # The marker's cycle holds the same frame several times over.
    steps = header.steps_per_frame if header.clock == Clock.MARKER else header.steps
    order = list(data[:steps])
    periods_ns = [header.period_ns + header.extra_ns(data, step) for step in range(steps)]
    drive = Drive(
        led[order],
        lc[order] if header.subpixels > 1 else lc[order, ..., 0],
        fields_per_frame=header.steps_per_frame,
        field_rate_hz=NS_PER_S * steps / (sum(periods_ns) * header.hold),
        field_shares=periods_ns,
        filters=np.ones((header.subpixels, 3)) if header.subpixels in (2, 4) else None,
    )
    return _with_note(drive, bytes(data[len(data) - header.note_bytes :]))


def _values(data: memoryview, bits: int, shape: tuple[int, ...]) -> Floats:
    return unpack_bits(data, bits, math.prod(shape)).reshape(shape) / np.float32(2**bits - 1)


def _with_note(drive: Drive, text: bytes) -> Drive:
    """Another host may send any note, or none. One that makes no sense is passed over."""
    try:
        note: dict[str, Any] = json.loads(text)
        return replace(
            drive,
            exposure=float(note["exposure"]),
            field_rate_hz=float(note["field_rate_hz"]),
            filters=note["filters"] if drive.lc.ndim == 4 else None,
            scheme=str(note["scheme"]),
            panel_name=str(note["panel_name"]),
        )
    except ValueError, TypeError, KeyError, OverflowError, RecursionError:
        return drive
