"""From degrees at the eye to pixels, for a flat picture that is seen square on."""

import math

from fscview.errors import InputError
from fscview.eye.movement import check_distance, pixels_per_degree
from fscview.panel.model import FIELDS_OF_VIEW_DEG, Panel


def distance_of(
    panel: Panel, distance_diagonals: float | None = None, field_of_view_deg: float | None = None
) -> float:
    """In diagonals: as given either way, or from the panel's own field of view, or else 1."""
    if distance_diagonals is not None:
        if field_of_view_deg is not None:
            raise InputError("A field of view sets the viewing distance. Give only one of them.")
        check_distance(distance_diagonals)
        return distance_diagonals
    across_deg = panel.field_of_view_deg if field_of_view_deg is None else field_of_view_deg
    if across_deg is None:
        return 1.0
    low, high = FIELDS_OF_VIEW_DEG
    if not low <= across_deg <= high:
        raise InputError(f"The field of view must be {low:g} to {high:g}°, not {across_deg:g}.")
    return panel.size[0] / math.hypot(*panel.size) / 2 / math.tan(math.radians(across_deg) / 2)


def speed_px_per_s(speed_deg_per_s: float, panel: Panel, distance_diagonals: float) -> float:
    """At the centre of the panel."""
    return speed_deg_per_s * pixels_per_degree(panel.size, distance_diagonals)


def width_px(
    size_deg: float, panel: Panel, distance_diagonals: float, what: str = "The size"
) -> int:
    """Of a centred object, which must fit across the panel."""
    distance_px = math.hypot(*panel.size) * distance_diagonals
    across_deg = 2 * math.degrees(math.atan(panel.size[0] / 2 / distance_px))
    if not 0 < size_deg <= across_deg + 1e-6:
        raise InputError(
            f"{what} must be above 0 and within the field of view, {across_deg:.3g}°, "
            f"not {size_deg:g}."
        )
    return max(1, round(2 * distance_px * math.tan(math.radians(size_deg) / 2)))
