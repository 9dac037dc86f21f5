"""Colour spaces that a file states by number or by chromaticity, with no ICC profile.

The numbers are the code points of ITU-T H.273, which video, AVIF and PNG's cICP chunk share.
An error's message follows the file's name.
"""

import numpy as np
from numpy.typing import ArrayLike

from fscview.colour.spaces import (
    D65_XY,
    NTSC_XY,
    SRGB_XY,
    XYZ_TO_SRGB,
    adaptation_to_d65,
    rgb_to_xyz_matrix,
)
from fscview.compute.arrays import Floats
from fscview.errors import InputError

_C_XY = (0.310, 0.316)
_P3_XY = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
_SMPTE_XY = ((0.630, 0.340), (0.310, 0.595), (0.155, 0.070))
_PRIMARIES = {
    4: (NTSC_XY, _C_XY),
    5: (((0.64, 0.33), (0.29, 0.60), (0.15, 0.06)), D65_XY),
    6: (_SMPTE_XY, D65_XY),
    7: (_SMPTE_XY, D65_XY),
    8: (((0.681, 0.319), (0.243, 0.692), (0.145, 0.049)), _C_XY),
    9: (((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)), D65_XY),
    11: (_P3_XY, (0.314, 0.351)),
    12: (_P3_XY, D65_XY),
    22: (((0.630, 0.340), (0.295, 0.605), (0.155, 0.077)), D65_XY),
}
_CIE_XYZ = 10
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0}
_REFUSED_CURVES = {
    9: "has a logarithmic curve",
    10: "has a logarithmic curve",
    16: "is HDR (PQ), which fscview does not tone-map",
    17: "has digital cinema's curve (SMPTE ST 428)",
    18: "is HDR (HLG), which fscview does not tone-map",
}
# The shares of red and of blue in luma.
_LUMAS = {
    1: (0.2126, 0.0722),
    4: (0.30, 0.11),
    5: (0.299, 0.114),
    6: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
}
_FROM_PRIMARIES = 12
_FIXED_MATRICES = {
    0: ((0, 0, 1), (1, 0, 0), (0, 1, 0)),  # G, B, R
    8: ((1, -1, 1), (1, 1, 0), (1, -1, -1)),  # Y, Cg, Co
}
_REFUSED_MATRICES = {
    10: "BT.2020 constant luminance",
    11: "SMPTE ST 2085",
    13: "constant luminance",
    14: "ICtCp",
}


def curve_of(code: int) -> float | None:
    """The gamma, or None for the sRGB curve, which desktops also use for BT.709 and its kin."""
    if code in _REFUSED_CURVES:
        raise InputError(_REFUSED_CURVES[code])
    return _GAMMAS.get(code)


def primaries_to_srgb(code: int) -> Floats | None:
    """None for sRGB's own, and for those left unspecified."""
    if code == _CIE_XYZ:
        return XYZ_TO_SRGB @ adaptation_to_d65(np.ones(3))
    return chromaticities_to_srgb(*_PRIMARIES[code]) if code in _PRIMARIES else None


def chromaticities_to_srgb(primaries_xy: ArrayLike, white_xy: ArrayLike) -> Floats | None:
    """White stays white. None where they are sRGB's, to within a file's rounding."""
    corners = np.vstack([np.asarray(primaries_xy), np.asarray(white_xy)])
    if np.abs(corners - (*SRGB_XY, D65_XY)).max() < 1.1e-3:
        return None
    if not (corners[:, 1].min() > 0 and abs(np.linalg.det(corners[1:3] - corners[0])) > 1e-3):
        raise InputError("states primaries that are not the corners of a triangle")
    to_xyz = rgb_to_xyz_matrix(primaries_xy, white_xy)
    return XYZ_TO_SRGB @ adaptation_to_d65(to_xyz.sum(axis=1)) @ to_xyz


def matrix_to_rgb(code: int, primaries: int) -> Floats:
    """From the three stored planes, with luma from 0 to 1 and chroma from −½ to ½."""
    if code in _FIXED_MATRICES:
        return np.array(_FIXED_MATRICES[code], np.float64)
    if code == _FROM_PRIMARIES and primaries != _CIE_XYZ:
        red, _, blue = rgb_to_xyz_matrix(*_PRIMARIES.get(primaries, (SRGB_XY, D65_XY)))[1]
    elif code in _LUMAS:
        red, blue = _LUMAS[code]
    else:
        name = _REFUSED_MATRICES.get(code, f"number {code}")
        raise InputError(f"has a colour matrix that fscview does not convert ({name})")
    luma, (r, _, b) = np.array([red, 1 - red - blue, blue]), np.eye(3)
    return np.linalg.inv([luma, (b - luma) / (2 - 2 * blue), (r - luma) / (2 - 2 * red)])


def code_range(bits: int, limited: bool, has_chroma: bool) -> tuple[Floats, Floats]:
    """For each of three planes: the value of one code, and the code that stands for 0."""
    step = 2 ** (bits - 8)
    luma = (219 * step, 16 * step) if limited else (2**bits - 1, 0)
    chroma = (224 * step if limited else 2**bits - 1, 128 * step) if has_chroma else luma
    spans, zeros = np.array([luma, chroma, chroma], np.float64).T
    return 1 / spans, zeros
