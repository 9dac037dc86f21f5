"""Solving a moving scene's frames into a ring, ahead of the presenter."""

import math
import threading
import time
from collections.abc import Callable

from fscview.compute.arrays import Floats
from fscview.compute.kernels import FEW_CORES, leaving_cores_free
from fscview.live.frames.feed import Timeline
from fscview.live.frames.footage import Footage
from fscview.live.frames.packing import Packing
from fscview.live.ring import USUAL_SLOTS, Ring
from fscview.system.priority import make_thread_idle

PREPARATION_S = 3.5
SPEED_TOLERANCE = 0.005
# A solver that needs less of each frame's time than this keeps up with no head start.
_EASY_SHARE = 1 / 3

Preparing = Callable[[float, str], None]


def looped(timeline: Timeline, period_s: float, most_frames: int) -> Timeline:
    """Stretch time a little, so that the fewest laps of a scene take a whole number of frames."""
    a_lap = period_s / timeline.frame_s
    for laps in range(1, 1 + min(most_frames, math.floor((most_frames + 0.5) / a_lap))):
        frames = round(laps * a_lap)
        if 2 <= frames <= most_frames and abs(laps * a_lap / frames - 1) <= SPEED_TOLERANCE:
            return Timeline(timeline.start_s, laps * period_s / frames, frames)
    return timeline


class Reel:
    """The ring holds the first frame already."""

    def __init__(self, footage: Footage, timeline: Timeline, packing: Packing, ring: Ring) -> None:
        self._footage, self._timeline, self._packing, self._ring = footage, timeline, packing, ring
        self._frame, self._promised = 0, -1
        # By frame, or by place in a loop: the first frame that may show it, and its LEDs.
        self._leds = {0: (0, footage.drive.led)}
        self._promising = threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def prepare(self, tell: Preparing, until_s: float, show_s: float | None) -> None:
        """Give a slow solver a head start, of no more than the show's length.

        `until_s` is on the clock of `time.perf_counter`.
        """
        label = f"Solving the frames of {self._footage.solver.scheme.name} ahead"
        began_s, spent_s = time.perf_counter(), 0.0
        # The next solve must fit in the time too.
        while began_s + spent_s * (1 + 1 / max(self._frame, 1)) < until_s and self._solve_next():
            spent_s = time.perf_counter() - began_s
            if spent_s > _EASY_SHARE * self._timeline.frame_s * max(self._frame, USUAL_SLOTS):
                filled = (self._frame + 1) / self._ring.layout.slots
                tell(min(1.0, max(spent_s / (until_s - began_s), filled)), label)
            elif self._frame + 1 >= USUAL_SLOTS:
                self._ring.shorten()
                return
            if show_s is not None and self._frame * self._timeline.frame_s > show_s:
                return

    def start(self, failed: Callable[[Exception], None]) -> None:
        self._thread = threading.Thread(target=self._run, args=[failed], name="reel", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread is not None:
            self._thread.join()

    def promise(self, frame: int) -> Floats:
        with self._promising:
            self._promised = max(self._promised, frame)
            loop, leds = self._timeline.loop, self._leds
            newest_first = (
                ((frame - back) % loop for back in range(loop)) if loop else reversed(leds)
            )
            due = (leds[key][1] for key in newest_first if key in leds and leds[key][0] <= frame)
            return next(due, self._footage.drive.led)

    def _run(self, failed: Callable[[Exception], None]) -> None:
        if FEW_CORES:  # a late frame repeats a picture, but a late field breaks the colour
            make_thread_idle()
        ring = self._ring
        try:
            while not (self._stopping.is_set() or (ring.layout.loops and ring.is_full)):
                if not self._solve_next():
                    self._stopping.wait(min(0.05, 0.5 * self._timeline.frame_s))
        except Exception as error:
            failed(error)

    def _solve_next(self) -> bool:
        """Whether there was room for another frame."""
        ring, footage, loops = self._ring, self._footage, self._ring.layout.loops
        if ring.is_full or (not loops and self._frame >= ring.showing + ring.layout.slots):
            return False
        # A slow solver skips frames, so that the picture still moves at the right speed.
        frame = max(self._frame, ring.showing, self._promised) + 1
        while loops and not ring.is_late(frame):
            frame += 1
        self._frame = frame
        with leaving_cores_free():
            if not (footage.move_to(self._timeline.time_s(frame)) or loops):
                ring.unchanged_to(frame)
                return True
            self._packing.pack(footage.drive, ring.vacant(frame))
        with self._promising:
            first = max(self._promised + 1, 0 if loops else frame)
            ring.filled(frame, first)
            self._leds[frame % ring.layout.slots if loops else frame] = first, footage.drive.led
            if len(self._leds) > ring.layout.slots + 2:
                del self._leds[next(iter(self._leds))]
        return True
