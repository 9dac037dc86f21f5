"""Running a scheme: what is done the same way for all of them."""

import re
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture, Planes, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import FRAME_RATE_HZ, Drive, checked_shares
from fscview.errors import InputError, warn
from fscview.panel.cycle import leads_px, times_in_frame
from fscview.panel.model import Panel, checked_target, spread_of
from fscview.panel.timing import Shares
from fscview.schemes.for_panel import in_panel_primaries, to_panel_levels
from fscview.schemes.maths.blur_mask import blur_mask_spread
from fscview.schemes.maths.slow_lc import allowing_for_lc
from fscview.schemes.notes import idle_notes
from fscview.schemes.recipe import Job, Recipe, Toward
from fscview.schemes.settings import takes_settings
from fscview.schemes.table import find_scheme

Onward = Callable[[float], Picture]
"""A video's frame some seconds on, each object having moved. It overrides a Recipe's velocity."""


@takes_settings
def solve(
    target: Picture,
    panel: Panel,
    scheme: str = "rgb",
    *,
    compensate_px_per_s: tuple[float, float] = (0.0, 0.0),
    **settings: Any,
) -> Drive:
    """The Drive that shows `target`, (height, width, 3) in linear sRGB, on `panel`.

    compensate_px_per_s: the picture's velocity, right and down, for motion compensation.
    """
    recipe = Recipe(scheme, compensate_px_per_s=compensate_px_per_s, **settings)
    drive = Solver(panel, recipe).solve(target)
    for note in idle_notes(panel, recipe, drive):
        warn(note)
    return drive


@dataclass(frozen=True)
class Cycle:
    """How a scheme's `period` distinct fields are run.

    field_shares: one for each field of the whole cycle, in the order shown. None where equal.
    """

    period: int
    repeats: int
    fields_per_frame: int
    field_rate_hz: float
    field_shares: Shares = None

    @property
    def distinct_shares(self) -> Shares:
        """Those of the first `period` fields, unless the repeats differ."""
        shares = tuple(self.field_shares or ())
        first = shares[: self.period]
        return (first if shares == first * self.repeats else shares) or None


