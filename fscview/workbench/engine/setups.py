"""From a pane's settings to its Panel, its Recipe and the eye's movement."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Size
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.degrees import distance_of, width_px
from fscview.eye.movement import Camera, HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.jobs.inset import inset
from fscview.panel.file import load_panel, panel_path, preset_names
from fscview.panel.lsf import Gaussian, SuperGaussian
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import velocity
from fscview.stimuli.source import Source
from fscview.workbench.model.state import Setup, Viewing
from fscview.workbench.model.units import MM_PER_INCH, USUAL_DIAGONAL_IN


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
    if setup.lsf not in (None, shape_of(panel)[0]):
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


def shape_of(panel: Panel) -> tuple[str, float | None]:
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
