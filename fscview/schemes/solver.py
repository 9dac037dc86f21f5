"""Running a scheme: what is done the same way for all of them."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Ints, Picture, Planes, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import Drive
from fscview.errors import warn
from fscview.panel.cycle import leads_px, times_in_frame
from fscview.panel.model import Panel, checked_target, spread_of
from fscview.schemes import shortcuts
from fscview.schemes.for_panel import in_panel_primaries, round_led, to_panel_levels
from fscview.schemes.lc_rule import LcRule
from fscview.schemes.maths.blocks import ROWS
from fscview.schemes.maths.blur_mask import blur_mask_spread
from fscview.schemes.maths.slow_lc import allowing_for_lc
from fscview.schemes.notes import idle_notes
from fscview.schemes.outline import Cycle, Outline, cycle_of, order_of, outline_of, own_shares
from fscview.schemes.recipe import Job, Recipe, Toward
from fscview.schemes.regions import Region, everywhere, is_empty, relit, snapped, union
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


class Solver:
    """Solves one picture after another, each starting from the last, as video needs.

    Where a method takes `changed`, the target equals that of the last call outside that region.
    `toward` is the `led` of an earlier Drive and a share of the way to it, with which a scheme
    that `closes_loop` ends a loop of frames smoothly.
    """

    def __init__(self, panel: Panel, recipe: Recipe) -> None:
        self.panel, self.recipe = panel, recipe
        self.scheme = scheme = find_scheme(recipe.scheme)
        estimated = recipe.blur_mask and "blur_mask" in scheme.settings
        self._spread = blur_mask_spread(panel.size, panel.zones) if estimated else spread_of(panel)
        self._previous_led: Floats | None = None
        self._memory: dict[str, Any] = {}
        self._showing: dict[str, Any] = {}
        self._kept_planes: Planes | None = None
        self._kept_drive: Drive | None = None
        if count := len(scheme.letters):
            order, cycle = order_of(scheme, recipe, count), cycle_of(scheme, recipe, panel, None)
            shares, rate_hz = own_shares(cycle, order), cycle.field_rate_hz
            self._showing = {"order": tuple(order), "field_rate_hz": rate_hz, "shares": shares}

    def fork(self) -> Solver:
        """One that carries on from the same frame, and leaves this one where it is."""
        other = copy(self)
        other._memory, other._kept_planes, other._kept_drive = dict(self._memory), None, None
        return other

    def outline(self, target: Picture | None = None, compensated: bool = False) -> Outline:
        """What `solve_distinct` will give. Only a user's scheme has to be run on `target`."""
        own = None
        if not self.scheme.built_in:
            assert target is not None
            own = self._run(replace(self._job(self.planes(target)), memory={}))
        compensated = compensated or self._compensates(None)
        return outline_of(self.scheme, self.recipe, self.panel, own, compensated)

    def cycle(self, target: Picture) -> Cycle:
        return self.outline(target).cycle

    @property
    def even_backlight(self) -> bool:
        """Whether each field's LEDs are alike in every zone, whatever the picture."""
        return not self.scheme.zoned or self.panel.zones == (1, 1)

    @property
    def lc_rule(self) -> LcRule | None:
        """How a shader can find the LC from `planes` and `solve_leds`, if it can."""
        return shortcuts.lc_rule_of(self.scheme, self.recipe, self.panel)

    def slides(self, vertically: bool) -> bool:
        """Whether the fields of the moved picture are the fields of the picture, moved."""
        return shortcuts.slides(self.scheme, self.recipe, self.panel, vertically)

    def planes(self, target: Picture, region: Region | None = None) -> Planes:
        """The target, or a region of it, as the scheme is handed it."""
        region = region or everywhere(self.panel.size)
        planes = _planar(checked_target(target, self.panel)[region])
        return in_panel_primaries(planes, self.panel, self.scheme, region)

    def solve(self, target: Picture, onward: Onward | None = None) -> Drive:
        """The whole cycle."""
        drive, cycle = self._solve(self._next_job(target, onward), target, onward)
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

        Its `fields_per_frame` is not the scheme's. `cycle` has that.
        """
        return self._solve(self._next_job(target, onward, toward), target, onward)[0]

    def solve_leds(
        self, target: Picture, toward: Toward = None, changed: Region | None = None
    ) -> Floats:
        """The LEDs of `solve_distinct`, for a caller that finds the LC itself."""
        job = self._next_job(target, None, toward, changed)
        if job.led is None or self._compensates(None) or self.scheme.repeats > 1:
            return self._solve(job, target, None)[0].led
        self._previous_led = job.led
        return round_led(job.led[list(job.order)], self.panel)

    def solve_changed(
        self,
        target: Picture,
        changed: Region | None,
        onward: Onward | None = None,
        toward: Toward = None,
    ) -> tuple[Drive, Region]:
        """`solve_distinct` at the cost of what changed, and where the light differs from the last.

        The next call overwrites the Drive's `lc`. `changed` must cover `onward`'s pictures too.
        """
        kept, size = self._kept_drive, self.panel.size
        job = self._next_job(target, onward, toward, changed)
        crops = shortcuts.solves_crops(self.scheme, self.recipe, self.panel, onward is not None)
        if kept is None or changed is None or not crops:
            drive = self._solve(job, target, onward)[0]
            # A first frame is solved as a still, which a scheme may do with more care.
            self._kept_drive = None if job.previous_led is None and job.led is not None else drive
            return drive, everywhere(size)
        if job.led is not None and job.previous_led is not None:
            for spread in {self._spread, spread_of(self.panel)}:
                changed = union(changed, relit(job.previous_led, job.led, spread))
        region = snapped(changed, size, ROWS)
        if not is_empty(region):
            part = self._solve(job.within(region), target, onward, region)[0]
            kept.lc[:, region[0], region[1]] = part.lc
            kept = replace(kept, led=part.led)
        self._kept_drive = kept
        return kept, region

    def _next_job(
        self,
        target: Picture,
        onward: Onward | None,
        toward: Toward = None,
        changed: Region | None = None,
    ) -> Job:
        """The next frame's, with its LEDs chosen where the scheme does that first."""
        self._kept_drive = None
        if changed is None:
            planes, self._kept_planes = self.planes(target), None
        elif self._kept_planes is None:
            planes = self._kept_planes = self.planes(target).copy()
        else:
            planes = self._kept_planes
        if changed is not None and not is_empty(changed := snapped(changed, self.panel.size)):
            planes[:, changed[0], changed[1]] = self.planes(target, changed)
        job = replace(self._job(planes), changed=changed if self.scheme.leds else None)
        if toward and self.scheme.closes_loop and not self._compensates(onward):
            job = replace(job, toward=(toward[0][np.argsort(job.order)], toward[1]))
        return self._lit(job)

    def _job(self, planes: Planes) -> Job:
        history = self._previous_led, self._memory
        return Job(planes, self.panel, self._spread, self.recipe, *history, **self._showing)

    def _lit(self, job: Job) -> Job:
        return job if self.scheme.leds is None else replace(job, led=self.scheme.leds(job))

    def _run(self, job: Job) -> Drive:
        return self.scheme.function(self._lit(job))

    def _solve(
        self, job: Job, target: Picture, onward: Onward | None, region: Region | None = None
    ) -> tuple[Drive, Cycle]:
        """Only as many fields as differ."""
        drive, planes = self.scheme.function(job), job.planes
        self._previous_led = drive.led
        cycle = cycle_of(self.scheme, self.recipe, self.panel, drive)
        compensated = self._compensates(onward)
        repeats = cycle.differing_repeats(compensated)
        whole = compensated or repeats > 1
        order = order_of(self.scheme, self.recipe, drive.fields) * repeats
        led, lc = drive.led, drive.lc
        if order != list(range(drive.fields)):
            led, lc = led[order], lc[order]
        if compensated:
            led, lc = led.copy(), lc.copy(order="K")
            for fields, moved in self._moved(planes, onward, cycle, region):
                for field in fields:
                    led[field], lc[field] = moved.led[order[field]], moved.lc[order[field]]
        arranged = replace(
            drive,
            led=led,
            lc=lc,
            fields_per_frame=cycle.fields_per_frame if whole else len(order),
            exposure=drive.exposure / repeats,
            field_rate_hz=cycle.field_rate_hz,
            field_shares=cycle.field_shares if whole else cycle.distinct_shares,
            scheme=self.scheme.name,
            panel_name=self.panel.name,
        )
        if self.recipe.allow_for_lc and arranged.filters is None:
            if not (self.scheme.zoned or self._spread.flat):  # undo the allowance for unevenness
                planes = in_panel_primaries(
                    as_planes(target), self.panel, replace(self.scheme, zoned=True)
                )
            if not self.scheme.built_in:
                arranged = replace(arranged, lc=lc.copy())
            # Compensated fields are of different pictures, so no one picture is their sum.
            arranged = allowing_for_lc(
                arranged, None if compensated else planes, self.panel, self._spread
            )
        return to_panel_levels(arranged, self.panel), cycle

    def _compensates(self, onward: Onward | None) -> bool:
        return onward is not None or any(self.recipe.compensate_px_per_s)

    def _moved(
        self, planes: Planes, onward: Onward | None, cycle: Cycle, region: Region | None
    ) -> Iterator[tuple[Ints, Drive]]:
        """Fields that come later in their frame, with a solve of the picture where it then is."""
        rate_hz, count = cycle.field_rate_hz, cycle.period * cycle.repeats
        timing = self.panel, rate_hz, cycle.field_shares, count, cycle.fields_per_frame
        leads = leads_px(*timing, self.recipe.compensate_px_per_s)
        steps = times_in_frame(*timing).round(9)[:, None] if onward else leads
        for step in np.unique(steps[steps.any(axis=1)], axis=0):
            if onward:
                then = self.planes(onward(step[0] / rate_hz), region)
            else:
                then = np.roll(planes, step, (2, 1))
            # The next frame follows this one's first field, so these solves must leave no trace.
            job = replace(self._job(then), memory=dict(self._memory))
            yield np.flatnonzero((steps == step).all(axis=1)), self._run(job)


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
