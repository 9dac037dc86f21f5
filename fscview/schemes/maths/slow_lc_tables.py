"""The optics' tables of a slow LC's response, arranged for solving them backward."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fscview.compute.arrays import Floats, Ints
from fscview.optics.liquid_crystal import effective_lc
from fscview.optics.response import Response
from fscview.panel.spread import Spread
from fscview.schemes.maths.blocks import block_taps

HELD, RISING, FALLING, PLAIN, TERMS = range(5)
"""A field's backlights: per unit of its goal, of a rising and of a falling gap, and unweighted."""

_NEGLIGIBLE = 1e-4
# A flash that straddles two fields cannot tell some commands apart.
_DAMPING = 1e-3


@dataclass(frozen=True, eq=False)
class Tables:
    """A way is the backlight of one flash, weighted for one term of one field's data.

    ways: a row for each: the flash, the field, the term, and its index in `taps` and in `scales`.
    lowest, taps, scales: as `block_taps` gives them, for spreading and then for scaling rows.
    inverse: (rows, fields, fields), roughly the goals that pass each field's transmittance.
    decay, undoing: (fields, 3), as the Response's, and likewise from goals to commands.
    linear: whether rise and fall are alike.
    lopsided: how much more of a gap a flash sees one way than the other, on average.
    """

    ways: Ints
    lowest: Ints
    taps: Floats
    scales: Floats
    inverse: Floats
    decay: Floats
    undoing: Floats
    linear: bool
    lopsided: float


@lru_cache(maxsize=4)
def passing_of(response: Response, fields: int) -> Floats:
    """(rows, fields, fields): what each flash passes of a goal of 1 in one field alone."""
    alone = np.eye(fields, dtype=np.float32)[:, None, None].repeat(response.weights.shape[1], 2)
    passed = effective_lc(
        alone, replace(response, boost=np.ones_like(response.boost), measured=None)
    )
    return np.ascontiguousarray(passed[:, 0].swapaxes(0, 1))


@lru_cache(maxsize=4)
def tables_of(response: Response, fields: int, spread: Spread, by_tap: bool) -> Tables:
    """`by_tap` follows each block of a scanning backlight, where their LEDs differ."""
    down, decay = spread.down, np.resize(response.decay, (fields, 3))
    source = response.taps if by_tap and response.taps is not None else response.weights[:, :, None]
    linear = np.array_equal(source[..., 1], source[..., 2]) and (decay[:, 0] == decay[:, 1]).all()
    weights: dict[tuple[int, ...], Floats] = {(): np.ones_like(source[0, ..., 0, 0])}
    ways = []
    for flash, neighbour in np.ndindex(fields, 3):
        field, own = (flash + neighbour - 1) % fields, flash % len(source)
        held, rising, falling, dark = np.moveaxis(source[own, :, :, neighbour], 2, 0)
        terms = held + dark, rising + dark * decay[field, 0], falling + dark * decay[field, 1]
        for term, weight in enumerate(terms[: FALLING if linear else None]):
            if (weight * down.weights).sum(axis=1).max() > _NEGLIGIBLE:
                weights[own, neighbour, term] = weight
                ways.append((flash, field, term, list(weights).index((own, neighbour, term))))
    ways += [(field, field, PLAIN, 0) for field in range(fields)]
    stacked, rows = np.stack(list(weights.values()), axis=2), np.array(ways)
    if source is response.taps:
        taps: Floats
        taps, scales, indices = down.weights[..., None] * stacked, stacked[:, :1, :1], (1, 0)
    else:
        taps, scales, indices = down.weights[..., None], stacked, (0, 1)
    passing, eye = passing_of(response, fields).astype(np.float64), np.eye(fields)
    inverse = np.linalg.solve(passing.mT @ passing + _DAMPING * eye, passing.mT + _DAMPING * eye)
    undoing = np.hstack([1 - 1 / np.resize(response.boost, (fields, 2)), decay[:, 2:]])
    return Tables(
        np.hstack([rows[:, :3], rows[:, 3:] * indices]),
        *block_taps(down.first, taps),
        np.ascontiguousarray(block_taps(0 * down.first, scales)[1][:, :, 0]),
        inverse.astype(np.float32),
        decay,
        undoing,
        bool(linear),
        float(np.abs(np.diff(response.weights[..., 1:3])).sum(axis=2).mean()),
    )


def lit_ways(tables: Tables, led: Floats) -> Ints:
    """A row for each way and lit primary: its channel, its indices in `taps` and `scales`, the
    place that it adds to, and whether an earlier row has written that place."""
    lit, rows, written = led.any(axis=(1, 2)), [], set()
    for flash, primary in zip(*np.nonzero(lit), strict=True):
        for _, field, term, *indices in tables.ways[tables.ways[:, 0] == flash].tolist():
            place = 3 * (field * TERMS + term) + primary
            rows.append((3 * flash + primary, *indices, place, place in written))
            written.add(place)
    return np.array(rows, np.int64).reshape(-1, 5)
