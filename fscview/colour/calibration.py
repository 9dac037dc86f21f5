"""From the light that a monitor gives for its codes, to the codes that give a light."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fscview.colour.monitor import ENCODED_LEVELS, Monitor
from fscview.compute.arrays import Floats

CUBE_NODES = np.moveaxis(np.indices((33, 33, 33)), 0, 3) / 32

_RAMP_STEPS, _ROUNDS = 1024, 12
# A whole step would swing about where a channel gives twice what it does in a grey.
_STEP = 0.8


def additive_monitor(to_srgb: Floats, curves: Floats, white_cd_per_m2: float | None) -> Monitor:
    """curves: (3, steps), each channel's light at evenly spaced codes."""
    from_srgb = np.linalg.inv(to_srgb)
    roots = np.sqrt(np.maximum.accumulate(np.clip(curves, 0, 1), axis=1))
    wanted, codes = np.sqrt(ENCODED_LEVELS), np.linspace(0, 1, curves.shape[1])
    encoding = np.stack([np.interp(wanted, root, codes) for root in roots], axis=1)
    encoding[0] = 0
    from_srgb /= from_srgb.sum(axis=1, keepdims=True)
    return Monitor(from_srgb, encoding.astype(np.float32), white_cd_per_m2)


def tabled_monitor(light_of: Callable[[Floats], Floats], white_cd_per_m2: float | None) -> Monitor:
    """For channels that do not add up. `light_of` takes (count, 3) codes to linear sRGB.

    The curves are those of the greys, so the cube holds only what colours do differently.
    """
    black, white, *primaries = light_of(np.vstack([np.zeros(3), np.ones(3), np.eye(3)]))
    to_srgb = ((primaries - black) / (white - black)).T
    from_srgb = np.linalg.inv(to_srgb)
    from_srgb /= from_srgb.sum(axis=1, keepdims=True)

    def channels_of(codes: Floats) -> Floats:
        return (light_of(codes) - black) / (white - black) @ from_srgb.T

    greys = channels_of(np.linspace(0, 1, _RAMP_STEPS)[:, None].repeat(3, axis=1))
    monitor = additive_monitor(to_srgb, greys.T, white_cd_per_m2)
    wanted = CUBE_NODES.reshape(-1, 3) ** 2
    sent, best, least = wanted, wanted.copy(), np.full(len(wanted), np.inf)
    for _ in range(_ROUNDS):
        codes = np.stack([monitor.codes(sent[:, c])[:, c] for c in range(3)], axis=1)
        following = np.clip(sent + _STEP * (wanted - channels_of(codes)), 0, 1)
        moved = np.abs(following - sent).sum(axis=1)
        best[moved < least], least = sent[moved < least], np.minimum(moved, least)
        sent = following
    return replace(monitor, cube=np.sqrt(best).reshape(CUBE_NODES.shape).astype(np.float32))


def in_cube(cube: Floats, points: Floats) -> Floats:
    """Tetrahedral interpolation at (count, 3) points from 0 to 1, as `encode.glsl` does it."""
    places = points.clip(0, 1) * (len(cube) - 1)
    corner = np.minimum(places.astype(np.int64), len(cube) - 2)
    order = np.argsort(corner - places, axis=1)
    found = last = cube[*corner.T]
    for axis, share in zip(order.T, np.take_along_axis(places - corner, order, 1).T, strict=True):
        corner[np.arange(len(corner)), axis] += 1
        found, last = found + share[:, None] * ((node := cube[*corner.T]) - last), node
    return found
