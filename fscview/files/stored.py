"""A picture file's values as they are stored, and what the file says that they mean."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class ColourTags:
    """A colour space that is stated without an ICC profile. None is sRGB's own.

    code_points: the primaries and the curve, as ITU-T H.273 numbers them.
    chromaticities: x and y of white, red, green and blue.
    doubt: what to say if sRGB is assumed.
    """

    code_points: tuple[int, int] | None = None
    limited_range: bool = False
    chromaticities: tuple[float, ...] | None = None
    gamma: float | None = None
    doubt: str = ""


@dataclass(frozen=True, eq=False)
class Stored:
    """colour: (height, width, channels): grey, RGB or CMYK, as integers or floats.
    alpha: (height, width), not multiplied into `colour`.
    top: full scale for the type of sample. `stated_top` is a lower one that the file gives.
    notes: what was assumed, each to follow the file's name.
    """

    colour: NDArray[Any]
    alpha: NDArray[Any] | None
    top: int
    icc: bytes | None = None
    tags: ColourTags = ColourTags()
    stated_top: float | None = None
    notes: tuple[str, ...] = ()

    def noting(self, *notes: str) -> Stored:
        return replace(self, notes=(*self.notes, *notes))


def stored_from(values: NDArray[Any], orientation: object, has_alpha: bool, top: int = 0) -> Stored:
    """`orientation` is EXIF's."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        values = values[:, ::-1]
    if orientation in (3, 4, 7, 8):
        values = values[::-1]
    values = np.atleast_3d(values)
    top = top or (1 if values.dtype.kind == "f" else np.iinfo(values.dtype).max)
    if has_alpha and values.shape[2] in (2, 4, 5):
        return Stored(values[..., :-1], values[..., -1], top)
    return Stored(values, None, top)
