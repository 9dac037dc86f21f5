"""A chart of five schemes at ten rates, beside `measure` of the same five at 1080p."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import Result, best_seconds

_SCHEMES = "--scheme", "rgb,rygb,rgbw-min,stencil-240,two-field"
_RATES = "--field-rate", "120,180,240,300,360,480,540,720,960,1440"


def run() -> list[Result]:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, "-m", "fscview", *arguments, *_SCHEMES]
        return best_seconds(partial(subprocess.run, command, check=True, capture_output=True), 3)

    results = []
    with tempfile.TemporaryDirectory() as folder:
        chart = str(Path(folder) / "chart.png")
        for panel in "ideal", "mva-46":
            measure_s = seconds("measure", "sample:coffee", "--size", "1920x1080", "--panel", panel)
            chart_s = seconds("predict", *_RATES, "-o", chart, "--panel", panel)
            name, note = f"the whole command with its chart, {panel}", f"{chart_s:.2f} s"
            results.append(Result(name, chart_s / measure_s, "× measure", at_most=1, note=note))
    return results
