"""How strongly a cycle's luminance is modulated."""

import numpy as np

from fscview.compute.arrays import Floats
from fscview.panel.timing import Budget


def flicker(luminances: Floats, budget: Budget) -> float:
    """The amplitude at the cycle's lowest frequency, over the mean.

    `luminances` has one value for each distinct field. A sine that reaches zero gives 1, and all
    the light in one instant gives 2.
    """
    on_ms, off_ms = budget.flash_ms()
    # One field with no flash time is an ordinary backlight, which is steady.
    if not luminances.sum() > 0 or (len(luminances) == 1 and on_ms == off_ms):
        return 0.0
    phases = np.exp(-2j * np.pi * np.arange(len(luminances)) / len(luminances))
    lit_share = (off_ms - on_ms) / (len(luminances) * budget.field_ms)
    return float(2 * abs(luminances @ phases) / luminances.sum() * np.sinc(lit_share))
