"""Finding a panel by preset name or by path."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from fscview.compute.arrays import Size
from fscview.errors import unknown_name
from fscview.files.assets import ASSETS
from fscview.panel.model import Panel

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
) -> Panel:
    """A preset, or a panel file. The keywords take the place of its own values.

    flash_row: the row that a global flash is timed to, from 0 (the first) to 1 (the last).
    spoke_ms: the light is on for all of each field but this, as behind a colour wheel.
    """
    if str(name_or_path).lower() == "ideal":
        panel = Panel.ideal()
    else:
        # pydantic is slow to import, and the workbench starts on the ideal panel.
        from fscview.panel.schema import read_panel

        panel = read_panel(panel_path(name_or_path))
    given: dict[str, Any] = {"flash_row": flash_row, "spoke_ms": spoke_ms}
    timing = replace(panel.timing, **{key: v for key, v in given.items() if v is not None})
    return replace(panel, size=size or panel.size, zones=zones or panel.zones, timing=timing)


def panel_path(name_or_path: str | os.PathLike[str]) -> Path:
    """The file of a preset, or the path itself."""
    text, path = str(name_or_path), Path(name_or_path)
    if text.lower() in preset_names():
        return PRESETS / f"{text.lower()}.toml"
    if path.suffix.lower() == ".toml" or len(path.parts) > 1 or path.is_file():
        return path
    raise unknown_name("panel", text, preset_names())
