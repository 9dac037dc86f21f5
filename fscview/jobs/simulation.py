"""A scene before the simulated eye: for `render`, `fscview.seen` and `fscview.solve_video`."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any, cast

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.export.views import Look
from fscview.eye.following import Shot, moments, shoot
from fscview.eye.movement import HeadTurn, Pursuit, Saccade
from fscview.jobs.eye import Eye
from fscview.jobs.subject import Subject
from fscview.metrics.batch import Case, Viewer, measure_moment
from fscview.schemes.solver import Solver


class Simulation:
    """The subject's options are an `Eye`, whose movement is added to `look`.

    for_fields: the Drive is itself the result, and not only what an eye sees of it.
    """

    def __init__(self, subject: Subject, look: Look, for_fields: bool = False) -> None:
        eye, panel = cast(Eye, subject.options), subject.panel
        movement, velocity, compensate = eye.movement(panel), eye.velocity(panel), eye.compensate
        if isinstance(movement, HeadTurn):
            # The eye's model corrects to a fraction of a pixel, but fields must hold it themselves.
            velocity = movement.correction_px_per_s
            compensate = any(velocity) and for_fields
        if subject.saved is not None and compensate:
            raise InputError("A saved Drive must be solved again to compensate: add --scheme.")
        self.subject, self.panel, self.scene = subject, panel, subject.scene()
        self.recipe = replace(
            subject.recipe, compensate_px_per_s=velocity if compensate else (0, 0)
        )
        by_flow = compensate and self.scene.is_video and not isinstance(movement, HeadTurn)
        self.look = replace(look, movement=movement, compensated=compensate, by_flow=by_flow)

    def shot(self, time_s: float) -> Shot:
        look, saved, video = self.look, self.subject.saved, self.scene.video
        length_s = video.duration_s if video else math.inf
        if not 0 <= time_s < length_s:
            raise InputError(f"--at must be 0 to {length_s:g} s, not {time_s:g}.")
        if saved is not None:
            return Shot(self.scene.picture(0.0), saved, saved, look.movement)
        solver = Solver(self.panel, self.recipe)
        return shoot(solver, self.scene, time_s, look.movement, look.compensated)

    def figures(self, time_s: float) -> dict[str, Any]:
        """As `measure` gives them for this moment, with the shimmer of the frames that follow."""
        subject, movement = self.subject, self.look.movement
        eye, panel = cast(Eye, subject.options), subject.panel
        pursuit = movement if isinstance(movement, HeadTurn) else Pursuit(eye.velocity(panel))
        saccade = movement if isinstance(movement, Saccade) else None
        viewer = Viewer(pursuit, eye.distance_diagonals(panel), saccade, eye.compensate)
        case = Case(panel, subject.recipe, subject.saved)
        viewer = replace(viewer, scrolls=subject.saved is None)
        return asdict(measure_moment(self.scene, time_s, case, viewer))

    def drives(self, seconds: float | None) -> Iterator[tuple[float, Drive, Picture]]:
        """Each frame's time, Drive and picture. Each solve starts from the one before."""
        solver, scene, look = Solver(self.panel, self.recipe), self.scene, self.look
        for time_s in moments(scene, seconds):
            if self.subject.saved is not None:
                yield time_s, self.subject.saved, scene.picture(0.0)
            elif scene.only_scrolls:
                yield time_s, solver.solve(picture := scene.picture(time_s)), picture
            else:
                shot = shoot(solver, scene, time_s, look.movement, look.compensated)
                yield time_s, shot.drive, shot.picture
