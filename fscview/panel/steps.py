"""From measured grey-to-grey steps to a whole table, and how well it predicts steps left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fscview.colour.grey_to_grey import GreyToGrey, square_of
from fscview.compute.arrays import Floats

GAMMA = 2.2
"""Turns codes into light where a file gives no levels."""

FIELD_MS, FIELDS = 1000 / 240, 6
"""A step is judged over this many fields of this length."""

_NOISE = 0.03**2
_FEWEST_FOLDS, _FOLDS_TIMES_STEPS = 5, 20_000


@dataclass(frozen=True, eq=False)
class Step:
    """start, end: codes from 0 to 1. time_ms: the LC's own, from 10% to 90%.

    boost: how far past its end it was driven for one refresh, as a share of the step.
    seen: a trace's mean share of the step in each of the `FIELDS`. A capture does not say when
        the code changed, so there is a row for each moment at which it may have.
    """

    start: float
    end: float
    time_ms: float
    boost: float = 0.0
    seen: Floats | None = None


@dataclass(frozen=True)
class Steps:
    """All that was read. `top` is the file's code for white, and `refresh_ms` its overdrive's."""

    name: str
    steps: tuple[Step, ...]
    codes: tuple[float, ...]
    top: float = 255
    refresh_ms: float = 0.0

    @property
    def missing(self) -> list[tuple[float, float]]:
        known = {(step.start, step.end) for step in self.steps}
        return [(a, b) for a in self.codes for b in self.codes if a != b and (a, b) not in known]


def table_of(measured: Steps, steps: Sequence[Step] | None = None) -> GreyToGrey:
    """From these steps, or else from all."""
    steps, codes = steps or measured.steps, measured.codes
    times = np.exp(_filled(codes, steps, np.log([step.time_ms for step in steps])))
    np.fill_diagonal(times, 0)
    boosts = np.array([step.boost for step in steps])
    overdrive = square_of(_filled(codes, steps, boosts).clip(0)) if boosts.any() else ()
    return GreyToGrey(
        f"the steps of {measured.name}", codes, square_of(times), overdrive, measured.refresh_ms
    )


def left_out_errors(measured: Steps) -> Floats:
    """Each step's RMS error over the `FIELDS`, as a share of it, under a table made without it.

    Empty where there is nothing else to make one from.
    """
    pairs = sorted({(step.start, step.end) for step in measured.steps})
    errors, folds = [], min(len(pairs), max(_FEWEST_FOLDS, _FOLDS_TIMES_STEPS // len(pairs)))
    for fold in range(folds if folds > 1 else 0):
        out = set(pairs[fold::folds])
        table = table_of(measured, [s for s in measured.steps if (s.start, s.end) not in out])
        errors += [error_of(table, s) for s in measured.steps if (s.start, s.end) in out]
    return np.array(errors)


def error_of(table: GreyToGrey, step: Step) -> float:
    """A step with no trace is taken to have been first order."""
    field_ends = FIELD_MS * np.arange(FIELDS + 1)
    tau = step.time_ms / math.log(9)
    first_order = 1 + tau * np.diff(np.exp(-field_ends / tau)) / FIELD_MS
    seen = first_order if step.seen is None else step.seen
    start, end = np.array([[step.start], [step.end]])
    first, last = step.start**GAMMA, step.end**GAMMA
    gains = table.gains(start, end)
    driven = last if gains is None else min(max(first + (last - first) * gains.item(), 0), 1)
    level, means = first, np.zeros(FIELDS)
    moments = np.union1d(field_ends, min(table.refresh_ms, field_ends[-1]))
    for begins_ms, ms in zip(moments, np.diff(moments), strict=False):
        goal = driven if begins_ms < table.refresh_ms else last
        rate = table.rates_per_ms(*np.array([[level], [goal]]) ** (1 / GAMMA)).item()
        reached = goal + (level - goal) * math.exp(-rate * ms)
        means[int((begins_ms + ms / 2) / FIELD_MS)] += goal * ms + (level - reached) / rate
        level = reached
    gaps = (means / FIELD_MS - first) / (last - first) - seen
    return float(np.sqrt(np.mean(gaps**2, axis=-1).min()))


def _filled(codes: Sequence[float], steps: Sequence[Step], values: Floats) -> Floats:
    """[start, end]: the mean of what was measured, and between that, kriging."""
    count = len(codes)
    starts, ends = np.searchsorted(codes, [(step.start, step.end) for step in steps]).T
    repeats = np.bincount(starts * count + ends, minlength=count**2)
    means = np.bincount(starts * count + ends, values, count**2) / np.maximum(repeats, 1)
    known, pairs = repeats > 0, np.array([np.repeat(codes, count), np.tile(codes, count)])
    among = _likeness(pairs[:, known], pairs[:, known]) + _NOISE * np.eye(known.sum())
    level = means[known].mean()
    weights = np.linalg.solve(among, means[known] - level)
    means[~known] = level + _likeness(pairs[:, ~known], pairs[:, known]) @ weights
    return means.reshape(count, count)


def _likeness(some: Floats, others: Floats) -> Floats:
    """The covariance of steps, each (start, end).

    The time depends most on the end, and may turn sharply there. Rises and falls each have a
    level of their own, and their own gentle dependence on the start.
    """
    starts_apart, ends_apart = np.abs(some[:, :, None] - others[:, None])
    same_way = (some[0] < some[1])[:, None] == (others[0] < others[1])
    gentle = np.exp(-(starts_apart**2) / 2 - ends_apart / 1.5)
    return 10 + 0.25 * np.exp(-2 * ends_apart) + same_way * (0.04 + 0.16 * gentle)
