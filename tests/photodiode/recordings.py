"""A simulated monitor, photodiode and sound card, stepped through time."""

import numpy as np
from scipy import signal

FINE = 100


def report_of(hz=240, fields=3, hold=1, seconds=2.0, missed_before=(), slips=()):
    """As the first release wrote it."""
    indices = list(np.arange(round(hz * seconds)) // hold % fields)
    for swap in slips:
        indices.insert(swap, indices[swap - 1])
    late = np.bincount(np.array(missed_before, int), minlength=len(indices))
    return {
        "format_version": 1,
        "refresh_hz": hz,
        "refreshes_per_field": hold,
        "field_rate_hz": hz / hold,
        "colour_rate_hz": hz / hold / fields,
        "missed_refreshes": len(missed_before),
        "polarity_slips": list(slips),
        "field_indices": list(map(int, indices)),
        "swap_times_s": ((np.arange(len(indices)) + late.cumsum()) / hz).tolist(),
    }


def record(
    report,
    repeats=(),
    drops=(),
    rise_ms=3.0,
    fall_ms=3.0,
    *,
    rate_hz=48000,
    coupling_hz=10.0,
    order=1,
    sign=1,
    hum=0.1,
    mains_hz=50.0,
    clip=1.0,
    noise=0.005,
    clock=1.0003,
    quiet_s=0.4,
    seed=0,
):
    """`repeats` and `drops` name swaps. `clip` is the share of the usual swing that is kept."""
    hz, lit = report["refresh_hz"], np.array(report["field_indices"]) == 0
    stays = 1 + np.bincount(np.array(repeats, int), minlength=len(lit))
    stays[list(drops)] = 0
    quiet = np.zeros(round(quiet_s * hz))
    light, level = [], 0.0
    for target in np.r_[quiet, lit.repeat(stays), quiet]:
        keep = 9 ** -(1000 / hz / FINE / (rise_ms if target > level else fall_ms))
        light.append(target + (level - target) * keep ** np.arange(FINE))
        level = target + (level - target) * keep**FINE
    light = np.concatenate(light)
    times_s = np.arange(0, len(light) / hz / FINE, 1 / (rate_hz * clock))
    volts = np.interp(times_s, np.arange(len(light)) / hz / FINE, light)
    if coupling_hz:
        volts = signal.lfilter(*signal.butter(order, coupling_hz, "high", fs=rate_hz), volts)
    random = np.random.default_rng(seed)
    for harmonic, share in ((1, 1), (2, 0.2), (3, 0.3)):
        volts += hum * share * np.sin(2 * np.pi * (harmonic * mains_hz * times_s + random.random()))
    volts += random.normal(0, noise, len(volts))
    limit = clip * np.quantile(abs(volts), 0.99) if clip < 1 else np.inf
    return (sign * volts.clip(-limit, limit) / 2).astype(np.float32)
