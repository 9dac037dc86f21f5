"""Errors in small places and over time, which a mean over the picture hides."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fscview.colour.difference import delta_e76, picture_to_lab
from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes, size_of
from fscview.compute.kernels import kernel
from fscview.errors import InputError
from fscview.metrics.fidelity import de00_map

Region = tuple[int, int, int, int]
"""Left, top, width and height, in pixels."""
Window = tuple[slice, slice]
"""Rows and columns."""
WHOLE: Window = slice(0, None), slice(0, None)

# In a pixel's largest primary: black is up to code 3, and bright is from code 128.
_BLACK, _BRIGHT = 0.001, 0.215
_NEAR_PITCHES, _FAR_PITCHES = 2, 4
_CELLS_A_PITCH = 8
# A pixel whose target changes by more than this ΔE*ab is not the same thing as before.
_SAME_THING = 5.0


@dataclass(frozen=True)
class Spot:
    """A figure, and the square where it is worst. x and y are its centre, in pixels."""

    value: float
    x: float
    y: float
    side: int

    def as_figures(self, key: str) -> dict[str, Any]:
        return {key: self.value, f"{key}_x": self.x, f"{key}_y": self.y}


def window_of(region: Region | None, size: Size) -> Window:
    if region is None:
        return WHOLE
    if len(region) != 4 or any(each % 1 for each in region):
        raise InputError(f"A region is four whole numbers: left, top, width, height. Not {region}.")
    x, y, width, height = map(int, region)
    if not (0 <= x < x + width <= size[0] and 0 <= y < y + height <= size[1]):
        raise InputError(
            f"The region of {width}x{height} pixels at {x},{y} must hold some pixels, and lie "
            f"inside the panel's {size[0]}x{size[1]}."
        )
    return slice(y, y + height), slice(x, x + width)


def side_of(size: Size) -> int:
    return max(3, round(size[0] / 64))


def worst_square(values: Floats, window: Window = WHOLE) -> Spot:
    """The highest mean of a map over any square that lies whole in the window."""
    side, part = side_of(size_of(values)), np.ascontiguousarray(values[window], np.float32)
    across, down = (min(side, length) for length in size_of(part))
    most, x, y = _largest_sum(part, across, down)
    x, y = window[1].start + x + across / 2, window[0].start + y + down / 2
    return Spot(most / (across * down), x, y, side)


@kernel
def _largest_sum(values: Floats, across: int, down: int) -> tuple[float, int, int]:
    """And the left and the top of its box."""
    height, width = values.shape
    columns, best = np.zeros(width), (-1e300, 0, 0)
    for y in range(height):
        for x in range(width):
            columns[x] += np.float64(values[y, x]) - (values[y - down, x] if y >= down else 0.0)
        total = 0.0
        for x in range(width if y >= down - 1 else 0):
            total += columns[x] - (columns[x - across] if x >= across else 0.0)
            if x >= across - 1 and total > best[0]:
                best = total, x - across + 1, y - down + 1
    return best


def worst_de00(seen: Picture, target: Picture, window: Window = WHOLE) -> Spot:
    return worst_square(de00_map(seen, target), window)


def halo(seen: Picture, target: Picture, zones: Size, window: Window = WHOLE) -> Spot | None:
    """None unless the picture has black both near something bright and far from it.

    The window limits the near black alone. Far is beyond four pitches, or else beyond two.
    """
    level = as_planes(target).max(axis=0)
    black, bright = level <= _BLACK, level >= _BRIGHT
    if not (black.any() and bright.any()):
        return None
    pitches = _pitches_from(bright, zones)
    near = np.zeros_like(black)
    near[window] = (black & (pitches <= _NEAR_PITCHES))[window]
    far = black & (pitches > _FAR_PITCHES)
    far = far if far.any() else black & (pitches > _NEAR_PITCHES)
    if not (near.any() and far.any()):
        return None
    glow = np.tensordot(LUMINANCE.astype(np.float32), as_planes(seen) - as_planes(target), axes=1)
    glow -= glow.mean(where=far, dtype=np.float64)
    mean = float(glow.mean(where=near, dtype=np.float64))
    return replace(worst_square(glow * near, window), value=mean)


def _pitches_from(bright: NDArray[np.bool_], zones: Size) -> Floats:
    """How far each pixel is from a bright one, taken on a coarser grid. It is true up to far."""
    cells, steps = [], []
    for axis, count in enumerate(zones[::-1]):
        pixels = bright.shape[axis]
        kept = min(pixels, _CELLS_A_PITCH * count)
        cells.append(np.arange(pixels) * kept // pixels)
        steps.append(count / kept)
        bright = np.logical_or.reduceat(bright, np.searchsorted(cells[axis], range(kept)), axis)
    squares = np.where(bright, np.float32(0), np.float32(np.inf))
    for step in steps:
        least = squares.copy()
        for by in range(1, min(len(least), int(_FAR_PITCHES / step) + 1)):
            np.minimum(least[by:], squares[:-by] + (by * step) ** 2, out=least[by:])
            np.minimum(least[:-by], squares[by:] + (by * step) ** 2, out=least[:-by])
        squares = np.ascontiguousarray(least.T)
    return np.sqrt(squares).take(cells[1], axis=1).take(cells[0], axis=0)


@dataclass(frozen=True, eq=False)
class Errors:
    """One frame, in Lab: its target, and what was seen less that."""

    target: Picture
    error: Picture

    @staticmethod
    def of(seen: Picture, target: Picture, target_lab: Picture | None = None) -> Errors:
        lab = picture_to_lab(target) if target_lab is None else target_lab
        return Errors(lab, picture_to_lab(seen) - lab)


def worst_shimmer(before: Errors, after: Errors, motion: ArrayLike, window: Window = WHOLE) -> Spot:
    """`motion` is how far right and down the picture came, or each pixel of `after`.

    What came into view, was uncovered or was cut to has no past, and counts as steady.
    """
    import cv2  # slow to load, and a still picture does not need it

    width, height = size_of(after.target)
    places = np.stack(np.meshgrid(np.arange(width), np.arange(height)), axis=-1)
    came_from = (places - np.asarray(motion)).astype(np.float32)

    def followed(lab: Picture, **border: Any) -> Picture:
        planes = [
            cv2.remap(plane, came_from, None, cv2.INTER_LINEAR, **border)
            for plane in as_planes(lab)
        ]
        return as_picture(np.stack(planes))

    # A Lab value of 1000 matches no target.
    same = delta_e76(followed(before.target, borderValue=1000), after.target) <= _SAME_THING
    was = followed(before.error, borderMode=cv2.BORDER_REPLICATE)
    return worst_square(delta_e76(was, after.error) * same, window)
