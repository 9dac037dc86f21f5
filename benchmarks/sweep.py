"""A sweep on two cores beside one, and its peak memory for ten times the cases."""

import os
import subprocess
import sys
import time

from benchmarks.harness import Result
from benchmarks.memory import compare

_SWEEP = "measure", "sample:coffee", "--panel", "mva-46", "--keep-timing"


def run() -> list[Result]:
    few, many = (
        [*_SWEEP, "--size", "320x180", "--vary", f"rise_ms=0.02:{most}:0.02"] for most in (0.8, 8)
    )
    results = [compare("a sweep, 400 cases over 40", few, many)]
    if hasattr(os, "sched_setaffinity") and len(cores := sorted(os.sched_getaffinity(0))) > 1:
        one_s, two_s = (min(_seconds(cores[:count]) for _ in range(2)) for count in (1, 2))
        note = f"{one_s:.1f} and {two_s:.1f} s"
        results.append(
            Result(
                "a sweep, two cores over one", one_s / two_s, "× as fast", at_least=1.6, note=note
            )
        )
    return results


def _seconds(cores: list[int]) -> float:
    """Of the whole command, for 160 cases at 480x270."""
    varied = "--vary", "rise_ms=1:8:1", "--vary", "field_rate_hz=120:300:20"
    options = "--size", "480x270", "--scheme", "rgb,stencil-240", "--csv"
    start_s = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "fscview", *_SWEEP, *varied, *options],
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    return time.perf_counter() - start_s
