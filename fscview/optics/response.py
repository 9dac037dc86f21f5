"""The liquid crystal's response in closed form, as tables that the CPU and the shaders share.

A row's time is cut into segments: a field's data, then any inserted black. In a segment the
transmittance is `goal + (start - goal) * exp(-t / tau)`, so its mean over a flash is linear in
`goal` and `start`, with weights that depend only on the row and on whether it rises or falls.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats
from fscview.optics.crosstalk import follows_spread, sources_of
from fscview.panel.cycle import budgets_of
from fscview.panel.model import Panel, spread_of
from fscview.panel.timing import Budget, Shares

NEWTON_STEPS = 4
"""A cycle's end is piecewise linear in its start, so Newton's method finds the steady state."""

_INSTANT_MS = 1e-6


@dataclass(frozen=True, eq=False)
class Response:
    """Each table's first axis is the field, and has one entry where the fields are equal.

    weights: (fields, rows, 3, 4), for the field's flash. The third axis is the data of the field
        before, of this one and of the one after. The last is the weight of the goal, of a rising
        and of a falling gap in the data segment, and of the start of the black segment.
    decay: (fields, 3), what is left of a gap after rising data, falling data, and the black.
    boost: (fields, 2), overdrive's gain on a rising and on a falling step.
    taps: (fields, rows, taps, 3, 4), where a scanning backlight's blocks flash at different
        times: the weights for the light from each tap of `Spread.down`. `weights` is their mean
        when every row of zones is alike.
    """

    weights: Floats
    decay: Floats
    boost: Floats
    taps: Floats | None = None


def response_of(panel: Panel, field_rate_hz: float, shares: Shares = None) -> Response | None:
    """None where every flash sees exactly its own field's data."""
    return _response(panel, field_rate_hz, tuple(shares or ()))


@lru_cache(maxsize=8)
def _response(panel: Panel, field_rate_hz: float, shares: tuple[float, ...]) -> Response | None:
    crystal, rows = panel.liquid_crystal, panel.size[1]
    budgets = budgets_of(panel, field_rate_hz, shares)
    taus = np.maximum(crystal.time_constants_ms, _INSTANT_MS / 100)
    blocks, portions = sources_of(panel)
    written_ms = budgets[0].scanned_ms * np.arange(rows) / (rows + panel.timing.extra_rows)
    taps = np.empty((len(budgets), *blocks.shape, 3, 4), np.float32)
    for field, budget in enumerate(budgets):
        windows = np.array([budget.flash_ms(block) for block in range(budget.blocks)])
        windows[:, 0] = np.minimum(windows[:, 0], windows[:, 1] - _INSTANT_MS)
        flashes = np.moveaxis(windows[blocks], 2, 0) - written_ms[:, None]
        before, after = budgets[field - 1], budgets[(field + 1) % len(budgets)]
        around = (before, -before.field_ms), (budget, 0), (after, budget.field_ms)
        for index, (shown, begins_ms) in enumerate(around):
            taps[field, :, :, index] = _seen(flashes - begins_ms, shown, taus)
    weights = np.einsum("yk,fyknt->fynt", portions, taps)
    settled = np.zeros((3, 4))
    settled[1, 0] = 1
    if not crystal.overdrive and np.abs(weights - settled).max() < 1e-6:
        return None
    lengths = [[each.field_ms - each.black_ms] * 2 + [each.black_ms] for each in budgets]
    decay = np.exp(-np.array(lengths) / taus[[0, 1, 1]])
    boost = 1 + crystal.overdrive * decay[:, :2] / (1 - decay[:, :2])
    for table in (weights, decay, taps):
        table[table < 1e-12] = 0
    by_tap = follows_spread(panel) and spread_of(panel).mix is None and blocks.shape[1] > 1
    weights, decay, boost = (table.astype(np.float32) for table in (weights, decay, boost))
    return Response(weights, decay, boost, taps if by_tap else None)


def _seen(flashes_ms: Floats, shown: Budget, taus: Floats) -> Floats:
    """The four weights of one field's data, in flashes that are timed from the row's writing."""
    data_ms = shown.field_ms - shown.black_ms
    start, stop = flashes_ms.clip(0, data_ms)
    dark = (flashes_ms - data_ms).clip(0, shown.black_ms)
    integrals = [
        stop - start,
        *(_decay_integral(start, stop, tau) for tau in taus),
        _decay_integral(dark[0], dark[1], taus[1]),
    ]
    return np.stack(integrals, axis=-1) / (flashes_ms[1] - flashes_ms[0])[..., None]


def _decay_integral(start: Floats, stop: Floats, tau: float) -> Floats:
    return tau * np.exp(-start / tau) * -np.expm1((start - stop) / tau)
