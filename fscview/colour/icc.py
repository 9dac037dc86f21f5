"""ICC profiles, through Little CMS. Conversion is relative colorimetric: white stays white."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from fscview.colour.spaces import D65_XY, SRGB_XY, decode_srgb
from fscview.compute.arrays import Floats
from fscview.errors import InputError

CURVE_STEPS = 4096

_SPACES = {b"GRAY": ("gray", 1), b"RGB ": ("rgb", 3), b"CMYK": ("cmyk", 4)}
_ADDITIVE_WITHIN = 5e-4
_SRGB_WITHIN = 1.5e-3


@dataclass(frozen=True, eq=False)
class Shaper:
    """An RGB device as three curves, (3, CURVE_STEPS), and then a matrix to linear sRGB.

    additive: whether that is the whole profile. One made of tables may hold more.
    """

    curves: Floats
    to_srgb: Floats
    additive: bool

    @property
    def is_srgb(self) -> bool:
        """sRGB profiles differ from the standard, and from each other, by their rounding."""
        gaps = self.curves - decode_srgb(np.linspace(0, 1, CURVE_STEPS)), self.to_srgb - np.eye(3)
        return self.additive and max(np.abs(gap).max() for gap in gaps) < _SRGB_WITHIN


def channels_of(profile: bytes) -> int:
    """1 for grey, 3 for RGB, 4 for CMYK, and 0 for any other space."""
    if profile[36:40] != b"acsp":
        raise InputError("the ICC profile is damaged")
    return _SPACES.get(profile[16:20], ("", 0))[1]


def to_linear_srgb(values: NDArray[Any], profile: bytes) -> Floats:
    """(count, channels) device values from 0 to 1, to (count, 3). Nothing is clipped."""
    space = _SPACES[profile[16:20]][0]
    # Little CMS counts ink in per cent, and paper printed with black should look black.
    inks = space == "cmyk"
    try:
        linear = imagecodecs.cms_transform(
            np.ascontiguousarray(values[None] * (100 if inks else 1), np.float32),
            profile,
            _linear_srgb(),
            colorspace=space,
            outcolorspace="rgb",
            planar=False,
            outplanar=False,
            intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
            flags=imagecodecs.CMS.FLAGS.BLACKPOINTCOMPENSATION if inks else 0,
        )
    except (imagecodecs.CmsError, ValueError) as error:
        raise InputError("the ICC profile is damaged") from error
    return np.nan_to_num(linear.reshape(-1, 3))


@lru_cache(maxsize=4)
def shaper_of(profile: bytes) -> Shaper:
    """Found by sending ramps through an RGB profile, so that any kind of profile will do."""
    ramps = np.eye(3)[:, None] * np.linspace(0, 1, CURVE_STEPS)[:, None]
    light = to_linear_srgb(ramps.reshape(-1, 3), profile).reshape(ramps.shape).astype(np.float64)
    light -= light[:, :1]
    primaries = light[:, -1]
    if not np.linalg.cond(primaries) < 1e4:
        raise InputError("the ICC profile does not have three distinct primaries")
    curves = np.einsum("psc,pc->ps", light, primaries) / (primaries**2).sum(axis=1)[:, None]
    steps = np.indices((6, 6, 6)).reshape(3, -1).T * (CURVE_STEPS - 1) // 5
    mixed = curves[np.arange(3), steps] @ primaries
    error = np.abs(mixed - to_linear_srgb(steps / (CURVE_STEPS - 1), profile)).max()
    return Shaper(curves, primaries.T, bool(error < _ADDITIVE_WITHIN))


def luminance_cd_per_m2(profile: bytes) -> float | None:
    """The white's luminance, where a display's profile records it."""
    tags = int.from_bytes(profile[128:132])
    for entry in range(132, min(132 + 12 * tags, len(profile)), 12):
        if profile[entry : entry + 4] == b"lumi":
            y_at = int.from_bytes(profile[entry + 4 : entry + 8]) + 12
            return int.from_bytes(profile[y_at : y_at + 4]) / 2**16 or None
    return None


@cache
def _linear_srgb() -> bytes:
    primaries = [value for xy in SRGB_XY for value in (*xy, 1.0)]
    return imagecodecs.cms_profile("rgb", whitepoint=(*D65_XY, 1.0), primaries=primaries, gamma=1.0)
