"""The device's side of the fsc protocol, with no input, output or clock of its own.

firmware/core is the same machine in C, and the same conformance tests run against both.
"""

import zlib

from fscview.tether.framing import DELIMITER, Packet, Parser, frame
from fscview.tether.messages import (
    HEADER,
    HELLO,
    LONG_HEADER,
    MOST_LAG,
    MOST_MARKS,
    NO_FIELD,
    PUT,
    VERSION,
    Capability,
    Clock,
    DeviceInfo,
    DeviceStatus,
    Fault,
    Feature,
    Header,
    Kind,
    State,
)
from fscview.tether.sequence import Bank, Sequence

_SUITS_CLOCK = Capability.UNEQUAL, 0, Capability.STREAMED


class Device(Sequence):
    """What each packet does, and its reply."""

    def __init__(self, info: DeviceInfo) -> None:
        super().__init__()
        self.info = info
        self.committed: Bank | None = None
        self._filling: Bank | None = None
        self._parser = Parser(info.max_payload)
        self._fault = Fault.NO_SESSION
        self._expected = 0
        self._heard_s = -float("inf")

    def status(self) -> DeviceStatus:
        state = State.DARK if self.shown is None else State.SHOWING
        if self.shown and self.shown.header.clock != Clock.OWN and self.step is None:
            state = State.STARVED if self.is_starved else State.SEEKING
        return DeviceStatus(
            state,
            self._fault,
            self.pending is not None,
            self.step or 0,
            self.shown.crc if self.shown else 0,
            self.flashes,
            self._parser.bad_packets,
            self.slips,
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
        if now_s - self._heard_s > self.info.silence_ms / 1000:
            self.blank()
        super().poll(now_s)

    def _answer(self, packet: Packet) -> bytes:
        kind, number, payload = packet
        if kind == Kind.HELLO and len(payload) >= HELLO.size:
            self._expected, self._fault, self._filling = (number + 1) % 256, Fault.NONE, None
            greeting = HELLO.pack(HELLO.unpack_from(payload)[0], VERSION)
            info = self.info.pack(any(flags & 1 for flags in payload[HELLO.size :][:1]))
            # The leading delimiter parts the reply from any boot text.
            return DELIMITER + frame(Packet(Kind.INFO, number, greeting + info))
        if kind in (Kind.PING, Kind.BLANK):
            if kind == Kind.BLANK:
                self._filling = None
                self.blank()
            return frame(Packet(Kind.STATUS, number, self.status().pack()))
        act = {
            Kind.BEGIN: self._begin,
            Kind.DATA: self._store,
            Kind.COMMIT: self._commit,
            Kind.PUT: self._stream,
        }
        if kind not in act:
            return b""
        if number == self._expected and not self._fault:
            self._fault = act[Kind(kind)](payload)
            self._expected = (number + 1) % 256
        return frame(Packet(Kind.ACK, self._expected, bytes([number, self._fault])))

    def _begin(self, payload: bytes) -> Fault:
        if len(payload) not in (HEADER.size, LONG_HEADER.size):
            return Fault.MALFORMED
        if self.pending:
            return Fault.BUSY
        header = Header.unpack(payload)
        fault = _fault_in(header, self.info)
        self._filling = None if fault else Bank(header)
        return fault

    def _store(self, payload: bytes) -> Fault:
        bank = self._filling
        if bank is None:
            return Fault.OUT_OF_TURN
        if len(bank.data) + len(payload) > bank.header.upload_bytes(self.info):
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
            len(bank.data) != bank.header.upload_bytes(self.info)
            or bank.crc != int.from_bytes(payload, "little")
            or not _has_sound_tables(bank, self.info)
        ):
            return Fault.BAD_BANK
        bank.data += bytes(bank.header.bank_bytes(self.info) - len(bank.data))
        self.committed = bank
        self.commit(bank)
        return Fault.NONE

    def _stream(self, payload: bytes) -> Fault:
        bank = self.shown
        if bank is None or not bank.header.uses & Capability.STREAMED:
            return Fault.OUT_OF_TURN
        header, length = bank.header, bank.header.field_bytes(self.info)
        if len(payload) < PUT.size or payload[0] >= header.steps:
            return Fault.MALFORMED
        (step, offset), data = PUT.unpack_from(payload), payload[PUT.size :]
        if offset + len(data) > length:
            return Fault.TOO_LARGE
        stored = step % header.stored
        for sharer in range(stored, header.steps, header.stored):
            bank.data[sharer] = NO_FIELD
        start = header.table_bytes + stored * length + offset
        bank.data[start : start + len(data)] = data
        if offset + len(data) == length:
            bank.data[step] = stored
        return Fault.NONE


def _has_sound_tables(bank: Bank, info: DeviceInfo) -> bool:
    header = bank.header
    allowed = [NO_FIELD] if header.uses & Capability.STREAMED else range(header.stored)
    return all(
        bank.data[step] in allowed
        and info.takes_period(header.period_ns + header.extra_ns(bank.data, step))
        for step in range(header.steps)
    )


def _is_malformed(header: Header, info: DeviceInfo) -> bool:
    counts = header.stored, header.steps, header.steps_per_frame, header.hold, header.blocks
    last_clock = Clock.MARKER if info.can(Capability.MARKER_LOCK) else Clock.SYNC
    if header.clock > last_clock or 0 in counts or header.steps % header.steps_per_frame:
        return True
    streamed = header.uses & Capability.STREAMED
    return bool(
        header.uses & ~int(info.capabilities & _SUITS_CLOCK[header.clock])
        or header.lag > MOST_LAG
        or (header.clock == Clock.MARKER and header.periods > MOST_MARKS)
        or (header.blocks > 1 and info.blocks < 2)
        or (streamed and (header.note_bytes or header.stored > header.steps // 2))
    )


def _fault_in(header: Header, info: DeviceInfo) -> Fault:
    if _is_malformed(header, info):
        return Fault.MALFORMED
    if (
        header.subpixels > info.subpixels
        or not info.takes((header.columns, header.rows), info.zones)
        or (header.subpixels and not info.takes((header.width, header.height), info.size))
    ):
        return Fault.WRONG_SHAPE
    periods = 2 if header.clock == Clock.MARKER else 1
    if (
        not info.takes_period(header.period_ns)
        or max(header.sample_ns, header.block_ns * header.blocks) > header.period_ns
        or header.flash_start_ns + header.flash_ns > periods * header.period_ns
        or header.flash_ns > header.period_ns
        or (header.clock == Clock.SYNC and not info.has(Feature.SYNC_INPUT))
    ):
        return Fault.BAD_TIMING
    return Fault.TOO_LARGE if header.bank_bytes(info) > info.bank_bytes else Fault.NONE
