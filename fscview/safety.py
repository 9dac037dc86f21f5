"""The limits on flashing that need no picture: of the colour cycle, and of controls."""

import math
from collections import deque

MIN_COLOUR_RATE_HZ = 50.0
CHANGE_EVERY_S = 0.34

PHOTOSENSITIVITY_NOTICE = (
    "Live output flashes coloured fields. Flashing light can trigger seizures in people with "
    "photosensitive epilepsy, including some who do not know that they have it, and can cause "
    "headache or nausea. fscview refuses cycles slower than 50 Hz, but no setting is certified "
    "safe. Do not watch if you are sensitive to flashing light. Press Escape to stop at once."
)


def is_slow(field_rate_hz: float, period: int) -> bool:
    """Whether colours that repeat every `period` fields flash too slowly. One field is steady."""
    return period > 1 and field_rate_hz / period < MIN_COLOUR_RATE_HZ


class Pace:
    """Slows a control that replaces the picture, so that it cannot flash whatever it shows.

    It allows three changes a second, evenly spaced. With `bursts` it allows six in any second,
    which are the three flashes that the judge passes.
    """

    def __init__(self, bursts: bool = False) -> None:
        count, self._span_s = (6, 3 * CHANGE_EVERY_S) if bursts else (1, CHANGE_EVERY_S)
        self._changes_s = deque([-math.inf] * count, maxlen=count)

    def wait_s(self, now_s: float) -> float:
        """How long until the next change may be shown."""
        return max(0.0, self._changes_s[0] + self._span_s - now_s)

    def changed(self, now_s: float) -> None:
        self._changes_s.append(now_s)
