"""Light spread functions: how one zone's light falls on the panel."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fscview.compute.arrays import Floats, Size
from fscview.panel.spread import Spread, Taps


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
        def taps(pixels: int, count: int) -> Taps:
            exponent = -0.5 * (offsets_in_pitches(pixels, count) / self.sigma_pitches) ** 2
            if self.normalised:
                weights = np.exp(exponent - exponent.max(axis=1, keepdims=True))
                return Taps.from_matrix(weights / weights.sum(axis=1, keepdims=True))
            # Unit area, so that all LEDs on gives about 1 away from the edges.
            area = max(1.0, self.sigma_pitches * np.sqrt(2 * np.pi))
            return Taps.from_matrix(np.exp(exponent) / area)

        return Spread(taps(size[0], zones[0]), taps(size[1], zones[1]), flat=self.normalised)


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
        across, down = (self.profile(offsets_in_pitches(size[i], zones[i]), i) for i in (0, 1))
        return Spread(Taps.from_matrix(self.peak * across), Taps.from_matrix(down))


def offsets_in_pitches(pixels: int, zones: int) -> Floats:
    """From each zone's centre to each pixel's centre, along one axis: (pixels, zones)."""
    return ((np.arange(pixels) + 0.5) * zones / pixels)[:, None] - (np.arange(zones) + 0.5)
