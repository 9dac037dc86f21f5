"""One direction of a simulated serial line: its rate, its latency and its faults."""

import random
from collections import deque
from dataclasses import dataclass

from fscview.errors import InputError
from fscview.tether.framing import DELIMITER
from fscview.tether.ports import BITS_PER_BYTE


@dataclass(frozen=True)
class Line:
    """The default is perfect. Everything applies in both directions.

    corrupt, drop: the shares of packets in which one byte is changed, or lost.
    """

    baud: int | None = None
    latency_ms: float = 0.0
    corrupt: float = 0.0
    drop: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        if self.baud is not None and not 300 <= self.baud <= 10**9:
            raise InputError(f"--baud must be 300 to 1000000000, not {self.baud}.")
        if not 0 <= self.latency_ms <= 500:
            raise InputError(f"--latency-ms must be 0 to 500, not {self.latency_ms:g}.")
        for option, share in ("--corrupt", self.corrupt), ("--drop", self.drop):
            if not 0 <= share <= 1:
                raise InputError(f"{option} is a share of the packets, 0 to 1, not {share:g}.")

    @property
    def bytes_per_s(self) -> int:
        return (self.baud or 0) // BITS_PER_BYTE


class Damage:
    """Spoils bytes, delimiters included, in a share of the packets that pass."""

    def __init__(self, line: Line, direction: int = 0) -> None:
        self.packets = 0
        self._line = line
        self._random = random.Random(2 * line.seed + direction)

    def __call__(self, framed: bytes) -> bytes:
        """`framed` is one packet with its delimiter."""
        if len(framed) < 2 or not framed.endswith(DELIMITER):
            return framed
        spoilt = bytearray(framed)
        if self._random.random() < self._line.corrupt:
            spoilt[self._random.randrange(len(spoilt))] ^= self._random.randrange(1, 256)
        if self._random.random() < self._line.drop:
            del spoilt[self._random.randrange(len(spoilt))]
        self.packets += spoilt != framed
        return bytes(spoilt)


class Wire:
    def __init__(self, line: Line, direction: int) -> None:
        self._line = line
        self._damage = Damage(line, direction)
        self._partial = b""
        self._free_s = 0.0
        self._queue: deque[tuple[float, bytes]] = deque()

    @property
    def due_s(self) -> float:
        """When the next bytes arrive."""
        return self._queue[0][0] if self._queue else float("inf")

    def backlog_s(self, now_s: float) -> float:
        return max(0.0, self._free_s - now_s)

    def put(self, data: bytes, now_s: float) -> None:
        # Nothing can act on part of a packet, so each travels whole, timed by its last byte.
        *whole, self._partial = (self._partial + data).split(DELIMITER)
        pieces = [each + DELIMITER for each in whole]
        if len(self._partial) > 2**17:
            pieces, self._partial = [*pieces, self._partial], b""
        for piece in pieces:
            line_s = len(piece) * BITS_PER_BYTE / self._line.baud if self._line.baud else 0.0
            self._free_s = max(self._free_s, now_s) + line_s
            self._queue.append((self._free_s + self._line.latency_ms / 1000, self._damage(piece)))

    def take(self, now_s: float) -> bytes:
        arrived = []
        while self.due_s <= now_s:
            arrived.append(self._queue.popleft()[1])
        return b"".join(arrived)