class Solver:
    """Solves one picture after another, each starting from the last, as video needs.

    Set `leds_only` where something else finds the LC: a Drive's `lc` may then be unwritten.
    """

    def __init__(self, panel: Panel, recipe: Recipe) -> None:
        self.panel, self.recipe = panel, recipe
        self.scheme = find_scheme(recipe.scheme)
        estimated = recipe.blur_mask and "blur_mask" in self.scheme.settings
        self._spread = blur_mask_spread(panel.size, panel.zones) if estimated else spread_of(panel)
        self.leds_only = False
        self._previous_led: Floats | None = None
        self._memory: dict[str, Any] = {}
        self._showing: dict[str, Any] = {}
        if count := len(self.scheme.letters):
            order, cycle = self._order(count), self._cycle(count, None)
            self._showing = {"order": tuple(order), "field_rate_hz": cycle.field_rate_hz}
            if (shares := cycle.distinct_shares) and len(shares) == count:
                self._showing["shares"] = tuple(shares[place] for place in np.argsort(order))

    def fork(self) -> "Solver":
        """One that carries on from the same frame, and leaves this one where it is."""
        other = copy(self)
        other._memory = dict(self._memory)
        return other

    def solve(self, target: Picture, onward: Onward | None = None) -> Drive:
        """The whole cycle."""
        drive, cycle = self._solve(target, onward)
        if (again := cycle.period * cycle.repeats // drive.fields) > 1:
            led, lc = (np.concatenate([part] * again) for part in (drive.led, drive.lc))
            exposure = drive.exposure / again
            drive = replace(drive, led=led, lc=lc, exposure=exposure, field_shares=None)
        per_frame = cycle.fields_per_frame
        return replace(drive, fields_per_frame=per_frame, field_shares=cycle.field_shares)

    def solve_distinct(
        self, target: Picture, onward: Onward | None = None, toward: Toward = None
    ) -> Drive:
        """A Drive whose fields, repeated, give the cycle: 3 fields for `cfa4`, in place of 12.

        Its `fields_per_frame` is not the scheme's. `cycle` has that. `toward` is the `led` of an
        earlier Drive and a share of the way to it, with which a loop of frames closes smoothly.
        """
        if toward and self.scheme.family == "fitted" and not self._compensates(onward):
            led, share = toward
            return self._solve(target, onward, (led[np.argsort(self._showing["order"])], share))[0]
        return self._solve(target, onward)[0]

    def cycle(self, target: Picture) -> Cycle:
        """The scheme's timing. Only a user's scheme has to be run on `target` to learn it."""
        if self.scheme.letters:
            return self._cycle(len(self.scheme.letters), None)
        drive = self._run(self._planes(target), {})
        return self._cycle(drive.fields, drive)

    def _solve(
        self, target: Picture, onward: Onward | None, toward: Toward = None
    ) -> tuple[Drive, Cycle]:
        """Only as many fields as differ."""
        planes = self._planes(target)
        drive = self._run(planes, self._memory, toward)
        self._previous_led = drive.led
        cycle = self._cycle(drive.fields, drive)
        shares = cycle.distinct_shares
        compensated = self._compensates(onward)
        whole = compensated or len(shares or ()) > cycle.period
        repeats = cycle.repeats if whole else 1
        order = self._order(drive.fields) * repeats
        led, lc = drive.led, drive.lc
        if order != list(range(drive.fields)):
            led, lc = led[order], lc[order]
        if compensated:
            led, lc = led.copy(), lc.copy(order="K")
            for fields, moved in self._moved(planes, onward, cycle):
                for field in fields:
                    led[field], lc[field] = moved.led[order[field]], moved.lc[order[field]]
        arranged = replace(
            drive,
            led=led,
            lc=lc,
            fields_per_frame=cycle.fields_per_frame if whole else len(order),
            exposure=drive.exposure / repeats,
            field_rate_hz=cycle.field_rate_hz,
            field_shares=cycle.field_shares if whole else shares,
            scheme=self.scheme.name,
            panel_name=self.panel.name,
        )
        if self.recipe.allow_for_lc and arranged.filters is None:
            if not (self.scheme.zoned or self._spread.flat):  # undo the allowance for unevenness
                planes = in_panel_primaries(
                    as_planes(target), self.panel, replace(self.scheme, zoned=True)
                )
            if self.scheme.family == "user":
                arranged = replace(arranged, lc=lc.copy())
            # Compensated fields are of different pictures, so no one picture is their sum.
            arranged = allowing_for_lc(
                arranged, None if compensated else planes, self.panel, self._spread
            )
        return to_panel_levels(arranged, self.panel), cycle

    def _compensates(self, onward: Onward | None) -> bool:
        return onward is not None or any(self.recipe.compensate_px_per_s)

    def _moved(
        self, planes: Planes, onward: Onward | None, cycle: Cycle
    ) -> Iterator[tuple[Ints, Drive]]:
        """Fields that come later in their frame, with a solve of the picture where it then is."""
        rate_hz, count = cycle.field_rate_hz, cycle.period * cycle.repeats
        timing = self.panel, rate_hz, cycle.field_shares, count, cycle.fields_per_frame
        leads = leads_px(*timing, self.recipe.compensate_px_per_s)
        steps = times_in_frame(*timing).round(9)[:, None] if onward else leads
        for step in np.unique(steps[steps.any(axis=1)], axis=0):
            if onward:
                then = self._planes(onward(step[0] / rate_hz))
            else:
                then = np.roll(planes, step, (2, 1))
            # The next frame follows this one's first field, so these solves must leave no trace.
            yield np.flatnonzero((steps == step).all(axis=1)), self._run(then, dict(self._memory))

    def _planes(self, target: Picture) -> Planes:
        planes = _planar(checked_target(target, self.panel))
        return in_panel_primaries(planes, self.panel, self.scheme)

    def _run(self, planes: Planes, memory: dict[str, Any], toward: Toward = None) -> Drive:
        job = Job(planes, self.panel, self._spread, self.recipe, self._previous_led, memory)
        return self.scheme.function(
            replace(job, toward=toward, leds_only=self.leds_only, **self._showing)
        )

    def _cycle(self, period: int, drive: Drive | None) -> Cycle:
        repeats = self.scheme.repeats
        own = drive.fields_per_frame if drive is not None else period
        per_frame = self.scheme.fields_per_frame or own * repeats
        usual_hz = FRAME_RATE_HZ * per_frame
        if drive is not None and not self.scheme.letters:
            usual_hz = drive.field_rate_hz
        rate_hz = self.recipe.field_rate_hz or self.panel.field_rate_hz or usual_hz
        shares = self.recipe.field_shares
        own_shares = self.scheme.shares or (drive.field_shares if drive else None)
        if own_shares and not shares:
            shares = tuple(own_shares[field] for field in self._order(period))
        if shares and len(shares) != period * repeats:
            shares = (checked_shares(shares, period) or (1.0,) * period) * repeats
        return Cycle(period, repeats, per_frame, rate_hz, checked_shares(shares, period * repeats))

    def _order(self, count: int) -> list[int]:
        text, letters = self.recipe.order, self.scheme.letters
        if not text:
            return list(range(count))
        names = re.findall(r"[^\s,]", text.upper())
        if letters and sorted(names) == sorted(letters):
            unused = list(range(count))
            return [unused.pop([letters[i] for i in unused].index(name)) for name in names]
        numbers = re.split(r"[\s,]+", text.strip()) if count > 9 else names
        if sorted(numbers) == sorted(str(field + 1) for field in range(count)):
            return [int(number) - 1 for number in numbers]
        by_letter = f"the letters {letters} or " if letters else ""
        raise InputError(
            f"The order {text!r} does not fit {self.scheme.name}: "
            f"give {by_letter}the numbers 1 to {count}, each once."
        )


def _planar(picture: Picture) -> Planes:
    """`as_planes`, but on every core where the picture has its primaries interleaved."""
    if not (picture.flags.c_contiguous and picture.dtype == np.float32):
        return as_planes(picture)
    height, width, _ = picture.shape
    planes = np.empty((3, height, width), np.float32)
    in_bands(_separate, height, width, picture.reshape(height, -1), planes)
    return planes


@kernel
def _separate(start: int, stop: int, rows: Floats, planes: Planes) -> None:
    for y in range(start, stop):
        for x in range(planes.shape[2]):
            colour = rows[y, 3 * x], rows[y, 3 * x + 1], rows[y, 3 * x + 2]
            planes[0, y, x], planes[1, y, x], planes[2, y, x] = colour
