"""The liquid crystal's response in closed form, as tables that the CPU and the shaders share.

A row's time is cut into segments: a field's data, then any inserted black. In a segment the
transmittance is `goal + (start - goal) * exp(-t / tau)`, so its mean over a flash is linear in
`goal` and `start`, with weights that depend only on the row and on whether it rises or falls.
A measured LC has a `tau` for each step, so its weights are polynomials in the step's speed.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey
from fscview.compute.arrays import Floats
from fscview.optics.crosstalk import follows_spread, sources_of
from fscview.optics.speeds import LEVELS, Speeds, speeds_of
from fscview.panel.colour_model import ColourModel
from fscview.panel.cycle import budgets_of
from fscview.panel.model import Panel, spread_of
from fscview.panel.timing import Budget, Shares

NEWTON_STEPS = 4
"""A cycle's end is piecewise linear in its start, so Newton's method finds the steady state."""

_INSTANT_MS = 1e-6


@dataclass(frozen=True, eq=False)
class Measured:
    """A measured LC. The first axis of all but `speeds` is the field, as in a Response.

    speeds: as `Speeds.table`.
    gains: [field, √wanted, √start], what overdrive multiplies a step by. Empty with none.
    decay: (fields, parts, 8), as `Speeds.decay`, of the data and of any black after it.
    weights: (fields, rows, 3 × parts, 8), for each part of the field before, this one and the one
        after: the polynomial for the weight of its gap, and then the weight of its goal.
    taps: (fields, rows, taps, 3 × parts, 8), as `Response.taps`.
    """

    speeds: Floats
    gains: Floats
    decay: Floats
    weights: Floats
    taps: Floats | None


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
    measured: then this is the response, and the rest is that of its typical rise and fall.
    """

    weights: Floats
    decay: Floats
    boost: Floats
    taps: Floats | None = None
    measured: Measured | None = None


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
    table, polynomials = crystal.table, []
    speeds = _speeds(table, panel.colour) if table and max(table.slowest_ms) else None
    parts = 1 + any(budget.black_ms for budget in budgets)
    for field, budget in enumerate(budgets):
        windows = np.array([budget.flash_ms(block) for block in range(budget.blocks)])
        windows[:, 0] = np.minimum(windows[:, 0], windows[:, 1] - _INSTANT_MS)
        flashes = np.moveaxis(windows[blocks], 2, 0) - written_ms[:, None]
        before, after = budgets[field - 1], budgets[(field + 1) % len(budgets)]
        around = (before, -before.field_ms), (budget, 0), (after, budget.field_ms)
        for index, (shown, begins_ms) in enumerate(around):
            taps[field, :, :, index] = _seen(flashes - begins_ms, shown, taus)
            if speeds:
                polynomials += _seen_by_speed(flashes - begins_ms, shown, speeds)[:parts]
    weights = np.einsum("yk,fyknt->fynt", portions, taps)
    settled = np.zeros((3, 4))
    settled[1, 0] = 1
    if not (crystal.overdrive or speeds) and np.abs(weights - settled).max() < 1e-6:
        return None
    lengths = [[each.field_ms - each.black_ms] * 2 + [each.black_ms] for each in budgets]
    decay = np.exp(-np.array(lengths) / taus[[0, 1, 1]])
    boost = 1 + crystal.overdrive * decay[:, :2] / (1 - decay[:, :2])
    for each in (weights, decay, taps):
        each[each < 1e-12] = 0
    by_tap = follows_spread(panel) and spread_of(panel).mix is None and blocks.shape[1] > 1
    weights, decay, boost = (each.astype(np.float32) for each in (weights, decay, boost))
    measured = None
    if speeds:
        seen = np.moveaxis(np.reshape(polynomials, (len(budgets), -1, *blocks.shape, 8)), 1, 3)
        gains = [_gains(speeds, ms, crystal.overdrive) for ms, *_ in lengths if crystal.overdrive]
        measured = Measured(
            speeds.table,
            np.array(gains, np.float32, order="C").reshape(-1, *speeds.table.shape),
            speeds.decay(np.array(lengths)[:, 1 : 1 + parts]),
            np.einsum("yk,fyknt->fynt", portions, seen).astype(np.float32, order="C"),
            seen.astype(np.float32, order="C") if by_tap else None,
        )
    return Response(weights, decay, boost, taps if by_tap else None, measured)


@lru_cache(maxsize=4)
def _speeds(table: GreyToGrey, colour: ColourModel) -> Speeds:
    return speeds_of(table, colour.code(LEVELS, 1))


def _gains(speeds: Speeds, data_ms: float, overdrive: float) -> Floats:
    """For each step, find the goal that just arrives. Past black and white, the speed is theirs."""
    left = np.polyval(speeds.decay(np.array(data_ms))[:-1], speeds.table.T).clip(0, 0.9999)
    arrived = np.maximum.accumulate(LEVELS + (LEVELS[:, None] - LEVELS) * left, axis=1)
    kept = np.array([np.interp(LEVELS, *row) for row in zip(arrived, left, strict=True)])
    return (1 + overdrive * kept / (1 - kept)).T


def _seen_by_speed(flashes_ms: Floats, shown: Budget, speeds: Speeds) -> list[Floats]:
    """As `_seen`, for a measured LC: the weights of the data, and those of the black."""
    data_ms, flash_ms = shown.field_ms - shown.black_ms, flashes_ms[1] - flashes_ms[0]
    windows = flashes_ms.clip(0, data_ms), (flashes_ms - data_ms).clip(0, shown.black_ms)
    return [speeds.integral(*window) / flash_ms[..., None] for window in windows]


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
