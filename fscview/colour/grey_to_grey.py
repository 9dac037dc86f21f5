"""How long a liquid crystal takes from each grey to each other: a panel's, or a monitor's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fscview.compute.arrays import Floats

INSTANT_MS = 1e-4

Square = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class GreyToGrey:
    """A first-order response whose time depends on the level reached and the level given.

    codes: rising, from 0 to 1.
    times_ms: [start][end], the LC's own time from 10% to 90%. The diagonal is not used.
    boosts: [start][end], how far past its end a monitor drives each step for one refresh, as a
        share of the step. Empty where it does not.
    refresh_ms: the length of that refresh when the steps were measured.
    """

    name: str
    codes: tuple[float, ...]
    times_ms: Square
    boosts: Square = ()
    refresh_ms: float = 0.0

    @staticmethod
    def of(rise_ms: float, fall_ms: float) -> GreyToGrey:
        name = f"a rise of {rise_ms:g} ms and a fall of {fall_ms:g} ms"
        return GreyToGrey(name, (0, 1), ((0, rise_ms), (fall_ms, 0)))

    @property
    def steps_ms(self) -> Floats:
        return np.array(self.times_ms)[~np.eye(len(self.codes), dtype=bool)]

    @property
    def slowest_ms(self) -> tuple[float, float]:
        """Of the rises, and of the falls."""
        return float(np.triu(self.times_ms, 1).max()), float(np.tril(self.times_ms, -1).max())

    @property
    def typical_ms(self) -> tuple[float, float]:
        """The median rise and fall."""
        times, above = np.array(self.times_ms), np.triu_indices(len(self.codes), 1)
        return float(np.median(times[above])), float(np.median(times.T[above]))

    def scaled(self, rise_ms: float, fall_ms: float) -> GreyToGrey:
        """The same pattern of times, with these as its slowest."""
        rise, fall = np.divide((rise_ms, fall_ms), np.maximum(self.slowest_ms, INSTANT_MS))
        times = np.triu(self.times_ms, 1) * rise + np.tril(self.times_ms, -1) * fall
        return replace(self, times_ms=square_of(times))

    def rates_per_ms(self, starts: Floats, ends: Floats) -> Floats:
        """(starts, ends): one over the time constant, interpolated in codes and log time."""
        logs = np.log(np.maximum(self.times_ms, INSTANT_MS) / math.log(9))
        return np.exp(-self._between(logs, starts, ends))

    def gains(self, starts: Floats, ends: Floats) -> Floats | None:
        """(starts, ends): what the monitor's overdrive multiplies each step by."""
        if not self.boosts:
            return None
        return 1 + np.maximum(self._between(np.array(self.boosts), starts, ends), 0)

    def _between(self, values: Floats, starts: Floats, ends: Floats) -> Floats:
        """Rises and falls are interpolated apart, so that neither takes anything from the other."""
        down, across = (
            np.array([np.interp(codes, self.codes, knot) for knot in np.eye(len(values))], "f4")
            for codes in (starts, ends)
        )
        rising, falling = _past_the_diagonal(values), _past_the_diagonal(values.T).T
        return np.where(
            starts[:, None] <= ends, down.T @ rising @ across, down.T @ falling @ across
        )


def square_of(values: Floats) -> Square:
    return tuple(map(tuple, values.tolist()))


def _past_the_diagonal(values: Floats) -> Floats:
    """Carry the upper triangle on. A tiny step lies in the plane of the three steps nearest it."""
    small, at = np.diag(values, 1), np.arange(len(values))
    tiny = np.concatenate([small[:1], small[:-1] + small[1:] - np.diag(values, 2), small[-1:]])
    carried = np.where(at[:, None] < at, values, (tiny[:, None] + tiny) / 2)
    carried[at[1:], at[:-1]] = tiny[1:] + tiny[:-1] - small
    return carried.astype(np.float32)
