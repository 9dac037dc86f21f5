"""A pane of a workspace as the options of `measure`, `render` or `play`."""

from typing import Any

from fscview.eye.movement import pixels_per_degree
from fscview.panel.model import Panel
from fscview.workbench.engine.setups import distance_diagonals, keys_of, scene_keywords
from fscview.workbench.model.state import FOLLOWING, SAVED, Setup, Viewing, Workspace

_VIEWS = {"still": "still", "error": "error", "strip": "fields", "field": "fields"}


def keywords_of(
    workspace: Workspace, setup: Setup, panel: Panel, command: str | None
) -> dict[str, Any]:
    """By their parameters' names. A command leaves out those that it does not have."""
    viewing = workspace.viewing
    options = _display(setup) | scene_keywords(viewing, panel) | _eye(viewing, setup, panel)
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


def _display(setup: Setup) -> dict[str, Any]:
    if setup.scheme == SAVED:
        own: dict[str, Any] = {"panel": None if setup.panel == "ideal" else setup.panel}
    else:
        pairs = {"size": setup.size, "zones": setup.zones}
        own = {name: "{}x{}".format(*pair) for name, pair in pairs.items() if pair}
        own |= {"scheme": setup.scheme, "panel": setup.panel}
    keep_timing = setup.keep_timing and setup.size is not None
    return own | setup.settings() | {"set": keys_of(setup), "keep_timing": keep_timing}
