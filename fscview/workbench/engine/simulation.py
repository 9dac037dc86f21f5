"""One pane's Drive, and what an eye sees of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from fscview.compute.arrays import Floats, Picture, as_picture, as_planes
from fscview.drive import Drive, colour_period
from fscview.eye.movement import Movement, Velocity
from fscview.eye.retina import distinct_light, retinal_image
from fscview.metrics.fidelity import de00_map
from fscview.optics.model import colours_of
from fscview.panel.model import Panel
from fscview.schemes.solver import Onward, Solver
from fscview.workbench.engine.setups import velocity_of
from fscview.workbench.model.state import Setup, Viewing

if TYPE_CHECKING:
    from fscview.metrics.prediction import Predictor


class Simulation:
    """One picture on one panel. Each result is worked out when first wanted, and kept.

    solver: None for a saved Drive.
    onward: how the objects of a video's frame move on. It is asked only for compensation.
    """

    def __init__(
        self,
        target: Picture,
        panel: Panel,
        drive: Drive,
        solver: Solver | None,
        onward: Callable[[], Onward | None] = lambda: None,
    ) -> None:
        self.onward = onward
        self.target, self.panel, self.drive, self.solver = target, panel, drive, solver
        self.period = colour_period(drive)
        self.figures: tuple[object, dict[str, float | None]] | None = None
        self.predictor: tuple[object, Predictor] | None = None
        self._light: Floats | None = None
        self._still: Picture | None = None
        self._error: Floats | None = None
        self._compensated: tuple[Velocity, Simulation] | None = None
        self._retina: tuple[Movement, Picture] | None = None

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

    def retina(self, movement: Movement) -> Picture:
        last = self._retina
        if last is None or last[0] != movement:
            moved = self.solver.recipe.compensate_px_per_s if self.solver else (0.0, 0.0)
            seen = retinal_image(self.drive, self.panel, movement, moved, self.light())
            last = self._retina = movement, seen
        return last[1]

    def last_retina(self) -> Picture | None:
        return self._retina[1] if self._retina else None

    def compensated(self, velocity_px_per_s: Velocity) -> "Simulation":
        """The same, with each field showing the picture where it is at that field's time."""
        last, onward = self._compensated, self.onward()
        if self.solver is None or not (onward or any(velocity_px_per_s)):
            return self
        if last is None or (last[0] != velocity_px_per_s and not onward):
            whole = (0.0, 0.0) if onward else velocity_px_per_s
            recipe = replace(self.solver.recipe, compensate_px_per_s=whole)
            solver = Solver(self.panel, recipe)
            moved = Simulation(self.target, self.panel, solver.solve(self.target, onward), solver)
            last = self._compensated = velocity_px_per_s, moved
        return last[1]

    def moving(self, setup: Setup, viewing: Viewing) -> "Simulation":
        """What the panel shows while the picture moves. A head turn has its own correction."""
        if not setup.compensate or viewing.eye == "head-turn":
            return self
        return self.compensated(velocity_of(viewing, self.panel))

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
