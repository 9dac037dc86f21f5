"""A scene's Drive at each moment."""

import threading
from dataclasses import replace
from typing import cast

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.schemes.solver import Solver
from fscview.stimuli.motion import Scene
from fscview.stimuli.source import Flowing, Source

# A replaced show's reel may still be reading the video that its successor is opening.
_READING = threading.Lock()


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
        self.picture = self._read(start_s)
        self.drive = self._solve(self.picture, start_s)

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

        return self.solver.solve_distinct(picture, onward if self._flowing else None)
