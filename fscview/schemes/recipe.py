"""What the user chooses about a solve, and what a scheme's function is handed."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Planes
from fscview.optics.spreading import Lattice
from fscview.panel.model import Panel
from fscview.panel.spread import Spread
from fscview.panel.timing import Shares
from fscview.schemes.regions import Region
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
    changed: where it is known, the region outside which the picture is that of the frame before.
    led: what the scheme's `leds` chose. `planes` and `spread` may then be those of a crop.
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
    changed: Region | None = None
    led: Floats | None = None

    @property
    def shown_shares(self) -> Shares:
        return self.shares and tuple(self.shares[field] for field in self.order)

    @property
    def chosen_led(self) -> Floats:
        assert self.led is not None
        return self.led

    def within(self, region: Region) -> Job:
        ys, xs = (np.arange(side.start, side.stop) for side in region)
        planes = np.ascontiguousarray(self.planes[:, region[0], region[1]])
        return replace(self, planes=planes, spread=Lattice.at(self.spread, xs, ys).spread)
