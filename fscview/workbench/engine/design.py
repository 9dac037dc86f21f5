"""What people would say of a pane, and how every scheme trades breakup against flicker."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fscview.eye.movement import pixels_per_degree
from fscview.jobs.eye import Eye
from fscview.jobs.predict import speed_of
from fscview.metrics.fringes import SIZES_DEG, Target
from fscview.metrics.prediction import MAX_SPEED_DEG_PER_S, Predictor
from fscview.metrics.trade_off import trade_off
from fscview.panel.model import highest_field_rate_hz
from fscview.schemes.table import all_schemes
from fscview.workbench.engine.setups import distance_diagonals, recipe_of
from fscview.workbench.engine.simulation import Simulation
from fscview.workbench.engine.studio import glance
from fscview.workbench.model.events import Rated, TradeOff
from fscview.workbench.model.state import Setup, Viewing, Workspace

_CHART_HZ = 90, 1920
_TRADED_AT = (768, 768)


def rating_of(simulation: Simulation, setup: Setup, viewing: Viewing) -> Rated | None:
    """None for a saved Drive, which cannot be solved for a patch, and for a camera."""
    if simulation.solver is None or viewing.eye == "camera":
        return None
    panel, distance = simulation.panel, distance_diagonals(viewing, simulation.panel)
    speed = viewing.speed_widths_per_s * panel.size[0] / pixels_per_degree(panel.size, distance)
    speed, unrated = speed_of(_eye(min(speed, MAX_SPEED_DEG_PER_S), setup, viewing))
    moves = viewing.eye != "saccade" and (viewing.eye, viewing.locked) != ("head-turn", "display")
    key = distance, moves, unrated, viewing.size_deg
    if simulation.predictor is None or simulation.predictor[0] != key:
        size_deg = float(np.clip(min(viewing.size_deg or math.inf, Target.size_deg), *SIZES_DEG))
        seen = Target(size_deg, picture=simulation.target, distance_diagonals=distance)
        seen = replace(seen, moves=moves, unrated=unrated)
        simulation.predictor = key, Predictor(panel, simulation.solver.recipe, seen)
    predictor = simulation.predictor[1]
    row, curve = predictor.predict(speed), predictor.curve(speed)
    rate_hz = row.field_rate_hz
    rates_hz = np.geomspace(min(_CHART_HZ[0], rate_hz), max(_CHART_HZ[1], rate_hz), 60).tolist()
    highest_hz = highest_field_rate_hz(panel, simulation.drive.field_shares) or 0.0
    if rates_hz[0] < highest_hz < rates_hz[-1]:
        rates_hz = sorted([*rates_hz, highest_hz])
    needed = f"{'No' if row.field_rate_needed_hz is None else 'Every'} field rate hides it."
    if row.field_rate_needed_hz:
        needed = f"It needs {row.field_rate_needed_hz:.0f} fields a second."
    words = (
        f"{row.rating:.1f} ± {row.rating_error:.1f} at {speed:.3g}°/s, and "
        f"{row.noticed_share:.0%} of people would notice. {needed}"
    )
    if viewing.eye == "pursuit" and viewing.gain != 1:
        words += " The eye is taken to keep up with the picture."
    line = tuple((each, curve.at(each)) for each in rates_hz)
    free_hz = row.phantom_array_free_hz
    free = f"It is under 1 from {free_hz:.0f} fields a second." if free_hz else ""
    if free_hz is None:
        free = "No field rate brings it under 1."
    phantom = row.phantom_array_visibility, f"{free} {row.phantom_array_note}".strip()
    return Rated(row.rating, rate_hz, line, " ".join((words, *row.notes)), highest_hz, *phantom)


def _eye(speed_deg_per_s: float, setup: Setup, viewing: Viewing) -> Eye:
    if viewing.eye == "saccade":
        return Eye(saccade=viewing.saccade_deg)
    if viewing.eye == "pursuit":
        return Eye(speed_deg_per_s=speed_deg_per_s, compensate=setup.compensate)
    corrected = setup.compensate and viewing.locked != "display"
    error = viewing.speed_error if corrected else None
    return Eye(
        head_turn=speed_deg_per_s, locked=viewing.locked, compensate=corrected, speed_error=error
    )


def trade_off_of(workspace: Workspace, progress: Callable[[float], None]) -> TradeOff:
    """Every scheme, on the selected pane's panel and with its settings."""
    panel, target = glance(workspace, _TRADED_AT)
    setup = replace(workspace.setup, order=None, field_shares=None)
    recipes = [recipe_of(replace(setup, scheme=name)) for name in all_schemes()]
    lines: dict[str, list[tuple[float, float]]] = {}
    for point in trade_off(target, panel, recipes, None, progress):
        place = point.found.local_flicker, point.found.relative_cbu or 0.0
        lines.setdefault(point.scheme, []).append(place)
    return TradeOff(1.0, lines)
