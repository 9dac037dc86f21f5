"""From a pane's settings to its Panel, its Drive and what an eye sees of it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes
from fscview.drive import Drive, colour_period
from fscview.errors import InputError
from fscview.eye.degrees import distance_of, width_px
from fscview.eye.movement import Camera, HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.eye.retina import distinct_light, retinal_image
from fscview.jobs.inset import inset
from fscview.metrics.fidelity import de00_map
from fscview.optics.model import colours_of
from fscview.panel.file import load_panel, panel_path, preset_names
from fscview.panel.lsf import Gaussian, SuperGaussian
from fscview.panel.model import Panel, budget_of
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import SETTINGS
from fscview.schemes.solver import Onward, Solver
from fscview.schemes.table import find_scheme
from fscview.stimuli.motion import velocity
from fscview.stimuli.source import Source
from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import SAVED, Setup, Viewing
from fscview.workbench.model.units import MM_PER_INCH, USUAL_DIAGONAL_IN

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


def panel_of(setup: Setup, ideal_size: Size, saved: Drive | None = None) -> Panel:
    """`saved` fixes the size and the zones, and names the panel unless the pane names another."""
    name, size, zones = setup.panel, setup.size, setup.zones
    if saved is not None:
        size, zones = saved.size, saved.zones
        if name == "ideal" and saved.panel_name in preset_names():
            name = saved.panel_name
    panel = _own_panel(name, _saved_at(name))
    size = size or (ideal_size if name == "ideal" else panel.size)
    crystal, timing, lsf = panel.liquid_crystal, panel.timing, panel.lsf
    if setup.response_ms is not None:
        crystal = replace(crystal, rise_ms=setup.response_ms, fall_ms=setup.response_ms)
        timing = replace(timing, lc_ms=setup.response_ms)
    if setup.overdrive is not None:
        crystal = replace(crystal, overdrive=setup.overdrive)
    if setup.led_duty is not None:
        timing = replace(timing, led_duty=setup.led_duty, spoke_ms=None)
    timing = replace(timing, **setup.timing())
    if setup.lsf not in (None, _shape(panel)[0]):
        lsf = Gaussian() if setup.lsf == "gaussian" else SuperGaussian()
    if (width := setup.lsf_width_pitches) is not None:
        if isinstance(lsf, Gaussian):
            lsf = replace(lsf, sigma_pitches=width)
        elif isinstance(lsf, SuperGaussian):
            lsf = replace(lsf, width_pitches=(width, width))
    return replace(
        panel,
        size=size,
        zones=zones or panel.zones,
        lsf=lsf,
        liquid_crystal=crystal,
        timing=timing,
        diagonal_in=setup.diagonal_in or panel.diagonal_in,
    )


def recipe_of(setup: Setup) -> Recipe:
    return Recipe(setup.scheme, **setup.settings())


def velocity_of(viewing: Viewing, panel: Panel) -> Velocity:
    """The picture's. It is still during a saccade, and where it is fixed to a headset."""
    is_fixed = viewing.eye == "head-turn" and viewing.locked == "display"
    return (0.0, 0.0) if is_fixed or viewing.eye == "saccade" else _sweep(viewing, panel)


def _sweep(viewing: Viewing, panel: Panel) -> Velocity:
    """The world crosses a headset against the head's own direction."""
    widths_per_s = viewing.speed_widths_per_s * (-1 if viewing.eye == "head-turn" else 1)
    return velocity(widths_per_s * panel.size[0], viewing.direction_deg)


def distance_diagonals(viewing: Viewing, panel: Panel) -> float:
    distance = distance_of(panel, None, viewing.field_of_view_deg)
    if viewing.distance_mm:
        distance = viewing.distance_mm / ((panel.diagonal_in or USUAL_DIAGONAL_IN) * MM_PER_INCH)
    return float(np.clip(distance, 0.05, 100))


def picture_width_px(viewing: Viewing, panel: Panel) -> int | None:
    """None where the picture is fitted to the panel."""
    if viewing.size_deg is None:
        return None
    return width_px(viewing.size_deg, panel, distance_diagonals(viewing, panel))


