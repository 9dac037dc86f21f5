"""Refining a slow LC's commands where each step has a time of its own.

The light is then nowhere linear in them. So each round tries the optics on each field's command in
turn, takes a bounded Gauss-Newton step, and keeps it in the pixels where it helped.
"""

from dataclasses import replace

import numpy as np

from fscview.compute.arrays import Floats, Planes
from fscview.compute.kernels import in_bands, kernel
from fscview.compute.lanes import LANES, lanes, load, rack, store
from fscview.drive import Drive
from fscview.optics.light import emit
from fscview.optics.model import Colours, Optics
from fscview.optics.response import Response
from fscview.panel.model import Panel, spread_of
from fscview.panel.spread import Spread
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.slow_lc_steps import DARK, aim_of, leap, sweep
from fscview.schemes.maths.triples import Matrix, dot, pixels

_ROUNDS = 4
_F = np.float32


class Refiner:
    """Make it while the Drive still holds the scheme's own LC. `floor` is the panel's leak."""

    def __init__(
        self,
        drive: Drive,
        target: Planes | None,
        panel: Panel,
        spread: Spread,
        response: Response,
        floor: float,
    ) -> None:
        self._led, self._floor = drive.led * _F(drive.exposure), _F(floor)
        eye = np.eye(3, dtype=np.float32)
        self._optics = Optics(spread, None, Colours(eye[:, None].copy(), 0 * eye, None))
        self._aim = self._seen(np.ascontiguousarray(drive.lc))
        self._weights = np.empty((9, *self._aim.shape[1:]), np.float32)
        colours = self._aim if target is None else target
        in_bands(_aim, *drive.size[::-1], colours, to_white_ratios(panel), self._aim, self._weights)
        leaking = Colours(eye[:, None] * _F(1 - floor), eye * _F(floor), None)
        response = response if spread is spread_of(panel) else replace(response, taps=None)
        self._optics = Optics(spread, response, leaking)

    def refined(self, lc: Floats) -> Floats:
        goals = ((lc - self._floor) / (1 - self._floor)).clip(0, 1)
        residual, reach = self._residual(goals), np.ones(lc.shape[1:], np.float32)
        columns, tried = np.empty((len(lc), *residual.shape), np.float32), np.empty_like(goals)
        for _ in range(_ROUNDS):
            for field, goal in enumerate(goals):
                was = goal.copy()
                nudge = np.copysign(_F(0.005) + _F(0.04) * np.sqrt(was), _F(0.5) - was)
                goal += nudge
                columns[field] = (residual - self._residual(goals)) / nudge
                goal[...] = was
            in_bands(_step, len(reach), goals[:, 0].size, columns, residual, goals, reach, tried)
            left = self._residual(tried)
            helped = np.einsum("cyx,cyx->yx", left, left) < np.einsum(
                "cyx,cyx->yx", residual, residual
            )
            np.copyto(goals, tried, where=helped)
            np.copyto(residual, left, where=helped)
            reach = np.where(helped, _F(1), _F(0.35) * reach)
        return np.minimum(self._floor + goals * (1 - self._floor), 1)

    def _seen(self, goals: Floats) -> Planes:
        return emit(self._led, goals[:, None], self._optics, np.zeros(len(goals), np.int64))[0]

    def _residual(self, goals: Floats) -> Planes:
        weights = self._weights.reshape(3, *self._aim.shape)
        return np.einsum("ijyx,jyx->iyx", weights, self._aim - self._seen(goals))


@kernel
def _aim(
    start: int, stop: int, target: Planes, to_ratios: Matrix, aims: Planes, weights: Floats
) -> None:
    """`aims` come in as the scheme's own colours."""
    for y in range(start, stop):
        for x in range(0, aims.shape[2], LANES):
            colour = pixels(target, y, x)
            weigh = de00_weights(colour, to_ratios)
            aim = aim_of(colour, pixels(aims, y, x), weigh)
            for i in range(3):
                store(aims, (i, y, x), aim[i])
                for j in range(3):
                    store(weights, (3 * i + j, y, x), weigh[i][j])


@kernel
def _step(
    start: int, stop: int, slopes: Floats, errors: Planes, now: Floats, reach: Floats, out: Floats
) -> None:
    fields, zero = len(now), (lanes(0), lanes(0), lanes(0))
    goals, spare = rack(fields, lanes(0)), rack(fields, lanes(0))
    columns = rack(fields, (zero, lanes(0)))
    for y in range(start, stop):
        for x in range(0, now.shape[2], LANES):
            for f in range(fields):
                column = (
                    load(slopes, (f, 0, y, x)),
                    load(slopes, (f, 1, y, x)),
                    load(slopes, (f, 2, y, x)),
                )
                columns[f], goals[f] = (
                    (column, 1 / (dot(column, column) + DARK)),
                    load(now, (f, y, x)),
                )
            residual = load(errors, (0, y, x)), load(errors, (1, y, x)), load(errors, (2, y, x))
            for _ in range(2):
                residual = leap(columns, goals, 0, fields, residual, spare)
                residual = sweep(columns, goals, 0, fields, residual)
            for f in range(fields):
                was = load(now, (f, y, x))
                store(out, (f, y, x), was + (goals[f] - was) * load(reach, (y, x)))
