"""Writing what is on show to a file: a still, a comparison sheet, a retinal video or the Drive."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from fscview.compute.arrays import Bytes, Picture
from fscview.drive import Drive
from fscview.export import tiles
from fscview.export.hardware import hand_off, hand_off_series
from fscview.export.images import save_png
from fscview.export.video import Cancelled, Clip, save_retinal_video
from fscview.export.views import Look
from fscview.eye.following import moments
from fscview.files.atomic import check_writable
from fscview.metrics.declared import METRICS
from fscview.stimuli.scene import Scene
from fscview.workbench.engine.facts import facts_of
from fscview.workbench.engine.figures import figures_of
from fscview.workbench.engine.screening import lap_of
from fscview.workbench.engine.setups import movement_of, recipe_of
from fscview.workbench.engine.simulation import Simulation, glass_of
from fscview.workbench.engine.studio import Studio
from fscview.workbench.engine.views import tiles_of
from fscview.workbench.model.captions import caption, pane_titles
from fscview.workbench.model.events import Exporting, Opened, Send
from fscview.workbench.model.requests import Export, Open
from fscview.workbench.model.session import Notice
from fscview.workbench.model.state import PART_NAMES, Setup, Workspace

_WIDEST_TILE_PX = 960
_ON_A_SHEET = (
    ("relative_cbu", "mean_de00", "relative_power"),
    ("local_flicker", "flicker_visibility"),
    ("worst_de00", "halo", "worst_shimmer"),
)


def export(request: Export, send: Send, cancelled: threading.Event) -> None:
    def report(done: float) -> None:
        if cancelled.is_set():
            raise Cancelled
        send(Exporting(done))

    workspace, path, flashing = request.workspace, request.path, None
    if request.kind != "hardware":
        check_writable(path)
    try:
        with closing(Studio.of(workspace)) as studio:
            if request.kind == "video":
                flashing = save_retinal_video(path, _clip(studio, workspace), report)
            elif request.kind == "panel":
                send(_save_panel(studio, workspace.setup, path))
            elif request.kind in ("drive", "hardware"):
                _hand_off(studio, request, report)
            else:
                pixels = (_sheet if request.kind == "sheet" else _still)(studio, workspace)
                report(0.9)
                save_png(path, pixels)
    except Cancelled:
        send(Exporting(1.0, "The export was cancelled, and nothing was written."))
    else:
        send(Exporting(1.0, f"Wrote {path}."))
        if flashing:
            send(Notice(flashing.sentence(path.name)))


def save_sheet(workspace: Workspace, path: Path) -> None:
    check_writable(path)
    with closing(Studio.of(workspace)) as studio:
        save_png(path, _sheet(studio, workspace))


def _hand_off(studio: Studio, request: Export, report: Callable[[float], None]) -> None:
    """A video, or a target's lap, gives a series of hardware files."""
    workspace = request.workspace

    def shown_at(time_s: float) -> Simulation:
        studio.begin(replace(workspace, time_s=time_s))
        return studio.simulate(workspace.setup).moving(workspace.setup, workspace.viewing)

    scene, shown = studio.simulate(workspace.setup).scene, shown_at(workspace.time_s)
    duration_s = lap_of(scene)[0] if scene and request.kind == "hardware" else 0

    def frames(scene: Scene) -> Iterator[tuple[float, Drive, Picture]]:
        for time_s in moments(scene, None if scene.is_video else duration_s):
            report(time_s / duration_s)
            frame = shown_at(time_s)
            yield time_s, frame.drive, frame.target

    if scene and duration_s:
        hand_off_series(frames(scene), request.path, shown.panel)
    else:
        report(0.5)
        hand_off(shown.drive, request.path, shown.panel, shown.target)


def _save_panel(studio: Studio, setup: Setup, path: Path) -> Opened:
    """At its own size, where the pane's is only a preview."""
    from fscview.panel.writing import save_panel

    save_panel(studio.panel(replace(setup, size=None) if setup.keep_timing else setup), path)
    preview = (("size", setup.size), ("keep_timing", True)) if setup.keep_timing else ()
    return Opened(Open(str(path), "panel"), settings=preview, is_saved=True)


def _sheet(studio: Studio, workspace: Workspace) -> Bytes:
    if workspace.view == "strip":
        workspace = replace(workspace, view="eye")
    shown, known = [], []
    for index, setup in enumerate(workspace.panes):
        simulation = studio.simulate(setup)
        known.append(facts_of(simulation, setup, workspace.viewing))
        figures = figures_of(simulation, setup, workspace)
        note = "\n".join(
            " · ".join(f"{METRICS[key].label} {METRICS[key].text(figures[key])}" for key in line)
            for line in _ON_A_SHEET
        )
        (tile,) = tiles_of(simulation, workspace, index, None)
        pixels = tiles.shrunk(_covering(tile.pixels, simulation.panel.size), _WIDEST_TILE_PX)
        shown.append((pixels, tile.title, note))
        studio.forget()
    cells = [
        tiles.Tile(pixels, " · ".join(filter(None, [str(title), part])), note)
        for (pixels, part, note), title in zip(shown, pane_titles(workspace, known), strict=True)
    ]
    return tiles.lay_out(cells, caption(workspace, known[workspace.selected]))


def _still(studio: Studio, workspace: Workspace) -> Bytes:
    """The selected pane, pixel for pixel. The strip is laid out with its labels."""
    simulation = studio.simulate(workspace.setup)
    shown = tiles_of(simulation, workspace, workspace.selected, None)
    pictures = [_covering(tile.pixels, simulation.panel.size) for tile in shown]
    if workspace.view != "strip":
        return pictures[0]
    columns = len(shown) // len(PART_NAMES)
    parts = [name for name in PART_NAMES.values() for _ in range(columns)]
    cells = [
        tiles.Tile(tiles.shrunk(pixels, _WIDEST_TILE_PX), f"{tile.title}: {part}")
        for pixels, tile, part in zip(pictures, shown, parts, strict=True)
    ]
    alone = replace(workspace, panes=(workspace.setup,), selected=0)
    title = str(pane_titles(alone, [facts_of(simulation, alone.setup, alone.viewing)])[0])
    return tiles.lay_out(cells, title, columns)


def _clip(studio: Studio, workspace: Workspace) -> Clip:
    setup, viewing = workspace.setup, workspace.viewing
    simulation = studio.simulate(setup)
    shown, panel, glass = simulation.moving(setup, viewing), simulation.panel, glass_of(setup)
    solver = (simulation if glass else shown).solver
    look = Look(
        movement_of(setup, viewing, panel),
        compensated=shown is not simulation and viewing.eye != "head-turn",
        mark_gamut=workspace.mark_gamut,
        glass=glass,
        pace=simulation.pace(setup),
    )
    scene = simulation.scene or Scene(studio.source, panel.size)
    recipe = solver.recipe if solver else recipe_of(setup)
    return Clip(scene, panel, recipe, look, saved=studio.saved_drive(setup))


def _covering(pixels: Bytes, size: tuple[int, int]) -> Bytes:
    """LED tiles have one pixel a zone."""
    rows, columns, _ = pixels.shape
    if (columns, rows) == size:
        return pixels
    return pixels[np.arange(size[1]) * rows // size[1]][:, np.arange(size[0]) * columns // size[0]]
