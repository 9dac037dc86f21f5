"""A weighted up-down staircase in log level. It settles where 3 answers in 4 are right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import geometric_mean

_FIRST_STEP = math.log(2) / 2
_UP_STEPS = 3
_HALVED_AT_REVERSALS = (2, 4)
_PINNED_SHARE = 0.25


@dataclass(frozen=True)
class Estimate:
    """`at_limit`: it never settled, or kept meeting an end of its range: this is only a bound."""

    threshold: float
    at_limit: bool


class UpDown:
    """`coarse`: only a few levels can be shown, so the threshold is the mean of those that were."""

    def __init__(self, low: float, high: float, coarse: bool = False) -> None:
        self._range, self._coarse = (low, high), coarse
        self._levels, self._answers = list[float](), list[bool]()

    def next_level(self) -> float:
        return next_level(self._answers, *self._range)

    def note(self, level: float, right: bool) -> None:
        self._levels.append(level)
        self._answers.append(right)

    def estimate(self) -> Estimate:
        found, later = estimate(self._answers, *self._range), self._levels[len(self._levels) // 2 :]
        return Estimate(geometric_mean(later), found.at_limit) if self._coarse else found


def next_level(answers: Sequence[bool], low: float, high: float) -> float:
    """The level to show after these right and wrong answers. The first is `high`."""
    return _walk(answers, low, high)[-1][0]


def estimate(answers: Sequence[bool], low: float, high: float) -> Estimate:
    """The geometric mean of the later half of the levels. Earlier ones lean toward the start."""
    walk = _walk(answers, low, high)
    settled = walk[-1][1] >= _HALVED_AT_REVERSALS[-1]
    levels = [level for level, _ in walk[len(walk) // 2 :]]
    pinned = sum(level in (low, high) for level in levels)
    return Estimate(geometric_mean(levels), not settled or pinned >= _PINNED_SHARE * len(levels))


def _walk(answers: Sequence[bool], low: float, high: float) -> list[tuple[float, int]]:
    """Each trial's level, and the next one's, with the number of reversals before it."""
    level, reversals = high, 0
    walk = [(level, reversals)]
    for index, right in enumerate(answers):
        reversals += index > 0 and right != answers[index - 1]
        step = _FIRST_STEP / 2 ** sum(reversals >= count for count in _HALVED_AT_REVERSALS)
        level = min(max(level * math.exp(-step if right else _UP_STEPS * step), low), high)
        walk.append((level, reversals))
    return walk
