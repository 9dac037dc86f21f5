"""The liquid crystal's response in closed form, as tables that the CPU and the shaders share.

A row's time is cut into segments: a field's data, then any inserted black. In a segment the
transmittance is `goal + (start - goal) * exp(-t / tau)`, so its mean over a flash is linear in
`goal` and `start`, with weights that depend only on the row and on whether it rises or falls.
"""

from dataclasses import dataclass

import numpy as np

from fscview.compute.arrays import Floats
from fscview.panel.model import Panel, budget_of
from fscview.panel.timing import Budget, Timing

NEWTON_STEPS = 4
"""A cycle's end is piecewise linear in its start, so Newton's method finds the steady state."""

_INSTANT_MS = 1e-6


@dataclass(frozen=True, eq=False)
class Response:
    """weights: (rows, 3, 4). The middle axis is the field before, this one and the one after.
        The last is the weight of the goal, of a rising and of a falling gap in the data segment,
        and of the start of the black segment.
    decay: what is left of a gap after rising data, after falling data, and after the black.
    boost: overdrive's gain on a rising and on a falling step.
    """

    weights: Floats
    decay: Floats
    boost: Floats


def response_of(panel: Panel, field_rate_hz: float) -> Response | None:
    """None where every flash sees exactly its own field's data."""
    crystal = panel.liquid_crystal
    budget = budget_of(panel, field_rate_hz)
    taus = np.maximum(crystal.time_constants_ms, _INSTANT_MS / 100)
    data_ms = budget.field_ms * (1 - crystal.black_share)
    black_ms = budget.field_ms - data_ms
    weights = np.zeros((panel.size[1], 3, 4))
    for share, on_ms, off_ms in _flashes(panel.timing, budget, panel.size[1]):
        for index, begin_ms in enumerate(budget.field_ms * np.arange(-1, 2)):
            start, stop = (np.clip(t - begin_ms, 0, data_ms) for t in (on_ms, off_ms))
            dark = [np.clip(t - begin_ms - data_ms, 0, black_ms) for t in (on_ms, off_ms)]
            integrals = [
                stop - start,
                *(_decay_integral(start, stop, tau) for tau in taus),
                _decay_integral(dark[0], dark[1], taus[1]),
            ]
            weights[:, index] += (share / (off_ms - on_ms) * np.array(integrals)).T
    settled = np.zeros((3, 4))
    settled[1, 0] = 1
    if not crystal.overdrive and np.abs(weights - settled).max() < 1e-6:
        return None
    decay = np.exp(-np.array([data_ms, data_ms, black_ms]) / taus[[0, 1, 1]])
    boost = 1 + crystal.overdrive * decay[:2] / (1 - decay[:2])
    weights[weights < 1e-12] = 0
    decay[decay < 1e-12] = 0
    return Response(*(table.astype(np.float32) for table in (weights, decay, boost)))


def _flashes(timing: Timing, budget: Budget, rows: int) -> list[tuple[Floats, Floats, Floats]]:
    """The flashes that light each row: their share, and on and off from the row's writing."""
    row = np.arange(rows)
    written_ms = budget.scanned_ms * row / (rows + timing.extra_rows)
    windows = np.array([budget.flash_ms(block) for block in range(timing.blocks)])
    windows[:, 0] = np.minimum(windows[:, 0], windows[:, 1] - _INSTANT_MS)
    leak = timing.block_leak
    flashes = []
    for step, share in ((-1, leak), (0, 1 - 2 * leak), (1, leak)):
        block = np.clip(row * timing.blocks // rows + step, 0, timing.blocks - 1)
        on_ms, off_ms = windows[block].T - written_ms
        flashes.append((np.full(rows, share), on_ms, off_ms))
    return flashes


def _decay_integral(start: Floats, stop: Floats, tau: float) -> Floats:
    return tau * np.exp(-start / tau) * -np.expm1((start - stop) / tau)
