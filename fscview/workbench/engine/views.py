"""The pictures of each view, as 8-bit tiles."""

from typing import get_args

import numpy as np
from PIL import Image

from fscview.compute.arrays import Floats, Picture, as_picture
from fscview.export.images import error_to_srgb8, to_srgb8
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.events import Tile
from fscview.workbench.model.grid import STRIP_ROWS, grid_for, scale_in
from fscview.workbench.model.state import PART_NAMES, Part, Workspace


def tiles_of(
    simulation: Simulation, workspace: Workspace, pane: int, room_px: tuple[int, int] | None
) -> tuple[Tile, ...]:
    """With no room given, they have every pixel of the panel."""
    view, size = workspace.view, simulation.panel.size
    if view == "strip" and pane != workspace.selected:
        return ()
    if view in ("strip", "field"):
        simulation = simulation.moving(workspace.panes[pane], workspace.viewing)
    if view in ("still", "error"):
        simulation = simulation.at_rest(workspace.panes[pane])
    step = 1
    if room_px is not None:
        grid = grid_for(1 if workspace.wipe else len(workspace.panes), room_px, size)
        if view == "strip":
            grid = simulation.period, STRIP_ROWS
        step = max(1, int(1 / scale_in(grid, room_px, size)))

    def tile(title: str, picture: Picture, blocky: bool = False) -> Tile:
        shown = picture if blocky else reduced(picture, step)
        return Tile(title, to_srgb8(shown, workspace.mark_gamut and not blocky), blocky)

    def field_tile(field: int, part: Part) -> Tile:
        letter = simulation.letters()[field]
        title = f"Field {field + 1}" + ("" if letter.isdigit() else f" ({letter})")
        if view == "field":
            title += f" of {simulation.period}: {PART_NAMES[part]}"
        return tile(title, field_part(simulation, field, part), part == "led")

    if view == "strip":
        return tuple(field_tile(f, p) for p in get_args(Part) for f in range(simulation.period))
    if view == "field":
        return (field_tile(workspace.field % simulation.period, workspace.part),)
    if view == "error":
        return (Tile("", error_to_srgb8(_reduced_plane(simulation.error(), step))),)
    if view == "eye":
        return (tile("", simulation.retina(workspace.panes[pane], workspace.viewing)),)
    return (tile("", simulation.still() if view == "still" else simulation.target),)


def field_part(simulation: Simulation, field: int, part: Part) -> Picture:
    drive = simulation.drive
    if part == "light":
        return simulation.light()[field]
    if part == "lc":
        lc = drive.lc[field]
        if drive.filters is None:
            return np.broadcast_to(lc[..., None], (*lc.shape, 3))
        return lc @ (drive.filters / np.maximum(drive.filters.sum(axis=0), 1))
    led = drive.led[field]
    return simulation.led_light(led if part == "led" else simulation.panel.spread(led))


def reduced(picture: Picture, step: int) -> Picture:
    """The mean of each square of pixels. Light adds here; codes scaled on screen would not."""
    if step == 1:
        return picture
    return as_picture(np.stack([_reduced_plane(picture[..., each], step) for each in range(3)]))


def _reduced_plane(plane: Floats, step: int) -> Floats:
    return np.asarray(Image.fromarray(np.ascontiguousarray(plane, np.float32)).reduce(step))
