"""Running a scheme: what is done the same way for all of them."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fscview.compute.arrays import Floats, Picture, Planes, as_planes
from fscview.compute.kernels import in_bands, kernel
from fscview.drive import FRAME_RATE_HZ, Drive
from fscview.errors import InputError
from fscview.panel.model import Panel, checked_target, spread_of
from fscview.schemes.for_panel import in_panel_primaries, to_panel_levels
from fscview.schemes.maths.blur_mask import blur_mask_spread
from fscview.schemes.recipe import Job, Recipe
from fscview.schemes.settings import takes_settings
from fscview.schemes.table import find_scheme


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
    return Solver(panel, recipe).solve(target)


@dataclass(frozen=True)
class Cycle:
    """How a scheme's `period` distinct fields are run."""

    period: int
    repeats: int
    fields_per_frame: int
    field_rate_hz: float


class Solver:
    """Solves one picture after another, each starting from the last, as video needs."""

    def __init__(self, panel: Panel, recipe: Recipe) -> None:
        self.panel, self.recipe = panel, recipe
        self.scheme = find_scheme(recipe.scheme)
        estimated = recipe.blur_mask and "blur_mask" in self.scheme.settings
        self._spread = blur_mask_spread(panel.size, panel.zones) if estimated else spread_of(panel)
        self._previous_led: Floats | None = None
        self._memory: dict[str, Any] = {}
        if self.scheme.letters:
            self._order(len(self.scheme.letters))

    def solve(self, target: Picture) -> Drive:
        """The whole cycle."""
        return self._solve(target, whole=True)

    def solve_distinct(self, target: Picture) -> Drive:
        """A Drive whose fields, repeated, give the cycle: 3 fields for `cfa4`, in place of 12.

        Its `fields_per_frame` is not the scheme's. `cycle` has that.
        """
        return self._solve(target, whole=any(self.recipe.compensate_px_per_s))

    def cycle(self, target: Picture) -> Cycle:
        """The scheme's timing. Only a user's scheme has to be run on `target` to learn it."""
        if self.scheme.letters:
            return self._cycle(len(self.scheme.letters), None)
        drive = self._run(self._planes(target), {})
        return self._cycle(drive.fields, drive)

    def _solve(self, target: Picture, whole: bool) -> Drive:
        planes = self._planes(target)
        drive = self._run(planes, self._memory)
        self._previous_led = drive.led
        cycle = self._cycle(drive.fields, drive)
        repeats = cycle.repeats if whole else 1
        order = self._order(drive.fields) * repeats
        led, lc = drive.led, drive.lc
        if order != list(range(drive.fields)):
            led, lc = led[order], lc[order]
        if any(self.recipe.compensate_px_per_s):
            led, lc = self._compensate(planes, cycle, order, led, lc)
        arranged = replace(
            drive,
            led=led,
            lc=lc,
            fields_per_frame=cycle.fields_per_frame if whole else len(order),
            exposure=drive.exposure / repeats,
            field_rate_hz=cycle.field_rate_hz,
            scheme=self.scheme.name,
            panel_name=self.panel.name,
        )
        return to_panel_levels(arranged, self.panel)

    def _compensate(
        self, planes: Planes, cycle: Cycle, order: list[int], led: Floats, lc: Floats
    ) -> tuple[Floats, Floats]:
        """Take each field from a solve of the picture where it is at that field's own time."""
        step_x, step_y = np.array(self.recipe.compensate_px_per_s) / cycle.field_rate_hz
        led, lc = led.copy(), lc.copy(order="K")
        for slot in range(1, cycle.fields_per_frame):
            shift = round(slot * step_y), round(slot * step_x)
            # The next frame follows this one's first field, so these solves must leave no trace.
            moved = self._run(np.roll(planes, shift, (1, 2)), dict(self._memory))
            for field in range(slot, len(order), cycle.fields_per_frame):
                led[field], lc[field] = moved.led[order[field]], moved.lc[order[field]]
        return led, lc

    def _planes(self, target: Picture) -> Planes:
        planes = _planar(checked_target(target, self.panel))
        return in_panel_primaries(planes, self.panel, self.scheme)

    def _run(self, planes: Planes, memory: dict[str, Any]) -> Drive:
        job = Job(planes, self.panel, self._spread, self.recipe, self._previous_led, memory)
        return self.scheme.function(job)

    def _cycle(self, period: int, drive: Drive | None) -> Cycle:
        repeats = self.scheme.repeats
        own = drive.fields_per_frame if drive is not None else period
        per_frame = self.scheme.fields_per_frame or own * repeats
        usual_hz = FRAME_RATE_HZ * per_frame
        if drive is not None and not self.scheme.letters:
            usual_hz = drive.field_rate_hz
        rate_hz = self.recipe.field_rate_hz or self.panel.field_rate_hz or usual_hz
        return Cycle(period, repeats, per_frame, rate_hz)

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
