"""What a pane shows, and turning it into frames for the presenter."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Picture, Size, as_planes, size_of
from fscview.drive import Drive, colour_period, first_fields, lc_planes
from fscview.live.frames.codes import encode
from fscview.live.frames.feed import Feed, Form, Timeline
from fscview.live.frames.forms import form_of, rule_of
from fscview.live.frames.reel import Pack, Preparing, Reel, looped, read
from fscview.live.messages import Style
from fscview.live.ring import USUAL_SLOTS, Ring, RingLayout
from fscview.live.schedule import Track, Wanted
from fscview.optics.light import light
from fscview.optics.model import optics_of
from fscview.panel.model import Panel, spread_of
from fscview.schemes.for_panel import in_panel_primaries
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Scene

_CODE_STEPS = 1024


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
    """Gives the presenter a pane's first frame, and then keeps ahead of it."""

    def __init__(self, pane: Pane, start_s: float = 0.0) -> None:
        self._pane, self._timeline = pane, Timeline(start_s)
        self._ring: Ring | None = None
        self._reel: Reel | None = None
        self._closing, self._shown = threading.Lock(), 0
        if isinstance(pane, Looped):
            whole, period = pane.drive, colour_period(pane.drive)
            exposure = whole.exposure * whole.fields / period
            self._drive = replace(first_fields(whole, period), exposure=exposure)
            counts = period, whole.fields, whole.fields_per_frame
        else:
            self._solver = Solver(pane.panel, pane.recipe)
            self._picture = read(pane.scene, start_s)
            self._drive = self._solver.solve_distinct(self._picture)
            cycle = self._solver.cycle(self._picture)
            counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
        drive = self._drive
        brightness = 1 / (drive.exposure * drive.fields)
        self.wanted = Wanted(drive.scheme or "The Drive", drive.field_rate_hz, *counts, brightness)

    @property
    def showing(self) -> int:
        """The frame that the presenter has reached."""
        with self._closing:
            return self._ring.showing if self._ring else self._shown

    @property
    def time_s(self) -> float:
        """How far the scene has got on the screen."""
        return self._timeline.time_s(self.showing)

    def promise(self, frame: int) -> Floats:
        """The LEDs that a coming frame will have. A picture solved from now on waits till after."""
        return self._reel.promise(frame) if self._reel else self._drive.led

    def open(
        self,
        track: Track,
        refresh_hz: float,
        failed: Callable[[Exception], None],
        *,
        style: Style | None = None,
        renderer: str = "",
        preparing: Preparing | None = None,
    ) -> Feed:
        """Put the first frame in shared memory, and start on the next.

        renderer: OpenGL's name for it.
        preparing: allows a wait while a slow scheme gets ahead, and is told how that is going.
        """
        pane = self._pane
        self._timeline = replace(self._timeline, frame_s=track.refreshes_per_frame / refresh_hz)
        if isinstance(pane, Looped) or pane.scene.is_still:
            return self._first_frame(track, "lc")[0]
        motion = pane.scene.motion
        moves = any(motion.velocity_px_per_s)
        if moves and pane.compensate:
            # The solver spaces fields at the panel's rate. They must be where the monitor's are.
            slower = self._drive.field_rate_hz * track.hold / refresh_hz
            right, down = (speed * slower for speed in motion.velocity_px_per_s)
            self._solver = Solver(
                pane.panel, replace(pane.recipe, compensate_px_per_s=(right, down))
            )
            self._drive = self._solver.solve_distinct(self._picture)
        solver, optics = self._solver, optics_of(pane.panel, self._drive)
        form = form_of(solver, pane.scene, optics, style, renderer) if style else "lc"
        scene = None if form == "slide" else pane.scene
        feed, ring, pack = self._first_frame(track, form, scene, deep=preparing is not None)
        feed = replace(feed, motion=motion, rule=rule_of(solver))
        if scene is None:
            return feed
        self._reel = Reel(scene, self._timeline, solver, pack, ring, (self._picture, self._drive))
        if preparing is not None:
            self._reel.prepare(preparing)
        self._reel.start(failed)
        stays_even = not solver.scheme.zoned or (pane.panel.zones == (1, 1) and form != "picture")
        even = feed.even_backlight and stays_even
        return replace(feed, ring=ring.layout, even_backlight=even, changes_each_frame=moves)

    def close(self) -> None:
        if self._reel is not None:
            self._reel.stop()
        self._shown = self.showing
        with self._closing:
            ring, self._ring = self._ring, None
        if ring is not None:
            ring.close()

    def _first_frame(
        self, track: Track, form: Form, scene: Scene | None = None, deep: bool = False
    ) -> tuple[Feed, Ring, Pack]:
        """With a scene, the ring has room for more frames: all that it may, if it is `deep`."""
        panel, drive = self._pane.panel, self._drive
        optics = optics_of(panel, drive)

        def pack(drive: Drive, pixels: NDArray[Any]) -> None:
            if form == "codes":
                encode(light(drive, panel), [track.level] * drive.fields, pixels)
            elif form != "picture":
                pixels[...] = lc_planes(drive)

        pixels: NDArray[Any] = lc_planes(drive)
        subpixels = pixels.shape[1]
        if form == "picture":
            pixels = in_panel_primaries(as_planes(self._picture), panel, self._solver.scheme)
        elif form == "codes":
            pixels = np.empty((drive.fields, *panel.size[::-1], 4), np.uint8)
            pack(drive, pixels)
        layout = RingLayout(drive.led.shape, pixels.shape, pixels.dtype.name, form == "picture")
        if scene is not None:
            most = layout.most_slots()
            self._timeline = looped(self._timeline, scene.period_s, most)
            loop = self._timeline.loop
            slots = loop or (most if deep else min(most, USUAL_SLOTS))
            layout = replace(layout, slots=slots, loops=bool(loop))
        ring = self._ring = Ring.new(layout)
        ring.put(0, drive.led, pixels)
        even = bool((drive.led == drive.led[:, :1, :1]).all()) and spread_of(panel).flat
        levels = np.linspace(0, 1, _CODE_STEPS) ** 2
        codes = np.array([panel.colour.code(levels, each) for each in range(subpixels)])
        feed = Feed(ring.layout, track, optics, drive.exposure, even, codes, False, form)
        return replace(feed, timeline=self._timeline), ring, pack
