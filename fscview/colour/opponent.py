"""S-CIELAB's opponent space, and the eye's contrast sensitivity in each of its channels."""

from functools import lru_cache

import numpy as np

from fscview.colour.spaces import SRGB_TO_XYZ
from fscview.compute.arrays import Floats, Picture, Planes, as_picture, as_planes
from fscview.compute.kernels import cores_at_hand, in_bands, kernel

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
_STEPS = 16_384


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

    spectrum = fft.dctn(planes, axes=(1, 2), workers=cores_at_hand())
    _, height, width = spectrum.shape
    in_bands(_weigh, height, width, spectrum, _gains(pixels_per_degree))
    return fft.idctn(spectrum, axes=(1, 2), workers=cores_at_hand(), overwrite_x=True)


def as_resolved(picture: Picture, pixels_per_degree: float) -> Picture:
    """The picture, in linear sRGB, without the detail that the eye cannot resolve."""
    filtered = filter_opponent(to_opponent(picture), pixels_per_degree)
    return as_picture(_mixed(np.linalg.inv(SRGB_TO_OPPONENT), filtered))


def _mixed(matrix: Floats, planes: Planes) -> Planes:
    return (matrix.astype(np.float32) @ planes.reshape(3, -1)).reshape(planes.shape)


@lru_cache(maxsize=1)
def _gains(pixels_per_degree: float) -> Floats:
    """A table over frequency, which costs far less than the powers would at every pixel."""
    table = contrast_sensitivity(np.arange(_STEPS) * pixels_per_degree / np.sqrt(2) / _STEPS)
    table[table < 1e-12] = 0
    return table.astype(np.float32)


@kernel
def _weigh(start: int, stop: int, spectrum: Planes, gains: Floats) -> None:
    _, height, width = spectrum.shape
    for y in range(start, stop):
        for x in range(width):
            share = np.sqrt(((x / width) ** 2 + (y / height) ** 2) / 2)
            place = int(share * (_STEPS - 1) + 0.5)
            for channel in range(3):
                spectrum[channel, y, x] *= gains[channel, place]
