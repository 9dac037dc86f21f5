"""Telling a staircase of guesses from one that found a threshold."""

from collections.abc import Sequence

import numpy as np

# An observer who is right 3 times in 4 gains 0.13 a trial, so a long staircase must show more.
_LEAST_ODDS, _LEAST_LOG_ODDS_A_TRIAL = 10, 0.08
# A shallow Weibull with frequent lapses, so that a real but careless observer still fits.
_SLOPE, _LAPSE = 2, 0.02


def is_guessing(levels: Sequence[float], right: Sequence[bool], rising: bool = True) -> bool:
    """Whether no threshold makes these two-way choices much likelier than guessing does.

    The share that is right tells less, since a staircase holds it near 3 in 4 by design.
    rising: a higher level is easier.
    """
    strength = np.log(np.maximum(levels, 1e-9)) * (1 if rising else -1)
    thresholds = np.linspace(strength.min() - 1, strength.max() + 1, 60)[:, None]
    seen = 1 - 0.5 ** np.exp(_SLOPE * (strength - thresholds))
    chance = 0.5 + (0.5 - _LAPSE) * seen
    log_odds = np.log(2 * np.where(right, chance, 1 - chance)).sum(axis=1)
    return bool(log_odds.max() < max(np.log(_LEAST_ODDS), _LEAST_LOG_ODDS_A_TRIAL * len(right)))
