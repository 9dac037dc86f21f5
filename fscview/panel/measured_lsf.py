"""Light spread functions that are not separable: a measured map, and a round long tail."""

import math
from dataclasses import dataclass

import numpy as np

from fscview import limits
from fscview.compute.arrays import Floats, Size
from fscview.errors import InputError
from fscview.panel.lsf import Design
from fscview.panel.spread import Mix, Spread, Taps

_POINTS_A_PITCH = (3, 48)
_USUAL_WEIGHTS = 1_000_000
_TAIL_SPAN_PITCHES, _TAIL_SAMPLES = 16, 512


@dataclass(frozen=True, eq=False)
class Measured:
    """maps: (rows, columns, height, width, primaries), in any unit. The zone axes are 1 and 1
        where one map serves every zone, and the last is 1 where it serves every primary.
    span_pitches: what a map covers, centred on its zone. None: each covers the whole panel.
    peak: the height of the highest map. None: all LEDs on has a median of 1 in each primary.
    design: what it was meant to be.
    """

    maps: Floats
    span_pitches: tuple[float, float] | None
    peak: float | None = None
    normalised: bool = False
    design: Design | None = None

    def spread(self, size: Size, zones: Size) -> Spread:
        self._check_zones(zones)
        spans = self.span_pitches or zones
        reach = [min(count, math.ceil(span)) for count, span in zip(zones, spans, strict=True)]
        points = _grid_points(size, zones, reach[0] * reach[1])
        columns, rows = (self._windows(axis, size, zones, points[axis]) for axis in (0, 1))
        zone = np.zeros((points[1], points[0], reach[0] * reach[1]), np.int32)
        weights = np.zeros((*zone.shape, 3), np.float32)
        maps = np.broadcast_to(self.maps, (zones[1], zones[0], *self.maps.shape[2:]))
        for row, (ys, down) in enumerate(rows):
            for column, (xs, across) in enumerate(columns):
                # Zones that are `reach` apart never light the same point, so they share a slot.
                slot = row % reach[1] * reach[0] + column % reach[0]
                sampled = down @ np.moveaxis(maps[row, column], 2, 0) @ across.T
                zone[ys, xs, slot] = row * zones[0] + column
                weights[ys, xs, slot] = np.moveaxis(sampled, 0, 2)
        lit_everywhere = self._scale(weights)
        taps = [_interpolation(size[axis], points[axis]) for axis in (0, 1)]
        return Spread(taps[0], taps[1], Mix(zone, weights), self.normalised and lit_everywhere)

    def offsets_in_pitches(self, axis: int, zones: Size, index: int) -> Floats:
        """From the centre of zone `index` to each sample of its map, along x (0) or y (1)."""
        samples = self.maps.shape[3 - axis]
        shares = (np.arange(samples) + 0.5) / samples
        if self.span_pitches is None:
            return shares * zones[axis] - (index + 0.5)
        return (shares - 0.5) * self.span_pitches[axis]

    def _check_zones(self, zones: Size) -> None:
        own = self.maps.shape[1], self.maps.shape[0]
        if own != zones and (own != (1, 1) or self.span_pitches is None):
            raise InputError(
                "The LSF was measured for {}x{} zones, so the panel cannot have {}x{}.".format(
                    *own, *zones
                )
            )

    def _windows(
        self, axis: int, size: Size, zones: Size, points: int
    ) -> list[tuple[slice, Floats]]:
        """For each zone along an axis: the grid points that it lights, and how they sample it."""
        places = np.linspace(0.5, size[axis] - 0.5, points) * zones[axis] / size[axis]
        step = (self.span_pitches or zones)[axis] / self.maps.shape[3 - axis]
        # Samples finer than the grid are averaged, so that a camera's noise does not alias.
        radius = max(step, zones[axis] / points / 2)
        windows = []
        for index in range(zones[axis]):
            samples = index + 0.5 + self.offsets_in_pitches(axis, zones, index)
            start, stop = np.searchsorted(places, [samples[0] - step / 2, samples[-1] + step / 2])
            tent = np.maximum(1 - np.abs(places[start:stop, None] - samples) / radius, 0)
            tent /= tent.sum(axis=1, keepdims=True)
            windows.append((slice(start, stop), tent.astype(np.float32)))
        return windows

    def _scale(self, weights: Floats) -> bool:
        """Scale in place, and say whether light reaches every point."""
        all_on = weights.sum(axis=2, keepdims=True)
        if not all_on.any(axis=(0, 1, 2)).all():
            raise InputError("The measured LSF puts no light on the panel. Check span_pitches.")
        if self.normalised:
            weights /= np.where(all_on > 0, all_on, 1)
        elif self.peak is not None:
            weights *= self.peak / self.maps.max()
        else:
            weights /= [np.median(plane[plane > 0]) for plane in np.moveaxis(all_on, 3, 0)]
        weights[weights < 1e-12] = 0
        return bool(all_on.all())


@dataclass(frozen=True)
class LongTailed:
    """Moffat's (1 + r²/α²)^(−n/2), as wide at half its height as the Gaussian of this σ."""

    sigma_pitches: float = 0.7
    tail_exponent: float = 3.0
    normalised: bool = True

    def light(self, across: Floats, down: Floats) -> Floats:
        half_widths = (across**2 + down[:, None] ** 2) / (2 * np.log(2) * self.sigma_pitches**2)
        return (1 + (4 ** (1 / self.tail_exponent) - 1) * half_widths) ** (-self.tail_exponent / 2)

    def spread(self, size: Size, zones: Size) -> Spread:
        """The tail is cut 8 pitches out, or sooner where there are too many zones for that."""
        most = math.isqrt(limits.MAX_LSF_WEIGHTS // math.prod(zones)) // _POINTS_A_PITCH[0]
        across, down = (min(_TAIL_SPAN_PITCHES, most, 2 * count) for count in zones)
        shares = (np.arange(_TAIL_SAMPLES) + 0.5) / _TAIL_SAMPLES - 0.5
        maps = self.light(shares * across, shares * down).astype(np.float32)[None, None, ..., None]
        return Measured(maps, (across, down), normalised=self.normalised).spread(size, zones)


def _grid_points(size: Size, zones: Size, slots: int) -> Size:
    """As fine a grid as keeps the mixing of a field to a few milliseconds."""
    fewest, most = _POINTS_A_PITCH
    fine = np.clip(math.sqrt(_USUAL_WEIGHTS / (slots * zones[0] * zones[1])), fewest, most)
    across, down = (min(size[axis], int(fine * zones[axis])) for axis in (0, 1))
    if across * down * slots > limits.MAX_LSF_WEIGHTS:
        raise InputError(
            f"The measured LSF reaches {slots} zones from each of {zones[0] * zones[1]}, "
            "which is too many. Crop it, and give a smaller span_pitches."
        )
    return across, down


def _interpolation(pixels: int, points: int) -> Taps:
    place = np.linspace(0, points - 1, pixels)
    first = np.minimum(place.astype(np.int32), max(points - 2, 0))
    weights = np.stack([1 - (place - first), place - first], axis=1)[:, :points]
    return Taps(first, np.ascontiguousarray(weights, np.float32), points)
