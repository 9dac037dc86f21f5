"""Frames on their way to the presenter, in shared memory.

One thread writes and one process reads. Each counter has a single writer, and is raised only
after the data that it covers, so neither side ever waits on a lock.
"""

import math
import shutil
from dataclasses import dataclass
from multiprocessing.shared_memory import SharedMemory
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Floats
from fscview.errors import HardwareError

_WRITTEN, _READ, _SHOWING, _SOLVED_TO, _FIRST_SLOT = range(5)
_HEADER_BYTES = 256
_MOST_SLOTS = 8
_COMFORTABLE_BYTES = 256 * 2**20


@dataclass(frozen=True)
class RingLayout:
    name: str
    slots: int
    led_shape: tuple[int, ...]
    lc_shape: tuple[int, ...]


class Ring:
    """Each slot holds LEDs, LC planes and the number of the first frame that they are for."""

    def __init__(self, layout: RingLayout, memory: SharedMemory | None = None) -> None:
        self.layout = layout
        self._owner = memory is not None
        self._memory = memory or SharedMemory(layout.name)
        buffer = self._memory.buf
        lc_shape, led_shape = (layout.slots, *layout.lc_shape), (layout.slots, *layout.led_shape)
        self._counters = np.ndarray(_HEADER_BYTES // 8, np.int64, buffer)
        self._lc = np.ndarray(lc_shape, np.float32, buffer, _HEADER_BYTES)
        self._led = np.ndarray(led_shape, np.float32, buffer, _HEADER_BYTES + self._lc.nbytes)

    @staticmethod
    def create(led_shape: tuple[int, ...], lc_shape: tuple[int, ...], still: bool) -> "Ring":
        frame_bytes = 4 * (math.prod(led_shape) + math.prod(lc_shape))
        # Linux grants any size, and then kills the process that touches a page it has no room for.
        free = shutil.disk_usage("/dev/shm").free if Path("/dev/shm").is_dir() else math.inf
        fitting = int(min(_COMFORTABLE_BYTES, free / 2) // frame_bytes)
        slots = 1 if still else max(2, min(_MOST_SLOTS, fitting))
        size = _HEADER_BYTES + slots * frame_bytes
        if size > free:
            raise HardwareError(
                f"Live output needs {size / 2**20:.0f} MiB of shared memory, and /dev/shm has "
                f"{free / 2**20:.0f} MiB free. Enlarge it, or use a smaller size."
            )
        memory = SharedMemory(create=True, size=size)
        return Ring(RingLayout(memory.name, slots, led_shape, lc_shape), memory)

    @property
    def showing(self) -> int:
        """The frame that the presenter has reached."""
        return int(self._counters[_SHOWING])

    @property
    def is_full(self) -> bool:
        return bool(self._counters[_WRITTEN] - self._counters[_READ] >= self.layout.slots)

    def put(self, frame: int, led: Floats, lc: Floats) -> None:
        slot = int(self._counters[_WRITTEN]) % self.layout.slots
        self._led[slot], self._lc[slot] = led, lc
        self._counters[_FIRST_SLOT + slot] = frame
        self._counters[_WRITTEN] += 1
        self.unchanged_to(frame)

    def unchanged_to(self, frame: int) -> None:
        """Say that the last frame put is right up to this one."""
        self._counters[_SOLVED_TO] = frame

    def is_late(self, frame: int) -> bool:
        return self.layout.slots > 1 and bool(self._counters[_SOLVED_TO] < frame)

    def take(self, frame: int) -> tuple[Floats, Floats] | None:
        """The newest slot that is due by this frame, if there is a new one. Then call `done`."""
        counters, slots = self._counters, self.layout.slots
        counters[_SHOWING] = frame
        waiting = range(counters[_READ], counters[_WRITTEN])
        due = [count for count in waiting if counters[_FIRST_SLOT + count % slots] <= frame]
        if not due:
            return None
        counters[_READ] = due[-1]
        return self._led[due[-1] % slots], self._lc[due[-1] % slots]

    def done(self) -> None:
        self._counters[_READ] += 1

    def close(self) -> None:
        del self._counters, self._led, self._lc
        self._memory.close()
        if self._owner:
            self._memory.unlink()
