"""QUEST+ in log level (Watson, 2017). It finds where 3 answers in 4 are right."""

import math

import numpy as np

from fscview.study.staircase import Estimate

_LEVELS = 61
_SLOPES, _GUESS, _LAPSE = np.array([2, 3.5, 7]), 0.5, 0.01
# From a Weibull's own threshold to its 75% point, in log10 units.
_TO_75 = math.log10(-math.log((0.25 - _LAPSE) / (1 - _GUESS - _LAPSE))) / _SLOPES
_END_SHARE = 0.05


class Quest:
    def __init__(self, low: float, high: float) -> None:
        from questplus import QuestPlus  # it loads pandas

        self._levels = np.linspace(math.log10(low), math.log10(high), _LEVELS)
        self._thresholds = self._levels - _TO_75[1]
        shapes = {"slope": _SLOPES, "lower_asymptote": _GUESS, "lapse_rate": _LAPSE}
        self._quest = QuestPlus(
            stim_domain={"intensity": self._levels},
            param_domain={"threshold": self._thresholds, **shapes},
            outcome_domain={"right": [1, 0]},
            func="weibull",
            stim_scale="log10",
        )

    def next_level(self) -> float:
        return float(10 ** self._quest.next_stim["intensity"])

    def note(self, level: float, right: bool) -> None:
        nearest = self._levels[np.abs(self._levels - math.log10(level)).argmin()]
        self._quest.update(stim={"intensity": nearest}, outcome={"right": int(right)})

    def estimate(self) -> Estimate:
        """The posterior's median. It is only a bound if much of the posterior lies at an end."""
        posterior = self._quest.posterior.transpose("threshold", "slope", ...)
        chances = np.asarray(posterior).reshape(_LEVELS, -1)
        points = (self._thresholds[:, None] + _TO_75).ravel()
        rising = np.argsort(points)
        weights = chances.ravel()[rising]
        median = np.interp(0.5, weights.cumsum() - weights / 2, points[rising])
        at_limit = chances[[0, -1]].sum(axis=1).max() > _END_SHARE
        return Estimate(float(10 ** median.clip(*self._levels[[0, -1]])), bool(at_limit))
