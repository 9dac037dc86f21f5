"""A scene's Drive at each moment."""

import threading
from dataclasses import replace
from typing import cast

from fscview.compute.arrays import Floats, Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.live.frames.feed import Timeline
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Scene
from fscview.stimuli.source import Flowing, Source

# A replaced show's reel may still be reading the video that its successor is opening.
_READING = threading.Lock()
_SEAM_FRAMES = 24


class Footage:
    """`picture` and `drive` are those of the moment last asked for.

    pace: for motion compensation, a field's time on the monitor over its time on the panel.
    """

    def __init__(self, scene: Scene, solver: Solver, start_s: float, pace: float = 0.0) -> None:
        self.scene, self.solver, self._pace = scene, solver, pace
        self._flowing = None
        if pace and scene.source.is_video:
            self._flowing = Scene(Flowing(cast(Source, scene.source)), scene.size, scene.motion)
        elif pace:
            right, down = (speed * pace for speed in scene.motion.velocity_px_per_s)
            recipe = replace(solver.recipe, compensate_px_per_s=(right, down))
            self.solver = Solver(solver.panel, recipe)
        self._seam_s: list[float] = []
        self._seam_leds: list[Floats] = []
        self.picture = self._read(start_s)
        self.drive = self._solve(self.picture, start_s)

    def close_loop(self, timeline: Timeline) -> None:
        """A fit depends on the frames before, so it would jump where a scroll's loop starts again.

        A second solver tracks backward from the first frame, and the last frames are led onto that.
        """
        is_fitted = self.solver.scheme.family == "fitted" and not self._pace
        if is_fitted and self.scene.only_scrolls:
            self._backward = self.solver.fork()
            count = min(_SEAM_FRAMES, timeline.loop // 3)
            self._seam_s = [timeline.time_s(-1 - back) for back in range(count)]

    def move_to(self, time_s: float) -> bool:
        """Whether that needed a new solve."""
        picture = self._read(time_s)
        if picture is self.picture and self._flowing is None:
            return False
        drive = self._solve(picture, time_s)
        if drive.lc.shape != self.drive.lc.shape:
            raise InputError(f"{drive.scheme} changed its number of fields during the run.")
        if drive.field_shares != self.drive.field_shares:
            raise InputError(f"{drive.scheme} changed its field shares during the run.")
        self.picture, self.drive = picture, drive
        return True

    def _read(self, time_s: float) -> Picture:
        with _READING:
            return (self._flowing or self.scene).picture(time_s)

    def _solve(self, picture: Picture, time_s: float) -> Drive:
        def onward(seconds: float) -> Picture:
            return self._read(time_s + seconds * self._pace)

        toward = self._toward(self._seam_s.index(time_s)) if time_s in self._seam_s else None
        return self.solver.solve_distinct(picture, onward if self._flowing else None, toward)

    def _toward(self, frames_left: int) -> tuple[Floats, float]:
        for time_s in self._seam_s[len(self._seam_leds) : frames_left + 1]:
            self._seam_leds.append(self._backward.solve_distinct(self._read(time_s)).led)
        return self._seam_leds[frames_left], 1 - frames_left / len(self._seam_s)
