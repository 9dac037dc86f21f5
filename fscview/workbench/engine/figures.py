"""A pane's metrics."""

import math
from contextlib import ExitStack, closing
from dataclasses import asdict, replace
from typing import Any

from fscview.eye.following import follows_target
from fscview.jobs.eye import Eye
from fscview.jobs.measure import Viewing
from fscview.metrics.batch import Case, measure_moment
from fscview.schemes.recipe import Recipe
from fscview.stimuli.motion import Motion
from fscview.stimuli.scene import Held, Scene
from fscview.workbench.engine.setups import distance_diagonals
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.engine.studio import Studio
from fscview.workbench.model.state import Setup, Workspace


def figures_of(
    simulation: Simulation, setup: Setup, workspace: Workspace, with_shimmer: bool = True
) -> dict[str, float | None]:
    """At the standard speed, as `fscview measure` gives them. Shimmer takes more frames."""
    panel, scene, solver = simulation.panel, simulation.scene, simulation.solver
    follows, time_s = scene is not None and follows_target(scene), simulation.time_s
    eye = Eye(
        direction=workspace.viewing.direction_deg * follows,
        distance=distance_diagonals(workspace.viewing, panel),
        compensate=setup.compensate and solver is not None,
    )
    monitor = setup.live_hz and not workspace.region
    live: dict[str, Any] = (
        {"live_hz": setup.live_hz, "monitor_response": setup.monitor_response} if monitor else {}
    )
    viewer = Viewing(eye, region=workspace.region, **live).viewer(panel)
    viewer = replace(viewer, scrolls=with_shimmer and solver is not None)
    is_solved = solver is None or not (follows or eye.compensate or with_shimmer)
    case = Case(
        panel, solver.recipe if solver else Recipe(), simulation.drive if is_solved else None
    )
    with ExitStack() as opened:
        if scene is None or is_solved or not (follows or scene.is_video):
            scene = Scene(Held(simulation.target), panel.size, Motion(eye.velocity(panel)))
        elif scene.is_video:  # which has one position, and that is the preview's
            scene = opened.enter_context(closing(Studio.of(workspace))).scene(panel)
        if follows:
            scene = scene.fork()
            scene.steer(time_s, speed=math.hypot(*eye.velocity(panel)))
        figures = asdict(measure_moment(scene, time_s, case, viewer))
    return {key: value for key, value in figures.items() if with_shimmer or "shimmer" not in key}
