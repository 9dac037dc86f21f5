"""Local primary desaturation: each zone's field colours lie just around its pixels' u′v′."""

import math

import numpy as np
from numpy.typing import NDArray

from fscview.compute.arrays import Floats, Ints, Planes
from fscview.compute.kernels import formula, kernel
from fscview.drive import Drive
from fscview.panel.model import Panel
from fscview.schemes.for_panel import round_led
from fscview.schemes.maths.least_squares import nearest_in_xyz
from fscview.schemes.maths.triples import Matrix, Triple, as_matrix, pixel, plus, times
from fscview.schemes.maths.zones import by_changed_zone, fold_max, fold_mean, neighbourhood, unfold
from fscview.schemes.recipe import Job

_UV_FROM_XYZ = np.array([[4.0, 0, 0], [0, 9, 0], [1, 15, 3]])
_HAZE = np.float32(2e-4)
_ONE = np.float32(1)
_WARMER = np.array([0.6, 0.8], np.float32)
_HYSTERESIS = 0.2
_NEIGHBOURS_SAY = 0.02


def nearest_mix(job: Job) -> Drive:
    """The LC of `lpd` and `stencil-lpd`."""
    return Drive(job.chosen_led, nearest_in_xyz(job, job.chosen_led))


def lpd_leds(job: Job) -> Floats:
    """Move each side of the primaries' triangle inward, until it meets a pixel."""
    # A colour's barycentric u′v′ coordinates are its primaries' shares of X + 15Y + 3Z.
    worth = _to_uv(job.panel)[2]
    zone = by_changed_zone(_least_shares, job, job.panel.zones, 4, as_matrix(np.diag(worth)))
    least = -zone[..., :3]
    corners = least + (1 - least.sum(axis=2, keepdims=True)) * np.eye(3)[:, None, None]
    return round_led(_lit(corners / worth, zone[..., 3:]), job.panel)


def stencil_lpd_leds(job: Job) -> Floats:
    """Two fields, whose colours end a line through the pixels."""
    return round_led(line_ends(job), job.panel)


def line_ends(job: Job) -> Floats:
    """The LEDs of `stencil-lpd`, with the warmer end first where the neighbours allow."""
    to_uv = _to_uv(job.panel)
    zone = by_changed_zone(_fit_lines, job, job.panel.zones, 5, as_matrix(to_uv))
    ends = np.stack([zone[..., :2], zone[..., 2:4]])
    before = job.memory.get("lines")
    swap = _against_neighbours(ends[0] - ends[1], before)
    ends = np.where(swap[..., None], ends[::-1], ends)
    job.memory["lines"] = ends[0] - ends[1]
    from_uv = np.linalg.inv(to_uv)
    return _lit(ends @ from_uv[:, :2].T + from_uv[:, 2], zone[..., 4:])


def _against_neighbours(lines: Floats, before: Floats | None) -> NDArray[np.bool_]:
    """Which zones must swap their fields, so that like colours share a field in space and time."""
    habit = 0 if before is None else _HYSTERESIS * _direction(before)
    around = _WARMER + habit
    for _ in range(2):
        turned = np.copysign(1, (lines * around).sum(axis=2, keepdims=True)) * lines
        around = _direction(neighbourhood(turned) - turned / 4) + _WARMER / 4 + habit
    return (lines * around).sum(axis=2) < 0


def _direction(lines: Floats) -> Floats:
    return lines / (np.hypot(lines[..., :1], lines[..., 1:]) + 1e-9)


def _to_uv(panel: Panel) -> Floats:
    """From amounts of the panel's primaries to (u′·d, v′·d, d), with d = 1 at white."""
    matrix = _UV_FROM_XYZ @ panel.colour.primaries_xyz.T
    return matrix / matrix[2].sum()


