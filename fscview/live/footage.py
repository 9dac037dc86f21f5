"""A pane's frame at each moment, solved at the cost of what changed."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats, Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.live.feed import Timeline
from fscview.live.pane import READING, Looped, Solved
from fscview.live.plan import Plan, distinct_fields
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.recipe import Toward
from fscview.schemes.regions import Region, everywhere, is_empty, snapped
from fscview.schemes.solver import Solver
from fscview.stimuli.paths import SCROLL
from fscview.stimuli.scene import Scene

_SEAM_FRAMES = 24


@dataclass(frozen=True, eq=False)
class Frame:
    """The next frame may overwrite its arrays.

    drive: None where only the LEDs were solved.
    region: outside this, its light is that of the frame before. With no Drive, its picture is.
    """

    led: Floats
    drive: Drive | None
    region: Region
    picture: Picture | None = None
    cue: int = 0


class Footage:
    """`panel` is what its Drives are for, which for a fused pane is an ideal one.

    before: has followed the same pane so far. Its solver and its scene's canvas are taken over.
    """

    def __init__(self, plan: Plan, before: Footage | None = None) -> None:
        pane = plan.pane
        self._plan, self.panel = plan, pane.panel
        self.scene: Scene | None = None
        self.solver: Solver | None = None
        if isinstance(pane, Solved) and plan.recipe:
            if before and before.scene and before._plan.draws_like(plan):
                self.scene, self.solver = before.scene, before.solver
                self.scene.motion = pane.scene.motion
            else:
                self.scene = pane.scene.flowing() if plan.pace else pane.scene.fork()
                self.solver = Solver(pane.panel, plan.recipe)
            if pane.fused:
                self.panel = Panel.ideal(pane.panel.size, (1, 1))
        self._first: Drive | None = None
        self._later: dict[float, Scene] = {}
        self._seam_s: list[float] = []
        self._seam_leds: list[Floats] = []

    def at(self, time_s: float) -> Frame | None:
        """None if nothing has changed. The first frame is always a whole Drive."""
        pane, scene, solver = self._plan.pane, self.scene, self.solver
        whole = everywhere(self.panel.size)
        if isinstance(pane, Looped):
            drive = distinct_fields(pane.drive)
            return Frame(drive.led, drive, whole)
        assert scene and solver
        with READING:
            frame = scene.frame(time_s)
        changed, onward = frame.region, None
        if self._plan.pace:
            changed = None if self._first is None else changed
            changed, onward = self._compensating(scene, time_s, changed)
        if self._first is not None and changed is not None and is_empty(changed):
            return None
        toward, cue = self._toward(scene, time_s), scene.motion.cue(time_s) % 2
        if self._plan.form.solves_lc and self._first is not None:
            changed = None if scene.only_scrolls else changed
            led = solver.solve_leds(frame.picture, toward, changed)
            return Frame(led, None, changed or whole, frame.picture, cue)
        drive, region = solver.solve_changed(frame.picture, changed, onward, toward)
        first = self._first = self._first or drive
        if drive.lc.shape != first.lc.shape:
            raise InputError(f"{drive.scheme} changed its number of fields during the run.")
        if drive.field_shares != first.field_shares:
            raise InputError(f"{drive.scheme} changed its field shares during the run.")
        if pane.fused:
            drive = self._fused(drive, region)
        return Frame(drive.led, drive, region, frame.picture, cue)

    def close_loop(self, timeline: Timeline) -> None:
        """LEDs that depend on the frames before would jump where a scroll's loop starts again.

        A second solver tracks backward from the first frame, and the last frames are led onto that.
        """
        scene, solver = self.scene, self.solver
        if not (scene and solver and scene.only_scrolls and solver.scheme.closes_loop):
            return
        if not any(solver.recipe.compensate_px_per_s):
            self._backward = solver.fork()
            count = min(_SEAM_FRAMES, timeline.loop // 3)
            self._seam_s = [timeline.time_s(-1 - back) for back in range(count)]

    def _toward(self, scene: Scene, time_s: float) -> Toward:
        if time_s not in self._seam_s:
            return None
        frames_left = self._seam_s.index(time_s)
        for then_s in self._seam_s[len(self._seam_leds) : frames_left + 1]:
            self._seam_leds.append(self._backward.solve_leds(scene.picture(then_s)))
        return self._seam_leds[frames_left], 1 - frames_left / len(self._seam_s)

    def _compensating(
        self, scene: Scene, time_s: float, changed: Region | None
    ) -> tuple[Region | None, Callable[[float], Picture] | None]:
        """The pictures of a frame's later fields, and a region that covers their changes too."""
        motion, pace = scene.motion, self._plan.pace
        is_steady = motion.path != SCROLL and motion.mark != "saccade" and time_s > motion.settled_s
        if changed is None or scene.is_video or not is_steady:
            with READING:
                moved = scene.onward(time_s, pace)

            def guarded(seconds: float) -> Picture:
                assert moved
                with READING:
                    return moved(seconds)

            return None, guarded if moved else None

        def onward(seconds: float) -> Picture:
            later = self._later.setdefault(seconds, scene.fork())
            return later.frame(time_s + seconds * pace).picture

        reach = math.ceil(abs(motion.speed) * self._plan.frame_s) + 1
        rows, columns = (slice(side.start - reach, side.stop + reach) for side in changed)
        return snapped((rows, columns), scene.size), onward

    def _fused(self, drive: Drive, region: Region) -> Drive:
        light = np.clip(fused(drive, self._plan.pane.panel), 0, 1)
        return Drive(np.ones((1, 1, 1, 3)), light[None], scheme=drive.scheme)
