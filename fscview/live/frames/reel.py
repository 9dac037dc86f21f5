"""Solving a moving scene's frames into a ring, ahead of the presenter."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Picture
from fscview.compute.kernels import FEW_CORES, leaving_cores_free
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.live.frames.feed import Timeline
from fscview.live.ring import USUAL_SLOTS, Ring
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Scene
from fscview.system.priority import make_thread_idle

PREPARATION_S = 2.0
SPEED_TOLERANCE = 0.005
# A solver that needs less of each frame's time than this keeps up with no head start.
_EASY_SHARE = 1 / 3
# A replaced show's feeder may still be reading the video that its successor is opening.
_READING = threading.Lock()

Pack = Callable[[Drive, NDArray[Any]], None]
Preparing = Callable[[float, str], None]


def read(scene: Scene, time_s: float) -> Picture:
    with _READING:
        return scene.picture(time_s)


def looped(timeline: Timeline, period_s: float, most_frames: int) -> Timeline:
    """Stretch time a little, so that the fewest laps of a scroll take a whole number of frames."""
    a_lap = period_s / timeline.frame_s
    for laps in range(1, 1 + min(most_frames, math.floor((most_frames + 0.5) / a_lap))):
        frames = round(laps * a_lap)
        if 2 <= frames <= most_frames and abs(laps * a_lap / frames - 1) <= SPEED_TOLERANCE:
            return Timeline(timeline.start_s, laps * period_s / frames, frames)
    return timeline


class Reel:
    """The first frame is in the ring already, and `last` is its picture and its Drive."""

    def __init__(
        self,
        scene: Scene,
        timeline: Timeline,
        solver: Solver,
        pack: Pack,
        ring: Ring,
        last: tuple[Picture, Drive],
    ) -> None:
        self._scene, self._timeline, self._solver = scene, timeline, solver
        self._pack, self._ring, self._last = pack, ring, last
        self._frame, self._promised = 0, -1
        # By frame, or by place in a loop: the first frame that may show it, and its LEDs.
        self._leds = {0: (0, last[1].led)}
        self._promising = threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def prepare(self, tell: Preparing) -> None:
        """Give a slow solver a head start."""
        began_s, spent_s = time.perf_counter(), 0.0
        while spent_s < PREPARATION_S * self._frame / (self._frame + 1) or not self._frame:
            if not self._solve_next():
                return
            spent_s = time.perf_counter() - began_s
            if spent_s > _EASY_SHARE * self._timeline.frame_s * max(self._frame, USUAL_SLOTS):
                share = max(spent_s / PREPARATION_S, self._frame / self._ring.layout.slots)
                tell(min(share, 1.0), f"Solving the frames of {self._solver.scheme.name} ahead")
            elif self._frame + 1 >= USUAL_SLOTS:
                self._ring.shorten()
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
            return next(due, self._last[1].led)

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
        ring, (before, drive) = self._ring, self._last
        loops = ring.layout.loops
        if ring.is_full or (not loops and self._frame >= ring.showing + ring.layout.slots):
            return False
        # A slow solver skips frames, so that the picture still moves at the right speed.
        frame = max(self._frame, ring.showing, self._promised) + 1
        while loops and not ring.is_late(frame):
            frame += 1
        picture = read(self._scene, self._timeline.time_s(frame))
        self._frame = frame
        if picture is before and not loops:
            ring.unchanged_to(frame)
            return True
        with leaving_cores_free():
            if picture is not before:
                shape, drive = drive.lc.shape, self._solver.solve_distinct(picture)
                if drive.lc.shape != shape:
                    raise InputError(f"{drive.scheme} changed its number of fields during the run.")
            led, pixels = ring.vacant(frame)
            led[...] = drive.led
            self._pack(drive, pixels)
        with self._promising:
            first = max(self._promised + 1, 0 if loops else frame)
            ring.filled(frame, first)
            self._leds[frame % ring.layout.slots if loops else frame] = first, drive.led
            if len(self._leds) > ring.layout.slots + 2:
                del self._leds[next(iter(self._leds))]
        self._last = picture, drive
        return True
