"""The schemes' rules that `solve.frag` knows. This loads no OpenGL."""

from dataclasses import dataclass
from enum import IntEnum

from fscview.compute.arrays import Floats


class Method(IntEnum):
    COLOUR_FILTER = 0
    STENCIL_240 = 1
    STENCIL_180 = 2
    TWO_FIELD = 3
    NEAREST_IN_DE00 = 4


@dataclass(frozen=True, eq=False)
class LcRule:
    """How a pixel's LC follows from its colour and the fields' backlights.

    matrix, ridge, sharing: as in `schemes.maths.least_squares`.
    """

    method: Method
    matrix: Floats | None = None
    ridge: tuple[float, ...] = (0.0, 0.0, 0.0)
    sharing: int = 1

    def passable(self, led: Floats) -> Floats:
        """The LEDs whose light its LC can pass at once, as fields that add up."""
        return led.max(axis=0, keepdims=True) if self.method == Method.STENCIL_240 else led
