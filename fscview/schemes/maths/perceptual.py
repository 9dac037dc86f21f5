"""CIELAB, and ΔE00 near a colour, as arithmetic on lanes."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from fscview.colour.spaces import D65_XYZ, SRGB_TO_XYZ
from fscview.compute.kernels import formula
from fscview.compute.lanes import lanes, rough_inverse_cube_root
from fscview.panel.model import Panel
from fscview.schemes.maths.triples import Matrix, Triple, as_matrix, dot, each, mixed, scaled, times

_F = np.float32
_KNEE = _F((6 / 29) ** 3)
_TO_LAB = as_matrix(np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]]))
_AT_30, _AT_6, _AT_63, _AT_275 = (
    (_F(math.cos(angle)), _F(math.sin(angle))) for angle in np.radians([30, 6, 63, 275])
)


@lru_cache(maxsize=8)
def to_white_ratios(panel: Panel) -> Matrix:
    """From amounts of the panel's primaries to X/Xn, Y/Yn and Z/Zn, as the metrics take them."""
    adapted = SRGB_TO_XYZ @ panel.colour.xyz_to_light @ panel.colour.primaries_xyz.T
    return as_matrix(adapted / D65_XYZ[:, None])


@formula
def lab_with_slopes(colour: Triple, to_ratios: Matrix) -> tuple[Triple, Triple]:
    """L* + 16, a* and b*, and the slope of CIELAB's curve at X, Y and Z."""
    ratios = times(to_ratios, colour)
    x, y, z = lab_curve(ratios[0]), lab_curve(ratios[1]), lab_curve(ratios[2])
    return (116 * y[0], 500 * (x[0] - y[0]), 200 * (y[0] - z[0])), (x[1], y[1], z[1])


@formula
def per_primary(per_lab: Triple, slopes: Triple, to_ratios: Matrix) -> Triple:
    """Turn a derivative by L*, a* and b* into one by the amounts of the primaries."""
    return mixed(to_ratios, each(slopes, mixed(_TO_LAB, per_lab)))


@formula
def de00_weights(colour: Triple, to_ratios: Matrix) -> Matrix:
    """The matrix W for which |W · error| is about the ΔE00 of a small error in `colour`."""
    (lightness, a, b), slopes = lab_with_slopes(colour, to_ratios)
    vivid = _vividness(a * a + b * b)
    stretch = 1.5 - 0.5 * vivid
    # The nudge gives a grey some hue, and any will do.
    a = a * stretch + 1e-9
    chroma = np.sqrt(a * a + b * b + 1e-30)
    cos, sin = a / chroma, b / chroma
    by_lightness = 1 / max(0.99 + 0.015 * abs(lightness - 66), 1)
    by_chroma = 1 / (1 + 0.045 * chroma)
    by_hue = 1 / (1 + 0.015 * chroma * _hue_weight(cos, sin))
    # C² + H² + 2·turn·C·H = (C + turn·H)² + (1 − turn²)·H²
    turn = -vivid * _blue_rotation(cos, sin)
    hue = lanes(0), -sin * stretch * by_hue, cos * by_hue
    turned = lanes(0), cos * stretch * by_chroma + turn * hue[1], sin * by_chroma + turn * hue[2]
    return (
        scaled(to_ratios[1], 116 * slopes[1] * by_lightness),
        per_primary(turned, slopes, to_ratios),
        per_primary(
            scaled(hue, 1 - turn * turn * (0.47 + 0.25 * turn * turn)),
            slopes,
            to_ratios,
        ),
    )


@formula
def lab_curve(ratio: Any) -> tuple[Any, Any]:
    """CIELAB's curve and its slope, of lanes or a float32. Below the knee it is a tangent."""
    above = max(ratio, _KNEE)
    inverse = rough_inverse_cube_root(above)
    short = _F(1) - above * inverse * (inverse * inverse)
    inverse += inverse * short * (_F(1 / 3) + short * (_F(2 / 9) + _F(14 / 81) * short))
    slope = inverse * inverse * _F(1 / 3)
    return slope * (ratio + _F(2) * above), slope


@formula
def _vividness(chroma_squared: Any) -> Any:
    """Within 0.06 of √(C⁷ / (C⁷ + 25⁷))."""
    share = chroma_squared * (1 / 21.2**2) + 1e-3
    cube = share * share * share
    return cube / (cube + 1)


@formula
def _hue_weight(cos: Any, sin: Any) -> Any:
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    cos4, sin4 = cos2 * cos2 - sin2 * sin2, 2 * sin2 * cos2
    terms = (
        cos * _AT_30[0] + sin * _AT_30[1],
        cos3 * _AT_6[0] - sin3 * _AT_6[1],
        cos4 * _AT_63[0] + sin4 * _AT_63[1],
    )
    return 1 + 0.24 * cos2 + dot((-0.17, 0.32, -0.20), terms)


@formula
def _blue_rotation(cos: Any, sin: Any) -> Any:
    """sin(60° · exp(−((h − 275°)/25°)²)), with cos⁴²(half the angle) for the Gaussian."""
    near = max(0.5 + 0.5 * (cos * _AT_275[0] + sin * _AT_275[1]), 0.5)
    cube = near * near * near
    ninth = cube * cube * cube
    angle = math.pi / 3 * ninth * ninth * cube
    return angle - 0.158 * angle * angle * angle
