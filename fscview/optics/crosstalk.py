"""Which blocks of a scanning backlight light each row of pixels, and by how much."""

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.panel.cycle import block_of_zone_rows
from fscview.panel.model import Panel, spread_of
from fscview.panel.spread import Taps


def follows_spread(panel: Panel) -> bool:
    """A `block_leak` states the crosstalk outright, so the spread adds nothing to it."""
    return panel.timing.blocks > 1 and not panel.timing.block_leak


def sources_of(panel: Panel) -> tuple[Ints, Floats]:
    """Each (rows, sources): a block, and its share of the row's light with all LEDs on.

    Where crosstalk follows a separable spread, the sources are the taps of `Spread.down`.
    """
    rows, blocks, leak = panel.size[1], panel.timing.blocks, panel.timing.block_leak
    own = (np.arange(rows) * blocks // rows)[:, None]
    if blocks == 1:
        return own, np.ones((rows, 1))
    if not follows_spread(panel):
        around = own + np.arange(-1, 2)
        return around.clip(0, blocks - 1), np.tile([leak, 1 - 2 * leak, leak], (rows, 1))
    down = _from_zone_rows(panel)
    zone = down.first[:, None] + np.arange(down.weights.shape[1])
    if down.inputs >= blocks:
        block = block_of_zone_rows(panel)[zone]
    else:
        # A zone that is several blocks tall lights a row from its nearest one.
        top, bottom = zone * blocks // down.inputs, ((zone + 1) * blocks - 1) // down.inputs
        block = own.clip(top, bottom)
    weights = down.weights.astype(np.float64) + 1e-30
    return block, weights / weights.sum(axis=1, keepdims=True)


def _from_zone_rows(panel: Panel) -> Taps:
    """The vertical spread. A measured one is averaged across the panel and over the primaries."""
    spread, (columns, rows) = spread_of(panel), panel.zones
    if spread.mix is None:
        return spread.down
    on_grid = [
        np.bincount(zone.ravel() // columns, weights.sum(axis=-1).ravel(), rows)
        for zone, weights in zip(spread.mix.zone, spread.mix.weights, strict=True)
    ]
    return Taps.from_matrix(spread.down.matrix() @ np.array(on_grid))
