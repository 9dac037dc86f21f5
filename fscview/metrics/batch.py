"""Measuring a picture, or every frame of a video, under several schemes and zone counts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from fscview.compute.arrays import Picture
from fscview.drive import Drive
from fscview.errors import InputError
from fscview.eye.movement import Movement, Velocity
from fscview.metrics.declared import PLACED
from fscview.metrics.local import WHOLE, Errors, Spot, Window, worst_shimmer
from fscview.metrics.summary import Measurement, Reference, measure_against, reference_of
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Onward, Solver


@dataclass(frozen=True, eq=False)
class Case:
    """`saved` is a Drive to measure as it is. A Recipe's compensation applies to breakup alone."""

    panel: Panel
    recipe: Recipe
    saved: Drive | None = None


class Mean:
    """A running mean of Measurements, which passes over figures that are None.

    Of the worst places it keeps the worst, and `worst_at` has which Measurement that was.
    """

    def __init__(self) -> None:
        self.count = 0
        self.worst_at: dict[str, int] = {}
        self._worst: dict[str, Measurement] = {}
        self._sums = {each.name: [0.0, 0.0] for each in fields(Measurement)}

    def add(self, found: Measurement, **weights: float) -> None:
        for name, sums in self._sums.items():
            if (value := getattr(found, name)) is not None:
                weight = weights.get(name, 1)
                sums[0] += weight * value
                sums[1] += weight
                if name in PLACED and value > getattr(self._worst.get(name), name, -math.inf):
                    self._worst[name], self.worst_at[name] = found, self.count
        self.count += 1

    def result(self) -> Measurement:
        means: dict[str, Any] = {
            name: total / weight if weight else None for name, (total, weight) in self._sums.items()
        }
        for name, found in self._worst.items():
            kept = (f"{name}_x", f"{name}_y", *[name] * name.startswith("worst"))
            means |= {each: getattr(found, each) for each in kept}
        return Measurement(**means)


@dataclass(eq=False)
class Tally:
    """One Case so far. After a `failure` it is measured no further.

    corner: one pixel of its last Drive, which keeps the timing and the filters.
    """

    case: Case
    mean: Mean = field(default_factory=Mean)
    corner: Drive = field(init=False)
    failure: InputError | None = None


def measure_frames(
    frames: Iterable[tuple[Picture, Onward | None]],
    cases: Sequence[Case],
    velocity_px_per_s: Velocity | None = None,
    distance_diagonals: float = 1.0,
    advance: Callable[[], None] | None = None,
    movement: Movement | None = None,
) -> list[Tally]:
    """Holds one frame and one Drive at a time. `advance` is called for each frame of each Case."""
    tallies = [Tally(case) for case in cases]
    solvers = [_solvers(case) for case in cases]
    for target, onward in frames:
        reference = reference_of(target, velocity_px_per_s, distance_diagonals, movement)
        for tally, own in zip(tallies, solvers, strict=True):
            try:
                if tally.failure is None:
                    _add_frame(tally, own, target, onward, reference)
            except InputError as error:
                # A new one, since a traceback would keep the frame alive.
                tally.failure = InputError(str(error))
            if advance is not None:
                advance()
        del reference
        if all(tally.failure for tally in tallies):
            break
    return tallies


def scrolled_shimmer(
    target: Picture,
    solver: Solver,
    velocity_px_per_s: Velocity,
    frames: int | None = None,
    window: Window = WHOLE,
) -> Spot | None:
    """Of a still that scrolls by whole pixels: until it has crossed a zone, in 4 to 24 frames."""
    panel, drive = solver.panel, solver.solve(target)
    step = np.divide(velocity_px_per_s, drive.frame_rate_hz)
    pitches_a_frame = max(np.abs(step) * panel.zones / panel.size)
    frames = frames or int(np.clip(1 + math.ceil(1 / max(pitches_a_frame, 1e-9)), 4, 24))
    before, spots = Errors.of(fused(drive, panel), target), []
    for last, (x, y) in pairwise(np.outer(range(frames), step).round().astype(int)):
        moved = np.roll(target, (y, x), (0, 1))
        after = Errors.of(fused(solver.solve(moved), panel), moved)
        spots.append(worst_shimmer(before, after, (x, y) - last, window))
        before = after
    return max(spots, key=lambda spot: spot.value, default=None)


def _solvers(case: Case) -> list[Solver]:
    """For a still eye, and then for a pursuing one if that differs."""
    plain = replace(case.recipe, compensate_px_per_s=(0.0, 0.0))
    recipes = [] if case.saved else dict.fromkeys([plain, case.recipe])
    return [Solver(case.panel, recipe) for recipe in recipes]


def _add_frame(
    tally: Tally,
    solvers: list[Solver],
    target: Picture,
    onward: Onward | None,
    reference: Reference,
) -> None:
    drive = tally.case.saved or solvers[0].solve(target)
    compensated = solvers[1].solve(target, onward) if len(solvers) > 1 else None
    found = measure_against(reference, drive, tally.case.panel, compensated)
    # So weighted, a video's relative CBU is a ratio of totals, and a fade cannot dominate it.
    pursued, jumping = reference.baseline, reference.saccade or reference.baseline
    tally.mean.add(found, relative_cbu=pursued.rgb_error, saccade_cbu=jumping.rgb_error)
    tally.corner = replace(drive, lc=drive.lc[:, :1, :1].copy())
