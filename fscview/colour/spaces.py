"""sRGB, CIE XYZ, CIELAB and u′v′. Arrays have the colour axis last."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fscview.compute.arrays import Floats
from fscview.errors import InputError

D65_XY = (0.3127, 0.3290)
SRGB_XY = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
NTSC_XY = ((0.67, 0.33), (0.21, 0.71), (0.14, 0.08))

_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def xy_to_xyz(xy: ArrayLike) -> Floats:
    """The XYZ of a chromaticity, at Y = 1."""
    x, y = np.moveaxis(np.asarray(xy, np.float64), -1, 0)
    return np.stack([x / y, np.ones_like(x), (1 - x - y) / y], axis=-1)


def rgb_to_xyz_matrix(primaries_xy: ArrayLike, white_xy: ArrayLike = D65_XY) -> Floats:
    """The matrix whose columns are the primaries' XYZ, scaled to sum to the white at Y = 1."""
    columns = xy_to_xyz(primaries_xy).T
    return columns * np.linalg.solve(columns, xy_to_xyz(white_xy))


D65_XYZ = xy_to_xyz(D65_XY)
SRGB_TO_XYZ = rgb_to_xyz_matrix(SRGB_XY)
XYZ_TO_SRGB = np.linalg.inv(SRGB_TO_XYZ)
LUMINANCE = SRGB_TO_XYZ[1]


def adaptation_to_d65(white_xyz: Floats) -> Floats:
    """The Bradford matrix that takes this white, at any luminance, to D65 at Y = 1."""
    scale = (_BRADFORD @ D65_XYZ) / (_BRADFORD @ white_xyz)
    return np.linalg.solve(_BRADFORD, scale[:, None] * _BRADFORD)


def decode_srgb(encoded: Floats) -> Floats:
    """sRGB values from 0 to 1 to linear light."""
    curve = ((np.maximum(encoded, 0.04045) + 0.055) / 1.055) ** 2.4
    return np.where(encoded <= 0.04045, encoded / 12.92, curve)


def linear_of_codes(codes: str | Sequence[int], name: str) -> tuple[float, ...]:
    """Three 8-bit sRGB codes, perhaps as typed, to linear light. `name` starts an error."""
    text = codes if isinstance(codes, str) else ",".join(map(str, np.ravel(codes)))
    found = re.fullmatch(r"\s*(\d{1,3})[,\s]+(\d{1,3})[,\s]+(\d{1,3})\s*", text)
    if not found or max(map(int, found.groups())) > 255:
        raise InputError(f"{name} must be three codes to 255, such as 213,139,112, not {text!r}.")
    return tuple(decode_srgb(np.array([*map(int, found.groups())]) / 255).tolist())


def encode_srgb(linear: Floats) -> Floats:
    """Linear light to sRGB values, clipped to 0 to 1."""
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def xyz_to_lab(xyz: Floats, white_xyz: Floats = D65_XYZ) -> Floats:
    ratio = xyz / white_xyz
    f = np.where(ratio > (6 / 29) ** 3, np.cbrt(ratio), ratio * (29 / 6) ** 2 / 3 + 4 / 29)
    x, y, z = np.moveaxis(f, -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def srgb_to_lab(linear: Floats) -> Floats:
    return xyz_to_lab(linear @ SRGB_TO_XYZ.T)


def xyz_to_xy(xyz: Floats) -> Floats:
    """CIE 1931 chromaticity. Black is given that of D65."""
    xyz = np.where(xyz.sum(-1, keepdims=True) > 0, xyz, D65_XYZ)
    return xyz[..., :2] / xyz.sum(-1, keepdims=True)


def xyz_to_uv(xyz: Floats) -> Floats:
    """CIE 1976 u′v′ chromaticity. Black is given that of D65."""
    x, y = np.moveaxis(xyz_to_xy(xyz), -1, 0)
    return np.stack([4 * x, 9 * y], axis=-1) / (3 - 2 * x + 12 * y)[..., None]
