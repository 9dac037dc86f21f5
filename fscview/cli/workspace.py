"""A workspace as the options of a command."""

import re
from contextlib import closing
from pathlib import Path
from typing import Any

from fscview.errors import InputError
from fscview.eye.movement import pixels_per_degree
from fscview.panel.model import Panel
from fscview.workbench.engine.setups import display_keywords, distance_diagonals, scene_keywords
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.file import load_workspace
from fscview.workbench.model.state import FOLLOWING, Setup, Viewing, Workspace

_VIEWS = {"still": "still", "error": "error", "strip": "fields", "field": "fields"}


def options_of(path: str, command: str) -> tuple[str, list[dict[str, Any]], int]:
    """The picture, each pane's options by their parameters' names, and which pane is selected."""
    workspace = load_workspace(Path(path))
    for setup in workspace.panes:
        if re.search(r":(?!\s*[-+.]?\d)", setup.scheme):  # a digit makes it a sequence
            raise InputError(f"{path}: a workspace cannot run {setup.scheme}. Use --plugin.")
    with closing(Studio.of(workspace)) as studio:
        panes = [_options(workspace, each, studio.panel(each), command) for each in workspace.panes]
    return workspace.picture, panes, workspace.selected


def _options(workspace: Workspace, setup: Setup, panel: Panel, command: str) -> dict[str, Any]:
    viewing = workspace.viewing
    options = display_keywords(setup) | scene_keywords(viewing, panel) | _eye(viewing, setup, panel)
    options |= {
        "background": viewing.background,
        "region": workspace.region and ",".join(map(str, workspace.region)),
        "view": _VIEWS.get(workspace.view),
        "at": workspace.time_s or None,
        "mark_gamut": workspace.mark_gamut,
    }
    if command != "play" and setup.live_hz:
        options |= {"live_hz": setup.live_hz, "monitor_response": setup.monitor_response}
    # A speed that was left alone is only for the simulated eye's picture.
    is_usual = viewing.speed_widths_per_s == Viewing.speed_widths_per_s and command != "render"
    if is_usual or viewing.eye not in FOLLOWING:
        del options["speed"]
    if not (viewing.distance_mm or viewing.field_of_view_deg):
        del options["distance"]
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def _eye(viewing: Viewing, setup: Setup, panel: Panel) -> dict[str, Any]:
    if viewing.eye == "saccade":
        return {"saccade": viewing.saccade_deg}
    options: dict[str, Any] = {"compensate": setup.compensate}
    if viewing.eye == "camera":
        return options | {"exposure": repr(viewing.exposure_ms / 1000)}
    if viewing.eye == "pursuit":
        return options | {"gain": None if viewing.gain == 1 else viewing.gain}
    degree_px = pixels_per_degree(panel.size, distance_diagonals(viewing, panel))
    return options | {
        "head_turn": viewing.speed_widths_per_s * panel.size[0] / degree_px,
        "locked": viewing.locked,
        "speed_error": viewing.speed_error if setup.compensate else None,
    }
