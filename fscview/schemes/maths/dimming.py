"""Dimming rules: what each zone's LEDs are set to.

The rules work on 8-bit sRGB codes. The code that they give drives an LED through the gamma curve,
or directly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview.colour.spaces import decode_srgb, encode_srgb
from fscview.compute.arrays import Bytes, Floats, Ints, Planes
from fscview.compute.kernels import kernel, unit
from fscview.errors import InputError, warn
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.dimming_fit import fitted_leds
from fscview.schemes.maths.zones import by_zone, fold_mean, job_zone_max
from fscview.schemes.recipe import Job
from fscview.schemes.settings import Settings

_TOP = 255
_WHITE = 3
_SEGMENT = 32
_BRIGHT, _LOST = 0.05, 0.05
_ROOT_STEPS = 16383
_CODE_AT_ROOT = np.rint(_TOP * encode_srgb(np.linspace(0, 1, _ROOT_STEPS + 1) ** 2)).astype(
    np.uint8
)


@dataclass(frozen=True, eq=False)
class _Codes:
    """The channels are red, green, blue, and each pixel's largest.

    mean, peak: (rows, columns, 4). histogram: (4, 256), of the whole picture.
    """

    mean: Floats
    peak: Floats
    histogram: Ints


def dim(job: Job, white: bool = False) -> Floats:
    """(rows, columns, 3) LEDs by the job's rule: each primary's own, or one value for all three.

    `dca` and `scc` are rules for a coloured backlight, whatever `white` says.
    """
    rule, direct = job.recipe.in_force("dimming"), job.recipe.in_force("zone_code") == "direct"
    channels = [_WHITE] * 3 if white and rule not in ("dca", "scc") else [0, 1, 2]
    peak = job_zone_max(job)
    peak = np.dstack([peak, peak.max(axis=2)])
    if rule in ("max", "fit"):
        # These need no codes, and so keep the precision of a deeper picture.
        led = encode_srgb(peak[..., channels]) if direct else peak[..., channels]
        led = fitted_leds(job, led, white, direct) if rule == "fit" else led
    else:
        led = _by_code(_codes(job, peak), rule, job.recipe)[..., channels] / _TOP
        led = led if direct else decode_srgb(led)
    if rule in ("imf", "dca"):
        _warn_of_lost_zones(job, rule, led, peak[..., channels])
    return round_led(np.ascontiguousarray(led, np.float32), job.panel)


def lower_absent_colours(white: Floats, mean: Floats, bins: int, slack: int) -> Floats:
    """`dca`: a primary whose mean is over `slack` bins below the white value drops by the rest."""
    if slack >= bins:
        raise InputError(f"The DCA slack, {slack}, must be less than the {bins} DCA bins.")
    width = (_TOP + 1) / bins
    return white - width * np.maximum(white // width - mean // width - slack, 0)


def _by_code(codes: _Codes, rule: str, settings: Settings) -> Floats:
    if rule == "dca":
        white = _SIMPLE[settings.in_force("dca_rule")](codes)[..., _WHITE:]
        bins, slack = settings.in_force("dca_bins"), settings.in_force("dca_slack")
        return lower_absent_colours(white, codes.mean, bins, slack)
    if rule == "scc":
        ends = np.cumsum(settings.in_force("scc_segments")) * _SEGMENT
        rules = [_SIMPLE[name](codes) for name in ("average", "root", "max")]
        return np.select([codes.mean < end for end in ends], rules)
    return _SIMPLE[rule](codes)


def _imf(codes: _Codes) -> Floats:
    """Black is left out of the histogram, or a black ground would switch off all that is on it."""
    cumulative = codes.histogram.cumsum(axis=1) - codes.histogram[:, :1]
    shares = codes.peak / _TOP
    inverse = [np.searchsorted(c, shares[..., i] * c[-1]) for i, c in enumerate(cumulative)]
    return np.dstack(inverse).astype(np.float64)


_SIMPLE: dict[str, Callable[[_Codes], Floats]] = {
    "average": lambda codes: codes.mean,
    "root": lambda codes: _TOP * np.sqrt(codes.mean / _TOP),
    "max": lambda codes: codes.peak,
    "imf": _imf,
}


def _warn_of_lost_zones(job: Job, rule: str, led: Floats, peak: Floats) -> None:
    """A ground that is only nearly black still fills the histogram. Once is enough for a video."""
    if "lost zones" not in job.memory and ((peak > _BRIGHT) & (led < _LOST * peak)).any():
        job.memory["lost zones"] = True
        warn(
            f"the dimming rule {rule} gives some bright details under {_LOST:.0%} of their light, "
            "so they look nearly black. The rules max and fit keep them."
        )


def _codes(job: Job, peak: Floats) -> _Codes:
    counts = np.zeros((job.panel.zones[1], 4, _TOP + 1), np.int64)
    mean = by_zone(_count_codes, job.planes, job.panel.zones, 4, _CODE_AT_ROOT, counts)
    peak_codes = _CODE_AT_ROOT[np.rint(np.sqrt(peak) * _ROOT_STEPS).astype(int)]
    return _Codes(mean.astype(np.float64), peak_codes.astype(np.float64), counts.sum(axis=0))


@kernel
def _count_codes(
    start: int,
    stop: int,
    planes: Planes,
    across: Ints,
    down: Ints,
    code_at_root: Bytes,
    counts: Ints,
    mean: Floats,
) -> None:
    width = planes.shape[2]
    roots = np.empty((4, width), np.uint16)
    totals = np.empty((4, width), np.float32)
    for zone_row in range(start, stop):
        top, bottom = down[zone_row, 0], down[zone_row, 1]
        totals.fill(0)
        for y in range(top, bottom):
            for primary in range(3):
                for x in range(width):
                    root = np.sqrt(unit(planes[primary, y, x]))
                    roots[primary, x] = np.int32(root * np.float32(_ROOT_STEPS) + np.float32(0.5))
            for x in range(width):
                roots[_WHITE, x] = max(roots[0, x], roots[1, x], roots[2, x])
            for x in range(width):
                for channel in range(4):
                    code = code_at_root[roots[channel, x]]
                    totals[channel, x] += code
                    counts[zone_row, channel, code] += 1
        for channel in range(4):
            fold_mean(totals[channel], across, bottom - top, mean[zone_row, :, channel])
