"""The LEDs of a moving picture, sent a little ahead of the screen that shows its LC."""

from collections.abc import Iterator
from typing import Protocol

from fscview.compute.arrays import Floats

# The device holds this many frames: those ahead of the presenter, and those that the graphics
# driver and the monitor have yet to show.
HELD_FRAMES = 8
_AHEAD_FRAMES = 4


class Frames(Protocol):
    """A show, as the presenter's feeder knows it."""

    @property
    def showing(self) -> int: ...

    def promise(self, frame: int) -> Floats: ...


class Stream:
    """Nothing is due until it has its `frames`, which exist only once the show has started."""

    def __init__(self) -> None:
        self.frames: Frames | None = None
        self.unsent = 0

    def due(self, fields_per_frame: int, steps: int) -> Iterator[tuple[int, Floats]]:
        """Each field that is now to be sent: its step in the marker's cycle, and its LEDs."""
        if self.frames is None:
            return
        showing = self.frames.showing
        for frame in range(max(self.unsent, showing), showing + _AHEAD_FRAMES + 1):
            led, self.unsent = self.frames.promise(frame), frame + 1
            for count in range(frame * fields_per_frame, self.unsent * fields_per_frame):
                yield count % steps, led[count % len(led)]
