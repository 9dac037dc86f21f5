"""Small pictures of what a virtual panel holds, under ideal optics.

Plain NumPy: compiling the optics' kernels would hold up a panel that has been told to stop.
"""

import math

import numpy as np

from fscview.colour.spaces import encode_srgb
from fscview.compute.arrays import Bytes, Floats
from fscview.drive import Drive, colour_period
from fscview.panel.model import Panel

_LONGEST_SIDE_PX = 640


def preview(drive: Drive) -> tuple[Bytes, list[Bytes]]:
    """The fused picture and each distinct field, as 8-bit sRGB."""
    period = colour_period(drive)
    step = math.ceil(max(drive.size) / _LONGEST_SIDE_PX)
    lc = drive.lc[:period, ::step, ::step]
    passed = lc[..., None] if drive.filters is None else lc @ drive.filters
    fields = passed * Panel.ideal((lc.shape[2], lc.shape[1]), drive.zones).spread(
        drive.led[:period]
    )
    fused = fields.sum(axis=0) * (drive.exposure * drive.fields / period)
    return _codes(fused), [_codes(field) for field in fields]


def _codes(light: Floats) -> Bytes:
    return np.ascontiguousarray(np.rint(255 * encode_srgb(light)), np.uint8)
