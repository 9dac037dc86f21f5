"""A moment of a scene, solved for an eye that follows what moves in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Picture
from fscview.drive import FRAME_RATE_HZ, Drive
from fscview.errors import InputError
from fscview.eye.movement import Camera, Following, HeadTurn, Movement, Pursuit, Velocity
from fscview.panel.cycle import flash_middles, times_in_frame
from fscview.schemes.solver import Onward, Solver
from fscview.stimuli.scene import Held, Scene

_LONGEST_LAP_S = 2.0


@dataclass(frozen=True, eq=False)
class Shot:
    """picture: the scene at that moment. One that scrolls whole is left where it starts.
    drive: what the scheme gives for it.
    shown, movement: what the eye takes. Over a background, each field of `shown` has the target
        where it is in that field's own frame.
    in_place: compensation has put every field where the first is, so they are not to be aligned.
    """

    picture: Picture
    drive: Drive
    shown: Drive
    movement: Movement
    in_place: bool = False
    _solved_for: tuple[Scene, float, Floats] | None = None

    def reference(self, luminances: Floats) -> Picture:
        """What the aligned retinal image would be with no breakup, given each field's luminance."""
        if self._solved_for is None or not (luminances.any() and self._solved_for[2].any()):
            return self.picture
        scene, time_s, after_s = self._solved_for
        weights = np.resize(luminances, len(after_s))
        return scene.picture(time_s + float(np.average(after_s, weights=weights)))


def shoot(
    solver: Solver,
    scene: Scene,
    time_s: float,
    movement: Movement,
    compensate: bool = False,
    pace: float = 1.0,
) -> Shot:
    """A picture that scrolls whole is compensated by the velocity in the solver's Recipe.

    pace: how much longer the fields will last than the panel has them, as on a slower monitor.
    """
    if not follows_target(scene):
        picture, onward = _at_rest(scene, time_s, compensate and not isinstance(movement, HeadTurn))
        drive = solver.solve(picture, onward and (lambda seconds: onward(seconds * pace)))
        return Shot(picture, drive, drive, movement, compensate)
    scene = scene.frozen(time_s)

    def solved(solver: Solver, after_s: float) -> Drive:
        then_s = time_s + after_s
        return solver.solve(
            scene.picture(then_s), scene.onward(then_s, pace) if compensate else None
        )

    shown = drive = solved(solver, 0.0)
    picture, per_frame, rate_hz = scene.picture(time_s), drive.fields_per_frame, drive.field_rate_hz
    count = drive.fields * (cycles := _cycles(drive, movement))
    timing = solver.panel, rate_hz, drive.field_shares, count
    lit_s = flash_middles(*timing) * pace / rate_hz
    frames_s = lit_s - times_in_frame(*timing, per_frame) * pace / rate_hz
    if count > per_frame:
        led, lc = (np.concatenate([part] * cycles) for part in (drive.led, drive.lc))
        later = solver.fork()
        for first in range(per_frame, count, per_frame):
            frame, own = solved(later, frames_s[first]), np.arange(first, first + per_frame)
            led[own], lc[own] = frame.led[own % drive.fields], frame.lc[own % drive.fields]
        shares = drive.field_shares and tuple(drive.field_shares) * cycles
        shown = replace(
            drive, led=led, lc=lc, exposure=drive.exposure / cycles, field_shares=shares
        )
    solved_for = scene, time_s, lit_s if compensate else frames_s
    return Shot(picture, drive, shown, _after(scene, time_s, movement), False, solved_for)


def follows_target(scene: Scene) -> bool:
    """Whether something moves over a background that stays behind."""
    return scene.motion.moves and not scene.moves_whole


def moments(scene: Scene, seconds: float | None = None) -> Iterator[float]:
    """The times of a video's frames, or of a target's: by default for a lap, and at most 2 s.

    While it runs, the scene has each frame of its video at hand.
    """
    if video := scene.video:
        ahead = video is scene.source
        try:
            for index, (time_s, picture) in enumerate(
                video.frames(scene.size if ahead else (8, 8))
            ):
                if index and seconds is not None and time_s >= seconds - 1e-6:
                    break
                if ahead:
                    scene.source = Held(picture, True, video)
                yield time_s
        finally:
            scene.source = video if ahead else scene.source
        return
    if seconds is None:
        seconds = min(scene.period_s, _LONGEST_LAP_S) if follows_target(scene) else 0
    yield from (frame / FRAME_RATE_HZ for frame in range(max(1, round(seconds * FRAME_RATE_HZ))))


def _at_rest(scene: Scene, time_s: float, by_flow: bool) -> tuple[Picture, Onward | None]:
    resting = scene.fork()
    resting.motion = scene.motion.at_speed(0)
    if not (by_flow and (video := scene.video)):
        return resting.picture(time_s), None
    if scene.target is None:
        return resting.picture(time_s), video.onward(scene.size, time_s)
    onward = resting.onward(time_s)
    return onward(0.0) if onward else resting.picture(time_s), onward


def _cycles(drive: Drive, movement: Movement) -> int:
    """How many of the Drive's cycles a camera's shutter is open for."""
    if not isinstance(movement, Camera):
        return 1
    cycles = max(1, math.ceil(movement.exposure_s * drive.field_rate_hz / drive.fields - 1e-9))
    if cycles * drive.fields > limits.MAX_FIELDS:
        raise InputError(
            f"Over a background, an exposure may span {limits.MAX_FIELDS} fields. Shorten it."
        )
    return cycles


def _after(scene: Scene, time_s: float, movement: Movement) -> Movement:
    """The movement, made to go where the target goes."""
    if isinstance(movement, Camera):
        return Camera(scene.velocity(time_s), movement.exposure_s, tracking=False)
    if not isinstance(movement, Pursuit):
        return movement
    start = scene.place(time_s)

    def travelled(after_s: float) -> Velocity:
        x, y = scene.place(time_s + after_s)
        return x - start[0], y - start[1]

    return Following(scene.velocity(time_s), movement.gain, travelled)
