"""What the user chooses about a solve, and what a scheme's function is handed."""

import math
from dataclasses import dataclass, field
from typing import Any

from fscview import limits
from fscview.compute.arrays import Floats, Planes
from fscview.panel.model import Panel
from fscview.panel.spread import Spread
from fscview.panel.timing import Shares
from fscview.schemes.settings import Settings

Toward = tuple[Floats, float] | None


@dataclass(frozen=True)
class Recipe(Settings):
    """A scheme and its settings.

    compensate_px_per_s: the picture's velocity, right and down, for motion compensation.
    """

    scheme: str = "rgb"
    compensate_px_per_s: tuple[float, float] = field(default=(0.0, 0.0), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_speed(math.hypot(*self.compensate_px_per_s))


@dataclass(frozen=True, eq=False)
class Job:
    """One picture to solve.

    planes: the target in the panel's own primaries. Read only: it may be the caller's memory.
        A kernel clips what it writes to 0 to 1.
    spread: what to take the backlight to be: the true spread, or the blur mask.
    previous_led: in video, the LEDs that this scheme gave for the frame before.
    memory: whatever else the scheme keeps from one frame of a video to the next.
    shares: the distinct fields' relative durations, in the scheme's own order. None where equal.
    order, field_rate_hz: how the distinct fields will be shown. Not known for a user's scheme.
    toward: LEDs that a scheme with a history is to blend its own into, and by what share.
    leds_only: the caller finds the LC itself, so the scheme may leave it unwritten.
    """

    planes: Planes
    panel: Panel
    spread: Spread
    recipe: Recipe
    previous_led: Floats | None = None
    memory: dict[str, Any] = field(default_factory=dict)
    shares: Shares = None
    order: tuple[int, ...] = ()
    field_rate_hz: float = 0.0
    toward: Toward = None
    leds_only: bool = False

    @property
    def shown_shares(self) -> Shares:
        return self.shares and tuple(self.shares[field] for field in self.order)
