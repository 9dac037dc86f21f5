"""A pane's metrics."""

from dataclasses import asdict, replace
from typing import TypeAlias

from fscview.compute.arrays import Size
from fscview.metrics.breakup import standard_velocity
from fscview.metrics.summary import Reference, measure_against, reference_of
from fscview.schemes.solver import Solver
from fscview.workbench.engine.simulation import Simulation

References: TypeAlias = dict[tuple[Size, float], Reference]
"""The work that panes of one picture share, by size and viewing distance."""


def figures_of(
    simulation: Simulation, distance_diagonals: float, compensate: bool, references: References
) -> dict[str, float | None]:
    """Breakup is scored at the standard speed, so that it equals `fscview measure`'s."""
    target, panel, pursued = simulation.target, simulation.panel, None
    key = panel.size, distance_diagonals
    if key not in references:
        references[key] = reference_of(target, None, distance_diagonals)
    if compensate and simulation.solver is not None:
        velocity = standard_velocity(panel.size)
        recipe = replace(simulation.solver.recipe, compensate_px_per_s=velocity)
        pursued = Solver(panel, recipe).solve(target, simulation.onward())
    return asdict(measure_against(references[key], simulation.drive, panel, pursued))
