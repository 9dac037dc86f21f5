"""The colour of a target's fringes on the retina, for each distance that the eye moves in a field.

Only the light's cut along the eye's path is kept, on a small copy of the panel, so that one
simulation costs milliseconds and answers for every speed.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from fscview.colour.difference import picture_to_lab
from fscview.colour.spaces import LUMINANCE
from fscview.compute.arrays import Floats, Picture, Planes, as_picture, as_planes
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.degrees import distance_of
from fscview.eye.movement import Pursuit, pixels_per_degree
from fscview.eye.retina import distinct_light, sum_displaced
from fscview.eye.samples import samples_of
from fscview.metrics.breakup import held_still
from fscview.metrics.flicker import check_luminance, white_of
from fscview.panel.model import Panel

SIZES_DEG = (0.01, 90.0)

_SMALL = _WIDTH, _HEIGHT = 480, 135
_PICTURE_ROWS = np.arange(4, _HEIGHT, 9)
_TRAVEL_PX = 12
# The eye cannot adapt to a primary that is lost in the others' glare, or in the dark.
_GLARE = 0.02
_DARK_CD_PER_M2 = 0.1


@dataclass(frozen=True, eq=False)
class Target:
    """A square of linear sRGB `colour` on black, or the worst patch of that size in `picture`.

    white_cd_per_m2: by default the panel's, or else 100.
    distance_diagonals: by default from the panel's field of view, or else 1.
    moves: False for a still target that the eye passes over.
    unrated: notes on any way of looking at it that nobody has rated.
    """

    size_deg: float = 2.0
    colour: Sequence[float] = (1.0, 1.0, 1.0)
    _: KW_ONLY
    picture: Picture | None = None
    white_cd_per_m2: float | None = None
    distance_diagonals: float | None = None
    moves: bool = True
    unrated: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        low, high = SIZES_DEG
        if not low <= self.size_deg <= high:
            raise InputError(
                f"The target's size must be {low:g} to {high:g} degrees, not {self.size_deg:g}."
            )
        check_luminance(self.white_cd_per_m2)


@dataclass(frozen=True, eq=False)
class Section:
    """A target on the small panel, where it covers `lit`.

    The cut is `rows` and `columns`, and spans `span_deg`.
    """

    target: Target
    panel: Panel
    picture: Picture
    lit: tuple[slice, slice]
    rows: Sequence[int]
    columns: Sequence[int]
    span_deg: float


@dataclass(frozen=True, eq=False)
class Fringes:
    """For an eye that moves `travel_deg` a field.

    errors: (2, rows, pixels), how far a* and b* are from those of a blur with no breakup.
    window: how many of those pixels the target and its fringes cover.
    """

    travel_deg: float
    errors: Floats
    window: int

    @property
    def pixel_deg(self) -> float:
        return self.travel_deg / _TRAVEL_PX


def section_of(target: Target, panel: Panel) -> Section:
    width, height = panel.size
    timing = replace(
        panel.timing,
        line_us=panel.timing.line_us * height / _HEIGHT,
        extra_rows=round(panel.timing.extra_rows * _HEIGHT / height),
    )
    small = replace(panel, size=_SMALL, timing=timing)
    degree_px = pixels_per_degree(panel.size, distance_of(panel, target.distance_diagonals))
    if target.picture is not None:
        planes = _resampled(_resampled(as_planes(target.picture), _WIDTH), _HEIGHT, axis=1)
        whole = _PICTURE_ROWS.tolist(), range(_WIDTH), width / degree_px
        return Section(target, small, as_picture(planes), np.s_[:, :], *whole)
    across, down = (
        min(max(1, round(target.size_deg * degree_px * side / own)), side - 2)
        for side, own in zip(_SMALL, panel.size, strict=True)
    )
    left, top = (_WIDTH - across) // 2, (_HEIGHT - down) // 2
    picture = np.zeros((_HEIGHT, _WIDTH, 3), np.float32)
    picture[lit := np.s_[top : top + down, left : left + across]] = target.colour
    columns = np.arange(left - across, left + 2 * across).clip(0, _WIDTH - 1).tolist()
    return Section(target, small, picture, lit, [top + down // 2], columns, 3 * target.size_deg)


def fringes_of(section: Section, drive: Drive) -> list[Fringes]:
    """From the least travel worth simulating, to one that has pulled the fields right apart."""
    target = section.target
    light = as_planes(distinct_light(drive, section.panel))[:, :, section.rows][
        ..., section.columns
    ]
    drive = drive if target.moves else held_still(drive, len(light))
    samples = samples_of(drive, section.panel, Pursuit((_TRAVEL_PX * drive.field_rate_hz, 0)))
    reach = math.ceil(max(abs(sample.dx) for sample in samples))
    gain = sum(sample.weight for sample in samples) / len(light)
    fields = _adapted(light, gain, white_of(section.panel, target.white_cd_per_m2))
    both = np.concatenate([fields, _without_breakup(fields)], axis=2)
    # A block's fringes only widen until they meet. A picture has detail down to a pixel.
    most_px = 12 * max(reach, _TRAVEL_PX) if target.picture is None else _TRAVEL_PX * _WIDTH
    found: list[Fringes] = []
    while not found or found[-1].travel_deg < 2 * target.size_deg:
        pixels = 3 * max(1, round(most_px / 3 / 2 ** (len(found) / 2)))
        padded = np.pad(_resampled(both, pixels), [(0, 0)] * 3 + [(2 * reach, 2 * reach)], "edge")
        lab = as_planes(picture_to_lab(sum_displaced(as_picture(padded), samples)))
        seen, blurred = np.split(lab[1:, :, reach : lab.shape[2] - reach], 2, axis=1)
        pixel_deg = section.span_deg / pixels
        window = round(3 * target.size_deg / pixel_deg) + 2 * reach
        found.append(Fringes(_TRAVEL_PX * pixel_deg, seen - blurred, max(1, window)))
        if pixels <= _TRAVEL_PX:
            break
    return found


def _adapted(light: Planes, gain: float, white_cd_per_m2: float) -> Planes:
    """Each primary over its own brightest, after von Kries. Colours past sRGB are clipped."""
    light = np.maximum(light, 0)
    peaks = gain * light.sum(axis=0).max(axis=(1, 2), keepdims=True)
    return light / (peaks + _GLARE * peaks.max() + _DARK_CD_PER_M2 / white_cd_per_m2)


def _without_breakup(fields: Planes) -> Planes:
    """Fields of the same luminances, that each have the colour of their sum."""
    luminances = np.einsum("c,fcyx->fyx", LUMINANCE.astype(np.float32), fields)
    shares = luminances / np.maximum(luminances.sum(axis=0), 1e-20)
    return shares[:, None] * fields.sum(axis=0)


def _resampled(planes: Planes, pixels: int, axis: int = -1) -> Planes:
    """Means where pixels merge, and copies where they multiply, so that edges stay sharp."""
    edges = np.arange(pixels + 1) * planes.shape[axis] // pixels
    sums = np.add.reduceat(np.moveaxis(planes, axis, -1), edges[:-1], axis=-1)
    return np.moveaxis(sums / np.maximum(np.diff(edges), 1).astype(np.float32), -1, axis)
