"""Measuring a picture, a video or a moving target, frame by frame, under several schemes."""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fscview.compute.arrays import Picture, size_of
from fscview.drive import FRAME_RATE_HZ, Drive
from fscview.errors import InputError
from fscview.eye.following import Shot, follows_target, moments, shoot
from fscview.eye.movement import HeadTurn, Pursuit, Saccade
from fscview.metrics.breakup import following_baseline
from fscview.metrics.declared import PLACED
from fscview.metrics.local import Errors, Region, window_of, worst_shimmer
from fscview.metrics.summary import Measurement, Reference, reference_of, seen_and_measured
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver
from fscview.stimuli.scene import Held, Scene

_SCROLLED_FRAMES = 3, 24
_FRAMES_A_SAMPLE = 30


@dataclass(frozen=True, eq=False)
class Case:
    """`saved` is a Drive to measure as it is."""

    panel: Panel
    recipe: Recipe
    saved: Drive | None = None


@dataclass(frozen=True)
class Viewer:
    """How a scene is looked at.

    compensate: applies to breakup alone.
    frames: the most that are measured, or how many a scroll is followed for.
    scrolls: a still picture is moved over the zones, for its shimmer.
    per_frame: every frame's figures are kept.
    sampled: gives more figures of a Shot. It is slow, so it sees one frame in 30.
    """

    pursuit: Pursuit | HeadTurn
    distance_diagonals: float = 1.0
    saccade: Saccade | None = None
    compensate: bool = False
    region: Region | None = None
    frames: int | None = None
    scrolls: bool = False
    per_frame: bool = False
    sampled: Callable[[Shot, Panel], dict[str, Any]] | None = None


class Mean:
    """A running mean of figures, which passes over those that are None.

    Of the worst places it keeps the worst, and `worst_at` has the frame of each.
    """

    def __init__(self) -> None:
        self.worst_at: dict[str, int] = {}
        self._worst: dict[str, dict[str, Any]] = {}
        self._sums = {each.name: [0.0, 0.0] for each in fields(Measurement)}

    def add(self, frame: int, figures: dict[str, Any], **weights: float) -> None:
        for name, value in figures.items():
            if value is not None:
                self._sums[name][0] += weights.get(name, 1) * value
                self._sums[name][1] += weights.get(name, 1)
                if name in PLACED and value > self._worst.get(name, {name: -math.inf})[name]:
                    self._worst[name], self.worst_at[name] = figures, frame

    def result(self) -> Measurement:
        means: dict[str, Any] = {
            name: total / weight if weight else None for name, (total, weight) in self._sums.items()
        }
        for name, figures in self._worst.items():
            kept = (f"{name}_x", f"{name}_y", *[name] * name.startswith("worst"))
            means |= {each: figures[each] for each in kept}
        return Measurement(**means)


@dataclass(eq=False)
class Tally:
    """One Case so far. After a `failure` it is measured no further.

    frames: how many are in the mean.
    series: each frame's time and figures, where the Viewer keeps them.
    corner: one pixel of its last Drive, which keeps the timing and the filters.
    """

    case: Case
    mean: Mean = field(default_factory=Mean)
    frames: int = 0
    series: list[tuple[float, Measurement]] = field(default_factory=list)
    corner: Drive = field(init=False)
    failure: InputError | None = None


@dataclass(eq=False)
class _Frame:
    """What the Cases share of one moment. It is `scrolled` where a still has been moved."""

    number: int
    time_s: float
    scene: Scene
    scrolled: bool = False
    reference: Reference | None = None
    target_lab: Picture | None = None
    motion: ArrayLike | None = None


