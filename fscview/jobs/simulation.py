"""A scene before the simulated eye: for `render`, `fscview.seen` and `fscview.solve_video`."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError, warn
from fscview.export.views import Look, shot_of
from fscview.eye.following import Shot, moments
from fscview.eye.movement import HeadTurn, Pursuit, Saccade, Velocity
from fscview.jobs.eye import Eye
from fscview.jobs.subject import Subject
from fscview.metrics.batch import Case, Viewer, measure_moment
from fscview.panel.model import Panel
from fscview.safety import is_slow
from fscview.schemes.solver import Solver
from fscview.stimuli.scene import Scene


@dataclass(frozen=True)
class LiveOutput:
    """The monitor on which live output is simulated. It is a `Look.glass`."""

    hz: float
    response: GreyToGrey | None

    def __call__(
        self, drive: Drive, panel: Panel, velocity: Velocity, compensate: bool
    ) -> tuple[Drive, Panel]:
        from fscview.jobs.glass import on_monitor

        return on_monitor(drive, panel, self.hz, self.response, velocity, compensate)

    def __str__(self) -> str:
        if self.response is None:
            return f"a {self.hz:g} Hz monitor, assumed to be instant"
        return f"a {self.hz:g} Hz monitor with {self.response.name}"

    def pace(self, subject: Subject, scene: Scene) -> float:
        """A field's time on it, over its time on the panel."""
        from fscview.live.pane import Solved
        from fscview.live.plan import wanted_of
        from fscview.live.schedule import tracks_of

        wanted = wanted_of(subject.saved or Solved(subject.panel, subject.recipe, scene))
        [track] = tracks_of([wanted], self.hz)
        if is_slow(self.hz, track.refreshes_per_cycle):
            warn(f"{wanted.name} would flicker at {self.hz:g} Hz, so play would refuse it there.")
        return wanted.field_rate_hz * track.refreshes_per_frame / wanted.fields_per_frame / self.hz


def live_output(hz: float | None, response: Any) -> LiveOutput | None:
    """From `--live-hz` and `--monitor-response`."""
    if hz is None:
        if response is not None:
            raise InputError("--monitor-response needs --live-hz, the monitor's refresh rate.")
        return None
    from fscview.jobs.glass import REFRESH_RATES_HZ
    from fscview.panel.monitor_file import load_response

    if not REFRESH_RATES_HZ[0] <= hz <= REFRESH_RATES_HZ[1]:
        raise InputError("--live-hz must be {} to {}, not {:g}.".format(*REFRESH_RATES_HZ, hz))
    return LiveOutput(hz, load_response(response))


class Simulation:
    """The subject's options are an `Eye`, whose movement is added to `look`.

    for_fields: the Drive is itself the result, and not only what an eye sees of it.
    """

    def __init__(self, subject: Subject, look: Look, for_fields: bool = False) -> None:
        eye, panel = cast(Eye, subject.options), subject.panel
        movement, velocity, compensate = eye.movement(panel), eye.velocity(panel), eye.compensate
        if look.glass and (for_fields or isinstance(movement, HeadTurn)):
            raise InputError(
                "--live-hz gives what an eye sees on a monitor, so it cannot go with a Drive as "
                "the output, --view fields or --head-turn."
            )
        if isinstance(movement, HeadTurn):
            # The eye's model corrects to a fraction of a pixel, but fields must hold it themselves.
            velocity = movement.correction_px_per_s
            compensate = any(velocity) and for_fields
        if subject.saved is not None and compensate:
            raise InputError("A saved Drive must be solved again to compensate: add --scheme.")
        self.subject, self.panel, self.scene = subject, panel, subject.scene()
        # A monitor's fields are rolled as it shows them.
        rolled = velocity if compensate and not look.glass else (0.0, 0.0)
        self.recipe = replace(subject.recipe, compensate_px_per_s=rolled)
        self.look = replace(
            look,
            movement=movement,
            compensated=compensate,
            by_flow=compensate and self.scene.is_video and not isinstance(movement, HeadTurn),
            pace=look.glass.pace(subject, self.scene) if isinstance(look.glass, LiveOutput) else 1,
        )

    def shot(self, time_s: float, look: Look | None = None) -> Shot:
        look, saved, video = look or self.look, self.subject.saved, self.scene.video
        length_s = video.duration_s if video else math.inf
        if not 0 <= time_s < length_s:
            raise InputError(f"--at must be 0 to {length_s:g} s, not {time_s:g}.")
        if saved is not None:
            return Shot(self.scene.picture(0.0), saved, saved, look.movement)
        return shot_of(Solver(self.panel, self.recipe), self.scene, time_s, look)

    def figures(self, time_s: float) -> dict[str, Any]:
        """As `measure` gives them for this moment, with the shimmer of the frames that follow."""
        subject, movement = self.subject, self.look.movement
        eye, panel = cast(Eye, subject.options), subject.panel
        pursuit = movement if isinstance(movement, HeadTurn) else Pursuit(eye.velocity(panel))
        saccade = movement if isinstance(movement, Saccade) else None
        viewer = Viewer(pursuit, eye.distance_diagonals(panel), saccade, eye.compensate)
        case = Case(panel, subject.recipe, subject.saved)
        viewer = replace(viewer, scrolls=subject.saved is None)
        figures = asdict(measure_moment(self.scene, time_s, case, viewer))
        if isinstance(live := self.look.glass, LiveOutput):
            from fscview.jobs.glass import fidelity

            plain = replace(self.look, compensated=False)
            shot = self.shot(time_s, plain)
            moving = live.hz, live.response, pursuit.velocity_px_per_s, eye.compensate
            figures |= fidelity(shot.drive, shot.picture, panel, *moving).as_json()
        return figures

    def drives(self, seconds: float | None) -> Iterator[tuple[float, Drive, Picture]]:
        """Each frame's time, Drive and picture. Each solve starts from the one before."""
        solver, scene, look = Solver(self.panel, self.recipe), self.scene, self.look
        for time_s in moments(scene, seconds):
            if self.subject.saved is not None:
                yield time_s, self.subject.saved, scene.picture(0.0)
            elif scene.only_scrolls:
                yield time_s, solver.solve(picture := scene.picture(time_s)), picture
            else:
                shot = shot_of(solver, scene, time_s, look)
                yield time_s, shot.drive, shot.picture
