"""One staircase, over whatever it varies."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

from fscview.study.quest import Quest
from fscview.study.staircase import Estimate, UpDown


class Track:
    """The rules run over the fringe's strength: the level, or else its reciprocal.

    rising: a higher level gives a stronger fringe.
    only: the levels that can be shown, where not every one can.
    """

    def __init__(
        self, rule: str, ends: tuple[float, float], rising: bool, only: Sequence[float] = ()
    ) -> None:
        self._power, self._only = 1 if rising else -1, only
        low, high = sorted(end**self._power for end in ((min(only), max(only)) if only else ends))
        self._rule = Quest(low, high) if rule == "quest+" else UpDown(low, high, bool(only))

    def next_level(self) -> float:
        return nearest(self._rule.next_level() ** self._power, self._only)

    def note(self, level: float, right: bool) -> None:
        self._rule.note(level**self._power, right)

    def estimate_after(self, level: float, right: bool) -> Estimate:
        """If that were the last answer."""
        last = deepcopy(self)
        last.note(level, right)
        found = last._rule.estimate()
        return replace(found, threshold=found.threshold**self._power)


def nearest(level: float, only: Sequence[float]) -> float:
    return min(only, key=lambda each: abs(math.log(each / level)), default=level)