def measure_scene(
    scene: Scene,
    cases: Sequence[Case],
    viewer: Viewer,
    progress: Callable[[float], None] = lambda share: None,
    start_s: float | None = None,
) -> list[Tally]:
    """Holds one Drive at a time. With `start_s`, the frames are a sixtieth of a second apart."""
    meters = [_Meter(case, scene, viewer) for case in cases]
    length = max(meter.length for meter in meters)
    if (video := scene.video) and start_s is None:
        length = max(1, min(length, round(video.duration_s * video.frame_rate_hz)))
    elif start_s is None and follows_target(scene):
        length = min(length, sum(1 for _ in moments(scene)))
    before: tuple[float, Picture] | None = None
    with closing(_frames(scene, viewer, start_s)) as frames:
        for frame in frames:
            for index, meter in enumerate(meters, 1):
                try:
                    if meter.wants(frame.number):
                        meter.add(frame, before)
                except InputError as error:
                    # A new one, since a traceback would keep the frame alive.
                    meter.tally.failure = InputError(str(error))
                progress(min(1, (frame.number + index / len(meters)) / length))
            if not any(meter.wants(frame.number + 1) for meter in meters):
                break
            before = (frame.time_s, frame.reference.target) if frame.reference else None
            frame.reference = None
    return [meter.tally for meter in meters]


def measure_moment(scene: Scene, time_s: float, case: Case, viewer: Viewer) -> Measurement:
    """One frame's figures. With `viewer.scrolls`, its shimmer against those that come after."""
    frames = None if viewer.scrolls and scene.only_scrolls else 1 + viewer.scrolls
    viewer = replace(viewer, frames=frames, per_frame=True)
    [tally] = measure_scene(scene, [case], viewer, start_s=time_s)
    if tally.failure:
        raise tally.failure
    return replace(tally.series[0][1], **_shimmer_of(tally.mean.result()))


def _frames(scene: Scene, viewer: Viewer, start_s: float | None) -> Generator[_Frame]:
    times = ((start_s or 0) + number / FRAME_RATE_HZ for number in count())
    if scene.only_scrolls and viewer.scrolls:
        yield _Frame(0, next(times), scene)
        for number, time_s in enumerate(times, 1):
            moved = Scene(Held(scene.picture(number / FRAME_RATE_HZ)), scene.size)
            now, then = (scene.motion.shift(each / FRAME_RATE_HZ) for each in (number, number - 1))
            yield _Frame(number, time_s, moved, True, motion=np.subtract(now, then))
    changes = scene.is_video or follows_target(scene)
    given = moments(scene) if start_s is None else islice(times, None if changes else 1)
    for number, time_s in enumerate(given):
        yield _Frame(number, time_s, scene)


