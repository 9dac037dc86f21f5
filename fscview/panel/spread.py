"""How LED values become a backlight, in the one form that kernels and shaders both use.

Every light spread function is two banded passes, across and then down. One that is not
separable first mixes the LEDs onto a grid, which the two passes then interpolate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Ints, as_picture
from fscview.errors import InputError

_NEGLIGIBLE = 2e-4
_MOST_DENSE = 4_000_000


@dataclass(frozen=True, eq=False)
class Taps:
    """A banded matrix: output i is the sum over k of `weights[i, k] * input[first[i] + k]`."""

    first: Ints
    weights: Floats
    inputs: int

    @staticmethod
    def from_matrix(matrix: Floats) -> Taps:
        """Keep the band of an (outputs, inputs) matrix that matters, and each row's sum."""
        inputs = matrix.shape[1]
        matters = matrix >= _NEGLIGIBLE * matrix.max(axis=1, keepdims=True)
        matters &= matrix > 0
        first = matters.argmax(axis=1)
        stop = np.where(matters.any(axis=1), inputs - matters[:, ::-1].argmax(axis=1), 1)
        count = int((stop - first).max())
        first = np.minimum(first, inputs - count)
        band = np.take_along_axis(matrix, first[:, None] + np.arange(count), axis=1)
        band *= (matrix.sum(axis=1) / np.maximum(band.sum(axis=1), 1e-30))[:, None]
        # Denormal weights would slow every kernel that multiplies by them.
        band[band < 1e-12] = 0
        return Taps(first.astype(np.int32), band.astype(np.float32), inputs)

    @staticmethod
    def between(
        pixels: int, zones: int, reach_pitches: float, weigh: Callable[[Floats], Floats]
    ) -> Taps:
        """From zones to pixels. `weigh` is given each pixel's offsets from the zones in reach."""
        places = (np.arange(pixels) + 0.5) * zones / pixels
        count = int(min(zones, 2 * reach_pitches + 4))
        if pixels * count > limits.MAX_LSF_WEIGHTS:
            raise InputError(
                f"The light spread reaches {count} zones along one side, which is too many."
            )
        first = np.clip(places.astype(np.int32) - count // 2, 0, zones - count)
        band = Taps.from_matrix(weigh(places[:, None] - (first[:, None] + np.arange(count) + 0.5)))
        return Taps(first + band.first, band.weights, zones)

    def apply(self, values: Floats) -> Floats:
        """Along the last axis."""
        if len(self.first) * self.inputs <= _MOST_DENSE:
            return values @ self.matrix().T
        out = np.zeros((*values.shape[:-1], len(self.first)), np.float32)
        for tap, weights in enumerate(self.weights.T):
            out += weights * values[..., self.first + tap]
        return out

    def matrix(self) -> Floats:
        dense = np.zeros((len(self.first), self.inputs), np.float32)
        columns = self.first[:, None] + np.arange(self.weights.shape[1])
        np.put_along_axis(dense, columns, self.weights, axis=1)
        return dense


@dataclass(frozen=True, eq=False)
class Mix:
    """Grid point (y, x) is the sum over k of `weights[y, x, k] * led[zone[y, x, k]]`.

    `zone` is int32 and counts row by row. `weights` is float32, with the primary last.
    """

    zone: Ints
    weights: Floats

    def apply(self, led: Floats) -> Floats:
        values = led.reshape(-1, 3).T
        planes = [m @ v[: m.shape[1]] for m, v in zip(self._matrices, values, strict=True)]
        return as_picture(np.reshape(planes, (3, *self.zone.shape[:2])))

    @cached_property
    def _matrices(self) -> list[Any]:
        from scipy.sparse import csr_array

        starts = np.arange(0, self.zone.size + 1, self.zone.shape[2], dtype=np.int32)
        return [
            csr_array((self.weights[..., primary].ravel(), self.zone.ravel(), starts))
            for primary in range(3)
        ]


@dataclass(frozen=True, eq=False)
class Spread:
    """`flat` promises that all LEDs on gives exactly 1 everywhere."""

    across: Taps
    down: Taps
    mix: Mix | None = None
    flat: bool = False

    def is_even(self, led: Floats) -> bool:
        """Whether each of these fields' backlights is one colour everywhere."""
        return self.flat and bool((led == led[:, :1, :1]).all())

    def backlight(self, led: Floats) -> Floats:
        """The (height, width, 3) backlight of one field."""
        led = np.asarray(led, np.float32)
        grid = np.moveaxis(led if self.mix is None else self.mix.apply(led), -1, 0)
        return as_picture(self.across.apply(self.down.apply(grid.swapaxes(1, 2)).swapaxes(1, 2)))
