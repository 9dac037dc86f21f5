"""Finding when the patch turned white and black.

Edges are found in the signal's slope, which a sound card's coupling hardly changes, and counted
against the recording's own period, so that its clock need not be true.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import signal
from scipy.ndimage import uniform_filter1d

from fscview.compute.arrays import Floats, Ints
from fscview.photodiode.run import Run

MAINS_HZ = (50.0, 60.0)
_SAMPLES_A_REFRESH = 24
_FEWEST_CYCLES = 4
_LONGEST_GAP_S = 0.15
_HUM_BAND_HZ = 3.0


@dataclass(frozen=True, eq=False)
class Edges:
    """A reading of the signal.

    ups_s, downs_s: when the signal goes up, and down. They alternate, and either may come first.
    cycle_s: the usual time from one cycle to the next.
    regularity: the share of cycles that last a whole number of refreshes, and no fewer than usual.
    """

    ups_s: Floats
    downs_s: Floats
    cycle_s: float
    regularity: float


def find_edges(samples: Floats, sample_s: float, run: Run) -> Edges | None:
    """The most regular of several readings: with and without hum, and sharply or smoothly."""
    step = max(1, int(1 / (run.refresh_hz * sample_s * _SAMPLES_A_REFRESH)))
    coarse = samples[: len(samples) // step * step].reshape(-1, step).mean(axis=1, dtype=float)
    step_s = step * sample_s
    refresh = 1 / (run.refresh_hz * step_s)
    if len(coarse) < _FEWEST_CYCLES * run.cycle * refresh:
        return None
    readings = [
        edges
        for quieter in _without_hum(coarse, step_s)
        for share in (0.125, 0.25, 0.5)
        if (edges := _read(_slope(quieter, round(share * refresh)), step_s, run))
    ]
    return max(readings, key=lambda edges: round(edges.regularity, 3), default=None)


def _without_hum(samples: Floats, sample_s: float) -> Iterator[Floats]:
    yield samples
    for mains_hz in MAINS_HZ:
        quieter = samples
        for hz in mains_hz * np.arange(1, 4):
            if hz < 0.4 / sample_s:
                notch = signal.iirnotch(hz, hz / _HUM_BAND_HZ, fs=1 / sample_s)
                quieter = signal.filtfilt(*notch, quieter, method="gust", irlen=round(1 / sample_s))
        yield quieter


def _slope(samples: Floats, width: int) -> Floats:
    """The mean of the next `width` samples, less that of those before."""
    width = max(1, width)
    means = np.pad(uniform_filter1d(samples, width, mode="nearest"), width, mode="edge")
    half = width // 2
    return means[width + half :][: len(samples)] - means[half:][: len(samples)]


def _read(slope: Floats, step_s: float, run: Run) -> Edges | None:
    """The steeper kind of edge marks the cycles, and the other kind is looked for between them."""
    refresh = 1 / (run.refresh_hz * step_s)
    ups, downs = (_peaks(sign * slope, 1.5 * refresh) for sign in (1, -1))
    if min(len(ups), len(downs)) < _FEWEST_CYCLES:
        return None
    sign = 1 if np.median(slope[ups]) >= -np.median(slope[downs]) else -1
    marks = ups if sign == 1 else downs
    intervals = np.diff(marks)
    lower = np.quantile(intervals, 0.25)
    usual = float(intervals[abs(intervals - lower) <= 0.3 * refresh + 1].mean())
    # Before the run and after it, the screen shows other things.
    groups = np.split(marks, 1 + np.flatnonzero(intervals > _LONGEST_GAP_S / step_s))
    kept = [index for index, group in enumerate(groups) if len(group) >= 3]
    if not kept:
        return None
    marks = np.concatenate(groups[kept[0] : kept[-1] + 1])
    # One more of the other kind may lie beyond each end.
    reach = round(usual + 8 * refresh)
    bounds = np.r_[max(0, marks[0] - reach), marks, min(len(slope), marks[-1] + reach)]
    others = np.array(
        [a + np.argmin(sign * slope[a:b]) if b > a else a for a, b in pairwise(bounds)]
    )
    strength = -sign * slope[others]
    is_real = strength > 0.55 * np.median(strength)
    is_real[1:-1] = True
    counts = np.r_[np.diff(marks), np.diff(others[1:-1])] / usual * run.cycle
    is_sound = (off := abs(counts - np.rint(counts))) < 0.25
    regularity = float(np.mean(is_sound & (counts > run.cycle - 0.5)) - 0.2 * off.mean())
    every = np.sort(np.r_[marks, others[is_real]]) * step_s
    first_is_up = (sign == 1) != bool(is_real[0])
    return Edges(
        every[int(not first_is_up) :: 2], every[int(first_is_up) :: 2], usual * step_s, regularity
    )


def _peaks(slope: Floats, apart: float) -> Ints:
    """Those at least half as high as a typical edge's."""
    found, _ = signal.find_peaks(slope, height=0, distance=max(1, apart))
    heights = slope[found]
    if len(found) < _FEWEST_CYCLES:
        return found
    # Noise may fill most of a recording, and a few clicks may be far higher than any edge.
    typical = np.sort(heights)[-max(_FEWEST_CYCLES, len(found) // 200)]
    for _ in range(3):
        typical = np.median(heights[heights >= 0.5 * typical])
    return found[heights >= 0.55 * typical]
