"""Where each object in a video is between two frames, for motion compensation.

OpenCV's DIS optical flow (Kroeger et al., ECCV 2016) proposes the motion. It blurs one object's
motion into its neighbour's, so each pixel then chooses among the commonest motions and its own.
"""

import math
from functools import lru_cache
from typing import Any

import cv2
import numpy as np

from fscview.compute.arrays import Bytes, Floats, Picture, Planes, as_picture, as_planes
from fscview.compute.kernels import in_bands, kernel

_MOST_PIXELS = 480 * 360
_LEAST_SIDE_PX = 32
_COMMON_MOTIONS, _LEAPS = 4, 4
_LONGEST_LEAP = 1 / 8
_WINDOW, _SURROUNDINGS = (5, 5), (41, 41)
_SQUARE = np.ones(_WINDOW, np.uint8)
# In 8-bit codes: the mismatch that is only noise, and the mean mismatch that is a cut.
_NOISE, _CUT = 1.5, 15.0
_PLAINLY_APART = 96


type Motions = list[tuple[Floats, Floats]]
"""For each of two frames: every pixel's step to the other frame, and its claim to be in front."""


def motions_of(before: Picture, after: Picture) -> Motions:
    """Empty across a cut."""
    height, width, _ = before.shape
    shrink = math.ceil(math.sqrt(width * height / _MOST_PIXELS))
    size = max(width // shrink, _LEAST_SIDE_PX), max(height // shrink, _LEAST_SIDE_PX)
    first, second = _codes(before, size), _codes(after, size)
    forward, backward = _proposed(first, second), _proposed(second, first)
    seen = _seen(forward, first, second), -_seen(backward, second, first)
    common = np.concatenate([_commonest(np.concatenate(seen)), _leaps(first, second)])
    found = [_chosen(first, second, forward, common), _chosen(second, first, backward, -common)]
    return [] if _is_cut(first, second, found[0][0]) else found


def between(before: Picture, after: Picture, motions: Motions, share: float) -> Picture:
    """The picture at a share of the way. Past 1, objects go on as they were going."""
    sides = [
        (as_planes(picture), _landed(motion, claim, steps))
        for picture, (motion, claim), steps in zip(
            (before, after), motions, (share, 1 - share), strict=True
        )
    ]
    near, far = sides if share < 1 else sides[::-1]
    out = np.empty_like(near[0])
    in_bands(_gather, *out.shape[1:], *near, *far, out)
    return as_picture(out)


def _codes(picture: Picture, size: tuple[int, int]) -> Bytes:
    """Square roots, so that shadows count."""
    planes = [cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in as_planes(picture)]
    return cv2.merge([cv2.convertScaleAbs(cv2.sqrt(each), alpha=255) for each in planes])


def _proposed(first: Bytes, second: Bytes) -> Floats:
    flow: Any = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    flow.setFinestScale(1)
    flow.setVariationalRefinementIterations(0)
    greys = [cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in (first, second)]
    return flow.calc(*greys, None)


def _mismatch(first: Bytes, second: Bytes, motion: Floats) -> Floats:
    """Of each pixel with the place that `motion` takes it to. One motion may serve them all."""
    height, width, _ = first.shape
    there: Any = second
    if motion.ndim > 1:
        places = motion + _places(width, height)
        there = cv2.remap(second, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    elif motion.any():
        matrix = np.column_stack([np.eye(2), -motion])
        there = cv2.warpAffine(second, matrix, (width, height), borderMode=cv2.BORDER_REPLICATE)
    return cv2.transform(cv2.absdiff(first, there), np.full((1, 3), 1 / 3)).astype(np.float32)


@lru_cache(maxsize=2)
def _places(width: int, height: int) -> Floats:
    return np.ascontiguousarray(np.indices((width, height), np.float32).T)


def _seen(motion: Floats, first: Bytes, second: Bytes) -> Floats:
    """The motions of the pixels that change, and that their motion explains."""
    still, moved = _mismatch(first, second, np.zeros(2)), _mismatch(first, second, motion)
    return motion[still > 2 * moved + 4 * _NOISE]


def _commonest(motions: Floats) -> Floats:
    found: list[Floats] = []
    motions = motions[:: len(motions) // 4096 + 1]
    while len(motions) > 8 and len(found) < _COMMON_MOTIONS:
        cells, counts = np.unique(motions.round() @ (1, 1j), return_counts=True)
        distances = np.abs(motions @ (1, 1j) - cells[counts.argmax()])
        found.append(np.median(motions[distances < 1], axis=0))
        motions = motions[distances > 1.5]
    return np.reshape(found, (-1, 2))


def _leaps(first: Bytes, second: Bytes) -> Floats:
    """The peaks of the phase correlation. DIS loses an object that moves by its own size."""
    changed = cv2.dilate(_mismatch(first, second, np.zeros(2)), _SQUARE)
    weights = np.minimum(changed / np.float32(8 * _NOISE), 1)
    before, after = (
        np.fft.rfft2(weights * cv2.Laplacian(cv2.cvtColor(each, cv2.COLOR_RGB2GRAY), cv2.CV_32F))
        for each in (first, second)
    )
    cross = after * before.conj()
    surface = np.fft.fftshift(np.fft.irfft2(cross / np.sqrt(np.abs(cross) + 1), weights.shape))
    ys, xs = np.nonzero(surface == cv2.dilate(surface, _SQUARE))
    leaps = np.column_stack([xs, ys]) - np.array(weights.shape[::-1]) // 2
    heights = surface[ys, xs] * (np.hypot(*leaps.T) <= _LONGEST_LEAP * max(weights.shape))
    highest = np.argsort(-heights)[:_LEAPS]
    return leaps[highest[heights[highest] > 0.15 * heights.max()]].astype(np.float64)


def _chosen(first: Bytes, second: Bytes, proposed: Floats, common: Floats) -> tuple[Floats, Floats]:
    options = [np.zeros(2), *common, proposed]
    mismatches = [_mismatch(first, second, option) for option in options]
    # Flat areas match under many motions, and take the one that suits their surroundings. The
    # proposal bends to suit anything, so it has to win on the pixel's own evidence.
    around = [cv2.blur(mismatch, _SURROUNDINGS) / 4 for mismatch in mismatches[:-1]]
    around.append(np.max(around, axis=0))
    choice, least = np.zeros(first.shape[:2], np.uint8), np.full_like(around[0], np.inf)
    for number, (mismatch, wide) in enumerate(zip(mismatches, around, strict=True)):
        cost = cv2.erode(cv2.blur(mismatch, _WINDOW), _SQUARE) + mismatch / 2 + wide
        better = cost + _NOISE < least
        np.putmask(least, better, cost)
        np.putmask(choice, better, number)
    motion = np.array(options[:-1], np.float32).take(choice, axis=0, mode="clip")
    cv2.copyTo(proposed, (choice == len(options) - 1).view(np.uint8), motion)
    # Where two pixels land together, the one that stands out from the ground is in front.
    ground: Any = cv2.resize(cv2.medianBlur(cv2.resize(first, (64, 36)), 21), least.shape[::-1])
    stands_out = np.minimum(_mismatch(first, ground, np.zeros(2)), _PLAINLY_APART)
    claim = stands_out + mismatches[0] / 4 - 2 * least
    return motion, claim


def _is_cut(first: Bytes, second: Bytes, motion: Floats) -> bool:
    return bool(_mismatch(first, second, motion).mean() > _CUT)


def _landed(motion: Floats, claim: Floats, share: float) -> Floats:
    """For each place, the step that brought a pixel to it. NaN where none came."""
    steps = np.full_like(motion, np.nan)
    _scatter(motion * np.float32(share), claim, np.full_like(claim, -np.inf), steps)
    return steps


@kernel
def _scatter(steps: Floats, claim: Floats, best: Floats, landed: Floats) -> None:
    height, width = claim.shape
    for y in range(height):
        for x in range(width):
            # Halves round the other way from `_gather`'s, so that it finds this same pixel.
            to_x, to_y = math.ceil(x + steps[y, x, 0] - 0.5), math.ceil(y + steps[y, x, 1] - 0.5)
            if 0 <= to_x < width and 0 <= to_y < height and claim[y, x] > best[to_y, to_x]:
                best[to_y, to_x] = claim[y, x]
                landed[to_y, to_x, 0], landed[to_y, to_x, 1] = steps[y, x, 0], steps[y, x, 1]


@kernel
def _gather(
    start: int, stop: int, near: Planes, own: Floats, far: Planes, other: Floats, out: Planes
) -> None:
    """What an object uncovers is taken from the other frame."""
    _, height, width = out.shape
    rows, columns, _ = own.shape
    across, down = width / columns, height / rows
    own_column = ((np.arange(width) + 0.5) / across).astype(np.int64)
    for y in range(start, stop):
        row = int((y + 0.5) / down)
        for x in range(width):
            column = own_column[x]
            dx, dy = own[row, column, 0], own[row, column, 1]
            uncovered = np.isnan(dx)
            if uncovered:
                dx, dy = other[row, column, 0], other[row, column, 1]
            if np.isnan(dx):
                uncovered, dx, dy = False, np.float32(0), np.float32(0)
            from_x = min(max(int(x + 0.5 - dx * across), 0), width - 1)
            from_y = min(max(int(y + 0.5 - dy * down), 0), height - 1)
            for c in range(3):
                out[c, y, x] = far[c, from_y, from_x] if uncovered else near[c, from_y, from_x]
