"""The part of a picture that has changed, and the part that some LEDs light."""

import numpy as np

from fscview.compute.arrays import Floats, Size
from fscview.panel.spread import Spread, Taps

Region = tuple[slice, slice]
"""Rows and columns, each with its start and stop given."""

NOWHERE: Region = slice(0, 0), slice(0, 0)


def everywhere(size: Size) -> Region:
    return slice(0, size[1]), slice(0, size[0])


def is_empty(region: Region) -> bool:
    return any(side.start >= side.stop for side in region)


def union(a: Region, b: Region) -> Region:
    if is_empty(a) or is_empty(b):
        return b if is_empty(a) else a
    rows, columns = (
        slice(min(one.start, other.start), max(one.stop, other.stop))
        for one, other in zip(a, b, strict=True)
    )
    return rows, columns


def snapped(region: Region, size: Size, step: int = 1) -> Region:
    """Grown outward to multiples of `step`, and cut to the picture."""
    if is_empty(region):
        return NOWHERE
    rows, columns = (
        slice(max(side.start // step * step, 0), max(min(-(-side.stop // step) * step, end), 0))
        for side, end in zip(region, size[::-1], strict=True)
    )
    return rows, columns


def relit(before: Floats, after: Floats, spread: Spread) -> Region:
    """Where the backlights of two sets of (fields, rows, columns, 3) LEDs differ."""
    differs = (before != after).any(axis=(0, 3))
    if spread.mix is not None:
        differs = (differs.ravel()[spread.mix.zone] & spread.mix.weights.any(axis=3)).any(axis=2)
    return _reached(spread.down, differs.any(axis=1)), _reached(spread.across, differs.any(axis=0))


def _reached(taps: Taps, inputs: np.ndarray) -> slice:
    below = np.concatenate([[0], inputs.cumsum()])
    pixels = np.flatnonzero(below[taps.first + taps.weights.shape[1]] > below[taps.first])
    return slice(int(pixels[0]), int(pixels[-1]) + 1) if len(pixels) else slice(0, 0)
