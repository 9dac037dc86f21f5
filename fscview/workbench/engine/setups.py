"""From a pane's settings to its Panel, its Recipe, its Scene and the eye's movement."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fscview.compute.arrays import Size
from fscview.eye.degrees import distance_of
from fscview.eye.movement import Camera, HeadTurn, Movement, Pursuit, Saccade, Velocity
from fscview.panel.file import load_panel, panel_path, values_of, with_keys
from fscview.panel.keys import KEYS, applies
from fscview.panel.model import Panel, previewed
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import velocity
from fscview.stimuli.paths import SCROLL
from fscview.workbench.model.state import FOLLOWING, Setup, Viewing
from fscview.workbench.model.units import MM_PER_INCH, USUAL_DIAGONAL_IN


def panel_of(setup: Setup, ideal_size: Size, solved_for: Panel | None = None) -> Panel:
    """A saved Drive's panel fixes the size and the zones, and stands in for the ideal one."""
    size, zones, own = setup.size, setup.zones, None
    if solved_for is not None:
        size, zones = solved_for.size, solved_for.zones
        own = solved_for if setup.panel == "ideal" else None
    keys = keys_of(setup, own := own or _named(setup.panel))
    files = [value for name, value in keys.items() if value and KEYS[name].kind == "file"]
    panel = _changed(own, tuple(keys.items()), *map(_saved_at, files)) if keys else own
    if setup.panel == "ideal" and "size" not in keys:
        panel = replace(panel, size=ideal_size)
    if size and setup.keep_timing:
        panel = previewed(panel, size)
    return replace(panel, size=size or panel.size, zones=zones or panel.zones)


def keys_of(setup: Setup, panel: Panel | None = None) -> dict[str, Any]:
    """Every key that the pane changes in its panel, as `--set` takes them."""
    own = values_of(panel or _named(setup.panel))
    keys = {name: None if value == "" else value for name, value in setup.set}

    def put(name: str, value: Any) -> None:
        if value is not None:
            keys.update({old: None for old in KEYS[name].replaces if old in keys} | {name: value})

    put("liquid_crystal.response_ms", setup.response_ms)
    if setup.response_ms is not None:
        keys["timing.lc_ms"] = None
    put("liquid_crystal.overdrive", setup.overdrive)
    put("timing.led_duty" if setup.led_duty else "timing.led_ms", setup.led_duty)
    for name, value in setup.timing().items():
        put(f"timing.{name}", value)
    put("diagonal_in", setup.diagonal_in)
    if setup.lsf not in (None, shape_of(own | keys)):
        keys |= {name: None for name in KEYS if name.startswith("lsf.")} | {"lsf.shape": setup.lsf}
    if width := _width_key(own | keys):
        put(width, setup.lsf_width_pitches)
    # A key of another shape lies idle until that shape is chosen again.
    return {name: v for name, v in keys.items() if v is None or applies(name, own | keys)}


def shape_of(values: dict[str, Any]) -> str:
    """Of the light spread, from a panel's keys."""
    return "measured" if values["lsf.measured"] else values["lsf.shape"] or "gaussian"


def width_pitches_of(values: dict[str, Any]) -> float | None:
    return float(np.ravel(values[key])[0]) if (key := _width_key(values)) else None


def _width_key(values: dict[str, Any]) -> str | None:
    widths = () if values["lsf.measured"] else ("lsf.sigma_pitches", "lsf.width_pitches")
    return next((name for name in widths if applies(name, values)), None)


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


def scene_keywords(viewing: Viewing, panel: Panel) -> dict[str, Any]:
    """What `SceneOptions` takes, but for the background."""
    follows = viewing.eye in FOLLOWING
    return {
        "width_px": viewing.width_px,
        "size_deg": viewing.size_deg,
        "path": viewing.path if follows and viewing.path else SCROLL,
        "speed": viewing.speed_widths_per_s * panel.size[0] * follows,
        "direction": viewing.direction_deg,
        "distance": distance_diagonals(viewing, panel),
    }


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


def _named(panel: str) -> Panel:
    return _loaded(panel, _saved_at(panel_path(panel)))


def _saved_at(file: str | Path) -> int:
    """So that a file that has been edited is read again."""
    with suppress(OSError):
        return Path(file).stat().st_mtime_ns
    return 0


@lru_cache(maxsize=8)
def _loaded(name: str, _saved_at_ns: int) -> Panel:
    return load_panel(name)


@lru_cache(maxsize=8)
def _changed(panel: Panel, keys: tuple[tuple[str, Any], ...], *_saved_at_ns: int) -> Panel:
    return with_keys(panel, dict(keys))
