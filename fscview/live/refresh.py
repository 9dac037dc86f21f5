"""What was measured of a screen, and whether its buffer swaps can be taken for its refreshes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats

LATE_PERIODS = 1.5
RATE_TOLERANCE = 0.1
# A compositor whose clock counts whole milliseconds runs 180 Hz at up to 200, and 300 at up to 333.
_PACED_TOLERANCE = 0.115
_MEASURING_ERROR = 5e-4


@dataclass(frozen=True)
class Refresh:
    """`hz` is measured. `reported_hz` is what the system claims, and `stated_hz` the user.

    queue: how many swaps can wait in the driver.
    others_hz: the reported rates of the other screens.
    packed: the pictures that a projector shows in turn from each swap. `hz` counts those.
    paced: a compositor calls for each picture.
    """

    hz: float
    reported_hz: float
    jitter_ms: float
    vsync: bool
    stated_hz: float | None = None
    queue: int = 0
    others_hz: tuple[float, ...] = ()
    packed: int = 1
    paced: bool = False

    @property
    def tolerance(self) -> float:
        """How much faster than its claimed rate the screen may truly be."""
        return _PACED_TOLERANCE if self.paced else RATE_TOLERANCE

    @property
    def swap_hz(self) -> float:
        return self.hz / self.packed

    @property
    def claimed_hz(self) -> float:
        return self.stated_hz or self.reported_hz

    @property
    def exact_hz(self) -> float:
        """`hz`, or the claimed rate where that is within the error of measuring it."""
        is_claimed = math.isclose(self.swap_hz, self.claimed_hz, rel_tol=_MEASURING_ERROR)
        return self.claimed_hz * self.packed if is_claimed else self.hz

    @property
    def contradiction(self) -> str | None:
        if self.stated_hz is None or agree(self.swap_hz, self.stated_hz, self.tolerance):
            return None
        return (
            f"--refresh-hz is {self.stated_hz:g}, but this screen swaps at {self.swap_hz:.0f} Hz."
        )

    @property
    def doubt(self) -> str | None:
        """Why the swaps cannot be taken for this screen's refreshes, if they cannot."""
        if not self.vsync:
            return (
                f"This screen has no vsync: {self.swap_hz:.0f} swaps a second do not keep step "
                f"with its {self.claimed_hz:.0f} Hz. Turn vsync on in the graphics driver, turn "
                "off frame limiters and variable refresh, and close busy programs."
            )
        if self.stated_hz is not None or agree(self.swap_hz, self.reported_hz, self.tolerance):
            return self.contradiction
        rates = f"This screen reports {self.reported_hz:.0f} Hz but swaps at {self.swap_hz:.0f} Hz"
        remedy = "If the monitor's own menu shows the rate of the swaps, give it as --refresh-hz."
        if self.swap_hz > self.reported_hz:
            return f"{rates}, so it may show only some of them. {remedy}"
        # Every second or third refresh is still in step with this screen.
        if refreshes_per_swap(self.swap_hz, self.reported_hz) == 1 and any(
            agree(self.swap_hz, other) for other in self.others_hz
        ):
            return f"{rates}: with several monitors, swaps often follow the slowest. {remedy}"
        return None


def agree(hz: float, claimed_hz: float, faster: float = RATE_TOLERANCE) -> bool:
    return -RATE_TOLERANCE * claimed_hz <= hz - claimed_hz <= faster * claimed_hz


def typical_interval_s(intervals_s: Sequence[float] | Floats) -> float:
    """The mean of the intervals near the median: exact like a mean, but deaf to stalls."""
    intervals = np.asarray(intervals_s)
    middle = np.sort(intervals)[len(intervals) // 2]
    return max(float(intervals[np.abs(intervals - middle) <= 0.5 * middle].mean()), 1e-9)


def refreshes_per_swap(swap_hz: float, screen_hz: float) -> int:
    """1, unless the swaps come at a half, a third or a quarter of the screen's rate."""
    ratio = screen_hz / swap_hz
    return next((n for n in (2, 3, 4) if math.isclose(ratio, n, rel_tol=0.03)), 1)
