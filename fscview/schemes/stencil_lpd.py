"""`stencil-lpd`: two fields, whose colours in each zone end a line through its pixels' u′v′."""

import math

import numpy as np

from fscview.arrays import Floats, Ints, Planes
from fscview.drive import Drive
from fscview.kernels import kernel, unit
from fscview.optics.backlight import backlight_row
from fscview.schemes.chromaticity import dot, primaries_to_uv, triple, uv_row
from fscview.schemes.for_panel import round_led
from fscview.schemes.forward import solve_lc
from fscview.schemes.recipe import Job
from fscview.schemes.zones import by_zone_rows, fold_max, fold_sum, unfold

_HAZE = np.float32(2e-3)
_TINY = np.float32(1e-12)
_PULL = np.float32(1e-5)


def stencil_lpd(job: Job) -> Drive:
    led = round_led(line_ends(job), job.panel)
    to_xyz = job.panel.colour.primaries_xyz.T
    to_xyz = np.ascontiguousarray(to_xyz / to_xyz[1].sum(), np.float32)
    return Drive(led, solve_lc(_least_squares, job, led, 2, to_xyz))


def line_ends(job: Job) -> Floats:
    """The two fields' LEDs."""
    to_uv = primaries_to_uv(job.panel)
    ends = by_zone_rows(_fit_lines, job, 4, to_uv)
    ends = ends.reshape(*ends.shape[:2], 2, 2)
    swap = (ends[..., 0, :] - ends[..., 1, :]) @ np.array([0.6, 0.8]) < 0
    ends = np.where(swap[..., None, None], ends[:, :, ::-1], ends)
    from_uv = np.linalg.inv(to_uv)
    led = np.maximum(np.moveaxis(ends, 2, 0) @ from_uv[:, :2].T + from_uv[:, 2], 0)
    return led / led.max(axis=3, keepdims=True)


@kernel
def _fit_lines(
    start: int, stop: int, planes: Planes, across: Ints, down: Ints, to_uv: Floats, ends: Floats
) -> None:
    width = planes.shape[2]
    uv = np.empty((3, width), np.float32)
    sums = np.empty((6, width), np.float32)
    reach = np.empty((4, width), np.float32)
    zone = np.empty((len(across), 10), np.float32)
    for zone_row in range(start, stop):
        sums.fill(0)
        for y in range(down[zone_row, 0], down[zone_row, 1]):
            uv_row(planes, y, to_uv, _HAZE, uv)
            for x in range(width):
                u, v, weight = uv[0, x], uv[1, x], np.sqrt(uv[2, x])
                sums[0, x] += weight
                sums[1, x] += weight * u
                sums[2, x] += weight * v
                sums[3, x] += weight * u * u
                sums[4, x] += weight * u * v
                sums[5, x] += weight * v * v
        for moment in range(6):
            fold_sum(sums[moment], across, zone[:, moment])
        for line in zone:
            mean_u, mean_v = line[1] / line[0], line[2] / line[0]
            uu, vv = line[3] / line[0] - mean_u**2, line[5] / line[0] - mean_v**2
            angle = math.atan2(2 * (line[4] / line[0] - mean_u * mean_v), uu - vv) / 2
            line[1], line[2], line[6], line[7] = mean_u, mean_v, math.cos(angle), math.sin(angle)
        unfold(zone[:, 6], across, reach[0])
        unfold(zone[:, 7], across, reach[1])
        reach[2:].fill(-9)
        for y in range(down[zone_row, 0], down[zone_row, 1]):
            uv_row(planes, y, to_uv, _HAZE, uv)
            for x in range(width):
                along = reach[0, x] * uv[0, x] + reach[1, x] * uv[1, x]
                reach[2, x] = max(reach[2, x], along)
                reach[3, x] = max(reach[3, x], -along)
        fold_max(reach[2], across, zone[:, 8])
        fold_max(reach[3], across, zone[:, 9])
        for column in range(len(across)):
            line = zone[column]
            middle = line[1] * line[6] + line[2] * line[7]
            for axis in range(2):
                ends[zone_row, column, axis] = line[1 + axis] + (line[8] - middle) * line[6 + axis]
                ends[zone_row, column, 2 + axis] = (
                    line[1 + axis] - (line[9] + middle) * line[6 + axis]
                )


@kernel
def _least_squares(
    start: int,
    stop: int,
    target: Planes,
    lines: Floats,
    first: Ints,
    weights: Floats,
    to_xyz: Floats,
    lc: Floats,
) -> None:
    width = target.shape[2]
    light = np.empty((6, width), np.float32)
    to_x, to_y, to_z = triple(to_xyz, 0), triple(to_xyz, 1), triple(to_xyz, 2)
    for y in range(start, stop):
        for row in range(6):
            backlight_row(lines[row // 3, row % 3], first, weights, y, light[row])
        red, green, blue, one, two = target[0, y], target[1, y], target[2, y], lc[0, y], lc[1, y]
        for x in range(width):
            a = light[0, x], light[1, x], light[2, x]
            b = light[3, x], light[4, x], light[5, x]
            t = unit(red[x]), unit(green[x]), unit(blue[x])
            a = dot(to_x, a), dot(to_y, a), dot(to_z, a)
            b = dot(to_x, b), dot(to_y, b), dot(to_z, b)
            t = dot(to_x, t), dot(to_y, t), dot(to_z, t)
            aa, ab, bb, at, bt = dot(a, a), dot(a, b), dot(b, b), dot(a, t), dot(b, t)
            pull = _PULL * (aa + bb) + _TINY
            aa, ab, bb = aa + pull, ab - pull, bb + pull
            p = unit((at * bb - bt * ab) / (aa * bb - ab * ab))
            q = unit((bt - ab * p) / bb)
            one[x], two[x] = unit((at - ab * q) / aa), q
