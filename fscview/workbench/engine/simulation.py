"""One pane's Drive, and what an eye sees of it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fscview.compute.arrays import Floats, Picture, as_picture, as_planes
from fscview.drive import Drive, colour_period
from fscview.eye.following import Shot, follows_target, shoot
from fscview.eye.movement import picture_velocity
from fscview.eye.retina import distinct_light, retinal_image
from fscview.metrics.fidelity import de00_map
from fscview.optics.model import colours_of
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver
from fscview.stimuli.scene import Scene
from fscview.stimuli.source import Still
from fscview.workbench.engine.setups import movement_of, velocity_of
from fscview.workbench.model.state import Setup, Viewing

if TYPE_CHECKING:
    from fscview.jobs.simulation import LiveOutput
    from fscview.metrics.prediction import Predictor


class Simulation:
    """One moment of a scene on one panel. Each result is worked out when first wanted, and kept.

    solver, scene: None for a saved Drive.
    """

    def __init__(
        self,
        target: Picture,
        panel: Panel,
        drive: Drive,
        solver: Solver | None,
        scene: Scene | None = None,
        time_s: float = 0.0,
    ) -> None:
        self.target, self.panel, self.drive, self.solver = target, panel, drive, solver
        self.scene, self.time_s, self.period = scene, time_s, colour_period(drive)
        self.figures: dict[object, dict[str, float | None]] = {}
        self.predictor: tuple[object, Predictor] | None = None
        self._light: Floats | None = None
        self._still: Picture | None = None
        self._error: Floats | None = None
        self._moving: tuple[object, Shot, Simulation] | None = None
        self._monitored: tuple[object, Simulation] | None = None
        self._retina: tuple[object, Picture] | None = None

    def light(self) -> Floats:
        """Of the distinct fields."""
        if self._light is None:
            self._light = distinct_light(self.drive, self.panel)
        return self._light

    @property
    def still_gain(self) -> float:
        """What a still eye multiplies the sum of `light` by."""
        return self.drive.exposure * self.drive.fields / self.period

    def still(self) -> Picture:
        if self._still is None:
            self._still = as_picture(as_planes(self.light()).sum(axis=0) * self.still_gain)
        return self._still

    def error(self) -> Floats:
        if self._error is None:
            self._error = de00_map(self.still(), self.target)
        return self._error

    def retina(self, setup: Setup, viewing: Viewing) -> Picture:
        movement = movement_of(setup, viewing, self.panel)
        last, key = (
            self._retina,
            (movement, setup.compensate, setup.live_hz, setup.monitor_response),
        )
        if last is None or last[0] != key:
            shot, moving = self._shot(setup, viewing)
            rolled = moving.solver.recipe.compensate_px_per_s if moving.solver else (0.0, 0.0)
            drive, panel, light = shot.shown, self.panel, None
            if glass := glass_of(setup):
                # A monitor's fields are rolled as it shows them.
                sent, velocity = (
                    self.drive if any(rolled) else drive,
                    picture_velocity(shot.movement),
                )
                drive, panel = glass(sent, panel, velocity, any(rolled))
            elif shot.shown is shot.drive:
                light = moving.light()
            last = self._retina = key, retinal_image(drive, panel, shot.movement, rolled, light)
        return last[1]

    def at_rest(self, setup: Setup) -> Simulation:
        """What a still eye looks at: the panel, or the pane's monitor."""
        if (glass := glass_of(setup)) is None:
            return self
        last, key = self._monitored, (setup.live_hz, setup.monitor_response)
        if last is None or last[0] != key:
            drive, panel = glass(self.drive, self.panel, (0.0, 0.0), False)
            last = self._monitored = key, Simulation(self.target, panel, drive, None)
        return last[1]

    def last_retina(self) -> Picture | None:
        return self._retina[1] if self._retina else None

    def moving(self, setup: Setup, viewing: Viewing) -> Simulation:
        """What the panel shows while the picture moves."""
        return self._shot(setup, viewing)[1] if setup.compensate else self

    def pace(self, setup: Setup) -> float:
        """A field's time on the pane's monitor, over its time on the panel."""
        if not (self.scene and self.solver and (glass := glass_of(setup))):
            return 1.0
        from fscview.jobs.subject import Subject

        source = Still("", self.panel.size, lambda _: self.target)
        return glass.pace(Subject(source, self.panel, self.solver.recipe, None), self.scene)

    def _shot(self, setup: Setup, viewing: Viewing) -> tuple[Shot, Simulation]:
        """A head turn has its own correction."""
        scene, movement = self.scene, movement_of(setup, viewing, self.panel)
        compensate = setup.compensate and viewing.eye != "head-turn"
        if scene is None or self.solver is None or not (compensate or follows_target(scene)):
            return Shot(self.target, self.drive, self.drive, movement), self
        last, key = self._moving, (movement, compensate, setup.live_hz)
        if last is None or last[0] != key:
            solver = self.solver.fork()
            if not (follows_target(scene) or scene.is_video):
                velocity = velocity_of(viewing, self.panel)
                solver = Solver(self.panel, replace(solver.recipe, compensate_px_per_s=velocity))
            shot = shoot(solver, scene, self.time_s, movement, compensate, self.pace(setup))
            last = self._moving = key, shot, Simulation(self.target, self.panel, shot.drive, solver)
        return last[1:]

    def letters(self) -> tuple[str, ...]:
        """A letter for each distinct field, as shown; its number, where the scheme has none."""
        letters = self.solver.scheme.letters if self.solver else ""
        order = (self.solver.recipe.order or "") if self.solver else ""
        chosen = [each for each in order.upper() if each.isalnum()] or list(letters)
        if not letters or len(chosen) != len(letters):
            return tuple(str(field + 1) for field in range(self.period))
        named = [letters[int(each) - 1] if each.isdigit() else each for each in chosen]
        return tuple(named[field % len(named)] for field in range(self.period))

    def led_light(self, led: Floats) -> Floats:
        """The linear sRGB that these amounts of the panel's LEDs give through an open LC."""
        return led @ colours_of(self.panel.colour, None).gain.sum(axis=1)


def glass_of(setup: Setup) -> LiveOutput | None:
    if setup.live_hz is None:
        return None
    from fscview.jobs.simulation import live_output

    return live_output(setup.live_hz, setup.monitor_response)
