"""What a pane shows, and turning it into frames for the presenter."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Picture, Size, size_of
from fscview.compute.kernels import FEW_CORES, leaving_cores_free
from fscview.drive import Drive, colour_period, lc_planes
from fscview.errors import InputError
from fscview.live.messages import Feed
from fscview.live.ring import Ring
from fscview.live.schedule import Track, Wanted
from fscview.optics.model import optics_of
from fscview.panel.model import Panel, spread_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Scene
from fscview.system.priority import make_thread_idle

_CODE_STEPS = 1024
# A replaced show's feeder may still be reading the video that its successor is opening.
_READING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Solved:
    """A scene, solved anew for each frame in which it changes."""

    panel: Panel
    recipe: Recipe
    scene: Scene
    compensate: bool = False


@dataclass(frozen=True, eq=False)
class Looped:
    """One Drive, over and over."""

    panel: Panel
    drive: Drive


Pane = Solved | Looped


def steady(picture: Picture) -> Looped:
    """A picture that does not flash, such as a retinal image. Any monitor may show it."""
    drive = Drive(np.ones((1, 1, 1, 3)), np.clip(picture, 0, 1)[None], scheme="steady")
    return Looped(Panel.ideal(size_of(picture), (1, 1)), drive)


def shrunk_to_fit(panel: Panel, room: Size) -> Panel:
    """The same panel with fewer pixels, if it has more than `room`. Its scan takes as long."""
    scale = min(room[0] / panel.size[0], room[1] / panel.size[1])
    if scale >= 1:
        return panel
    width, height = (max(1, round(side * scale)) for side in panel.size)
    timing = panel.timing
    stretch = (panel.size[1] + timing.extra_rows) / (height + timing.extra_rows)
    timing = replace(timing, line_us=timing.line_us * stretch)
    return replace(panel, size=(width, height), timing=timing)


class Feeder:
    """Solves a pane's frames a little ahead of the presenter, on a thread of its own."""

    def __init__(self, pane: Pane, start_s: float = 0.0) -> None:
        self._pane, self._start_s = pane, start_s
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._ring: Ring | None = None
        self._frame_rate_hz = 1.0
        if isinstance(pane, Looped):
            whole, period = pane.drive, colour_period(pane.drive)
            self._drive = replace(
                whole,
                led=whole.led[:period],
                lc=whole.lc[:period],
                fields_per_frame=period,
                exposure=whole.exposure * whole.fields / period,
            )
            counts = period, whole.fields, whole.fields_per_frame
        else:
            self._solver = Solver(pane.panel, pane.recipe)
            self._picture = self._read(pane.scene, 0)
            self._drive = self._solver.solve_distinct(self._picture)
            cycle = self._solver.cycle(self._picture)
            counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
        drive = self._drive
        brightness = 1 / (drive.exposure * drive.fields)
        self.wanted = Wanted(drive.scheme or "The Drive", drive.field_rate_hz, *counts, brightness)

    @property
    def time_s(self) -> float:
        """How far the scene has got on the screen."""
        ring = self._ring
        return self._start_s + (ring.showing / self._frame_rate_hz if ring else 0.0)

    def open(self, track: Track, refresh_hz: float, failed: Callable[[Exception], None]) -> Feed:
        """Put the first frame in shared memory, and start on the next."""
        pane, drive = self._pane, self._drive
        self._frame_rate_hz = refresh_hz / track.refreshes_per_frame
        moves = isinstance(pane, Solved) and any(pane.scene.motion.velocity_px_per_s)
        if isinstance(pane, Solved) and moves and pane.compensate:
            # The solver spaces fields at the panel's rate. They must be where the monitor's are.
            slower = drive.field_rate_hz * track.hold / refresh_hz
            right, down = (speed * slower for speed in pane.scene.motion.velocity_px_per_s)
            recipe = replace(pane.recipe, compensate_px_per_s=(right, down))
            self._solver = Solver(pane.panel, recipe)
            drive = self._solver.solve_distinct(self._picture)
        optics = optics_of(pane.panel, drive)
        lc = lc_planes(drive)
        still = isinstance(pane, Looped) or pane.scene.is_still
        ring = self._ring = Ring.create(drive.led.shape, lc.shape, still)
        ring.put(0, drive.led, lc)
        even = bool((drive.led == drive.led[:, :1, :1]).all())
        if isinstance(pane, Solved) and not still:
            even = even and (not self._solver.scheme.zoned or drive.zones == (1, 1))
            self._thread = threading.Thread(
                target=self._feed, args=(pane.scene, ring, failed), name="feeder", daemon=True
            )
            self._thread.start()
        levels = np.linspace(0, 1, _CODE_STEPS) ** 2
        codes = np.array([pane.panel.colour.code(levels, each) for each in range(lc.shape[1])])
        even = even and spread_of(pane.panel).flat
        return Feed(ring.layout, track, optics, drive.exposure, even, codes, moves)

    def close(self) -> None:
        self._stopping.set()
        if self._thread is not None:
            self._thread.join()
        self._start_s, ring, self._ring = self.time_s, self._ring, None
        if ring is not None:
            ring.close()

    def _read(self, scene: Scene, frame: int) -> Picture:
        with _READING:
            return scene.picture(self._start_s + frame / self._frame_rate_hz)

    def _feed(self, scene: Scene, ring: Ring, failed: Callable[[Exception], None]) -> None:
        if FEW_CORES:  # a late frame repeats a picture, but a late field breaks the colour
            make_thread_idle()
        frame, picture = 0, self._picture
        try:
            while not self._stopping.is_set():
                if ring.is_full or frame >= ring.showing + ring.layout.slots:
                    self._stopping.wait(min(0.05, 0.5 / self._frame_rate_hz))
                    continue
                # A slow solver skips frames, so that the picture still moves at the right speed.
                frame = max(frame, ring.showing) + 1
                before, picture = picture, self._read(scene, frame)
                if picture is before:
                    ring.unchanged_to(frame)
                    continue
                with leaving_cores_free():
                    drive = self._solver.solve_distinct(picture)
                lc = lc_planes(drive)
                if lc.shape != ring.layout.lc_shape:
                    raise InputError(f"{drive.scheme} changed its number of fields during the run.")
                ring.put(frame, drive.led, lc)
        except Exception as error:
            failed(error)
