"""Packets of the fsc protocol as bytes: COBS and CRC-32. docs/protocol.md is the specification."""

import zlib
from typing import NamedTuple

from cobs import cobs

DELIMITER = b"\0"
_CRC_BYTES = 4
_ENVELOPE_BYTES = 2 + _CRC_BYTES


class Packet(NamedTuple):
    kind: int
    number: int
    payload: bytes = b""


def frame(packet: Packet) -> bytes:
    body = bytes([packet.kind, packet.number % 256]) + packet.payload
    return cobs.encode(body + zlib.crc32(body).to_bytes(_CRC_BYTES, "little")) + DELIMITER


def framed_bytes(payload_bytes: int) -> int:
    """The most that a packet takes on the line."""
    body = payload_bytes + _ENVELOPE_BYTES
    return body + body // 254 + 2


class Parser:
    """Finds the good packets in a stream, and holds at most one packet's worth of it."""

    def __init__(self, max_payload: int) -> None:
        self.bad_packets = 0
        self._max_payload = max_payload
        self._partial = b""

    def feed(self, data: bytes) -> list[Packet]:
        *frames, rest = (self._partial + data).split(DELIMITER)
        self._partial = rest[: framed_bytes(self._max_payload) + 1]
        found = [self._decode(each) for each in frames if each]
        self.bad_packets += found.count(None)
        return [packet for packet in found if packet is not None]

    def _decode(self, framed: bytes) -> Packet | None:
        try:
            whole = cobs.decode(framed)
        except cobs.DecodeError:
            return None
        if not 0 <= len(whole) - _ENVELOPE_BYTES <= self._max_payload:
            return None
        body, crc = whole[:-_CRC_BYTES], whole[-_CRC_BYTES:]
        if zlib.crc32(body) != int.from_bytes(crc, "little"):
            return None
        return Packet(body[0], body[1], body[2:])
