"""What the packets of the fsc protocol say. docs/protocol.md is the specification."""

import struct
from dataclasses import astuple, dataclass
from enum import IntEnum, IntFlag
from typing import Any

from fscview.compute.arrays import Size
from fscview.errors import HardwareError

VERSION = 1
MAX_WINDOW = 64
MIN_PAYLOAD = 32
NAME_BYTES = 24
NS_PER_S = 10**9
NO_FIELD = 0xFF
MOST_LAG = 7
MOST_MARKS = 1024
ASK_ABILITIES = b"\x01"

HELLO = struct.Struct("<IB")
HEADER = struct.Struct("<6B4H3IH")
LONG_HEADER = struct.Struct("<6B4H3IH3B2I")
PUT = struct.Struct("<BI")
_INFO = struct.Struct("<B4H4B2H4I")
_ABILITIES = struct.Struct("<2B4I")
_STATUS = struct.Struct("<4B4I")


class Kind(IntEnum):
    HELLO = 0x01
    BEGIN = 0x02
    DATA = 0x03
    COMMIT = 0x04
    PING = 0x05
    BLANK = 0x06
    PUT = 0x07
    INFO = 0x81
    ACK = 0x82
    STATUS = 0x83


class Fault(IntEnum):
    NONE = 0
    NO_SESSION = 1
    MALFORMED = 2
    WRONG_SHAPE = 3
    BAD_TIMING = 4
    TOO_LARGE = 5
    BUSY = 6
    OUT_OF_TURN = 7
    BAD_BANK = 8


class Feature(IntFlag):
    SYNC_INPUT = 1
    ANY_SHAPE = 2
    PANEL_CODES = 4
    KEEPS_NOTE = 8


class Capability(IntFlag):
    MARKER_LOCK = 1
    UNEQUAL = 2
    STREAMED = 4


class Clock(IntEnum):
    OWN = 0
    SYNC = 1
    MARKER = 2


class State(IntEnum):
    DARK = 0
    SHOWING = 1
    SEEKING = 2
    STARVED = 3