def sized(source: Source, viewing: Viewing, panel: Panel) -> Source:
    width = picture_width_px(viewing, panel)
    return inset(source, width) if width else source


def movement_of(setup: Setup, viewing: Viewing, panel: Panel) -> Movement:
    if viewing.eye == "head-turn":
        in_world, error = viewing.locked != "display", viewing.speed_error or 0.0
        return HeadTurn(_sweep(viewing, panel), in_world, setup.compensate, error)
    if viewing.eye == "saccade":
        distance = distance_diagonals(viewing, panel)
        return Saccade(viewing.saccade_deg, viewing.direction_deg, distance)
    if viewing.eye == "camera":
        return Camera(velocity_of(viewing, panel), viewing.exposure_ms / 1000)
    return Pursuit(velocity_of(viewing, panel), viewing.gain)


def facts_of(simulation: Simulation, setup: Setup, viewing: Viewing) -> Facts:
    panel, drive = simulation.panel, simulation.drive
    budget = budget_of(panel, drive.field_rate_hz, drive.field_shares)
    distance, shares = distance_diagonals(viewing, panel), drive.field_shares
    diagonal_in = panel.diagonal_in or USUAL_DIAGONAL_IN
    summary, settings = (
        "The fields exactly as the file holds them.",
        {"field_rate_hz", "field_shares"},
    )
    if setup.scheme != SAVED:
        scheme = find_scheme(setup.scheme)
        summary, settings = scheme.summary, {"field_rate_hz", "size", *scheme.settings}
        if scheme.zoned:
            settings |= {"zones", "lsf"}
        if drive.fields > 1:
            settings |= {"compensate", *(name for name in SETTINGS if not SETTINGS[name].schemes)}
    if panel.timing.blocks == 1 and panel.timing.spoke_ms is None and budget.scan_ms:
        settings.add("flash_row")
    if panel.timing.flash_row is None:
        settings.add("spoke_ms")
    warning = budget.warning()
    return Facts(
        scheme=f"{drive.scheme or 'Drive'} (saved)" if setup.scheme == SAVED else setup.scheme,
        summary=summary,
        panel=panel.name,
        description=panel.description,
        size=panel.size,
        zones=panel.zones,
        order="".join(simulation.letters()),
        period=simulation.period,
        field_rate_hz=drive.field_rate_hz,
        frame_rate_hz=drive.frame_rate_hz,
        settings=frozenset(settings),
        lsf=_shape(panel)[0],
        lsf_width_pitches=_shape(panel)[1],
        response_ms=max(panel.liquid_crystal.rise_ms, panel.liquid_crystal.fall_ms),
        overdrive=panel.liquid_crystal.overdrive,
        led_duty=budget.led_duty or 0.0,
        diagonal_in=diagonal_in,
        distance_mm=distance * diagonal_in * MM_PER_INCH,
        field_of_view_deg=2
        * math.degrees(math.atan2(panel.size[0] / 2, distance * math.hypot(*panel.size))),
        field_shares=tuple(round(each / min(shares), 2) for each in shares) if shares else None,
        flash_row=1.0 if panel.timing.flash_row is None else panel.timing.flash_row,
        spoke_ms=budget.spoke_ms,
        warning=warning and warning[0].upper() + warning[1:],
    )


def _shape(panel: Panel) -> tuple[str, float | None]:
    if isinstance(panel.lsf, Gaussian):
        return "gaussian", panel.lsf.sigma_pitches
    if isinstance(panel.lsf, SuperGaussian):
        return "super-gaussian", panel.lsf.width_pitches[0]
    return "measured", None


def _saved_at(panel: str) -> int:
    """So that a panel file that has been edited is read again."""
    with suppress(OSError, InputError):
        return Path(panel_path(panel)).stat().st_mtime_ns
    return 0


@lru_cache(maxsize=8)
def _own_panel(name: str, _saved_at_ns: int) -> Panel:
    return load_panel(name)
