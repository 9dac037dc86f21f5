"""How strongly a cycle's luminance is modulated, and how visible that is."""

import math
from itertools import pairwise

import numpy as np

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Picture, Size, as_planes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.metrics.local import WHOLE, Window
from fscview.optics.flicker import block_edges, phasors
from fscview.panel.model import Panel

USUAL_WHITE_CD_PER_M2 = 100.0
LUMINANCES_CD_PER_M2 = (0.01, 100_000.0)

# Light under this share of the brightest is a panel's leak, and no part of the picture.
_UNLIT = 0.01
_POOLING = 3.80022
_NODES = 48


def block_luminances(fields: Floats) -> Floats:
    """Each block's share of each field's mean luminance: (fields, blocks)."""
    planes = as_planes(fields)
    height, width = planes.shape[2:]
    down, across = block_edges(height), block_edges(width)
    bands = np.stack([planes[:, :, a:b].sum(axis=2) for a, b in pairwise(down)], axis=1)
    sums = np.add.reduceat(LUMINANCE @ bands, across[:-1], axis=2)
    return sums.reshape(len(planes), -1) / (height * width)


def flicker(luminances: Floats, drive: Drive, panel: Panel) -> float:
    """The amplitude at the rate that the colours repeat, over the mean.

    `luminances` has a value for each distinct field, or a row of blocks, whose amplitudes are
    summed. A sine that reaches zero gives 1, and all the light in one instant gives 2.
    """
    if not luminances.sum() > 0:
        return 0.0
    phases = phasors(panel, drive.field_rate_hz, drive.field_shares, len(luminances))
    return float(np.abs(phases @ luminances).sum() / luminances.sum())


def screen_sensitivity(
    seen: Picture,
    rate_hz: float,
    white_cd_per_m2: float,
    distance_diagonals: float,
    size: Size,
    window: Window = WHOLE,
) -> float:
    """`sensitivity` for the rectangle that holds a picture's light, at its mean luminance.

    The picture fills a panel of this size.
    """
    luminance = np.tensordot(LUMINANCE.astype(np.float32), as_planes(seen[window]), axes=1)
    columns, rows = (
        np.flatnonzero(peaks > _UNLIT * peaks.max())
        for peaks in (luminance.max(axis=0), luminance.max(axis=1))
    )
    if not len(rows):
        return 0.0
    lit = luminance[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    sides = np.divide(lit.shape, seen.shape[:2])[::-1] * size / math.hypot(*size)
    width, height = 2 * np.degrees(np.arctan(sides / 2 / distance_diagonals))
    return sensitivity(rate_hz, white_cd_per_m2 * float(lit.mean()), width, height)


def sensitivity(rate_hz: float, cd_per_m2: float, width_deg: float, height_deg: float) -> float:
    """The inverse of the least modulation that is seen, in a rectangle centred on the gaze.

    This is elaTCSF: Cai, Bozorgian, Ashraf, Wanat and Mantiuk, SIGGRAPH Asia 2024.
    """
    # Its frequency scale has a pole at 0.001 cd/m².
    cd_per_m2 = max(cd_per_m2, LUMINANCES_CD_PER_M2[0])
    quarter = (np.arange(_NODES) + 0.5) / _NODES / 2
    off_gaze_deg = np.hypot(quarter * width_deg, quarter[:, None] * height_deg)
    foveal_hz = (rate_hz + 2) / (1 + 0.0341811 * off_gaze_deg) - 2
    z = 2j * np.pi * 0.00292069 * foveal_hz / (0.6678 + 0.222269 * math.log10(cd_per_m2))
    temporal = 154.133 * np.abs((1 / (1 + z)) ** 15 - 0.721095 * (1 / (1 + 2.12547 * z)) ** 16)
    local = temporal * 10 ** (-0.0330933 * off_gaze_deg)
    pooled = np.mean(local**_POOLING) * width_deg * height_deg / 6.52801
    return float(pooled ** (1 / _POOLING) * 1.76801 * (1 + 1.62402 / cd_per_m2) ** -0.533781)


def white_of(panel: Panel, cd_per_m2: float | None = None) -> float:
    """The luminance of white: the one that was asked for, or else the panel's, or else 100."""
    return cd_per_m2 or panel.white_cd_per_m2 or USUAL_WHITE_CD_PER_M2


def check_luminance(cd_per_m2: float | None) -> None:
    low, high = LUMINANCES_CD_PER_M2
    if cd_per_m2 is not None and not low <= cd_per_m2 <= high:
        raise InputError(f"The luminance must be {low:g} to {high:g} cd/m², not {cd_per_m2:g}.")
