"""The device's side of the fsc protocol, with no input, output or clock of its own.

firmware/core is the same machine in C, and the same conformance tests run against both.
"""

import zlib
from dataclasses import dataclass, field

from fscview.tether.framing import DELIMITER, Packet, Parser, frame
from fscview.tether.messages import (
    HEADER,
    HELLO,
    VERSION,
    Clock,
    DeviceInfo,
    DeviceStatus,
    Fault,
    Feature,
    Header,
    Kind,
    State,
)

_LATE_SYNC_PERIODS = 1.5


@dataclass(eq=False)
class Bank:
    """The order table, the stored fields and the note, as they were sent."""

    header: Header
    data: bytearray = field(default_factory=bytearray)
    crc: int = 0

    def field_at(self, step: int, info: DeviceInfo) -> memoryview:
        length = self.header.field_bytes(info)
        start = self.header.steps + self.data[step] * length
        return memoryview(self.data)[start : start + length]


class Device:
    """Two banks and the field-order state machine. `shown` is None while the LEDs are blanked."""

    def __init__(self, info: DeviceInfo) -> None:
        self.info = info
        self.shown: Bank | None = None
        self.committed: Bank | None = None
        self._filling: Bank | None = None
        self._pending: Bank | None = None
        self._parser = Parser(info.max_payload)
        self._fault = Fault.NO_SESSION
        self._expected = 0
        # In periods from the start of the cycle; None until the phase is known.
        self._position: int | None = None
        self._marker = False
        self._heard_s = self._synced_s = -float("inf")
        self._flashes = self._slips = 0

    @property
    def step(self) -> int | None:
        """The step of the cycle that is lit in this period."""
        if self.shown is None or self._position is None:
            return None
        return self._position // self.shown.header.hold

    def status(self) -> DeviceStatus:
        state = State.DARK if self.shown is None else State.SHOWING
        if self.shown and self.shown.header.clock == Clock.SYNC and self._position is None:
            state = State.SEEKING
        return DeviceStatus(
            state,
            self._fault,
            self._pending is not None,
            self.step or 0,
            self.shown.crc if self.shown else 0,
            self._flashes,
            self._parser.bad_packets,
            self._slips,
        )

    def receive(self, data: bytes, now_s: float) -> bytes:
        """Take bytes from the host, and give the bytes of the replies."""
        replies = []
        for packet in self._parser.feed(data):
            if reply := self._answer(packet):
                self._heard_s = now_s
                replies.append(reply)
        return b"".join(replies)

    def poll(self, now_s: float) -> None:
        """Notice a silent host, and a sync input that has stopped."""
        if self.shown is None:
            return
        if now_s - self._heard_s > self.info.silence_ms / 1000:
            self.shown = self._pending = self._position = None
        elif self.shown.header.clock == Clock.SYNC and self._is_late(self.shown.header, now_s):
            self._correct(None)
        self._swap_if_unlit()

    def tick(self) -> None:
        """Start the next period on the device's own clock."""
        if self.shown and self.shown.header.clock == Clock.OWN:
            self._enter(self.shown.header, 0 if self._position is None else self._position + 1)

    def sync(self, marker: bool, now_s: float) -> None:
        """Start the next period on a sync pulse. `marker`: the refresh just ended showed step 0."""
        if self.shown and self.shown.header.clock == Clock.SYNC:
            header = self.shown.header
            expected = self._position is not None and self._position < header.hold
            if self._is_late(header, now_s) or (expected and not marker):
                self._correct(None)
            elif marker and not expected:
                self._correct(header.hold - 1 if self._marker else 0)
            if self._position is not None:
                self._enter(header, self._position + 1)
        self._marker, self._synced_s = marker, now_s

    def _is_late(self, header: Header, now_s: float) -> bool:
        return now_s - self._synced_s > _LATE_SYNC_PERIODS * header.period_ns / 1e9

    def _correct(self, position: int | None) -> None:
        self._slips += self._position is not None
        self._position = position

    def _enter(self, header: Header, position: int) -> None:
        self._position = position % (header.steps * header.hold)
        if self._pending and self._position % (header.steps_per_frame * header.hold) == 0:
            new = self._pending.header
            self.shown, self._pending = self._pending, None
            if _rhythm(new) != _rhythm(header):
                self._position = 0 if new.clock == Clock.OWN else None
        self._flashes += self._position is not None

    def _swap_if_unlit(self) -> None:
        if self._pending and self._position is None:
            self.shown, self._pending = self._pending, None

    def _answer(self, packet: Packet) -> bytes:
        kind, number, payload = packet
        if kind == Kind.HELLO and len(payload) >= HELLO.size:
            self._expected, self._fault, self._filling = (number + 1) % 256, Fault.NONE, None
            greeting = HELLO.pack(HELLO.unpack_from(payload)[0], VERSION)
            # The leading delimiter parts the reply from any boot text.
            return DELIMITER + frame(Packet(Kind.INFO, number, greeting + self.info.pack()))
        if kind in (Kind.PING, Kind.BLANK):
            if kind == Kind.BLANK:
                self.shown = self._pending = self._filling = self._position = None
            return frame(Packet(Kind.STATUS, number, self.status().pack()))
        if kind not in (Kind.BEGIN, Kind.DATA, Kind.COMMIT):
            return b""
        if number == self._expected and not self._fault:
            act = {Kind.BEGIN: self._begin, Kind.DATA: self._store, Kind.COMMIT: self._commit}
            self._fault = act[Kind(kind)](payload)
            self._expected = (number + 1) % 256
        return frame(Packet(Kind.ACK, self._expected, bytes([number, self._fault])))

    def _begin(self, payload: bytes) -> Fault:
        if len(payload) != HEADER.size:
            return Fault.MALFORMED
        if self._pending:
            return Fault.BUSY
        header = Header.unpack(payload)
        fault = _fault_in(header, self.info)
        self._filling = None if fault else Bank(header)
        return fault

    def _store(self, payload: bytes) -> Fault:
        bank = self._filling
        if bank is None:
            return Fault.OUT_OF_TURN
        if len(bank.data) + len(payload) > bank.header.bank_bytes(self.info):
            return Fault.TOO_LARGE
        bank.data += payload
        bank.crc = zlib.crc32(payload, bank.crc)
        return Fault.NONE

    def _commit(self, payload: bytes) -> Fault:
        bank, self._filling = self._filling, None
        if len(payload) != 4:
            return Fault.MALFORMED
        if bank is None:
            return Fault.OUT_OF_TURN
        if (
            len(bank.data) != bank.header.bank_bytes(self.info)
            or bank.crc != int.from_bytes(payload, "little")
            or max(bank.data[: bank.header.steps]) >= bank.header.stored
        ):
            return Fault.BAD_BANK
        self._pending = self.committed = bank
        self._swap_if_unlit()
        return Fault.NONE


def _rhythm(header: Header) -> tuple[int, ...]:
    return header.clock, header.steps, header.steps_per_frame, header.hold


def _fault_in(header: Header, info: DeviceInfo) -> Fault:
    counts = header.stored, header.steps, header.steps_per_frame, header.hold
    if header.clock > Clock.SYNC or 0 in counts or header.steps % header.steps_per_frame:
        return Fault.MALFORMED
    if (
        header.subpixels > info.subpixels
        or not info.takes((header.columns, header.rows), info.zones)
        or (header.subpixels and not info.takes((header.width, header.height), info.size))
    ):
        return Fault.WRONG_SHAPE
    if (
        not info.takes_period(header.period_ns)
        or header.flash_start_ns + header.flash_ns > header.period_ns
        or (header.clock == Clock.SYNC and not info.has(Feature.SYNC_INPUT))
    ):
        return Fault.BAD_TIMING
    return Fault.TOO_LARGE if header.bank_bytes(info) > info.bank_bytes else Fault.NONE
