"""The figures by which a backlight's light spread is judged."""

from dataclasses import dataclass

import numpy as np

from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Size
from fscview.panel.measured_lsf import Measured
from fscview.panel.model import Panel

ACCEPTED_CORRELATION = 0.95

# The published design's peak, which is this share of its mean light with all LEDs on.
_WHITE_SHARE = 0.95

# The centres of a 3×3 grid, and four points a tenth of the way from each corner to the centre.
_ANSI_POINTS = np.array(
    [(x, y) for x in (1 / 6, 1 / 2, 5 / 6) for y in (1 / 6, 1 / 2, 5 / 6)]
    + [(x, y) for x in (0.05, 0.95) for y in (0.05, 0.95)]
)


@dataclass(frozen=True)
class LsfReport:
    """uniformity: min/max over the 13 ANSI points, with all LEDs on.
    ripple: (max − min)/(max + min) over a pitch each way from the centre, with all LEDs on.
    local_contrast: with the central zone lit alone, the mean light in it over that in the zones
        that touch it. None with one zone, or where no light spills.
    correlation: Pearson's r between a measured LSF and its design, for the worst map.
    compensated_uniformity, compensated_ripple: the same, once the LC has taken out any light
        above the white that it aims for. That is one zone's peak, or for zones that overlap,
        95% of the mean light at the centre.
    """

    uniformity: float
    ripple: float
    local_contrast: float | None
    correlation: float | None
    compensated_uniformity: float
    compensated_ripple: float


def lsf_report(panel: Panel) -> LsfReport:
    led = np.zeros(panel.zones[::-1])
    led[panel.zones[1] // 2, panel.zones[0] // 2] = 1
    one_on, all_on = _luminance(panel, led), _luminance(panel, np.ones_like(led))
    x, y = (_ANSI_POINTS * panel.size).astype(int).T
    points, middle = all_on[y, x], all_on[_middle(panel, 1), _middle(panel, 0)]
    white = max(one_on.max(), _WHITE_SHARE * middle.mean())
    return LsfReport(
        uniformity=_uniformity(points),
        ripple=_ripple(middle),
        local_contrast=_local_contrast(panel, one_on),
        correlation=_correlation(panel.lsf, panel.zones)
        if isinstance(panel.lsf, Measured)
        else None,
        compensated_uniformity=_uniformity(np.minimum(points, white)),
        compensated_ripple=_ripple(np.minimum(middle, white)),
    )


def _uniformity(light: Floats) -> float:
    return float(light.min() / max(float(light.max()), 1e-30))


def _ripple(light: Floats) -> float:
    return float(np.ptp(light) / max(float(light.max() + light.min()), 1e-30))


def _luminance(panel: Panel, led: Floats) -> Floats:
    return panel.spread(led[..., None].repeat(3, axis=2)) @ LUMINANCE.astype(np.float32)


def _middle(panel: Panel, axis: int) -> slice:
    """Two pitches, or as much as lies between the outermost zone centres."""
    pixels, zones = panel.size[axis], panel.zones[axis]
    half = min(1, (zones - 1) / 2) * pixels / zones
    return slice(int(pixels / 2 - half), int(pixels / 2 + half) + 1)


def _local_contrast(panel: Panel, light: Floats) -> float | None:
    across, down = (
        np.abs((2 * np.arange(pixels) + 1) * zones // (2 * pixels) - zones // 2)
        for pixels, zones in zip(panel.size, panel.zones, strict=True)
    )
    zones_away = np.maximum(across, down[:, None])
    inside, around = light[zones_away == 0], light[zones_away == 1]
    return float(inside.mean() / around.mean()) if inside.size and around.any() else None


def _correlation(lsf: Measured, zones: Size) -> float | None:
    if lsf.design is None:
        return None
    worst = 1.0
    for row, column in np.ndindex(lsf.maps.shape[:2]):
        across = lsf.offsets_in_pitches(0, zones, column)
        design = lsf.design.light(across, lsf.offsets_in_pitches(1, zones, row)).ravel()
        for measured in lsf.maps[row, column].reshape(len(design), -1).T:
            varies = np.ptp(measured) > 0 and design.std() > 0
            worst = min(worst, float(np.corrcoef(design, measured)[0, 1]) if varies else 0.0)
    return worst
