"""Keeping small bright things at their level and colour.

A mean over the picture hardly notices a pointer or a subtitle. So each zone is cut into 2×2 cells,
and a cell's brightest pixel is a constraint on the fit, as tight as that pixel stands out.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, kernel
from fscview.compute.lanes import LANES, Lanes, any_lane, lanes, load, pick, store
from fscview.optics.spreading import Lattice
from fscview.schemes.maths.fit_loss import ridge_of
from fscview.schemes.maths.least_squares import bounded, normal_equations
from fscview.schemes.maths.perceptual import de00_weights, to_white_ratios
from fscview.schemes.maths.triples import (
    Matrix,
    Triple,
    dot,
    each,
    each_row,
    load_matrix,
    load_three,
    minus,
    mixed,
    pixel,
    scaled,
    store_three,
    times,
)
from fscview.schemes.maths.zones import by_changed_zone, fold_mean, neighbourhood, spans, unfold
from fscview.schemes.recipe import Job

# So many rows are read at once, and about so many of a cell's are counted for an area.
_ROWS = 5
# A pixel with this share of the brightest one's light is part of the same thing.
_ALIKE = 0.92
# The contrast, in √light, at which a thing stands out fully: if it is a speck, if it covers
# `_LARGE` of its cell, and if it is white as well. Specks are a photograph's glints.
_SPECK_CONTRAST, _LARGE_CONTRAST, _WHITE_CONTRAST, _LARGE = 1.8, 0.7, 0.34, 0.16
# But a speck stands out too where the √light around it is under this share of its own: a star.
_ALONE, _DIMMEST_CONTRAST = 0.08, 0.15
# Tolerances in ΔE00: the least, and the most that is widened, enforced and penalised.
_LEAST, _PLAIN, _TIGHT, _LOOSE = 0.3, 0.45, 2.0, 5.0
# A change of level is a throb, so lightness counts for more.
_EMPHASIS = 2.5, 1.0, 1.0
# The backlight is only known in the middle of a cell.
_HEADROOM = 1.06
# The penalty's weight, and what each unit of breakup's weight adds to it.
_PENALTY, _PENALTY_A_WEIGHT = 6.0, 10.0
# Projection: how far past its tolerance a highlight may be, and how it steps.
_SLACK, _ITERATIONS, _RELAXATION, _DAMPING, _PROGRESS = 0.4, 12, 1.6, 0.04, 0.98
_FLOOR_CELLS = 2


@dataclass(frozen=True, eq=False)
class Highlights:
    """Over the rows and columns of cells that hold any.

    colours, tolerances: (rows, 3, columns) and (rows, columns).
    free: (zone rows, zone columns, 1), whether a zone's LEDs may be moved for them.
    floor: likewise, the least √led of each field's strongest primary.
    """

    lattice: Lattice
    colours: Floats
    tolerances: Floats
    to_ratios: Matrix
    ridge: Triple
    weight: float
    free: NDArray[np.bool_]
    floor: Floats

    def gradient(self, led: Floats) -> Floats | float:
        """Of the penalty on each highlight's error beyond its tolerance."""
        by_light, excess = self._errors(led, False)
        if not excess:
            return 0.0
        return self.lattice.gather(by_light, led) * np.float32(self.weight / (4 * self.free.size))

    def projected(self, root: Floats, dimmest: float) -> Floats:
        """A nearby √led that meets the tight tolerances, as far as they agree with each other.

        This is SART: each LED takes the mean of what is wanting in the cells that it lights.
        """
        led = start = root * root
        padded = np.empty((len(led) + 1, *led.shape[1:]), np.float32)
        wanting, excess = self._errors(led, True)
        for _ in range(_ITERATIONS):
            if not excess:
                break
            sums = self.lattice.gather(wanting, padded)
            step = sums[:-1] * self.free * (_RELAXATION / (sums[-1] + _DAMPING))
            moved = (led + step).clip(dimmest**2, 1)
            wanting, left = self._errors(moved, True)
            led = moved if left < excess else led
            excess = left if left < _PROGRESS * excess else 0
        return root if led is start else np.where(step == 0, root, np.sqrt(led))

    def _errors(self, led: Floats, projecting: bool) -> tuple[Floats, float]:
        light = self.lattice.backlight(led)
        out = np.zeros((len(light), light.shape[1] + 3 * projecting, light.shape[2]), np.float32)
        excess = np.zeros(self.tolerances.shape, np.float32)
        _errors(self.colours, self.tolerances, light, self.to_ratios, self.ridge, out, excess)
        return out, float(excess.sum())


