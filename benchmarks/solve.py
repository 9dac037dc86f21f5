"""`solve` at 1080p in copies of a frame, and how its time and memory grow."""

import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import fscview
from benchmarks.harness import Result, best_seconds
from fscview.compute.arrays import Picture, Size, as_picture, as_planes
from fscview.compute.recycling import release_spare
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

_SIZE, _ZONES = (1920, 1080), (32, 24)
_FITTED = ("fitted-2", "fitted-3")
_BUDGETS = (
    dict.fromkeys(["rgb", "rgbw-min", "stencil-240"], 5)
    | dict.fromkeys(["stencil-180", "lpd", "two-field", "stencil-lpd"], 15)
    | dict.fromkeys(_FITTED, 500)
)
_VIDEO_BUDGET, _GROWTH_BUDGET = 25, 12
_PAN_PX, _FRAMES = 15, 12
_GROWTHS = {
    "10× the pixels, up to 1080p": (((607, 342), _ZONES), (_SIZE, _ZONES)),
    "10× the pixels, from 1080p": ((_SIZE, _ZONES), ((6072, 3415), _ZONES)),
    "10× the zones": ((_SIZE, _ZONES), (_SIZE, (101, 76))),
}


def run() -> list[Result]:
    return [*_stills(), *_video(), *_growth()]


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
    scenes = [_photograph(name, _SIZE) for name in ("coffee", "chelsea", "rocket")]
    videos = {
        "pan": [as_picture(np.roll(as_planes(scenes[0]), _PAN_PX * i, 2)) for i in range(_FRAMES)],
        "cut": scenes * (_FRAMES // len(scenes)),
    }
    for scheme, (name, frames) in itertools.product(_FITTED, videos.items()):
        solver = Solver(panel, Recipe(scheme))
        solver.solve(frames[-1])
        typical_s = min(
            statistics.median(_seconds(partial(solver.solve, frame)) for frame in frames)
            for _ in range(3)
        )
        yield _in_copies(f"{scheme}, a frame of a {name}", typical_s, _VIDEO_BUDGET)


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
    """Each scheme's ratios of time and of peak memory. The two setups take turns."""
    inputs = [(_photograph("coffee", size), fscview.Panel.ideal(size, z)) for size, z in setups]
    growths = {}
    for scheme in _BUDGETS:
        works = [partial(fscview.solve, *each, scheme) for each in inputs]
        rounds = [[best_seconds(work, _runs(scheme) // 4) for work in works] for _ in range(4)]
        (before_s, after_s), (before, after) = np.min(rounds, axis=0), map(_peak_bytes, works)
        growths[scheme] = after_s / before_s, after / before
    return growths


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
