"""The paths that a target can take. A new one is a function and a row of `PATHS`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

Point = tuple[float, float]


def _sweep(laps: float) -> Point:
    return abs((4 * laps - 1) % 4 - 2) - 1, 0.0


def _sine(laps: float) -> Point:
    return math.sin(math.tau * laps), 0.0


def _circle(laps: float) -> Point:
    return math.sin(math.tau * laps), math.cos(math.tau * laps)


@dataclass(frozen=True)
class Path:
    """shape: from the laps done to a place, ahead and to the left of the centre. It is scaled
        until the target just stays whole. None where the place does not come from a shape.
    lap: how far the target would go in one lap at its top speed, in the shape's own units.
    """

    hint: str
    shape: Callable[[float], Point] | None = None
    lap: float = 0.0


SCROLL, POINTER = "scroll", "pointer"

PATHS = {
    SCROLL: Path("leaves by one edge and comes back by the other"),
    "sweep": Path("goes to and fro at a constant speed", _sweep, 4),
    "sine": Path("goes to and fro, and slows at each end", _sine, math.tau),
    "circle": Path("goes round the centre", _circle, math.tau),
    POINTER: Path("follows the mouse"),
}