def brightest_pixels(job: Job) -> Floats:
    """(cell rows, cell columns, 4): a colour, and the share of the cell that is about as bright."""
    return by_changed_zone(_brightest, job, (2 * job.panel.zones[0], 2 * job.panel.zones[1]), 4)


def highlights_of(
    job: Job, fields: int, brightest: Floats, mean: Floats, free: NDArray[np.bool_]
) -> Highlights | None:
    """Those in the `free` zones, if there are any. `mean` is each zone's colour."""
    planes = np.ascontiguousarray(np.moveaxis(brightest, 2, 0))
    around = _by_cell(np.sqrt(np.moveaxis(neighbourhood(mean), 2, 0)))
    tolerances = _tolerances(planes[:3], planes[3], around)
    _widen(planes[:3], tolerances)
    held = (tolerances < _LOOSE) & _by_cell(free[..., 0])
    if not held.any():
        return None
    level = planes[:3].max(axis=0) * (held & (tolerances < _TIGHT))
    level = _dilated(level, _FLOOR_CELLS)
    level = (level[::2, ::2] + level[::2, 1::2] + level[1::2, ::2] + level[1::2, 1::2]) / 4
    rows, columns = np.flatnonzero(held.any(axis=1)), np.flatnonzero(held.any(axis=0))
    xs, ys = (_middles(job.panel.size[axis], job.panel.zones[axis]) for axis in range(2))
    weight = job.recipe.in_force("breakup_weight")
    return Highlights(
        Lattice.at(job.spread, xs[columns], ys[rows]),
        np.ascontiguousarray(planes[:3, rows][..., columns].swapaxes(0, 1) * _HEADROOM),
        np.ascontiguousarray((tolerances * held)[rows][:, columns]),
        to_white_ratios(job.panel),
        ridge_of(fields, weight),
        _PENALTY + _PENALTY_A_WEIGHT * weight,
        free,
        np.sqrt(level)[..., None] * free,
    )


def _tolerances(colours: Floats, area: Floats, around: Floats) -> Floats:
    roots, least = np.sqrt(colours), colours.min(axis=0)
    contrast = (roots - around).max(axis=0)
    white, large = _ramp(least, 0.5, 0.8), _ramp(area, 0, _LARGE)
    needed = _LARGE_CONTRAST + white * (_WHITE_CONTRAST - _LARGE_CONTRAST)
    # The edge of a thing may cover little of the next cell.
    vivid = _ramp(contrast / _LARGE_CONTRAST, 0.8, 0.9)
    edge = np.maximum(_ramp(least, 0.7, 0.8), vivid)
    large = np.maximum(large, _dilated(large * np.maximum(white, vivid), 1) * edge)
    needed = _SPECK_CONTRAST + large * (needed - _SPECK_CONTRAST)
    standing = 2.5 * np.maximum(0.7 - contrast, 0) + 150 * np.maximum(1 - contrast / needed, 0) ** 2
    crowding = np.maximum(around.max(axis=0) / (roots.max(axis=0) + 1e-6) - _ALONE, 0)
    alone = np.where(contrast > _DIMMEST_CONTRAST, 1350 * crowding**2, _LOOSE)
    return _LEAST + np.minimum(standing, alone)


def _widen(colours: Floats, tolerances: Floats) -> None:
    """Hold the plainest in the empty cells around them too, so that they lie between points."""
    for lines, limits in ((colours, tolerances), (colours.swapaxes(1, 2), tolerances.T)):
        plain = limits < _PLAIN
        for to, source in (np.s_[1:, :-1], np.s_[:-1, 1:]):
            taken = plain[source] & (limits[to] >= _LOOSE)
            np.copyto(lines[:, to], lines[:, source], where=taken)
            np.copyto(limits[to], limits[source], where=taken)


def _ramp(values: Floats, low: float, high: float) -> Floats:
    return np.minimum(np.maximum((values - low) / (high - low), 0), 1)


