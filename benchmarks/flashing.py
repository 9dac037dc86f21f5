"""What the flash judge adds to a 1080p frame: both small copies, and the judging of both."""

import time
from functools import partial
from statistics import median

import numpy as np

from benchmarks.harness import Result, best_seconds
from fscview import Panel, load_picture
from fscview.flashing.small import small_light, small_picture
from fscview.flashing.watch import Watch
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

_FRAMES, _STEP_PX = 90, 16


def run() -> list[Result]:
    panel = Panel.ideal()
    picture = load_picture("sample:coffee", panel)
    results = []
    for scheme in ("rgb", "stencil-240", "fitted-2"):
        watch, solver, spent_s = Watch(), Solver(panel, Recipe(scheme)), []
        for frame in range(_FRAMES):
            moved = np.roll(picture, frame * _STEP_PX, axis=1)
            drive = solver.solve(moved)
            started_s = time.perf_counter()
            watch.see(frame / 60, small_picture(moved), small_light(drive, panel))
            spent_s.append(time.perf_counter() - started_s)
        copy_s = best_seconds(partial(np.copyto, np.copy(picture), picture), runs=20)
        note = f"{median(spent_s) * 1e3:.2f} ms; a copy takes {copy_s * 1e3:.2f} ms"
        results.append(Result(scheme, median(spent_s) / copy_s, "copies", at_most=0.5, note=note))
    return results
