"""Finding a panel by preset name or by path, and setting its keys."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fscview.compute.arrays import Size
from fscview.errors import unknown_name, warn
from fscview.files.assets import ASSETS
from fscview.panel.keys import KEYS, key_named, parse_value
from fscview.panel.measured_lsf import Measured
from fscview.panel.model import Panel, previewed

PRESETS = ASSETS / "panels"


def preset_names() -> list[str]:
    return ["ideal", *sorted(path.stem for path in PRESETS.glob("*.toml") if path.stem != "ideal")]


def load_panel(
    name_or_path: str | os.PathLike[str],
    *,
    size: Size | None = None,
    zones: Size | None = None,
    flash_row: float | None = None,
    spoke_ms: float | None = None,
    set: Mapping[str, Any] | None = None,
    keep_timing: bool = False,
) -> Panel:
    """A preset, or a panel file. The keywords take the place of its own values.

    flash_row: the row that a global flash is timed to, from 0 (the first) to 1 (the last).
    spoke_ms: the light is on for all of each field but this, as behind a colour wheel.
    set: any keys of a panel file, such as {"liquid_crystal.rise_ms": 3}. None takes one out.
    keep_timing: `size` is a preview, whose row scan takes as long as the panel's own.
    """
    if str(name_or_path).lower() == "ideal":
        panel = Panel.ideal()
    else:
        # pydantic is slow to import, and the workbench starts on the ideal panel.
        from fscview.panel.schema import read_panel

        panel = read_panel(panel_path(name_or_path))
    panel = with_keys(panel, set or {})
    if size and keep_timing:
        panel = previewed(panel, size)
    given: dict[str, Any] = {"flash_row": flash_row, "spoke_ms": spoke_ms}
    timing = replace(panel.timing, **{key: v for key, v in given.items() if v is not None})
    return replace(panel, size=size or panel.size, zones=zones or panel.zones, timing=timing)


def with_keys(panel: Panel, changes: Mapping[str, Any]) -> Panel:
    """The panel as if its file held these values, which may be text as typed.

    A new size or new zones leave the spread as wide as it was in pitches.
    """
    if not changes:
        return panel
    from fscview.panel.schema import built, checked_keys

    named = {key_named(name): value for name, value in changes.items()}
    keys = checked_keys(
        {name: parse_value(name, v) if isinstance(v, str) else v for name, v in named.items()}
    )
    resized = {name: pair for name in ("size", "zones") if (pair := keys.pop(name, None))}
    origin = panel.origin.with_keys(_overrides(panel)).with_keys(keys)
    if "lsf.width_px" in keys or "lsf.measured" in keys:  # whose pixels are those now in force
        origin = origin.with_keys({"size": panel.size, "zones": panel.zones} | resized)
    _warn_of_idle_keys(keys, origin.keys)
    origin = replace(origin, changed={**panel.origin.changed, **keys, **resized})
    return replace(built(origin, panel, keys), **resized)


def _overrides(panel: Panel) -> dict[str, Any]:
    """The timing that was put on the panel in place of its file's."""
    now = {f"timing.{n}": getattr(panel.timing, n) for n in ("line_us", "flash_row", "spoke_ms")}
    return {n: v for n, v in now.items() if v != panel.origin.keys.get(n, KEYS[n].usual)}


def _warn_of_idle_keys(changes: Mapping[str, Any], keys: Mapping[str, Any]) -> None:
    for name in (name for name, value in changes.items() if value is not None):
        shapes_design = name == "lsf.shape" or "measured" not in (KEYS[name].shapes or ["measured"])
        if shapes_design and "lsf.measured" in keys and "lsf.measured" not in changes:
            warn(f"{name} only describes the measured spread's design. Set lsf.measured=none too.")
        times_lc = name.startswith("liquid_crystal.") and name.endswith(("_ms", "measured"))
        if times_lc and "timing.lc_ms" in keys and "timing.lc_ms" not in changes:
            warn(
                f"the panel's timing.lc_ms stays {keys['timing.lc_ms']:g}, at any LC speed. "
                "Set timing.lc_ms=none for a time budget that follows it."
            )


def values_of(panel: Panel) -> dict[str, Any]:
    """Every key's value in force, or None."""
    values = {name: panel.origin.keys.get(name, key.usual) for name, key in KEYS.items()}
    for name, key in KEYS.items():
        table, _, short = name.rpartition(".")
        if table != "colour" and key.kind != "file":
            values[name] = getattr(getattr(panel, table, panel), short, values[name])
    rise, fall = panel.liquid_crystal.rise_ms, panel.liquid_crystal.fall_ms
    values["liquid_crystal.response_ms"] = rise if rise == fall else None
    if isinstance(panel.lsf, Measured):
        values["lsf.whole_panel"] = panel.lsf.span_pitches is None
    elif values["lsf.width_px"]:
        widths = zip(values["lsf.width_pitches"], panel.size, panel.zones, strict=True)
        values["lsf.width_px"] = tuple(width * pixels / zones for width, pixels, zones in widths)
    return values


def panel_path(name_or_path: str | os.PathLike[str]) -> Path:
    """The file of a preset, or the path itself."""
    text, path = str(name_or_path), Path(name_or_path)
    if text.lower() in preset_names():
        return PRESETS / f"{text.lower()}.toml"
    if path.suffix.lower() == ".toml" or len(path.parts) > 1 or path.is_file():
        return path
    raise unknown_name("panel", text, preset_names())
