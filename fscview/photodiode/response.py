"""The patch's rise and fall: a first-order glass, seen through a sound card, fitted to the samples.

Fitting the whole chain gives the times where the glass never settles, and where the card droops,
hums and clips.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, signal

from fscview.compute.arrays import Floats
from fscview.photodiode.edges import MAINS_HZ

_TIME_CONSTANTS = math.log(9)
"""In a step from 10 to 90%."""
_BEFORE_S, _FOR_S = 0.2, 0.8
_MOST_SAMPLES = 16_000


@dataclass(frozen=True, eq=False)
class Fit:
    """`fitted` is the model's value at each of `times_s`.

    gain: how many times more of the signal the patch explains than hum alone does.
    """

    rise_ms: float
    fall_ms: float
    clips: bool
    gain: float
    times_s: Floats
    fitted: Floats


def fit_response(
    samples: Floats, sample_s: float, changes: Floats, first_s: float, refresh_s: float
) -> Fit:
    """changes: the refreshes at which the patch turns white and black in turn, from `first_s`."""
    start = max(0, round((first_s - _BEFORE_S) / sample_s))
    stop = round((first_s + min(_FOR_S, changes[-1] * refresh_s)) / sample_s)
    part = samples[start:stop].astype(float)
    span = np.ptp(part)
    is_at_limit = (part > part.max() - span / 1000) | (part < part.min() + span / 1000)
    step = math.ceil(len(part) / _MOST_SAMPLES)
    count = len(part) // step
    seen = part[: count * step].reshape(-1, step).mean(axis=1) / span
    is_free = ~is_at_limit[: count * step].reshape(-1, step).any(axis=1)
    step_s = step * sample_s
    times_s = (start + (step - 1) / 2) * sample_s + np.arange(count) * step_s
    if first_s < 3 * refresh_s * changes[min(2, len(changes) - 1)]:
        # The recording may begin in mid-run, where the light before its first edge is unknown.
        is_free &= times_s > first_s + refresh_s * changes[min(2, len(changes) - 1)]

    def modelled(values: Floats, mains_hz: float, with_patch: bool = True) -> Floats:
        """values: log rise, fall and corner; the clock's lag and error; hum's offset; damping."""
        rise_s, fall_s, corner_hz = np.exp(values[:3])
        edges_s = first_s + refresh_s * (values[3] + changes * (1 + values[4] / 1000))
        light = _light(times_s, edges_s, rise_s, fall_s)
        # With these two filtered copies, a sum can be any coupling of the first or second order.
        turn = 2 * math.pi * corner_hz * step_s
        poles = np.poly(np.exp(turn * np.roots([1, 2 * values[6], 1]))).real
        droops, decays = [light], []
        for zeros in ([turn**2], [turn, -turn]):
            droops.append(signal.lfilter(zeros, poles, light))
            decays.append(1 - signal.lfilter(zeros, poles, np.ones(count)))
        age_s = times_s - times_s[0]
        phases = 2 * math.pi * (mains_hz + values[5]) * np.outer(np.arange(1, 4), age_s)
        background = [np.ones(count), age_s, *decays]
        basis = np.array([*np.cos(phases), *np.sin(phases), *background, *droops[: 3 * with_patch]])
        free = basis[:, is_free]
        # Where hum and the patch share a frequency, the least hum that fits is taken.
        ridge = np.diag(np.where(np.arange(len(basis)) < 6, 1e-5, 1e-9) * count)
        return np.linalg.solve(free @ free.T + ridge, free @ seen[is_free]) @ basis

    def errors(values: Floats, mains_hz: float, with_patch: bool = True) -> Floats:
        return (modelled(values, mains_hz, with_patch) - seen)[is_free]

    tau = math.log(refresh_s / 4)
    first = np.array([tau, tau, math.log(8), -0.1, 0, 0, 0.9])
    low, high = math.log(step_s / 20), math.log(20 * refresh_s)
    bounds = [low, low, math.log(0.3), -1, -5, -1, 0.5], [high, high, math.log(120), 1, 5, 1, 2]
    fit = partial(optimize.least_squares, errors, first, bounds=bounds, max_nfev=25, ftol=1e-4)
    found, mains_hz = min(((fit(args=[hz]), hz) for hz in MAINS_HZ), key=lambda it: it[0].cost)
    fitted = modelled(found.x, mains_hz)
    rise_ms, fall_ms = 1000 * _TIME_CONSTANTS * np.exp(found.x[:2])
    beyond = (fitted > seen.max() + 0.02) | (fitted < seen.min() - 0.02)
    # Noise keeps a level that is not clipped from piling up at the very limit.
    is_noisy = 2 * found.cost / len(found.fun) > 0.002**2
    piled = max(np.mean(samples == samples.max()), np.mean(samples == samples.min()))
    clips = bool(beyond.mean() > 0.003 or (is_noisy and piled > 0.003))
    gain = np.square(errors(found.x, mains_hz, False)).sum() / max(2 * found.cost, 1e-12)
    return Fit(rise_ms, fall_ms, clips, gain, times_s, fitted * span)


def _light(times_s: Floats, edges_s: Floats, rise_s: float, fall_s: float) -> Floats:
    """From black, with a step to white at the first edge, to black at the next, and so on."""
    edges_s = edges_s[: np.searchsorted(edges_s, times_s[-1]) + 1]
    targets = (np.arange(len(edges_s)) + 1.0) % 2
    taus_s = np.where(targets, rise_s, fall_s)
    levels = [0.0]
    for target, left in zip(targets, np.exp(-np.diff(edges_s) / taus_s[:-1]), strict=False):
        levels.append(target + (levels[-1] - target) * left)
    last = (np.searchsorted(edges_s, times_s) - 1).clip(0)
    since_s = (times_s - edges_s[last]).clip(0)
    return targets[last] + (np.array(levels) - targets)[last] * np.exp(-since_s / taus_s[last])
