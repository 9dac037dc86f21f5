"""The count in the marker: a pattern of light and dark that names each refresh of a cycle."""

import random
from functools import cache

from fscview.tether.sequence import OPENING_MARKS, WINDOW

FEWEST_MARKS = 24
_SINGLES_BETWEEN_DOUBLES = (2, 3, 4, 6)


@cache
def marks(count: int) -> tuple[bool, ...]:
    """Whether the marker is lit in each of `count` refreshes.

    It changes at nearly every refresh, so that a missed one shows at once, as no change. The few
    places where it stays for two refreshes spell out the position.
    """
    assert count >= FEWEST_MARKS
    chance = random.Random(count)
    while True:
        # The opening is two doubles running, which come nowhere else.
        runs = [2, 2, 1, 1]
        while sum(runs) < count:
            runs += [2, *[1] * chance.choice(_SINGLES_BETWEEN_DOUBLES)]
        pattern = "".join("10"[index % 2] * length for index, length in enumerate(runs))
        if len(pattern) == count and len(runs) % 2 == 0 and _is_unmistakable(pattern):
            return tuple(mark == "1" for mark in pattern)


def _is_unmistakable(pattern: str) -> bool:
    """No window of readings fits two places, even if a refresh in it was missed."""
    around = pattern * 3
    ends = {around[at : at + WINDOW]: at for at in range(len(pattern))}
    if len(ends) < len(pattern) or (pattern * 2).count(pattern[:OPENING_MARKS]) > 2:
        return False
    # A miss in the last run reads as a step onward, and the next reading puts that right.
    return all(
        (ends.get(window[1 : missed + 1] + window[missed:], at) - at) % len(pattern) <= 1
        for window, at in ends.items()
        for missed in range(WINDOW)
    )
