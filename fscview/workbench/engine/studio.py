"""The open picture and its simulations, kept for as long as the settings allow."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from fscview.compute.arrays import Picture, Size, as_picture, as_planes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.following import follows_target
from fscview.jobs.eye import Eye
from fscview.jobs.scene import SceneOptions, open_background, open_scene, own_size
from fscview.panel.model import Panel
from fscview.schemes.solver import Solver
from fscview.stimuli.fitting import fit_inside
from fscview.stimuli.paths import POINTER
from fscview.stimuli.scene import Plain, Scene
from fscview.stimuli.source import PATTERN_SIZE, Source, open_source
from fscview.workbench.engine.setups import panel_of, recipe_of, scene_keywords
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.state import SAVED, Setup, Workspace, is_drive

LARGEST_OWN_SIZE = (3840, 2160)
"""A larger photograph is scaled to this, unless a size is chosen: its fields take gigabytes."""

_SAME_SHOT_S = 1.0
_FOR_THE_POINTER = "sweep"


class Studio:
    """For one thread at a time. `begin` gives it the workspace that the rest is about."""

    def __init__(self, picture: str) -> None:
        self.picture = picture
        self.source: Source = open_source(picture)
        self.saved = Drive.load(picture) if is_drive(picture) else None
        self._solved_for: Panel | None = None
        if self.saved is not None:
            from fscview.jobs.options import DisplayOptions
            from fscview.jobs.subject import panel_of_saved

            self._solved_for = panel_of_saved(self.saved, Path(picture), DisplayOptions())
        self._workspace = Workspace(picture)
        self._background: Source | Plain | None = None
        self._scenes: dict[object, Scene] = {}
        self._kept: dict[object, Simulation] = {}
        self._before: dict[object, Simulation] = {}
        self._solvers: dict[object, Solver] = {}

    @staticmethod
    def of(workspace: Workspace) -> Studio:
        studio = Studio(workspace.picture)
        studio.begin(workspace)
        return studio

    def begin(self, workspace: Workspace) -> None:
        """Start on a new view. Whatever it does not ask for again is dropped at the next."""
        last, spec = self._workspace, workspace.viewing.background
        if spec != last.viewing.background:
            background = None if spec is None else open_background(spec)
            self._close_background()
            self._background = background
        self._before, self._kept, self._solvers, self._workspace = self._kept, {}, {}, workspace
        if workspace.content() != last.content():
            self._before = {}
        used = {id(simulation.scene) for simulation in self._before.values()}
        self._scenes = {key: each for key, each in self._scenes.items() if id(each) in used}
        if workspace.time_s != last.time_s:
            # A solver that goes on from the frame before keeps the backlight from fluttering.
            if 0 < workspace.time_s - last.time_s < _SAME_SHOT_S:
                self._solvers = {key: s.solver for key, s in self._before.items() if s.solver}
            self._before = {}

    def finish(self) -> None:
        self._before = {}

    def forget(self) -> None:
        self._before, self._kept = {}, {}

    def panel(self, setup: Setup, screen: Size | None = None) -> Panel:
        """The ideal panel takes the size of the screen, or else the scene's own."""
        path = scene_keywords(self._workspace.viewing, Panel.ideal())["path"]
        size = own_size(self.source, SceneOptions(background=self._background, path=path))
        width, height = size or PATTERN_SIZE
        long, short = LARGEST_OWN_SIZE
        scale = min(1.0, long / max(width, height), short / min(width, height))
        size = max(1, round(width * scale)), max(1, round(height * scale))
        return panel_of(
            setup, screen or size, self._solved_for if self.saved_drive(setup) else None
        )

    def keywords(self, panel: Panel) -> dict[str, Any]:
        """What `SceneOptions` takes."""
        return scene_keywords(self._workspace.viewing, panel) | {"background": self._background}

    def scene(self, panel: Panel) -> Scene:
        """As the simulated eye has it. A picture that would move whole is left at rest."""
        eye = Eye(**self.keywords(panel))
        if eye.path == POINTER:
            eye = replace(eye, path=_FOR_THE_POINTER)
        key = panel.size, eye.size_deg and eye.distance
        if key not in self._scenes:
            scene = self._scenes[key] = open_scene(self.source, panel, eye)
            if not follows_target(scene):
                scene.motion = scene.motion.at_speed(0)
        return self._scenes[key]

    def simulate(self, setup: Setup) -> Simulation:
        saved, panel, recipe = self.saved_drive(setup), self.panel(setup), recipe_of(setup)
        scene = self.scene(panel) if saved is None else None
        key, time_s = (panel, recipe, scene), self._workspace.time_s
        simulation = self._kept.get(key) or self._before.get(key)
        if simulation is None and saved is not None:
            simulation = Simulation(self.source.picture(panel.size), panel, saved, None)
        elif simulation is None:
            assert scene is not None
            solver, target = self._solvers.get(key) or Solver(panel, recipe), scene.picture(time_s)
            simulation = Simulation(target, panel, solver.solve(target), solver, scene, time_s)
        self._kept[key] = simulation
        return simulation

    def saved_drive(self, setup: Setup) -> Drive | None:
        if setup.scheme != SAVED:
            return None
        if self.saved is None:
            raise InputError(f"{self.source.name} is not a saved Drive. Choose a scheme.")
        from fscview.jobs.subject import retimed

        return retimed(self.saved, setup)

    def close(self) -> None:
        self.source.close()
        self._close_background()

    def _close_background(self) -> None:
        if not isinstance(self._background, Plain | None):
            self._background.close()


def glance(workspace: Workspace, most: Size) -> tuple[Panel, Picture]:
    """The selected pane's panel and picture, scaled down to fit."""
    from fscview.live.pane import shrunk_to_fit

    with closing(Studio.of(workspace)) as studio:
        panel = studio.panel(workspace.setup)
        target, small = studio.scene(panel).picture(workspace.time_s), shrunk_to_fit(panel, most)
    return small, as_picture(fit_inside(as_planes(target), small.size))