@dataclass(frozen=True)
class DeviceInfo:
    """What a device states in the handshake, in the order that it is sent.

    With ANY_SHAPE, the size and zones are the largest that it takes. `subpixels` is 0 for a
    device with LEDs only. `bytes_per_s` is 0 where no line rate limits the link. What follows
    the name is 0 for a device that does not state it.
    """

    features: int
    width: int
    height: int
    columns: int
    rows: int
    subpixels: int
    lc_bits: int
    led_bits: int
    window: int
    max_payload: int
    silence_ms: int
    bank_bytes: int
    min_field_rate_hz: int
    max_field_rate_hz: int
    bytes_per_s: int
    name: str
    capabilities: int = 0
    blocks: int = 0
    lead_ns: int = 0
    block_lead_ns: int = 0
    longest_flash_ns: int = 0
    fastest_baud: int = 0

    @property
    def size(self) -> Size:
        return self.width, self.height

    @property
    def zones(self) -> Size:
        return self.columns, self.rows

    @property
    def fixed_size(self) -> Size | None:
        """The only size that it takes, if there is only one."""
        return self.size if self.subpixels and not self.has(Feature.ANY_SHAPE) else None

    @property
    def fixed_zones(self) -> Size | None:
        return None if self.has(Feature.ANY_SHAPE) else self.zones

    def has(self, feature: Feature) -> bool:
        return bool(self.features & feature)

    def can(self, capability: Capability) -> bool:
        return bool(self.capabilities & capability)

    def takes(self, wanted: Size, own: Size) -> bool:
        """Whether it accepts a size, or zones, given those that it stated."""
        if self.has(Feature.ANY_SHAPE):
            return 1 <= wanted[0] <= own[0] and 1 <= wanted[1] <= own[1]
        return wanted == own

    def takes_period(self, period_ns: int) -> bool:
        longest_ns = -(-NS_PER_S // self.min_field_rate_hz)
        return NS_PER_S // self.max_field_rate_hz <= period_ns <= longest_ns

    def describe(self) -> str:
        size = "{}x{}".format(*self.size) if self.fixed_size else "any size"
        zones = "{}x{}".format(*self.zones) if self.fixed_zones else "any"
        lc = f"{size} at {self.lc_bits} bits" if self.subpixels else "no LC"
        return (
            f"{self.name}: {lc}, {zones} zones at {self.led_bits} bits, "
            f"{self.bank_bytes:,} bytes a bank, up to {self.max_field_rate_hz} Hz"
        )

    def pack(self, with_abilities: bool = False) -> bytes:
        values, name = astuple(self), self.name.encode()[:NAME_BYTES]
        if with_abilities:
            name = name.ljust(NAME_BYTES, b"\0") + _ABILITIES.pack(*values[-6:])
        return _INFO.pack(*values[:-7]) + name

    @staticmethod
    def unpack(data: bytes) -> DeviceInfo:
        if len(data) < _INFO.size:
            raise HardwareError("The device's answer to the handshake is too short.")
        text = data[_INFO.size :][:NAME_BYTES].decode(errors="replace")
        name = "".join(filter(str.isprintable, text)) or "unnamed device"
        values: list[Any] = [*_INFO.unpack_from(data), name]
        if len(abilities := data[_INFO.size + NAME_BYTES :]) >= _ABILITIES.size:
            values += _ABILITIES.unpack_from(abilities)
        info = DeviceInfo(*values)
        is_able = info.capabilities or info.blocks > 1
        for what, sound in {
            "zone count": info.columns and info.rows,
            "size": not info.subpixels or (info.width and info.height),
            "bit depth": 1 <= info.led_bits <= 16 and bool(info.subpixels) <= info.lc_bits <= 16,
            "window": 1 <= info.window <= MAX_WINDOW,
            "packet size": info.max_payload >= (LONG_HEADER.size if is_able else MIN_PAYLOAD),
            "silence limit": info.silence_ms >= 500,
            "field rate": 1 <= info.min_field_rate_hz <= info.max_field_rate_hz,
        }.items():
            if not sound:
                raise HardwareError(f"The device states an impossible {what}. Check its firmware.")
        return info


@dataclass(frozen=True)
class Header:
    """The layout and timing of a bank, in the order that BEGIN sends them.

    The cycle has `steps` steps. Each shows one of the `stored` fields for `hold` periods.
    """

    clock: int
    stored: int
    steps: int
    steps_per_frame: int
    hold: int
    subpixels: int
    width: int
    height: int
    columns: int
    rows: int
    period_ns: int
    flash_start_ns: int
    flash_ns: int
    note_bytes: int = 0
    uses: int = 0
    blocks: int = 1
    lag: int = 0
    block_ns: int = 0
    sample_ns: int = 0

    @property
    def periods(self) -> int:
        return self.steps * self.hold

    @property
    def table_bytes(self) -> int:
        """The order table, and then each step's extra time or each period's mark."""
        extras = 4 * self.steps if self.uses & Capability.UNEQUAL else 0
        return self.steps + extras + ((self.periods + 7) // 8 if self.clock == Clock.MARKER else 0)

    def extra_ns(self, bank: bytes | bytearray, step: int) -> int:
        at = self.steps + 4 * step
        return int.from_bytes(bank[at : at + 4], "little") if self.uses & Capability.UNEQUAL else 0

    def led_bytes(self, info: DeviceInfo) -> int:
        return (self.columns * self.rows * 3 * info.led_bits + 7) // 8

    def field_bytes(self, info: DeviceInfo) -> int:
        lc_bits = self.width * self.height * self.subpixels * info.lc_bits
        return self.led_bytes(info) + (lc_bits + 7) // 8

    def bank_bytes(self, info: DeviceInfo) -> int:
        return self.table_bytes + self.stored * self.field_bytes(info) + self.note_bytes

    def upload_bytes(self, info: DeviceInfo) -> int:
        return self.table_bytes if self.uses & Capability.STREAMED else self.bank_bytes(info)

    def pack(self) -> bytes:
        """Short where that says it all, since a device with no capabilities takes no other."""
        whole = LONG_HEADER.pack(*astuple(self))
        return whole[: HEADER.size] if Header.unpack(whole[: HEADER.size]) == self else whole

    @staticmethod
    def unpack(data: bytes) -> Header:
        return Header(*(HEADER if len(data) == HEADER.size else LONG_HEADER).unpack(data))


@dataclass(frozen=True)
class DeviceStatus:
    """The answer to PING and BLANK. The counts run from power-on."""

    state: int
    fault: int
    pending: int
    step: int
    bank_crc: int
    flashes: int
    bad_packets: int
    slips: int

    def pack(self) -> bytes:
        return _STATUS.pack(*(value % 2**32 for value in astuple(self)))

    @staticmethod
    def unpack(data: bytes) -> DeviceStatus | None:
        return DeviceStatus(*_STATUS.unpack_from(data)) if len(data) >= _STATUS.size else None
