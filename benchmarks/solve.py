"""`solve` at 1080p in copies of a frame, what its options add, and how its time and memory grow."""

import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import Any
from unittest.mock import patch

import numpy as np

import fscview
from benchmarks.harness import Result, best_seconds
from fscview.compute.arrays import Floats, Picture, Size, as_picture, as_planes
from fscview.compute.recycling import release_spare
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes.families import fitted
from fscview.schemes.maths import fit_descent
from fscview.schemes.recipe import Recipe
from fscview.schemes.settings import flag_of
from fscview.schemes.solver import Solver

_SIZE, _ZONES = (1920, 1080), (32, 24)
_FITTED = ("fitted-2", "fitted-3")
_BUDGETS = (
    dict.fromkeys(["rgb", "rgbw-min", "stencil-240"], 5)
    | dict.fromkeys(["stencil-180", "lpd", "two-field", "stencil-lpd"], 15)
    | dict.fromkeys(_FITTED, 500)
)
_VIDEO_BUDGET, _GROWTH_BUDGET, _OPTION_BUDGET, _SLOW_LC_BUDGET = 7, 12, 2, 15
_PUBLISHED = ("rgbw-min", "rgbcym", "stencil-180", "lpd", "rgb", "stencil-240", "two-field")
_ON_MVA = ("rgb", "stencil-240", "two-field")
_PAN_PX, _FRAMES = 15, 12
_GROWTHS = {
    "10× the pixels, up to 1080p": (((607, 342), _ZONES), (_SIZE, _ZONES)),
    "10× the pixels, from 1080p": ((_SIZE, _ZONES), ((6072, 3415), _ZONES)),
    "10× the zones": ((_SIZE, _ZONES), (_SIZE, (101, 76))),
}


def run() -> list[Result]:
    return [*_stills(), *_video(), *_options(), *_growth()]


def _stills() -> Iterator[Result]:
    panel = fscview.Panel.ideal(_SIZE, _ZONES)
    planar = _photograph("coffee", _SIZE)
    for layout, target in (("", planar), (", interleaved", np.ascontiguousarray(planar))):
        for scheme, budget in _BUDGETS.items():
            work = partial(fscview.solve, target, panel, scheme)
            yield _in_copies(scheme + layout, best_seconds(work, _runs(scheme)), budget)


def _video() -> Iterator[Result]:
    """Every zone changes in every frame of both videos, so each frame takes the most steps."""
    panel = fscview.Panel.ideal(_SIZE, _ZONES)
    for scheme, (name, frames) in itertools.product(_FITTED, _videos().items()):
        what = f"{scheme}, a frame of a {name}"
        yield _in_copies(what, _frame_s(panel, Recipe(scheme), frames), _VIDEO_BUDGET)
        quick = _quality(panel, scheme, frames)
        with _thorough():
            full = _quality(panel, scheme, frames)
        for index, (unit, most) in enumerate((("ΔE00", 0.05), ("points of breakup", 2))):
            note = f"{quick[index]:.2f}, and {full[index]:.2f} in 10 steps from the whole picture"
            yield Result(f"{what}: its haste", quick[index] - full[index], unit, most, note=note)