def _lit(colours: Floats, peak: Floats) -> Floats:
    """LEDs of these colours, as bright as the brightest pixel in the zone or its neighbours.

    A zone far darker than its neighbours takes their colours: its light falls on their pixels too.
    """
    colours = np.maximum(colours, 0)
    colours *= (peak + 1e-9) / _largest(colours)
    colours += _NEIGHBOURS_SAY * neighbourhood(colours)
    level = peak
    for _ in range(2):
        padded = np.concatenate([level[:1], level, level[-1:]])
        level = np.maximum(np.maximum(padded[:-2], level), padded[2:]).swapaxes(0, 1)
    return np.minimum(colours / _largest(colours) * level, 1).astype(np.float32)


def _largest(colours: Floats) -> Floats:
    return np.maximum(np.maximum(colours[..., :1], colours[..., 1:2]), colours[..., 2:])


@formula
def _hazy(planes: Planes, y: int, x: int, matrix: Matrix) -> Triple:
    """A faint grey over the picture keeps the noise in its blacks from counting as colour."""
    return times(matrix, plus(pixel(planes, y, x), (_HAZE, _HAZE, _HAZE)))


@kernel
def _least_shares(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, worth: Matrix, out: Floats
) -> None:
    """Minus each primary's least share, and the brightest channel."""
    most = np.empty((4, planes.shape[2]), np.float32)
    for zone_row in range(start, stop):
        most.fill(-1)
        for y in range(down[zone_row, 0], down[zone_row, 1]):
            for x in range(most.shape[1]):
                red, green, blue = _hazy(planes, y, x, worth)
                share = -_ONE / (red + green + blue)
                peak = max(pixel(planes, y, x))
                most[0, x] = max(most[0, x], red * share)
                most[1, x] = max(most[1, x], green * share)
                most[2, x] = max(most[2, x], blue * share)
                most[3, x] = max(most[3, x], peak)
        for value in range(4):
            fold_max(most[value], across, out[zone_row, :, value])


@kernel
def _fit_lines(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, to_uv: Matrix, out: Floats
) -> None:
    """The u′v′ of both ends of the total-least-squares line, and the brightest channel."""
    rows = np.empty((6, planes.shape[2]), np.float32)
    zone = np.empty((6, len(across)), np.float32)
    line = np.empty((4, len(across)), np.float32)
    for zone_row in range(start, stop):
        top, bottom = down[zone_row, 0], down[zone_row, 1]
        rows.fill(0)
        for y in range(top, bottom):
            for x in range(rows.shape[1]):
                u, v, scale = _hazy(planes, y, x, to_uv)
                # `scale` is also the pixel's weight, so that dark noise does not turn the line.
                rows[0, x] += scale
                rows[1, x] += u
                rows[2, x] += v
                rows[3, x] += u * (u / scale)
                rows[4, x] += v * (u / scale)
                rows[5, x] += v * (v / scale)
        for moment in range(6):
            fold_mean(rows[moment], across, 1, zone[moment])
        for i in range(len(across)):
            u, v = zone[1, i] / zone[0, i], zone[2, i] / zone[0, i]
            uneven = (zone[3, i] - zone[5, i]) / zone[0, i] - u * u + v * v
            angle = math.atan2(2 * (zone[4, i] / zone[0, i] - u * v), uneven) / 2
            line[0, i], line[1, i], line[2, i], line[3, i] = u, v, math.cos(angle), math.sin(angle)
        rows.fill(-9)
        unfold(line[2], across, rows[3])
        unfold(line[3], across, rows[4])
        for y in range(top, bottom):
            for x in range(rows.shape[1]):
                u, v, scale = _hazy(planes, y, x, to_uv)
                along, peak = (rows[3, x] * u + rows[4, x] * v) / scale, max(pixel(planes, y, x))
                rows[0, x], rows[1, x] = max(rows[0, x], along), max(rows[1, x], -along)
                rows[2, x] = max(rows[2, x], peak)
        for value in range(3):
            fold_max(rows[value], across, zone[value])
        for i in range(len(across)):
            middle = line[0, i] * line[2, i] + line[1, i] * line[3, i]
            for axis in range(2):
                centre, way = line[axis, i], line[2 + axis, i]
                out[zone_row, i, axis] = centre + (zone[0, i] - middle) * way
                out[zone_row, i, 2 + axis] = centre - (zone[1, i] + middle) * way
            out[zone_row, i, 4] = zone[2, i]
