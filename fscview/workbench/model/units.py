"""Speeds and distances in the units that people use."""

import math

from fscview.workbench.model.events import Facts
from fscview.workbench.model.state import SpeedUnit

MM_PER_INCH = 25.4
USUAL_DIAGONAL_IN = 24.0
"""For a panel that does not state its own."""


def panel_width(facts: Facts, unit: SpeedUnit) -> float:
    """The panel's width in pixels, millimetres or degrees. Degrees are those at its centre."""
    if unit == "px/s":
        return facts.size[0]
    width_mm = facts.diagonal_in * MM_PER_INCH * facts.size[0] / math.hypot(*facts.size)
    return width_mm if unit == "mm/s" else math.degrees(width_mm / facts.distance_mm)
