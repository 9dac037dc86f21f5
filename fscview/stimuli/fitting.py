"""Fitting a picture inside a panel, in linear light.

Each pass is a run of small matrix products, several times faster than Pillow is on floats.
"""

from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Planes, Size

_BLOCK_PX = 16


def fit_inside(planes: Planes, size: Size, shape: Size | None = None) -> Planes:
    """Scale to fit `size`, centred on black. `shape` is the size as shown, for oblong pixels."""
    own = planes.shape[2], planes.shape[1]
    shape = shape or own
    scale = min(size[0] / shape[0], size[1] / shape[1])
    width, height = (max(1, round(side * scale)) for side in shape)
    if own == size == (width, height):
        return planes
    out = np.zeros((len(planes), size[1], size[0]), np.float32)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    inside = out[:, top : top + height, left : left + width]
    if own == (width, height):
        inside[:] = planes
        return out
    rows = np.empty((_BLOCK_PX * 8, own[0]), np.float32)
    down, across = _blocks(own[1], height), _blocks(own[0], width)
    for plane, fitted in zip(planes, inside, strict=True):
        # Eight blocks of rows at a time stay in the cache between the two passes.
        for first in range(0, len(down), 8):
            band = fitted[first * _BLOCK_PX : (first + 8) * _BLOCK_PX]
            for index, (source, weights) in enumerate(down[first : first + 8]):
                np.matmul(weights, plane[source], out=rows[index * _BLOCK_PX :][: len(weights)])
            for index, (source, weights) in enumerate(across):
                columns = band[:, index * _BLOCK_PX : (index + 1) * _BLOCK_PX]
                np.matmul(rows[: len(band), source], weights.T, out=columns)
            np.clip(band, 0, 1, out=band)
    return out


@lru_cache(maxsize=8)
def _blocks(inputs: int, outputs: int) -> list[tuple[slice, Floats]]:
    """For each block of outputs along an axis: the inputs that reach it, and their weights."""
    step = inputs / outputs
    radius = step if step > 1 else 2
    blocks = []
    for start in range(0, outputs, _BLOCK_PX):
        centres = (np.arange(start, min(start + _BLOCK_PX, outputs)) + 0.5) * step
        low, high = max(0, int(centres[0] - radius)), min(inputs, int(centres[-1] + radius) + 1)
        distance = np.abs(np.arange(low, high) + 0.5 - centres[:, None])
        # Negative lobes ring visibly in linear light, so shrinking uses a filter that has none.
        weights = np.maximum(1 - distance / step, 0) if step > 1 else _catmull_rom(distance)
        weights /= weights.sum(axis=1, keepdims=True)
        blocks.append((slice(low, high), np.asfortranarray(weights, np.float32)))
    return blocks


def _catmull_rom(x: Floats) -> Floats:
    near, far = (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2
    return np.where(x < 1, near, np.where(x < 2, far, 0))
