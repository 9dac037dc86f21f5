"""The LC's speed, and a monitor's overdrive, from a photodiode's trace of each step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from fscview.compute.arrays import Floats
from fscview.panel.steps import FIELD_MS, FIELDS, GAMMA, Step

FEWEST_SAMPLES = 20

_POINTS = 1000
_LEAST_STEP_IN_NOISE = 3.5
_LEAST_OVERSHOOT, _LEAST_RIPPLE = 0.03, 0.04
_SLOWEST_PWM_HZ = 90
_MOST_BOOST = 3.0


@dataclass(frozen=True, eq=False)
class Trace:
    """start, end: codes from 0 to 1. light: evenly spaced samples, with any gain and offset.

    clipped: its highest samples are the instrument's ceiling.
    """

    start: float
    end: float
    sample_ms: float
    light: Floats
    clipped: bool


def steps_of(traces: Sequence[Trace]) -> tuple[list[Step | None], float]:
    """None for a capture that holds no one whole step; and the overdrive's refresh, or 0."""
    fits = [_Fit(trace) for trace in traces]
    overshooting = [fit for fit in fits if fit.holds_a_step and fit.overshoots]
    refresh_ms = 0.0
    if len(overshooting) > len(fits) / 10:
        clearest = sorted(overshooting, key=lambda fit: fit.misfit / abs(fit.size))[:12]
        refresh_ms = float(np.median([fit.overdriven() for fit in clearest]))
        for fit in fits:
            fit.overdriven(refresh_ms)
    # An amplifier may invert, but not for one capture alone.
    signs = [
        np.sign(fit.size * (fit.trace.end - fit.trace.start)) * fit.holds_a_step for fit in fits
    ]
    usual = 1 if sum(signs) >= 0 else -1
    return [f.step() if s == usual else None for f, s in zip(fits, signs, strict=True)], refresh_ms


