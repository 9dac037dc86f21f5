"""The host's side of the fsc protocol. docs/protocol.md is the specification."""

import math
import secrets
import time
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fscview.errors import HardwareError
from fscview.tether.framing import DELIMITER, Packet, Parser, frame, framed_bytes
from fscview.tether.messages import (
    ASK_ABILITIES,
    HELLO,
    MIN_PAYLOAD,
    PUT,
    VERSION,
    DeviceInfo,
    DeviceStatus,
    Fault,
    Header,
    Kind,
)
from fscview.tether.ports import LinkLost, Port

# Opening a port resets many boards. An Arduino Mega then stays in its bootloader if it gets any
# byte within 0.83 s, and a sketch may take seconds more to start.
QUIET_S = 1.2
_PROBE_S = 0.4
_BOOT_S = 5.6
_BOOT_TEXT_BYTES = 8
HANDSHAKE_S = _PROBE_S + _BOOT_S + 0.5
_SILENT_S = 1.5
_STALLED_S = 4.0
_RETRY_S = (0.04, 0.4)
# More than the round trip of a USB adapter; all of it is sent again after a loss.
_IN_FLIGHT_S = 0.08
_PACKET_S = 0.006
_MAX_REPLY = 255

BytesSent = Callable[[int, int], None]
"""Called with the bytes done and their total. It may raise, to abandon the upload."""


class Forgotten(HardwareError):
    """The device no longer has the bank that a packet was for."""


@dataclass
class Statistics:
    """Counts over every connection of one run. `payload_bytes` is of finished uploads."""

    uploads: int = 0
    payload_bytes: int = 0
    upload_s: float = 0.0
    packets_sent: int = 0
    packets_resent: int = 0
    bad_replies: int = 0
    reconnections: int = 0
    round_trip_ms: float = 0.0

    @property
    def bytes_per_s(self) -> float:
        return self.payload_bytes / self.upload_s if self.upload_s else 0.0


def chunk_bytes(info: DeviceInfo) -> int:
    """The payload of a DATA packet: short on a slow line, where a loss costs more."""
    if not info.bytes_per_s:
        return info.max_payload
    return min(info.max_payload, max(4 * MIN_PAYLOAD, int(info.bytes_per_s * _PACKET_S)))


def payload_bytes_per_s(info: DeviceInfo) -> float | None:
    """What the line can carry at best. None where the device states no line rate."""
    chunk = chunk_bytes(info)
    return info.bytes_per_s * chunk / framed_bytes(chunk) or None


def put_bytes(field_bytes: int, info: DeviceInfo) -> int:
    """What one streamed field takes on the line."""
    packets = math.ceil(field_bytes / (chunk_bytes(info) - PUT.size))
    return field_bytes + packets * framed_bytes(PUT.size)


