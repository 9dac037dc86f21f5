"""Fitting a picture inside a panel, in linear light."""

import numpy as np
from PIL import Image

from fscview.arrays import Planes, Size


def fit_inside(planes: Planes, size: Size, shape: Size | None = None) -> Planes:
    """Scale to fit `size`, centred on black. `shape` is the size as shown, for oblong pixels."""
    own = planes.shape[2], planes.shape[1]
    shape = shape or own
    scale = min(size[0] / shape[0], size[1] / shape[1])
    width, height = (max(1, round(side * scale)) for side in shape)
    if own == size == (width, height):
        return planes
    out = np.zeros((3, size[1], size[0]), np.float32)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    # Negative lobes ring visibly in linear light, so shrinking uses a filter that has none.
    resample = Image.Resampling.HAMMING if scale < 1 else Image.Resampling.BICUBIC
    for plane, inside in zip(planes, out[:, top : top + height, left : left + width], strict=True):
        if own != (width, height):
            resized = Image.fromarray(plane).resize((width, height), resample, reducing_gap=3)
            plane = np.asarray(resized)
        np.clip(plane, 0, 1, out=inside)
    return out
