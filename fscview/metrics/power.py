"""What the backlight draws."""

import numpy as np

from fscview.drive import Drive
from fscview.optics.model import has_own_filters
from fscview.panel.model import Panel

_RGB_DRIVE = 3


def relative_power(drive: Drive, panel: Panel) -> float:
    """LED drive over that of `rgb` on the same panel, at equal picture brightness.

    Each of n sub-pixels has 1/n of the area, so needs n times the light. Filters that are the
    panel's own cost `rgb` just as much, and cancel.
    """
    subpixels = 1
    if drive.filters is not None and not has_own_filters(panel.colour, drive.filters):
        subpixels = len(drive.filters)
    led = drive.led.mean(axis=(1, 2), dtype=np.float64).sum()
    return float(led * drive.exposure * subpixels / _RGB_DRIVE)


def watts(drive: Drive, panel: Panel) -> float | None:
    """The panel's `all_on_watts` is taken to be what `rgb` draws, with no dimming."""
    return None if panel.all_on_watts is None else panel.all_on_watts * relative_power(drive, panel)
