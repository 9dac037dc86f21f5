"""Dimming rules: what each zone's LEDs are set to.

The rules work on 8-bit sRGB codes, and an LED is driven to the light of the code that they give.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fscview.colour.spaces import decode_srgb, encode_srgb
from fscview.compute.arrays import Bytes, Floats, Ints, Planes
from fscview.compute.kernels import kernel, unit
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.zones import by_zone, fold_mean, zone_max
from fscview.schemes.recipe import Job

_TOP = 255
_WHITE = 3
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
    rule = job.recipe.in_force("dimming")
    peak = zone_max(job.planes, job.panel.zones)
    peak = np.dstack([peak, peak.max(axis=2)])
    # The maximum needs no codes, and so keeps the precision of a deeper picture.
    led = peak if rule == "max" else decode_srgb(_RULES[rule](_codes(job, peak)) / _TOP)
    channels = [_WHITE] * 3 if white and rule not in ("dca", "scc") else [0, 1, 2]
    return round_led(np.ascontiguousarray(led[..., channels], np.float32), job.panel)


def lower_absent_colours(white: Floats, mean: Floats, bins: int = 16, slack: int = 6) -> Floats:
    """`dca`: a primary whose mean is over `slack` bins below the white value drops by the rest."""
    width = (_TOP + 1) / bins
    return white - width * np.maximum(white // width - mean // width - slack, 0)


def _root(codes: _Codes) -> Floats:
    return _TOP * np.sqrt(codes.mean / _TOP)


def _imf(codes: _Codes) -> Floats:
    cumulative = codes.histogram.cumsum(axis=1)
    shares = codes.peak / _TOP
    inverse = [np.searchsorted(c / c[-1], shares[..., i]) for i, c in enumerate(cumulative)]
    return np.dstack(inverse).astype(np.float64)


def _scc(codes: _Codes) -> Floats:
    segment = codes.mean // 32
    return np.select([segment < 1, segment < 3], [codes.mean, _root(codes)], codes.peak)


_RULES: dict[str, Callable[[_Codes], Floats]] = {
    "average": lambda codes: codes.mean,
    "root": _root,
    "imf": _imf,
    "dca": lambda codes: lower_absent_colours(_imf(codes)[..., _WHITE:], codes.mean),
    "scc": _scc,
}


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
