"""The phantom array: the row of images into which a modulated light breaks during a saccade.

This is the visibility measure of Tan and others, Lighting Research & Technology 56(7), 772 (2024).
"""

import math
from collections.abc import Callable

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.panel.cycle import flashes_ms
from fscview.panel.model import Panel

LIMITS = (
    "The phantom array's thresholds are for a small bright light in the dark, from 100 Hz to "
    "5 kHz. They cover luminance and not colour, and laboratories differ by a factor of several."
)

# The depth at which a sine is just seen. The first and last carry on the ends of the curve.
_THRESHOLDS = {
    1: 61.0,
    100: 0.97,
    130: 0.765,
    160: 0.613,
    200: 0.445,
    235: 0.38,
    350: 0.298,
    500: 0.263,
    750: 0.25,
    1000: 0.261,
    1500: 0.307,
    2000: 0.368,
    3000: 0.527,
    4000: 0.726,
    5000: 0.968,
    500_000: 385.0,
}
_LOG_HZ, _LOG_DEPTH = np.log(list(_THRESHOLDS.items())).T
_POOLING = 2.1
_HIGHEST_HZ, _FEWEST_HARMONICS, _MOST_HARMONICS = 100_000, 8, 2000
_LOWEST_RATE_HZ = 30


def visibility(luminances: Floats, drive: Drive, panel: Panel) -> float:
    """1 is the threshold. `luminances` is (distinct fields, blocks), as for local flicker."""
    rate_hz, count = drive.field_rate_hz, len(luminances)
    on, off = flashes_ms(panel, rate_hz, drive.field_shares, count).T * rate_hz / 1000 / count
    # One field with no flash time is an ordinary backlight, which is steady.
    if not luminances.sum() > 0 or (count == 1 and on[0] == off[0]):
        return 0.0
    last = min(max(_HIGHEST_HZ * count // rate_hz, _FEWEST_HARMONICS), _MOST_HARMONICS)
    harmonics = np.arange(1, last + 1)
    turns = harmonics[:, None]
    waves = 2 * np.exp(-1j * np.pi * turns * (on + off)) * np.sinc(turns * (off - on))
    depths = np.abs(waves @ luminances).sum(axis=1) / luminances.sum()
    thresholds = np.exp(np.interp(np.log(harmonics * rate_hz / count), _LOG_HZ, _LOG_DEPTH))
    return float(np.linalg.norm(depths / thresholds, _POOLING))


def rate_to_hide(visibility_at: Callable[[float], float]) -> float | None:
    """The field rate from which up it is under 1. 0 where every rate will do, and None for none."""
    hidden_hz, rate_hz = None, limits.FIELD_RATES_HZ[1]
    while rate_hz >= _LOWEST_RATE_HZ:
        try:
            if visibility_at(rate_hz) >= 1:
                break
            hidden_hz = rate_hz
        except InputError:  # this rate leaves no time for light
            pass
        rate_hz /= math.sqrt(2)
    else:
        return 0.0
    while hidden_hz is not None and hidden_hz > 1.002 * rate_hz:
        middle_hz = math.sqrt(rate_hz * hidden_hz)
        seen = visibility_at(middle_hz) >= 1
        rate_hz, hidden_hz = (middle_hz, hidden_hz) if seen else (rate_hz, middle_hz)
    return hidden_hz
