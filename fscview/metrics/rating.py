"""From fringes to the rating that people give them. `scripts/fit_ratings.py` fits the numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats
from fscview.metrics.fringes import Fringes

_RATES_HZ = np.geomspace(*limits.FIELD_RATES_HZ, 401)
_PIVOT_DEG_PER_S = 18.0


@dataclass(frozen=True)
class Model:
    """A fringe's strength is its width in degrees, times a power of its colour error.

    blue_weight: of an error in b*, against one in a*.
    speed_power: a faster target's fringes count for less than their width.
    half_strength, slope: the strength that is rated 3, and how steeply the rating passes it.
    """

    colour_power: float = 2.239
    blue_weight: float = 1.672
    speed_power: float = 0.708
    half_strength: float = 1.484
    slope: float = 1.632

    def strength(self, fringes: Fringes) -> float:
        red, blue = fringes.errors / 100
        each = np.hypot(red, self.blue_weight * blue) ** self.colour_power
        sums = np.pad(each.cumsum(axis=1, dtype=np.float64), [(0, 0), (1, 0)])
        window = min(fringes.window, each.shape[1])
        return float((sums[:, window:] - sums[:, :-window]).max()) * fringes.pixel_deg

    def ratings(self, fringes: Mapping[float, Sequence[Fringes]], speed_deg_per_s: float) -> Curve:
        """`fringes` has the simulations by field rate, ascending. One alone serves every rate."""
        counted = _PIVOT_DEG_PER_S * (speed_deg_per_s / _PIVOT_DEG_PER_S) ** self.speed_power
        strengths = np.zeros(len(_RATES_HZ))
        for own, found in zip(np.eye(len(fringes)), fringes.values(), strict=True):
            travels_deg = [0, *(each.travel_deg for each in found)]
            # Fringes that are pulled further apart are never taken to be less visible.
            curve = np.maximum.accumulate([0, *map(self.strength, found)])
            weights = np.interp(np.log(_RATES_HZ), np.log(list(fringes)), own)
            strengths += weights * np.interp(counted / _RATES_HZ, travels_deg, curve)
        return Curve(strengths / self.half_strength, self.slope)


@dataclass(frozen=True, eq=False)
class Curve:
    """The rating against the field rate, at one speed."""

    strengths: Floats
    slope: float

    def alone(self, field_rate_hz: float) -> float:
        return self._rating(self.strengths, field_rate_hz)

    def at(self, field_rate_hz: float) -> float:
        """The worst at this rate or above. Slow LC can mix fields that a lower rate keeps apart."""
        return self._rating(self._worst(), field_rate_hz)

    def rate_for(self, rating: float) -> float | None:
        """The lowest whole rate that keeps to this rating: 0 if all do, None if none does."""
        worst, most = self._worst(), ((rating - 1) / (5 - rating)) ** (1 / self.slope)
        kept = int(np.argmax(worst <= most))
        if kept == 0:
            return 0.0 if worst[0] <= most else None
        around = [kept, kept - 1]
        return float(np.ceil(1 / np.interp(most, worst[around], 1 / _RATES_HZ[around])))

    def _worst(self) -> Floats:
        return np.maximum.accumulate(self.strengths[::-1])[::-1]

    def _rating(self, strengths: Floats, field_rate_hz: float) -> float:
        odds = np.interp(1 / field_rate_hz, 1 / _RATES_HZ[::-1], strengths[::-1]) ** self.slope
        return round(float(1 + 4 * odds / (1 + odds)), 6)


@dataclass(frozen=True)
class Noticing:
    """The share of observers whose own mean rating is 1.5 or more, from the mean of them all."""

    half_rating: float = 1.529
    slope: float = 2.46

    def share(self, rating: float) -> float:
        above = (rating - 1) ** self.slope
        return above / (above + (self.half_rating - 1) ** self.slope)


HELD_OUT_ERRORS = {"speed": 0.2, "colour": 0.5, "scheme": 0.63}
"""The RMS error on ratings that were left out of the fit, one speed, colour or scheme at a time."""
