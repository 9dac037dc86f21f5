"""Frames on their way to the presenter, in shared memory.

One thread writes and one process reads. Each counter has a single writer, and is raised only
after the data that it covers, so neither side ever waits on a lock.

A ring is a queue, or else a loop: a slot for each frame of a scene that repeats, written once.
A queue's slot may hold only the part of its frame that differs from the slot before.
"""

import math
import shutil
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Size
from fscview.errors import HardwareError
from fscview.system.shared_memory import SharedMemory

MOST_BYTES = 512 * 2**20
"""The cap on a ring's memory, unless two frames alone need more."""
USUAL_SLOTS = 8

_WRITTEN, _READ, _SHOWING, _SOLVED_TO, _FIRST_SLOT = range(5)
_HEADER_BYTES = 2**15
_MOST_SLOTS = _HEADER_BYTES // 8 - _FIRST_SLOT
_ALIGNMENT = 64


class Slot(NamedTuple):
    """`pixels` end in rows and columns, which start at `corner`: left and top.

    cue: which of the scene's saccade marks is lit.
    """

    led: Floats
    pixels: NDArray[Any]
    corner: tuple[int, int]
    cue: int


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
        return _ALIGNMENT + self.led_bytes + (0 if self.pixels_once else self.pixel_bytes)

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
    def new(layout: RingLayout) -> Ring:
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
    def last_taken(self) -> int:
        """For the writer of a queue: the frame that the reader last took."""
        return int(self._counters[_FIRST_SLOT + self._counters[_READ] % self.layout.slots]) - 1

    @property
    def is_full(self) -> bool:
        return bool(self._counters[_WRITTEN] - self._counters[_READ] >= self.layout.slots)

    def shorten(self) -> None:
        """Use no more of a long queue than is usual. Only before it has a reader."""
        slots = max(USUAL_SLOTS, int(self._counters[_WRITTEN]))
        if not self.layout.loops and slots < self.layout.slots:
            self.layout = replace(self.layout, slots=slots)

    def rewind(self) -> None:
        """Write from the first slot again. Only before it has a reader."""
        self._counters[_WRITTEN] = 0

    def vacant(
        self, frame: int, corner: tuple[int, int] = (0, 0), size: Size | None = None, cue: int = 0
    ) -> Slot:
        """Where to write a frame, or a part of one. Then call `filled`."""
        place = self._place(frame)
        self._heading(place)[:] = *corner, *(size or self.layout.pixel_shape[:-3:-1]), cue
        return self._slot(place)

    def filled(self, frame: int, not_before: int = 0) -> None:
        first = not_before if self.layout.loops else max(frame, not_before)
        self._counters[_FIRST_SLOT + self._place(frame)] = 1 + first
        self._counters[_WRITTEN] += 1
        self.unchanged_to(frame)

    def unchanged_to(self, frame: int) -> None:
        """Say that the last frame put in a queue is right up to this one."""
        self._counters[_SOLVED_TO] = frame

    def is_late(self, frame: int) -> bool:
        slots = self.layout.slots
        if self.layout.loops:
            return not self._counters[_FIRST_SLOT + frame % slots]
        return slots > 1 and bool(self._counters[_SOLVED_TO] < frame)

    def take(self, frame: int) -> Iterator[Slot]:
        """The new slots that are due by this frame, in order. Of a loop, only the newest.

        Each stays as it is until the one after it has been dealt with.
        """
        counters, slots = self._counters, self.layout.slots
        counters[_SHOWING] = frame
        if self.layout.loops:
            for due in range(frame, max(self._taken, frame - slots), -1):
                if 0 < counters[_FIRST_SLOT + due % slots] <= 1 + frame:
                    self._taken = due
                    yield self._slot(due % slots)
                    return
            return
        for count in range(counters[_READ] + (self._taken >= 0), counters[_WRITTEN]):
            if (first := int(counters[_FIRST_SLOT + count % slots]) - 1) > frame:
                return
            self._taken = first
            yield self._slot(count % slots)
            counters[_READ] = count

    def close(self) -> None:
        del self._counters
        if self._owner:
            self._memory.close()
            self._memory.unlink()
        else:  # unmapping a long loop takes several refreshes
            threading.Thread(target=self._memory.close).start()

    def _place(self, frame: int) -> int:
        return (frame if self.layout.loops else int(self._counters[_WRITTEN])) % self.layout.slots

    def _heading(self, slot: int) -> NDArray[np.int32]:
        return np.ndarray(5, np.int32, self._memory.buf, self.layout.offset(slot))

    def _slot(self, slot: int) -> Slot:
        layout, buffer = self.layout, self._memory.buf
        left, top, width, height, cue = self._heading(slot).tolist()
        start = layout.offset(slot) + _ALIGNMENT
        pixels_start = _HEADER_BYTES if layout.pixels_once else start + layout.led_bytes
        shape = *layout.pixel_shape[:-2], height, width
        return Slot(
            np.ndarray(layout.led_shape, np.float32, buffer, start),
            np.ndarray(shape, layout.pixel_type, buffer, pixels_start),
            (left, top),
            cue,
        )


def _aligned(size: int) -> int:
    return size + -size % _ALIGNMENT


def _free_bytes() -> float:
    return shutil.disk_usage("/dev/shm").free if Path("/dev/shm").is_dir() else math.inf