class _Meter:
    """Measures one Case, with each frame solved from the one before."""

    def __init__(self, case: Case, scene: Scene, viewer: Viewer) -> None:
        self.tally, self._viewer = Tally(case), viewer
        self._errors: Errors | None = None
        self._solvers = [] if case.saved else [Solver(case.panel, case.recipe)]
        velocity = viewer.pursuit.velocity_px_per_s
        # In a head turn the eye's model does the correcting, to a fraction of a pixel.
        if viewer.compensate and not isinstance(viewer.pursuit, HeadTurn):
            moved = (0.0, 0.0) if follows_target(scene) else velocity
            self._solvers.append(
                Solver(case.panel, replace(case.recipe, compensate_px_per_s=moved))
            )
        # A picture that scrolls whole is scored where it starts, but for its shimmer.
        self._counts_scroll = scene.target is not None
        self.length: float = viewer.frames or math.inf
        if scene.only_scrolls and viewer.scrolls:
            pitches_a_s = max(np.abs(velocity) * case.panel.zones / case.panel.size)
            crossing = 1 + math.ceil(FRAME_RATE_HZ / max(pitches_a_s, 1e-9))
            self.length = viewer.frames or int(np.clip(crossing, *_SCROLLED_FRAMES))
        elif not (scene.is_video or follows_target(scene)):
            self.length = 1

    def wants(self, number: int) -> bool:
        return self.tally.failure is None and number < self.length

    def add(self, frame: _Frame, before: tuple[float, Picture] | None) -> None:
        tally, viewer, panel = self.tally, self._viewer, self.tally.case.panel
        counts = self._counts_scroll or not frame.scrolled
        if not (counts or viewer.per_frame):
            target = frame.scene.picture(0.0)
            seen = fused(self._solvers[0].solve(target), panel)
            tally.mean.add(frame.number, self._shimmer(frame, before, seen, target))
            return
        shots = [
            shoot(solver, frame.scene, frame.time_s, viewer.pursuit, compensate=bool(index))
            for index, solver in enumerate(self._solvers)
        ]
        if saved := tally.case.saved:
            shots = [Shot(frame.scene.picture(0.0), saved, saved, viewer.pursuit)]
        shot = shots[0]
        reference = frame.reference = frame.reference or _reference(frame, shot.picture, viewer)
        seen, found = seen_and_measured(reference, shot.drive, panel, shots[-1])
        shimmer = self._shimmer(frame, before, seen, shot.picture)
        found = replace(found, **shimmer)
        if viewer.sampled and frame.number % _FRAMES_A_SAMPLE == 0:
            found = replace(found, **viewer.sampled(shot, panel))
        # So weighted, a video's relative CBU is a ratio of totals, and a fade cannot dominate it.
        pursued, jumping = reference.baseline, reference.saccade or reference.baseline
        weights = {"relative_cbu": pursued.rgb_error, "saccade_cbu": jumping.rgb_error}
        tally.mean.add(frame.number, vars(found) if counts else shimmer, **weights)
        tally.frames += counts
        tally.series += [(frame.time_s, found)] * viewer.per_frame
        tally.corner = replace(shot.drive, lc=shot.drive.lc[:, :1, :1].copy())

    def _shimmer(
        self, frame: _Frame, before: tuple[float, Picture] | None, seen: Picture, target: Picture
    ) -> dict[str, Any]:
        if self.length == 1:
            return {}
        lab = frame.reference.baseline.target_lab if frame.reference else frame.target_lab
        last, self._errors = self._errors, Errors.of(seen, target, lab)
        frame.target_lab = self._errors.target
        if last and before and frame.motion is None:
            frame.motion = _motion(frame, *before, target)
        if last is None or frame.motion is None:
            return {}
        window = window_of(self._viewer.region, size_of(target))
        return worst_shimmer(last, self._errors, frame.motion, window).as_figures("worst_shimmer")


def _shimmer_of(found: Measurement) -> dict[str, Any]:
    return {name: value for name, value in vars(found).items() if name.startswith("worst_shimmer")}


def _reference(frame: _Frame, picture: Picture, viewer: Viewer) -> Reference:
    velocity, distance = viewer.pursuit.velocity_px_per_s, viewer.distance_diagonals
    movement = viewer.saccade or viewer.pursuit
    reference = reference_of(picture, velocity, distance, movement, viewer.region)
    if not follows_target(frame.scene):
        return reference
    baseline = following_baseline(frame.scene, frame.time_s, viewer.pursuit, reference.window)
    return replace(reference, baseline=baseline)


def _motion(frame: _Frame, then_s: float, before: Picture, after: Picture) -> ArrayLike:
    """How far each pixel has come since the frame before. Across a cut, from nowhere."""
    scene, (width, height) = frame.scene, size_of(after)
    motion: Any = np.zeros((height, width, 2), np.float32)
    if scene.is_video and before is not after:
        import cv2

        from fscview.stimuli.flow import motions_of

        if not (motions := motions_of(before, after)):
            return width, height
        back = motions[1][0]
        motion = cv2.resize(back, (width, height), interpolation=cv2.INTER_NEAREST)
        motion *= -np.divide((width, height), size_of(back))
    if scene.target and follows_target(scene):
        place, half = np.array(scene.place(frame.time_s)), np.divide(scene.target.size, 2)
        spans = zip(np.floor(place - half), np.ceil(place + half), (width, height), strict=True)
        columns, rows = (np.arange(int(low), int(high)) % side for low, high, side in spans)
        motion[np.ix_(rows, columns)] = place - scene.place(then_s)
    return motion
