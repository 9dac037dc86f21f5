"""A measured LC as kernels and shaders read it: one table, and polynomials in what it holds.

The table gives each step a speed from -1 to 1. All that follows from a time constant is smooth
in that speed, and a polynomial costs a fraction of an exponential.
"""

from dataclasses import dataclass

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.compute.arrays import Floats

# With a power of two, the table's rows would all compete for the same few lines of the cache.
ROOT_STEPS = 1000
LEVELS = np.linspace(0, 1, ROOT_STEPS) ** 2
"""A step is looked up by the nearest of these to its start and to its goal."""

PASSES = 2
"""Of `settle`. A third would move the light by 0.003 at most, and usually by under 0.001."""

_TERMS, _NODES_A_SIDE = 7, 16
# No polynomial spans more. A step that is quicker still is as good as instant beside the slowest.
_WIDEST_RATIO = 200


@dataclass(frozen=True, eq=False)
class Speeds:
    """table: [goal, start]. rates_per_ms: one over the time constant, at speeds that it holds.

    fitting: from a value at each of those to a polynomial, highest power first.
    """

    table: Floats
    rates_per_ms: Floats
    fitting: Floats

    def decay(self, ms: Floats) -> Floats:
        """(..., 8): the polynomial for what is left of a gap after this long; and the time."""
        left = np.exp(-ms[..., None] * self.rates_per_ms)
        return np.concatenate([left @ self.fitting, ms[..., None]], axis=-1, dtype=np.float32)

    def integral(self, start_ms: Floats, stop_ms: Floats) -> Floats:
        """(..., 8): the polynomial for that summed between two times; and the time between."""
        start_ms, length_ms = start_ms[..., None], (stop_ms - start_ms)[..., None]
        rates = self.rates_per_ms
        summed = np.exp(-start_ms * rates) * -np.expm1(-length_ms * rates) / rates
        return np.concatenate([summed @ self.fitting, length_ms], axis=-1)


def speeds_of(measured: GreyToGrey, codes: Floats) -> Speeds:
    """`codes` are those that give the `LEVELS`."""
    rates = measured.rates_per_ms(codes, codes)
    rates = np.minimum(rates, _WIDEST_RATIO * rates.min())
    slowest, middle = float(rates.min()), float(np.sqrt(rates.min() * rates.max()))
    reach = max((middle - slowest) / (middle + slowest), 1e-3)
    table = (rates - middle) / (rates + middle) / reach
    # Only speeds that occur are fitted, so that a plain rise and fall are exact.
    some = np.append(table[::9, ::9], [table.min(), table.max()])
    nodes = np.unique(np.round(some * _NODES_A_SIDE)).astype(np.float64) / _NODES_A_SIDE
    at_nodes = middle * (1 + reach * nodes) / (1 - reach * nodes)
    degree = min(_TERMS, len(nodes))
    fitting = np.pad(np.linalg.pinv(np.vander(nodes, degree)).T, ((0, 0), (_TERMS - degree, 0)))
    return Speeds(table.T.astype(np.float32, order="C"), at_nodes, fitting)
