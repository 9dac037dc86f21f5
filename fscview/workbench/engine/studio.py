"""The open picture and its simulations, kept for as long as the settings allow."""

from functools import partial

from fscview.compute.arrays import Picture, Size
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.jobs.subject import retimed
from fscview.schemes.solver import Solver
from fscview.stimuli.source import PATTERN_SIZE, Source, open_source
from fscview.workbench.engine.setups import panel_of, picture_width_px, recipe_of, sized
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.state import SAVED, Setup, Viewing, Workspace, is_drive

LARGEST_OWN_SIZE = (3840, 2160)
"""A larger photograph is scaled to this, unless a size is chosen: its fields take gigabytes."""

_SAME_SHOT_S = 1.0


def own_size(source: Source) -> Size:
    """What the ideal panel takes."""
    size = source.size or PATTERN_SIZE
    long, short = LARGEST_OWN_SIZE
    scale = min(1.0, long / max(size), short / min(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


class Studio:
    """For one thread at a time."""

    def __init__(self, picture: str) -> None:
        self.picture = picture
        self.source: Source = open_source(picture)
        self.saved = Drive.load(picture) if is_drive(picture) else None
        self._time_s, self._viewing = 0.0, Viewing()
        self._targets: dict[object, Picture] = {}
        self._kept: dict[object, Simulation] = {}
        self._before: dict[object, Simulation] = {}
        self._solvers: dict[object, Solver] = {}

    def begin(self, workspace: Workspace) -> None:
        """Start on a new view. Whatever it does not ask for again is dropped at the next."""
        self._before, self._kept, self._solvers = self._kept, {}, {}
        time_s, self._viewing = workspace.time_s, workspace.viewing
        if self.source.is_video and time_s != self._time_s:
            # A solver that goes on from the frame before keeps the backlight from fluttering.
            if 0 < time_s - self._time_s < _SAME_SHOT_S:
                self._solvers = {key: s.solver for key, s in self._before.items() if s.solver}
            self._before, self._targets = {}, {}
        used = {id(simulation.target) for simulation in self._before.values()}
        self._targets = {shape: each for shape, each in self._targets.items() if id(each) in used}
        self._time_s = time_s

    def finish(self) -> None:
        self._before = {}

    def forget(self) -> None:
        self._before, self._kept = {}, {}

    def simulate(self, setup: Setup) -> Simulation:
        saved = self.saved_drive(setup)
        panel, recipe = panel_of(setup, own_size(self.source), saved), recipe_of(setup)
        viewing = self._viewing if saved is None else Viewing()
        shape = panel.size, picture_width_px(viewing, panel)
        key = panel, recipe, shape
        simulation = self._kept.get(key) or self._before.get(key)
        if simulation is None:
            source = sized(self.source, viewing, panel)
            if shape not in self._targets:
                self._targets[shape] = source.picture(panel.size, self._time_s)
            target = self._targets[shape]
            if saved is not None:
                simulation = Simulation(target, panel, saved, None)
            else:
                solver = self._solvers.get(key) or Solver(panel, recipe)
                onward = partial(source.onward, panel.size, self._time_s)
                simulation = Simulation(target, panel, solver.solve(target), solver, onward)
        self._kept[key] = simulation
        return simulation

    def saved_drive(self, setup: Setup) -> Drive | None:
        if setup.scheme != SAVED:
            return None
        if self.saved is None:
            raise InputError(f"{self.source.name} is not a saved Drive. Choose a scheme.")
        return retimed(self.saved, setup)

    def close(self) -> None:
        self.source.close()
