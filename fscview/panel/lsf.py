"""Light spread functions: how one zone's light falls on the panel."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fscview.compute.arrays import Floats, Size
from fscview.panel.spread import Spread, Taps

# Light is followed until it has fallen by e to this power.
_FADED = 40


class Lsf(Protocol):
    """An LSF is hashable, so that its Spread can be kept."""

    def spread(self, size: Size, zones: Size) -> Spread: ...

    def __hash__(self) -> int: ...


class Design(Lsf, Protocol):
    """An LSF that has a formula."""

    def light(self, across: Floats, down: Floats) -> Floats:
        """At these offsets from the zone's centre, in pitches: (down, across), with a peak of 1."""


@dataclass(frozen=True)
class Gaussian:
    """`normalised` divides each pixel's weights by their sum. Otherwise edges darken."""

    sigma_pitches: float = 0.7
    normalised: bool = True

    def light(self, across: Floats, down: Floats) -> Floats:
        return np.exp(-0.5 * (across**2 + down[:, None] ** 2) / self.sigma_pitches**2)

    def spread(self, size: Size, zones: Size) -> Spread:
        def weigh(offsets_pitches: Floats) -> Floats:
            exponent = -0.5 * (offsets_pitches / self.sigma_pitches) ** 2
            if self.normalised:
                weights = np.exp(exponent - exponent.max(axis=1, keepdims=True))
                return weights / weights.sum(axis=1, keepdims=True)
            # Unit area, so that all LEDs on gives about 1 away from the edges.
            return np.exp(exponent) / max(1.0, self.sigma_pitches * np.sqrt(2 * np.pi))

        reach = self.sigma_pitches * math.sqrt(2 * _FADED)
        across, down = (Taps.between(size[i], zones[i], reach, weigh) for i in (0, 1))
        return Spread(across, down, flat=self.normalised)


@dataclass(frozen=True)
class SuperGaussian:
    """peak · exp(−2|x/Ax|^px) · exp(−2|y/Ay|^py), not normalised. Pairs are (x, y)."""

    width_pitches: tuple[float, float] = (102 / 180, 102 / 180)
    power: tuple[float, float] = (10.0, 10.0)
    peak: float = 0.95

    def profile(self, offsets_pitches: Floats, axis: int) -> Floats:
        reach = np.abs(offsets_pitches) / self.width_pitches[axis]
        with np.errstate(over="ignore"):
            return np.exp(-2 * reach ** self.power[axis])

    def light(self, across: Floats, down: Floats) -> Floats:
        return np.outer(self.profile(down, 1), self.profile(across, 0))

    def spread(self, size: Size, zones: Size) -> Spread:
        def taps(axis: int, peak: float) -> Taps:
            reach = self.width_pitches[axis] * (_FADED / 2) ** min(1 / self.power[axis], 100)
            return Taps.between(
                size[axis], zones[axis], reach, lambda at: peak * self.profile(at, axis)
            )

        return Spread(taps(0, self.peak), taps(1, 1))
