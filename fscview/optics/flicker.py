"""What flicker is made of, for the metric and for the schemes that limit it."""

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Ints
from fscview.panel.cycle import flashes_ms
from fscview.panel.model import Panel
from fscview.panel.timing import Shares

BLOCKS = 4
"""Local flicker cuts the screen into this many blocks each way."""


def block_edges(pixels: int) -> Ints:
    return np.unique(np.arange(BLOCKS + 1) * pixels // BLOCKS)


def phasors(
    panel: Panel, field_rate_hz: float, shares: Shares, count: int
) -> NDArray[np.complex128]:
    """`abs(phasors @ luminances) / luminances.sum()` is the modulation of `count` fields' cycle."""
    on, off = flashes_ms(panel, field_rate_hz, shares, count).T * field_rate_hz / 1000 / count
    # One field with no flash time is an ordinary backlight, which is steady.
    if count == 1 and on[0] == off[0]:
        return np.zeros(1, np.complex128)
    return 2 * np.exp(-1j * np.pi * (on + off)) * np.sinc(off - on)