class Link:
    """A session with one device. Making it does the handshake.

    waiting: called often while the board starts. It may raise, to give up.
    """

    def __init__(
        self,
        port: Port,
        statistics: Statistics | None = None,
        waiting: Callable[[], None] = lambda: None,
    ) -> None:
        self.port = port
        self.statistics = statistics or Statistics()
        self._parser = Parser(_MAX_REPLY)
        self._round_trip_s = self._frame_s = 0.0
        # The longest recent wait between acknowledgements.
        self._gap_s = 0.0
        self._chatter = b""
        self._next = self._tag = 0
        self._in_step = False
        self.heard_s = time.monotonic()
        bad_replies = self.statistics.bad_replies
        self.info = self._shake_hands(waiting)
        # Boot text is no fault of the link.
        self.statistics.bad_replies = bad_replies

    def upload(self, header: Header, data: bytes, progress: BytesSent = lambda *_: None) -> None:
        """Fill the idle bank, commit it, and return once the device has switched to it."""
        if not self._in_step:
            self._shake_hands()
            self._wait_for_swap()
        self._in_step = False
        started = time.monotonic()
        chunk = chunk_bytes(self.info)
        chunks = math.ceil(len(data) / chunk)
        crc = zlib.crc32(data)

        def packet_at(index: int) -> tuple[Kind, bytes]:
            if index == 0:
                return Kind.BEGIN, header.pack()
            if index <= chunks:
                return Kind.DATA, data[(index - 1) * chunk : index * chunk]
            return Kind.COMMIT, crc.to_bytes(4, "little")

        def report(acknowledged: int) -> None:
            progress(min(max(acknowledged - 1, 0) * chunk, len(data)), len(data))

        self._send_in_order(chunks + 2, packet_at, report)
        self.statistics.upload_s += time.monotonic() - started
        self.statistics.payload_bytes += len(data)
        self.statistics.uploads += 1
        self._wait_for_swap()
        self._frame_s = header.steps_per_frame * header.hold * header.period_ns / 1e9
        self._in_step = True

    def put(self, fields: Iterable[tuple[int, bytes]]) -> None:
        """Give these steps of the streamed bank on show their fields."""
        chunk = chunk_bytes(self.info) - PUT.size
        payloads = [
            PUT.pack(step, at) + data[at : at + chunk]
            for step, data in fields
            for at in range(0, len(data), chunk)
        ]
        if payloads:
            self._in_step = False
            self._send_in_order(len(payloads), lambda at: (Kind.PUT, payloads[at]), lambda _: None)
            self._in_step = True

    def ping(self) -> DeviceStatus:
        """Also tells the device that the host is still there."""
        self.port.warn_of_others()
        return self._ask_status(Kind.PING, _SILENT_S)

    def blank(self, within_s: float = _SILENT_S) -> DeviceStatus:
        return self._ask_status(Kind.BLANK, within_s)

    def _shake_hands(self, starting: Callable[[], None] | None = None) -> DeviceInfo:
        nonce = secrets.randbits(32)
        hello = Packet(Kind.HELLO, 255, HELLO.pack(nonce, VERSION) + ASK_ABILITIES)

        def is_answer(reply: Packet) -> bool:
            whole = reply.kind == Kind.INFO and len(reply.payload) >= HELLO.size
            return whole and HELLO.unpack_from(reply.payload)[0] == nonce

        if starting is None:
            reply = self._ask(hello, is_answer, _SILENT_S)
        elif not (reply := self._ask(hello, is_answer, _PROBE_S, starting)):
            # A board that is ready has answered, and one that prints is past its bootloader.
            quiet_s = QUIET_S if len(self._chatter) < _BOOT_TEXT_BYTES else 0.0
            if quiet_s:
                self.port.reset_board()
            reply = self._listen(is_answer, time.monotonic() + quiet_s, starting)
            reply = reply or self._ask(hello, is_answer, _BOOT_S - quiet_s, starting)
        if reply is None:
            self.port.warn_of_others()
            raise LinkLost(self._why_no_handshake())
        if (version := HELLO.unpack_from(reply.payload)[1]) != VERSION:
            raise HardwareError(
                f"The device on {self.port.name} speaks version {version} of the fsc protocol; "
                f"this fscview speaks version {VERSION}."
            )
        self._next = 0
        return DeviceInfo.unpack(reply.payload[HELLO.size :])

    def _why_no_handshake(self) -> str:
        name, baud = self.port.name, self.port.baud
        if b"Ada" in self._chatter:
            return f"The device on {name} speaks Adalight. Use --protocol adalight."
        if self._chatter:
            return (
                f"The device on {name} sends data, but no answer in the fsc protocol. "
                f"It may run another sketch, or not at --baud {baud}."
            )
        return (
            f"The device on {name} does not answer. "
            f"Check its power, that it has fscview's firmware (see `fscview firmware`), and that "
            f"it runs at --baud {baud}."
        )

    def _ask_status(self, kind: Kind, within_s: float) -> DeviceStatus:
        tag = self._tag = (self._tag + 1) % 256
        reply = self._ask(Packet(kind, tag), lambda it: it[:2] == (Kind.STATUS, tag), within_s)
        status = reply and DeviceStatus.unpack(reply.payload)
        if not status:
            raise self._silent()
        self._in_step &= not status.fault
        return status

    def _ask(
        self,
        question: Packet,
        is_answer: Callable[[Packet], bool],
        within_s: float,
        waiting: Callable[[], None] = lambda: None,
    ) -> Packet | None:
        """Repeat a question that is safe to repeat, until it is answered or time is up."""
        deadline = time.monotonic() + within_s
        tries = 0
        while (asked := time.monotonic()) < deadline:
            self.port.write(DELIMITER + frame(question))
            self.statistics.packets_sent += 1
            again = min(asked + self._retry_s(tries, 0), deadline)
            if answer := self._listen(is_answer, again, waiting):
                if not tries:
                    self._round_trip_s = time.monotonic() - asked
                    self.statistics.round_trip_ms = 1000 * self._round_trip_s
                return answer
            tries += 1
        return None

    def _listen(
        self, is_answer: Callable[[Packet], bool], until_s: float, waiting: Callable[[], None]
    ) -> Packet | None:
        while not (answer := next(filter(is_answer, self._read()), None)):
            waiting()
            if time.monotonic() >= until_s:
                break
        return answer

    def _wait_for_swap(self) -> None:
        deadline = time.monotonic() + _STALLED_S + self._frame_s
        while self.ping().pending:
            if time.monotonic() > deadline:
                raise HardwareError(f"The device on {self.port.name} never switched banks.")
            time.sleep(0.002)

    def _send_in_order(
        self,
        count: int,
        packet_at: Callable[[int], tuple[Kind, bytes]],
        report: Callable[[int], None],
    ) -> None:
        """Go-back-N. Indices count from this upload's BEGIN, whose number is `first`."""
        first, window = self._next, self._window()
        acknowledged = following = sent = timeouts = 0
        # The last packet known to have been dropped as out of order, since the last progress.
        dropped: int | None = None
        self.heard_s = moved = waiting_since = answered_s = time.monotonic()
        lead = DELIMITER
        while acknowledged < count:
            # After a silence one packet is tried, so that a device that is only slow is not buried.
            while following < min(count, acknowledged + (1 if timeouts else window)):
                kind, payload = packet_at(following)
                self.port.write(lead + frame(Packet(kind, first + following, payload)))
                self.statistics.packets_sent += 1
                self.statistics.packets_resent += following < sent
                following, lead, waiting_since = following + 1, b"", time.monotonic()
                sent = max(sent, following)
            for kind_number, expected, payload in self._read():
                if kind_number != Kind.ACK or len(payload) < 2:
                    continue
                self._check(payload[1])
                gap_s = time.monotonic() - answered_s
                self._gap_s = min(max(gap_s, 0.7 * self._gap_s), _RETRY_S[1])
                waiting_since = answered_s = time.monotonic()
                advance = (expected - first - acknowledged) % 256
                if 0 < advance <= sent - acknowledged:
                    acknowledged += advance
                    following, dropped, timeouts = max(following, acknowledged), None, 0
                    moved = answered_s
                ahead = (payload[0] - first - acknowledged) % 256
                if 0 < ahead < sent - acknowledged:
                    # The rest of the window is dropped too, and needs no further going back.
                    # A number that does not rise belongs to a new pass, which failed as well.
                    if dropped is None or ahead <= dropped:
                        following, lead = acknowledged, DELIMITER
                    dropped = ahead
            report(acknowledged)
            now = time.monotonic()
            if now - self.heard_s > _SILENT_S + self._line_s(window):
                raise self._silent()
            if now - moved > _STALLED_S + self._line_s(window):
                raise LinkLost(f"The link to {self.port.name} loses too many packets to be used.")
            queued_s = max(self._line_s(sent - acknowledged), 2 * self._gap_s)
            if now - waiting_since > self._retry_s(timeouts, queued_s):
                following, lead, timeouts = acknowledged, DELIMITER, timeouts + 1
        self._next = (first + count) % 256

    def _check(self, fault: int) -> None:
        if fault == Fault.NO_SESSION:
            raise LinkLost(f"The device on {self.port.name} restarted.")
        if fault == Fault.OUT_OF_TURN:
            raise Forgotten(f"The device on {self.port.name} blanked itself.")
        if fault:
            known = {each.value: each.name.lower().replace("_", " ") for each in Fault}
            reason = known.get(fault, f"fault {fault}")
            raise HardwareError(f"The device on {self.port.name} refused the upload: {reason}.")

    def _window(self) -> int:
        if not self.info.bytes_per_s:
            return self.info.window
        wanted_s = max(_IN_FLIGHT_S, 2 * self._round_trip_s)
        return min(self.info.window, max(2, math.ceil(wanted_s / self._line_s(1))))

    def _line_s(self, packets: int) -> float:
        rate = self.info.bytes_per_s
        return packets * framed_bytes(chunk_bytes(self.info)) / rate if rate else 0.0

    def _retry_s(self, tries: int, queued_s: float) -> float:
        shortest, longest = _RETRY_S
        return queued_s + min(longest, (shortest + 2 * self._round_trip_s) * (1 + tries / 2))

    def _read(self) -> list[Packet]:
        data = self.port.read()
        self._chatter = (self._chatter + data)[-256:]
        packets = self._parser.feed(data)
        self.statistics.bad_replies += self._parser.bad_packets
        self._parser.bad_packets = 0
        if packets:
            self.heard_s = time.monotonic()
        return packets

    def _silent(self) -> LinkLost:
        return LinkLost(f"The device on {self.port.name} stopped answering.")
