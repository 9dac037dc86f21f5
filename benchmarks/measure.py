"""`measure` of one 1080p picture, beside scikit-image's CIEDE2000 on the same picture."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from skimage.color import deltaE_ciede2000, rgb2lab

import fscview
from benchmarks.harness import Result, best_seconds
from fscview.export.images import save_png, to_srgb8

_UNIT = "× deltaE_ciede2000"


def run() -> list[Result]:
    panel = fscview.Panel.ideal((1920, 1080))
    target = fscview.load_picture("sample:coffee", panel)
    codes = to_srgb8(target)
    lab, other = rgb2lab(codes), rgb2lab(codes[:, ::-1])
    reference_s = best_seconds(lambda: deltaE_ciede2000(lab, other), runs=3)

    def in_python(scheme: str) -> None:
        fscview.measure(fscview.solve(target, panel, scheme), target, panel)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "picture.png"
        save_png(path, codes)
        command = [sys.executable, "-m", "fscview", "measure", str(path), "--json", "--scheme"]
        works = {
            f"solve and measure, {scheme}": partial(in_python, scheme)
            for scheme in ("rgb", "cfa5", "stencil-240", "stencil-lpd")
        } | {
            f"the whole command, {scheme}": partial(
                subprocess.run, [*command, scheme], check=True, capture_output=True
            )
            for scheme in ("rgb", "stencil-lpd")
        }
        times_s = {name: best_seconds(work, runs=3) for name, work in works.items()}
    return [
        Result(name, time_s / reference_s, _UNIT, at_most=4, note=f"{time_s:.2f} s")
        for name, time_s in times_s.items()
    ]
