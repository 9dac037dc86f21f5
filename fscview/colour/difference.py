"""Colour differences: CIEDE2000 and ΔE*ab. Arrays have the colour axis last."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fscview.colour.spaces import D65_XYZ, SRGB_TO_XYZ
from fscview.compute.arrays import Floats, Picture, Planes, as_picture, as_planes
from fscview.compute.kernels import in_bands, inline, kernel

_SRGB_TO_RATIOS = (SRGB_TO_XYZ / D65_XYZ[:, None]).astype(np.float32)
_KNEE = np.float32((6 / 29) ** 3)
_SLOPE, _OFFSET = np.float32((29 / 6) ** 2 / 3), np.float32(4 / 29)
_TWO, _THIRD = np.float32(2), np.float32(1 / 3)
_L_GAIN, _L_OFFSET, _A_GAIN, _B_GAIN = (np.float32(value) for value in (116, 16, 500, 200))
_COS_30, _COS_6, _COS_63 = (math.cos(math.radians(angle)) for angle in (30, 6, 63))
_SIN_30, _SIN_6, _SIN_63 = (math.sin(math.radians(angle)) for angle in (30, 6, 63))


def delta_e00(lab1: ArrayLike, lab2: ArrayLike) -> Floats:
    """CIEDE2000 with kL = kC = kH = 1. It is float32 only if both arguments are."""
    one, other = np.broadcast_arrays(lab1, lab2)
    kind = np.float32 if one.dtype == other.dtype == np.float32 else np.float64
    rows = [
        np.require(np.moveaxis(lab, -1, 0).reshape(3, -1), kind, ["C", "W"]) for lab in (one, other)
    ]
    out: Floats = np.empty(rows[0].shape[1], kind)
    in_bands(_delta_e00, len(out), 4, *rows, out)
    return out.reshape(one.shape[:-1])


def delta_e76(lab1: Floats, lab2: Floats) -> Floats:
    """ΔE*ab, the plain distance."""
    total = np.square(lab1[..., 0] - lab2[..., 0])
    for axis in (1, 2):
        total += np.square(lab1[..., axis] - lab2[..., axis])
    return np.sqrt(total)


def picture_to_lab(picture: Picture) -> Picture:
    """`srgb_to_lab` for whole pictures: float32, planar in memory, and many times faster."""
    planes = as_planes(picture)
    out = np.empty_like(planes)
    in_bands(_to_lab, planes.shape[1], planes.shape[2], planes, _SRGB_TO_RATIOS, out)
    return as_picture(out)


@kernel
def _to_lab(start: int, stop: int, planes: Planes, matrix: Floats, out: Planes) -> None:
    width = planes.shape[2]
    curved = np.empty((3, width), np.float32)
    for y in range(start, stop):
        red, green, blue = planes[0, y], planes[1, y], planes[2, y]
        for axis in range(3):
            row, r, g, b = curved[axis], matrix[axis, 0], matrix[axis, 1], matrix[axis, 2]
            for x in range(width):
                ratio = r * red[x] + g * green[x] + b * blue[x]
                root = _cube_root(max(ratio, _KNEE))
                row[x] = root if ratio > _KNEE else ratio * _SLOPE + _OFFSET
        fx, fy, fz = curved[0], curved[1], curved[2]
        lightness, a_star, b_star = out[0, y], out[1, y], out[2, y]
        for x in range(width):
            lightness[x] = _L_GAIN * fy[x] - _L_OFFSET
            a_star[x] = _A_GAIN * (fx[x] - fy[x])
            b_star[x] = _B_GAIN * (fy[x] - fz[x])


@inline
def _cube_root(value: np.float32) -> np.float32:
    """Newton's method from value^(5/16). Unlike the library's cube root, it vectorises."""
    fourth = np.sqrt(np.sqrt(value))
    root = fourth * np.sqrt(np.sqrt(fourth))
    root = _THIRD * (_TWO * root + value / (root * root))
    root = _THIRD * (_TWO * root + value / (root * root))
    return _THIRD * (_TWO * root + value / (root * root))


@kernel
def _delta_e00(start: int, stop: int, one: Floats, other: Floats, out: Floats) -> None:
    """Hues are unit vectors here, so that only the term for blues needs trigonometry."""
    for i in range(start, stop):
        l1, a1, b1 = np.float64(one[0, i]), np.float64(one[1, i]), np.float64(one[2, i])
        l2, a2, b2 = np.float64(other[0, i]), np.float64(other[1, i]), np.float64(other[2, i])
        stretch = 1.5 - 0.5 * _vividness((_length(a1, b1) + _length(a2, b2)) / 2)
        a1, a2 = a1 * stretch, a2 * stretch
        c1, c2 = _length(a1, b1), _length(a2, b2)
        hue_gap, cos, sin = 0.0, 1.0, 0.0
        if c1 * c2 > 1e-30:
            chord, cos, sin = _between_hues(a1 / c1, b1 / c1, a2 / c2, b2 / c2)
            hue_gap = math.sqrt(c1 * c2) * chord
        from_mid, chroma = ((l1 + l2) / 2 - 50) ** 2, (c1 + c2) / 2
        dl = (l2 - l1) / (1 + 0.015 * from_mid / math.sqrt(20 + from_mid))
        dc = (c2 - c1) / (1 + 0.045 * chroma)
        dh = hue_gap / (1 + 0.015 * chroma * _hue_weight(cos, sin))
        rotation = 0.0
        # From 0° to 180° the term is under 2e-6.
        if sin < 0:
            from_blue = (math.degrees(math.atan2(sin, cos)) + 360 - 275) / 25
            rotation = -2 * _vividness(chroma) * math.sin(math.pi / 3 * math.exp(-(from_blue**2)))
        out[i] = math.sqrt(dl * dl + dc * dc + dh * dh + rotation * dc * dh)


@kernel
def _between_hues(x1: float, y1: float, x2: float, y2: float) -> tuple[float, float, float]:
    """2·sin(Δh/2), and the cosine and sine of the mean hue."""
    turn = x1 * y2 - y1 * x2
    chord = _length(x2 - x1, y2 - y1)
    if x1 * x2 + y1 * y2 >= 0:
        length = _length(x1 + x2, y1 + y2)
        return math.copysign(chord, turn), (x1 + x2) / length, (y1 + y2) / length
    if abs(turn) < 1e-12:
        # Between opposite hues, the standard takes the way that does not cross 0°.
        turn = y1 if y1 != 0 else x1
    chord = math.copysign(chord, turn)
    return chord, (y2 - y1) / chord, (x1 - x2) / chord


@inline
def _hue_weight(cos: float, sin: float) -> float:
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    cos4, sin4 = cos2 * cos2 - sin2 * sin2, 2 * sin2 * cos2
    return (
        1
        - 0.17 * (cos * _COS_30 + sin * _SIN_30)
        + 0.24 * cos2
        + 0.32 * (cos3 * _COS_6 - sin3 * _SIN_6)
        - 0.20 * (cos4 * _COS_63 + sin4 * _SIN_63)
    )


@inline
def _vividness(chroma: float) -> float:
    seventh = chroma**7
    return math.sqrt(seventh / (seventh + 25.0**7))


@inline
def _length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)