@cache
def _videos() -> dict[str, list[Picture]]:
    scenes = [_photograph(name, _SIZE) for name in ("coffee", "chelsea", "rocket")]
    return {
        "pan": [as_picture(np.roll(as_planes(scenes[0]), _PAN_PX * i, 2)) for i in range(_FRAMES)],
        "cut": scenes * (_FRAMES // len(scenes)),
    }


def _frame_s(panel: fscview.Panel, recipe: Recipe, frames: list[Picture]) -> float:
    solver = Solver(panel, recipe)
    solver.solve(frames[-1])
    return min(
        statistics.median(_seconds(partial(solver.solve, frame)) for frame in frames)
        for _ in range(3)
    )


def _quality(panel: fscview.Panel, scheme: str, frames: list[Picture]) -> Floats:
    """Mean ΔE00, and breakup in percent, of a video's last three frames."""
    solver, found = Solver(panel, Recipe(scheme)), []
    for index, frame in enumerate(frames):
        drive = solver.solve(frame)
        if index >= len(frames) - 3:
            measured = fscview.measure(drive, frame, panel)
            found.append((measured.mean_de00, 100 * (measured.relative_cbu or 0)))
    return np.mean(found, axis=0)


@contextmanager
def _thorough() -> Iterator[None]:
    """Fit video frames with none of their short cuts."""
    schedules = dict.fromkeys((2, 3), fit_descent.Schedule(10, 0.07, 0.7))
    with (
        patch.object(fit_descent, "_SUBSAMPLE_PX", 10**6),
        patch.object(fitted, "_FRAME", schedules),
    ):
        yield


def _options() -> Iterator[Result]:
    five_ms = replace(
        fscview.Panel.ideal(_SIZE, _ZONES),
        name="5 ms LC",
        liquid_crystal=LiquidCrystal(5, 5),
        timing=Timing(led_ms=2),
    )
    target, pan = _photograph("coffee", _SIZE), _videos()["pan"]
    options: list[dict[str, Any]] = [{"allow_for_lc": True}, {"flicker_limit": 0.6}]
    for scheme, option in itertools.product(_FITTED, options):
        recipes, flag = (Recipe(scheme), Recipe(scheme, **option)), flag_of(*option)
        stills = [partial(_solve_once, five_ms, recipe, target) for recipe in recipes]
        plain_s, own_s = _in_turn(stills, _runs(scheme))
        yield Result(f"{scheme} {flag}, a still", own_s / plain_s, "×", _OPTION_BUDGET)
        plain_s, own_s = (_frame_s(five_ms, recipe, pan) for recipe in recipes)
        yield Result(f"{scheme} {flag}, a frame of a pan", own_s / plain_s, "×", _OPTION_BUDGET)
    for panel, schemes in ((five_ms, _PUBLISHED), (fscview.load_panel("mva-46"), _ON_MVA)):
        for scheme in schemes:
            works = (
                partial(fscview.solve, target, panel, scheme, allow_for_lc=allow)
                for allow in (False, True)
            )
            plain_s, own_s = _in_turn(works, _runs(scheme))
            name = f"--allow-for-lc adds to {scheme} on {panel.name}"
            yield _in_copies(name, own_s - plain_s, _SLOW_LC_BUDGET)


def _solve_once(panel: fscview.Panel, recipe: Recipe, target: Picture) -> fscview.Drive:
    return Solver(panel, recipe).solve(target)


def _growth() -> Iterator[Result]:
    for name, setups in _GROWTHS.items():
        growths = _growths(setups)
        for index, cost in enumerate(("time", "memory")):
            ratios = {scheme: growths[scheme][index] for scheme in _BUDGETS}
            worst = max(ratios, key=lambda scheme: ratios[scheme])
            note = f"the most, for {worst}; the median is {statistics.median(ratios.values()):.1f}"
            if cost == "time" and setups[0][0] != setups[1][0]:
                note += f"; a copy's is {_copy_s(setups[1][0]) / _copy_s(setups[0][0]):.1f}"
            yield Result(f"{cost} for {name}", ratios[worst], "×", _GROWTH_BUDGET, note=note)


def _growths(setups: tuple[tuple[Size, Size], ...]) -> dict[str, tuple[float, float]]:
    """Each scheme's ratios of time and of peak memory."""
    inputs = [(_photograph("coffee", size), fscview.Panel.ideal(size, z)) for size, z in setups]
    growths = {}
    for scheme in _BUDGETS:
        works = [partial(fscview.solve, *each, scheme) for each in inputs]
        before_s, after_s = _in_turn(works, _runs(scheme))
        before, after = map(_peak_bytes, works)
        growths[scheme] = after_s / before_s, after / before
    return growths


def _in_turn(works: Iterable[Callable[[], object]], runs: int) -> Floats:
    """The best time of each. They take turns, so that a slow spell falls on them all."""
    works = list(works)
    return np.min([[best_seconds(work, runs // 4) for work in works] for _ in range(4)], axis=0)


def _peak_bytes(work: Callable[[], object]) -> int:
    release_spare()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _photograph(name: str, size: Size) -> Picture:
    """A sample that fills the frame, so that no zone is an easy black one."""
    planes = as_planes(fscview.load_picture(f"sample:{name}", fscview.Panel.ideal(_SIZE)))
    lit = planes[:, :, planes.any(axis=(0, 1))]
    xs, ys = (np.arange(size[i]) * lit.shape[2 - i] // size[i] for i in range(2))
    return as_picture(np.ascontiguousarray(lit[:, ys][:, :, xs]))


def _in_copies(name: str, seconds: float, budget: float) -> Result:
    copy_s = _copy_s(_SIZE)
    note = f"{seconds * 1e3:.1f} ms; a copy takes {copy_s * 1e3:.2f} ms"
    return Result(name, seconds / copy_s, "copies", at_most=budget, note=note)


def _copy_s(size: Size) -> float:
    source = np.ones((size[1], size[0], 3), np.float32)
    return best_seconds(partial(np.copyto, source.copy(), source), runs=20)


def _runs(scheme: str) -> int:
    return 4 if scheme in _FITTED else 20


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