def _by_cell(zones: NDArray[np.generic]) -> np.ndarray:
    return zones.repeat(2, axis=-1).repeat(2, axis=-2)


def _dilated(values: Floats, cells: int) -> Floats:
    for _ in range(2 * cells):
        grown = values.copy()
        np.maximum(grown[1:], values[:-1], out=grown[1:])
        np.maximum(grown[:-1], values[1:], out=grown[:-1])
        values = grown.T
    return values


@lru_cache(maxsize=4)
def _middles(pixels: int, zones: int) -> Ints:
    return spans(pixels, 2 * zones).sum(axis=1) // 2


@formula
def _total(planes: Planes, y: int, x: int) -> Lanes:
    return load(planes, (0, y, x)) + load(planes, (1, y, x)) + load(planes, (2, y, x))


@kernel
def _brightest(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, out: Floats
) -> None:
    width = planes.shape[2]
    rows = np.zeros((2, width), np.float32)
    for row in range(start, stop):
        top, bottom = down[row, 0], down[row, 1]
        rows.fill(0)
        for first in range(top, bottom, _ROWS):
            for x in range(0, width, LANES):
                most = load(rows, (0, x))
                for y in range(first, min(first + _ROWS, bottom)):
                    most = max(_total(planes, y, x), most)
                store(rows, (0, x), most)
        for cell in range(len(across)):
            column, highest = across[cell, 0], np.float32(0)
            for at in range(across[cell, 0], across[cell, 1]):
                column, highest = at if rows[0, at] > highest else column, max(rows[0, at], highest)
            line = top
            for line in range(top, bottom):
                total = planes[0, line, column] + planes[1, line, column] + planes[2, line, column]
                if total >= np.float32(0.9999) * highest:
                    break
            out[row, cell, 0], out[row, cell, 1], out[row, cell, 2] = pixel(planes, line, column)
            out[row, cell, 3] = _ALIKE * highest
        unfold(out[row, :, 3], across, rows[0])
        counted = range(top, bottom, max((bottom - top) // _ROWS, 1))
        for x in range(0, width, LANES):
            least, count = load(rows, (0, x)), lanes(0)
            for y in counted:
                count += pick(_total(planes, y, x) > least, 1, 0)
            store(rows, (1, x), count)
        fold_mean(rows[1], across, len(counted), out[row, :, 3])


@kernel
def _errors(
    colours: Floats,
    tolerances: Floats,
    light: Floats,
    to_ratios: Matrix,
    ridge: Triple,
    out: Floats,
    excess: Floats,
) -> None:
    """`out` gets the penalty's derivative by the light. A tolerance of 0 is no highlight.

    Where `out` has one more field, it gets the light that is wanting, and then where that is.
    """
    fields, projecting = light.shape[1] // 3, out.shape[1] > light.shape[1]
    loosest, slack = (_TIGHT, _SLACK) if projecting else (_LOOSE, 0.0)
    for y in range(len(colours)):
        for x in range(0, colours.shape[2], LANES):
            tolerance = load(tolerances, (y, x))
            held = (tolerance > 0) & (tolerance < loosest)
            if not any_lane(held):
                continue
            wanted, backlight = load_three(colours, y, 0, x), load_matrix(light, y, x)
            weigh = de00_weights(wanted, to_ratios)
            weighed = each_row(weigh, backlight)
            diagonal, cross = normal_equations(weighed, ridge)
            lc = bounded(diagonal, cross, times(weighed, times(weigh, wanted)))
            residual = minus(wanted, mixed(backlight, lc))
            error = each(times(weigh, residual), _EMPHASIS)
            length = np.sqrt(dot(error, error) + 1e-12)
            over = pick(held & (length > tolerance + slack), 1, 0)
            beyond = over * (length - tolerance)
            store(excess, (y, x), beyond)
            if projecting:
                change = scaled(residual, beyond / length / (dot(lc, lc) + 0.05))
                store_three(out, y, 3 * fields, x, (over, over, over))
            else:
                change = scaled(mixed(weigh, each(error, _EMPHASIS)), -min(beyond, 1) / length)
            for field in range(fields):
                store_three(out, y, 3 * field, x, scaled(change, lc[field]))
