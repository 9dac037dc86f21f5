"""The blur mask: a controller's cheap estimate of the backlight."""

from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Size
from fscview.panel.spread import Spread, Taps

_FINEST = 256


@lru_cache(maxsize=4)
def blur_mask_spread(size: Size, zones: Size) -> Spread:
    """Double the zone image and blur it by 1 2 1 until it is 256 across, then scale it."""
    return Spread(_taps(size[0], zones[0]), _taps(size[1], zones[1]), flat=True)


def _tent(offsets: Floats) -> Floats:
    weights = np.maximum(1 - np.abs(offsets), 0)
    return weights / weights.sum(axis=1, keepdims=True)


def _taps(pixels: int, zones: int) -> Taps:
    if zones >= _FINEST:  # nothing is doubled, so only the scaling is left
        return Taps.between(pixels, zones, 1, _tent)
    image: Floats = np.eye(zones, dtype=np.float32)
    while len(image) < _FINEST:
        padded = np.pad(image.repeat(2, axis=0), ((1, 1), (0, 0)), mode="edge")
        image = (padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4
    last = len(image) - 1
    place = np.clip((np.arange(pixels) + 0.5) * len(image) / pixels - 0.5, 0, last)
    below = np.minimum(place.astype(int), last - 1)
    share = (place - below)[:, None]
    return Taps.from_matrix((1 - share) * image[below] + share * image[below + 1])
