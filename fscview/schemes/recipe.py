"""What the user chooses about a solve, and what a scheme's function is handed."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from fscview import limits
from fscview.compute.arrays import Floats, Planes
from fscview.errors import InputError, unknown_name
from fscview.panel.model import Panel
from fscview.panel.spread import Spread

DimmingName = Literal["average", "root", "max", "imf", "dca", "scc"]
DEFAULT_BREAKUP_WEIGHT = 0.2


@dataclass(frozen=True)
class Recipe:
    """A scheme and its settings. A scheme ignores the settings that do not apply to it.

    dimming: None is the scheme's own default.
    field_rate_hz: None is the panel's own rate, or else 60 frames a second.
    order: the fields' letters in the order wanted ("GRB"), or their numbers from 1 ("2,1,3").
    compensate_px_per_s: the picture's velocity, right and down, for motion compensation.
    blur_mask: solve with the blur-mask estimate of the backlight, not the true spread.
    breakup_weight: how much the fitted schemes mind breakup, beside colour error.
    """

    scheme: str = "rgb"
    dimming: str | None = None
    field_rate_hz: float | None = None
    order: str | None = None
    compensate_px_per_s: tuple[float, float] = (0.0, 0.0)
    blur_mask: bool = False
    breakup_weight: float | None = None

    def __post_init__(self) -> None:
        if self.dimming not in (None, *get_args(DimmingName)):
            raise unknown_name("dimming rule", str(self.dimming), get_args(DimmingName))
        if self.field_rate_hz is not None:
            limits.check_field_rate(self.field_rate_hz)
        limits.check_speed(math.hypot(*self.compensate_px_per_s))
        if self.breakup_weight is not None and not 0 <= self.breakup_weight <= 10:
            raise InputError(f"The breakup weight must be 0 to 10, not {self.breakup_weight:g}.")


@dataclass(frozen=True, eq=False)
class Job:
    """One picture to solve.

    planes: the target in the panel's own primaries. Read only: it may be the caller's memory.
        A kernel clips what it writes to 0 to 1.
    spread: what to take the backlight to be: the true spread, or the blur mask.
    previous_led: in video, the LEDs that this scheme gave for the frame before.
    memory: whatever else the scheme keeps from one frame of a video to the next.
    """

    planes: Planes
    panel: Panel
    spread: Spread
    recipe: Recipe
    previous_led: Floats | None = None
    memory: dict[str, Any] = field(default_factory=dict)