class _Fit:
    """`_values` are the level before, the size, the onset, log τ, the boost and its refresh."""

    def __init__(self, trace: Trace) -> None:
        self.trace, group = trace, -(-len(trace.light) // _POINTS)
        light = trace.light[: len(trace.light) // group * group].reshape(-1, group).mean(axis=1)
        self._light = (light - light.min()) / (np.ptp(light) or 1)
        self._point_ms, self._window = group * trace.sample_ms, 1
        self._ms = self._point_ms * np.arange(len(light))
        self._ceiling = 1 if trace.clipped else np.inf
        self._values = self._first_guess()
        self._ripple = np.zeros_like(light)
        self._refine(4)
        if period := self._pwm_points():
            self._window = round(period)
            self._refine(4)
            self._ripple = self._folded(period)
            self._refine(4)

    @property
    def size(self) -> float:
        return float(self._values[1])

    @property
    def misfit(self) -> float:
        return float(np.std(self._residuals(self._values)))

    @property
    def holds_a_step(self) -> bool:
        onset_ms, tau = self._values[2], math.exp(self._values[3])
        whole = self._ms[2] < onset_ms < self._ms[-1] - 2 * tau
        return bool(whole and min(abs(self.size), 1) > _LEAST_STEP_IN_NOISE * self.misfit)

    @property
    def overshoots(self) -> bool:
        share = uniform_filter1d(self._share(), max(round(0.5 / self._point_ms), 1))
        tail = share[-len(share) // 8 :]
        return bool(share.max() - tail.mean() > max(_LEAST_OVERSHOOT, 2 * np.ptp(tail)))

    def overdriven(self, refresh_ms: float | None = None) -> float:
        """Fit again, with a boost for this long, or for as long as fits best."""
        peak_ms = self._ms[self._share().argmax()]
        self._values[4:] = 0.2, refresh_ms or max(peak_ms - self._values[2], self._point_ms)
        self._refine(5 if refresh_ms else 6)
        return float(self._values[5])

    def step(self) -> Step:
        _, _, onset_ms, log_tau, boost, _ = self._values.tolist()
        share = self._share()
        edges_ms = onset_ms + FIELD_MS * (np.linspace(-0.5, 0.5, 41)[:, None] + range(FIELDS + 1))
        # Past the capture's end, no light is lacking.
        lacking = np.cumsum(1 - share) * self._point_ms
        seen = 1 - np.diff(np.interp(edges_ms, self._ms + self._point_ms / 2, lacking)) / FIELD_MS
        return Step(self.trace.start, self.trace.end, math.exp(log_tau) * math.log(9), boost, seen)

    def _share(self) -> Floats:
        """As measured, but for any PWM."""
        return self._modelled(self._values) - self._residuals(self._values) / (self.size or 1)

    def _first_guess(self) -> Floats:
        """The step is about where the running sum of the light, less its mean, turns."""
        light, edge = self._light, max(2, len(self._light) // 20)
        turn = np.abs(np.cumsum(light - light.mean())).argmax()
        before, size = light[:edge].mean(), light[-edge:].mean() - light[:edge].mean()
        share = uniform_filter1d((light - before) / (size or 1), 5)
        begun = np.flatnonzero(share[: turn + 1] < 0.1).max(initial=0)
        tau = max(np.sum(1 - share[begun:].clip(0, 1)) / 2, 1) * self._point_ms
        return np.array([before, size, self._ms[begun], math.log(tau), 0, 0])

    def _modelled(self, values: Floats) -> Floats:
        _, _, onset_ms, log_tau, boost, refresh_ms = values

        def risen(from_ms: float) -> Floats:
            return -np.expm1(np.minimum(from_ms - self._ms, 0) / math.exp(log_tau))

        return (1 + boost) * risen(onset_ms) - boost * risen(onset_ms + refresh_ms)

    def _level(self, share: Floats) -> Floats:
        first, last = self.trace.start**GAMMA, self.trace.end**GAMMA
        return first + (last - first) * share

    def _folded(self, period: float) -> Floats:
        """A backlight's ripple for each unit of the level, from all the points at one phase."""
        phase = (np.arange(len(self._ms)) / period % 1 * self._window).astype(int)
        level, ripple = (
            self._level(self._modelled(self._values)),
            -self._residuals(self._values, False),
        )
        return (np.bincount(phase, level * ripple) / (np.bincount(phase, level**2) + 1e-12))[phase]

    def _residuals(self, values: Floats, smooth: bool = True) -> Floats:
        share = self._modelled(values)
        light = values[0] + values[1] * share + self._ripple * self._level(share)
        gap = np.minimum(light, self._ceiling) - self._light
        if not smooth or self._window == 1:
            return gap
        # At each end there is no whole period to take a mean over.
        half = self._window // 2 + 1
        return np.pad(uniform_filter1d(gap, self._window)[half:-half], half, "edge")

    def _refine(self, free: int) -> None:
        first, last = self.trace.start**GAMMA, self.trace.end**GAMMA
        room = min(((last > first) - last) / (last - first), _MOST_BOOST)
        span_ms, fixed = self._ms[-1], self._values[free:]
        low = np.array([-4, -4, -span_ms, math.log(self._point_ms / 10), 0, 0])[:free]
        high = np.array([4, 4, span_ms, math.log(span_ms), room + 1e-9, span_ms])[:free]
        self._values[:free] = least_squares(
            lambda values: self._residuals(np.append(values, fixed)),
            self._values[:free].clip(low, high),
            bounds=(low, high),
            ftol=1e-4,
            max_nfev=40,
        ).x

    def _pwm_points(self) -> float:
        """The period of a backlight's PWM, over which a mean takes it out; or 0."""
        count, padded = len(self._ms), 16 * _POINTS
        amplitude = 2 * np.abs(np.fft.rfft(self._residuals(self._values), padded)) / count
        hz = np.fft.rfftfreq(padded, self._point_ms / 1000)
        strongest = np.argmax(amplitude * (hz > _SLOWEST_PWM_HZ))
        if not strongest or amplitude[strongest] < _LEAST_RIPPLE * abs(self.size):
            return 0
        return padded / int(strongest)
