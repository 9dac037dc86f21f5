"""A pane's metrics."""

from dataclasses import asdict, replace
from typing import TypeAlias

from fscview.metrics.breakup import standard_velocity
from fscview.metrics.summary import Reference, measure_against, reference_of
from fscview.schemes.solver import Solver
from fscview.workbench.engine.setups import distance_diagonals
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.model.state import Setup, Workspace

References: TypeAlias = dict[object, Reference]
"""The work that panes of one picture share."""


def figures_of(
    simulation: Simulation, setup: Setup, workspace: Workspace, references: References
) -> dict[str, float | None]:
    """Breakup is scored at the standard speed, so that it equals `fscview measure`'s."""
    target, panel, pursued = simulation.target, simulation.panel, None
    distance = distance_diagonals(workspace.viewing, panel)
    key = id(target), distance
    if key not in references:
        references[key] = reference_of(target, None, distance, None, workspace.region)
    if setup.compensate and simulation.solver is not None:
        velocity = standard_velocity(panel.size)
        recipe = replace(simulation.solver.recipe, compensate_px_per_s=velocity)
        pursued = Solver(panel, recipe).solve(target)
    return asdict(measure_against(references[key], simulation.drive, panel, pursued))
