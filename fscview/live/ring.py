"""Frames on their way to the presenter, in shared memory.

One thread writes and one process reads. Each counter has a single writer, and is raised only
after the data that it covers, so neither side ever waits on a lock.

A ring is a queue, or else a loop: a slot for each frame of a scene that repeats, written once.
"""

import math
import shutil
import threading
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats
from fscview.errors import HardwareError
from fscview.system.shared_memory import SharedMemory

MOST_BYTES = 512 * 2**20
"""The cap on a ring's memory, unless two frames alone need more."""
USUAL_SLOTS = 8

_WRITTEN, _READ, _SHOWING, _SOLVED_TO, _FIRST_SLOT = range(5)
_HEADER_BYTES = 2**15
_MOST_SLOTS = _HEADER_BYTES // 8 - _FIRST_SLOT
_ALIGNMENT = 64

Slot = tuple[Floats, NDArray[Any]]


@dataclass(frozen=True)
class RingLayout:
    """`pixels_once`: every slot has LEDs of its own, and they all share their pixels."""

    led_shape: tuple[int, ...]
    pixel_shape: tuple[int, ...]
    pixel_type: str = "float32"
    pixels_once: bool = False
    slots: int = 1
    loops: bool = False
    name: str = ""

    @property
    def led_bytes(self) -> int:
        return _aligned(4 * math.prod(self.led_shape))

    @property
    def pixel_bytes(self) -> int:
        return _aligned(np.dtype(self.pixel_type).itemsize * math.prod(self.pixel_shape))

    @property
    def slot_bytes(self) -> int:
        return self.led_bytes + (0 if self.pixels_once else self.pixel_bytes)

    def offset(self, slot: int) -> int:
        return _HEADER_BYTES + self.pixels_once * self.pixel_bytes + slot * self.slot_bytes

    def most_slots(self) -> int:
        # Two panes, and the two that they replace, may all be filling at once.
        room = min(MOST_BYTES, _free_bytes() / 4) - self.offset(0)
        return max(2, min(_MOST_SLOTS, int(room // self.slot_bytes)))


class Ring:
    """Each slot holds a frame's LEDs and its pixels."""

    def __init__(self, layout: RingLayout, memory: SharedMemory | None = None) -> None:
        self.layout = layout
        self._owner = memory is not None
        self._memory = memory or SharedMemory(layout.name)
        # After the counters, for each slot: 1 + the first frame that may show it, or 0 if empty.
        self._counters = np.ndarray(_HEADER_BYTES // 8, np.int64, self._memory.buf)
        self._taken = -1

    @staticmethod
    def new(layout: RingLayout) -> "Ring":
        # Linux grants any size, and then kills the process that touches a page it has no room for.
        size, free = layout.offset(layout.slots), _free_bytes()
        if size > free:
            raise HardwareError(
                f"Live output needs {size / 2**20:.0f} MiB of shared memory, and /dev/shm has "
                f"{free / 2**20:.0f} MiB free. Enlarge it, or use a smaller size."
            )
        memory = SharedMemory(create=True, size=size)
        return Ring(replace(layout, name=memory.name), memory)

    @property
    def showing(self) -> int:
        """The frame that the presenter has reached."""
        return int(self._counters[_SHOWING])

    @property
    def current(self) -> int:
        """For the reader: the frame that it last took. A lone slot serves for every frame."""
        return self.showing if self.layout.slots == 1 else self._taken

    @property
    def is_full(self) -> bool:
        return bool(self._counters[_WRITTEN] - self._counters[_READ] >= self.layout.slots)

    def shorten(self) -> None:
        """Use no more of a long queue than is usual. Only before it has a reader."""
        slots = max(USUAL_SLOTS, int(self._counters[_WRITTEN]))
        if not self.layout.loops and slots < self.layout.slots:
            self.layout = replace(self.layout, slots=slots)

    def vacant(self, frame: int) -> Slot:
        """Where to write a frame. Then call `filled`."""
        return self._slot(self._place(frame))

    def filled(self, frame: int, not_before: int = 0) -> None:
        first = not_before if self.layout.loops else max(frame, not_before)
        self._counters[_FIRST_SLOT + self._place(frame)] = 1 + first
        self._counters[_WRITTEN] += 1
        self.unchanged_to(frame)

    def put(self, frame: int, led: Floats, pixels: NDArray[Any]) -> None:
        for place, values in zip(self.vacant(frame), (led, pixels), strict=True):
            place[...] = values
        self.filled(frame)

    def unchanged_to(self, frame: int) -> None:
        """Say that the last frame put in a queue is right up to this one."""
        self._counters[_SOLVED_TO] = frame

    def is_late(self, frame: int) -> bool:
        slots = self.layout.slots
        if self.layout.loops:
            return not self._counters[_FIRST_SLOT + frame % slots]
        return slots > 1 and bool(self._counters[_SOLVED_TO] < frame)

    def take(self, frame: int) -> Slot | None:
        """The newest slot that is due by this frame, if there is a new one.

        It stays as it is until another is taken.
        """
        counters, slots = self._counters, self.layout.slots
        counters[_SHOWING] = frame
        if self.layout.loops:
            for due in range(frame, max(self._taken, frame - slots), -1):
                if 0 < counters[_FIRST_SLOT + due % slots] <= 1 + frame:
                    self._taken = due
                    return self._slot(due % slots)
            return None
        found = None
        for count in range(counters[_READ] + (self._taken >= 0), counters[_WRITTEN]):
            if (first := int(counters[_FIRST_SLOT + count % slots]) - 1) > frame:
                break
            found, self._taken = count, first
        if found is None:
            return None
        counters[_READ] = found
        return self._slot(found % slots)

    def close(self) -> None:
        del self._counters
        if self._owner:
            self._memory.close()
            self._memory.unlink()
        else:  # unmapping a long loop takes several refreshes
            threading.Thread(target=self._memory.close).start()

    def _place(self, frame: int) -> int:
        return (frame if self.layout.loops else int(self._counters[_WRITTEN])) % self.layout.slots

    def _slot(self, slot: int) -> Slot:
        layout, buffer = self.layout, self._memory.buf
        start = layout.offset(slot)
        pixels_start = _HEADER_BYTES if layout.pixels_once else start + layout.led_bytes
        return (
            np.ndarray(layout.led_shape, np.float32, buffer, start),
            np.ndarray(layout.pixel_shape, layout.pixel_type, buffer, pixels_start),
        )


def _aligned(size: int) -> int:
    return size + -size % _ALIGNMENT


def _free_bytes() -> float:
    return shutil.disk_usage("/dev/shm").free if Path("/dev/shm").is_dir() else math.inf
