"""S-CIELAB's opponent space, and the eye's contrast sensitivity in each of its channels."""

from functools import lru_cache

import numpy as np

from fscview.arrays import Floats, Picture, Planes, Size, as_picture, as_planes
from fscview.colour.spaces import SRGB_TO_XYZ

XYZ_TO_OPPONENT = np.array(
    [
        [0.2787336, 0.7218031, -0.1065520],
        [-0.4487736, 0.2898056, 0.0771569],
        [0.0859513, -0.5899859, 0.5011089],
    ]
)
SRGB_TO_OPPONENT = XYZ_TO_OPPONENT @ SRGB_TO_XYZ

_PEAK_CYCLES_PER_DEG = 4.0
# For red-green and then blue-yellow, the two terms a · exp(−b · f^c).
_CHROMA_TERMS = (
    ((109.1413, 0.00038, 3.4244), (93.5971, 0.00367, 2.1677)),
    ((7.0328, 0.000004, 4.2582), (40.6910, 0.10391, 1.6487)),
)


def contrast_sensitivity(cycles_per_deg: Floats) -> Floats:
    """Luminance, red-green and blue-yellow on a new first axis. Each is 1 at zero frequency."""
    beyond_peak = np.maximum(cycles_per_deg / _PEAK_CYCLES_PER_DEG, 1)
    luminance = beyond_peak**0.8 * np.exp(-0.2 * _PEAK_CYCLES_PER_DEG * (beyond_peak - 1))
    chroma = [
        sum(a * np.exp(-b * cycles_per_deg**c) for a, b, c in terms) / sum(t[0] for t in terms)
        for terms in _CHROMA_TERMS
    ]
    return np.stack([luminance, *chroma])


def to_opponent(picture: Picture) -> Planes:
    return _mixed(SRGB_TO_OPPONENT, as_planes(picture))


def filter_opponent(planes: Planes, pixels_per_degree: float) -> Planes:
    """Weight each spatial frequency. The cosine transform mirrors the picture at its edges."""
    from scipy import fft

    spectrum = fft.dctn(planes, axes=(1, 2), workers=-1)
    spectrum *= _gains((planes.shape[2], planes.shape[1]), pixels_per_degree)
    return fft.idctn(spectrum, axes=(1, 2), workers=-1, overwrite_x=True)


def as_resolved(picture: Picture, pixels_per_degree: float) -> Picture:
    """The picture, in linear sRGB, without the detail that the eye cannot resolve."""
    filtered = filter_opponent(to_opponent(picture), pixels_per_degree)
    return as_picture(_mixed(np.linalg.inv(SRGB_TO_OPPONENT), filtered))


def _mixed(matrix: Floats, planes: Planes) -> Planes:
    return (matrix.astype(np.float32) @ planes.reshape(3, -1)).reshape(planes.shape)


@lru_cache(maxsize=1)
def _gains(size: Size, pixels_per_degree: float) -> Planes:
    # A table over frequency costs a tenth of what the powers do at every pixel.
    steps = 16_384
    table = contrast_sensitivity(np.arange(steps) * pixels_per_degree / np.sqrt(2) / steps)
    table[table < 1e-12] = 0
    across, down = (np.arange(side, dtype=np.float32) * (steps - 1) / side for side in size)
    places = (np.sqrt((across**2 + down[:, None] ** 2) / 2) + 0.5).astype(np.int32)
    return table.astype(np.float32).take(places, axis=1)
