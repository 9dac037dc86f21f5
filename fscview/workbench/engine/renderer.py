"""Answering the requests that are about the pictures on show.

What the first picture does not need is imported where it is used.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

from fscview.errors import InputError
from fscview.panel.file import load_panel
from fscview.workbench.engine.facts import facts_of
from fscview.workbench.engine.lane import explained
from fscview.workbench.engine.probe import reading_of
from fscview.workbench.engine.screening import Screening, lap_of
from fscview.workbench.engine.setups import distance_diagonals
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.engine.studio import Studio
from fscview.workbench.engine.views import tiles_of
from fscview.workbench.model.events import (
    Diagrams,
    Measured,
    Opened,
    PaneView,
    Predicted,
    Rendered,
    Send,
)
from fscview.workbench.model.requests import Open, Probe, Render
from fscview.workbench.model.session import Notice
from fscview.workbench.model.state import PANE_LETTERS, Workspace

# The metrics wait until a slider has rested this long.
_SETTLE_S = 0.2


@dataclass(frozen=True)
class Shown:
    """A pane that could not be simulated has None."""

    number: int
    workspace: Workspace
    simulations: tuple[Simulation | None, ...]


class Renderer:
    """Each public method has a thread of its own. They share only finished values."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._studio: Studio | None = None
        self._checked: list[Studio] = []
        self._screening = Screening()
        self.shown: Shown | None = None

    def check(self, request: Open) -> None:
        workspace = scheme = None
        if request.kind == "panel":
            scheme = load_panel(request.name).scheme
        elif request.kind == "background":
            Studio.of(Workspace("pattern:block").with_setting("background", request.name)).close()
        else:
            if request.kind == "workspace":
                from fscview.workbench.model.file import load_workspace

                workspace = load_workspace(Path(request.name))
            self._checked.append(Studio.of(workspace or Workspace(request.name)))
        self._send(Opened(request, workspace, (("scheme", scheme),) if scheme else ()))

    def render(self, request: Render) -> Shown:
        workspace = request.workspace
        studio = self._studio_for(workspace.picture)
        studio.begin(workspace)
        panes = [self._pane(studio, request, index) for index in range(len(workspace.panes))]
        studio.finish()
        self.shown = Shown(request.number, workspace, tuple(each for each, _ in panes))
        views = tuple(view for _, view in panes)
        scenes = [each.scene for each, _ in panes if each and each.scene]
        timing = lap_of(scenes[0]) if scenes else (0.0, 0.0)
        flashing = self._screening.flashing(workspace, views)
        self._send(Rendered(request.number, workspace, views, *timing, flashing))
        return self.shown

    def analyse(self, shown: Shown, outdated: threading.Event) -> None:
        """The diagrams of the selected pane, then every pane's metrics, rating and shimmer."""
        from fscview.workbench.engine.diagrams import space_time, timing_diagram

        workspace = shown.workspace
        if selected := shown.simulations[workspace.selected]:
            edge = space_time(selected, workspace.setup, workspace.viewing)
            self._send(Diagrams(workspace.selected, timing_diagram(selected), edge))
        if any(each and not each.figures for each in shown.simulations):
            outdated.wait(_SETTLE_S)
        self._measure(shown, outdated, with_shimmer=False)
        self._rate(shown, outdated)
        self._measure(shown, outdated, with_shimmer=True)

    def _measure(self, shown: Shown, outdated: threading.Event, with_shimmer: bool) -> None:
        from fscview.metrics.summary import Measurement
        from fscview.workbench.engine.figures import figures_of

        workspace = shown.workspace
        for index, simulation in enumerate(shown.simulations):
            if simulation is None or outdated.is_set():
                continue
            setup = workspace.panes[index]
            key = distance_diagonals(workspace.viewing, simulation.panel), workspace.region, setup
            figures = simulation.figures.get(key)
            if figures is None or (with_shimmer and "worst_shimmer" not in figures):
                try:
                    figures = figures_of(simulation, setup, workspace, with_shimmer)
                except InputError as error:
                    figures = dict.fromkeys(each.name for each in fields(Measurement))
                    self._send(Notice(f"Pane {PANE_LETTERS[index]} has no figures. {error}"))
                simulation.figures[key] = figures
            self._send(Measured(shown.number, index, figures))

    def _rate(self, shown: Shown, outdated: threading.Event) -> None:
        from fscview.workbench.engine.design import rating_of

        for index, simulation in enumerate(shown.simulations):
            if outdated.is_set():
                return
            rated = None
            with suppress(InputError):  # a geometry that the model cannot take has no rating
                setup, viewing = shown.workspace.panes[index], shown.workspace.viewing
                rated = rating_of(simulation, setup, viewing) if simulation else None
            self._send(Predicted(shown.number, index, rated))

    def probe(self, request: Probe) -> None:
        shown = self.shown
        if shown is None or request.pane >= len(shown.simulations):
            return
        if simulation := shown.simulations[request.pane]:
            retina = simulation.last_retina() if shown.workspace.view == "eye" else None
            self._send(reading_of(simulation, shown.workspace.panes[request.pane], retina, request))

    def _studio_for(self, picture: str) -> Studio:
        """A file that has just been checked is not read twice, and replaces an older reading."""
        while self._checked:
            checked = self._checked.pop(0)
            if checked.picture == picture:
                self._adopt(checked)
            else:
                checked.close()
        if self._studio is None or self._studio.picture != picture:
            return self._adopt(Studio(picture))
        return self._studio

    def _adopt(self, studio: Studio) -> Studio:
        if self._studio is not None:
            self._studio.close()
        self._studio = studio
        return studio

    def _pane(
        self, studio: Studio, request: Render, index: int
    ) -> tuple[Simulation | None, PaneView]:
        workspace, facts = request.workspace, None
        try:
            simulation = studio.simulate(workspace.panes[index])
            facts = facts_of(simulation, workspace.panes[index], workspace.viewing)
            tiles = tiles_of(simulation, workspace, index, request.room_px)
        except Exception as error:
            return None, PaneView(facts, problem=str(explained(error)))
        return simulation, PaneView(facts, tiles)
