"""What a pane shows, and turning it into frames for the presenter."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Floats, Picture, Size, as_planes, size_of
from fscview.drive import Drive, colour_period, first_fields
from fscview.live.frames.feed import Feed, Form, Timeline
from fscview.live.frames.footage import Footage
from fscview.live.frames.forms import form_of, rule_of, stays_even
from fscview.live.frames.packing import Packing, levels_of
from fscview.live.frames.reel import PREPARATION_S, Preparing, Reel, looped
from fscview.live.messages import Style
from fscview.live.ring import USUAL_SLOTS, Ring
from fscview.live.schedule import Track, Wanted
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
            counts, shares = (period, whole.fields, whole.fields_per_frame), whole.field_shares
        else:
            self._footage = Footage(pane.scene, Solver(pane.panel, pane.recipe), start_s)
            self._drive = self._footage.drive
            cycle = self._footage.solver.cycle(self._footage.picture)
            counts = cycle.period, cycle.period * cycle.repeats, cycle.fields_per_frame
            shares = cycle.field_shares
        drive, name = self._drive, self._drive.scheme or "The Drive"
        brightness = min(drive.field_shares or [1 / drive.fields]) / drive.exposure
        self.wanted = Wanted(
            name, drive.field_rate_hz, *counts, brightness, tuple(shares or ()) or None
        )
        # The panes of one show are made together, and so share the time allowed.
        self._ready_by_s = time.perf_counter() + PREPARATION_S

    @property
    def drive(self) -> Drive:
        """The first frame's distinct fields."""
        return self._drive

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
        pane, style = self._pane, style or Style()
        self._timeline = replace(self._timeline, frame_s=track.refreshes_per_frame / refresh_hz)
        if isinstance(pane, Looped) or pane.scene.is_still:
            return self._first_frame("lc", track)[0]
        scene, footage = pane.scene, self._footage
        moves = any(scene.motion.velocity_px_per_s)
        if pane.compensate and (moves or scene.source.is_video):
            # The solver spaces fields at the panel's rate. They must be where the monitor's are.
            pace = self._drive.field_rate_hz * track.hold / refresh_hz
            footage = Footage(scene, Solver(pane.panel, pane.recipe), self._timeline.start_s, pace)
            self._drive = footage.drive
        form = form_of(footage, renderer, style.view, not (style.monitor or style.mark_gamut))
        if form == "slide":
            return replace(self._first_frame(form, track)[0], motion=scene.motion)

        packing = Packing(form, pane.panel, levels_of(self._drive, track.level))
        most = packing.layout(self._drive).most_slots()
        self._timeline = looped(self._timeline, scene.period_s, most)
        slots = self._timeline.loop or (most if preparing else min(most, USUAL_SLOTS))
        feed, ring = self._first_frame(form, track, slots)
        if form == "picture":
            footage.solver.leds_only = True
            planes = as_planes(footage.picture)
            ring.vacant(1)[1][...] = in_panel_primaries(planes, pane.panel, footage.solver.scheme)
        footage.close_loop(self._timeline)
        self._reel = Reel(footage, self._timeline, packing, ring)
        if preparing:
            self._reel.prepare(preparing, self._ready_by_s, style.seconds)
        self._reel.start(failed)
        return replace(
            feed,
            ring=ring.layout,
            even_backlight=feed.even_backlight and form != "picture" and stays_even(footage.solver),
            changes_each_frame=moves,
            motion=scene.motion,
            rule=rule_of(footage.solver),
        )

    def close(self) -> None:
        if self._reel is not None:
            self._reel.stop()
        self._shown = self.showing
        with self._closing:
            ring, self._ring = self._ring, None
        if ring is not None:
            ring.close()

    def _first_frame(self, form: Form, track: Track, slots: int = 1) -> tuple[Feed, Ring]:
        panel, drive, timeline = self._pane.panel, self._drive, self._timeline
        optics, packing = (
            optics_of(panel, drive),
            Packing(form, panel, levels_of(drive, track.level)),
        )
        layout = replace(packing.layout(drive), slots=slots, loops=bool(timeline.loop))
        ring = self._ring = Ring.new(layout)
        packing.pack(drive, ring.vacant(0))
        ring.filled(0)
        even = spread_of(panel).is_even(drive.led)
        levels, subpixels = np.linspace(0, 1, _CODE_STEPS) ** 2, optics.colours.gain.shape[1]
        codes = np.array([panel.colour.code(levels, each) for each in range(subpixels)])
        feed = Feed(ring.layout, track, optics, drive.exposure, even, codes, False)
        return replace(feed, form=form, timeline=timeline, levels=packing.levels), ring
