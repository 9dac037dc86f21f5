"""What the backlight draws."""

from collections.abc import Sequence

import numpy as np

from fscview.drive import Drive
from fscview.optics.model import has_own_filters
from fscview.panel.model import Panel

_RGB_DRIVE = 3


def relative_power(drive: Drive, panel: Panel) -> float:
    """LED drive over that of `rgb` on the same panel, at equal picture brightness."""
    led = drive.led.mean(axis=(1, 2), dtype=np.float64).sum()
    return float(led * _flash_cost(drive, panel) / _RGB_DRIVE)


def watts(drive: Drive, panel: Panel) -> float | None:
    by_colour = watts_by_colour(drive, panel)
    return None if by_colour is None else sum(by_colour)


def watts_by_colour(drive: Drive, panel: Panel) -> tuple[float, float, float] | None:
    """What the red, green and blue LEDs draw, summed over zones and fields.

    A panel that gives only `all_on_watts` is taken to share it equally, in proportion to drive.
    """
    if panel.all_on_watts is None:
        return None

    def drawn(primary: int, curve: Sequence[float]) -> float:
        lit = np.interp(drive.led[..., primary], np.linspace(0, 1, len(curve)), curve) - curve[0]
        # What dark LEDs draw is drawn all the time, however many fields there are.
        return curve[0] + float(lit.mean(axis=(1, 2)).sum()) * _flash_cost(drive, panel)

    red, green, blue = panel.led_watts or [(0, panel.all_on_watts / _RGB_DRIVE)] * 3
    return drawn(0, red), drawn(1, green), drawn(2, blue)


def _flash_cost(drive: Drive, panel: Panel) -> float:
    """What one field's flash costs, beside one of `rgb`.

    Each of n sub-pixels has 1/n of the area, so needs n times the light. Filters that are the
    panel's own cost `rgb` just as much, and cancel.
    """
    if drive.filters is None or has_own_filters(panel.colour, drive.filters):
        return drive.exposure
    return drive.exposure * len(drive.filters)
