"""Draw the pictures in docs/metrics.md, specifying.md, render.md and predict.md."""

import contextlib
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import numpy as np

import fscview
from fscview.cli.main import run
from fscview.export.images import save_png, to_srgb8
from fscview.export.tiles import Tile, lay_out
from fscview.eye.movement import Pursuit, Saccade
from fscview.eye.retina import retinal_image

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def eye() -> None:
    panel, right = fscview.Panel.ideal((320, 120)), (1440.0, 0.0)
    block = np.zeros((120, 320, 3), np.float32)
    block[30:90, 120:200] = 1
    rgb, cfa4 = (fscview.solve(block, panel, scheme) for scheme in ("rgb", "cfa4"))
    compensated = fscview.solve(block, panel, compensate_px_per_s=right)
    cases = {
        "rgb, pursuit": (rgb, Pursuit(right)),
        "cfa4, pursuit": (cfa4, Pursuit(right)),
        "Compensated rgb, pursuit": (compensated, Pursuit(right)),
        "rgb, saccade": (rgb, Saccade(10)),
        "cfa4, saccade": (cfa4, Saccade(10)),
        "Compensated rgb, opposite eye": (compensated, Pursuit(right, gain=-1)),
    }
    moved = {rgb: (0.0, 0.0), cfa4: (0.0, 0.0), compensated: right}
    tiles = [
        Tile(to_srgb8(retinal_image(drive, panel, movement, moved[drive])), label)
        for label, (drive, movement) in cases.items()
    ]
    save_png(IMAGES / "metrics-eye.png", lay_out(tiles))


def from_example(page: str, plot: str, image: str) -> None:
    """Run a page's own files and commands, as far as the one that draws `plot`."""
    text = (IMAGES.parent / page).read_text("utf-8").replace("\\\n", " ")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, content in re.findall(r"(?s)# file: (\S+)\n(.*?)```", text):
            Path(name).write_text(content, "utf-8")
        for line in re.findall(r"(?m)^fscview (.*)", text):
            run(shlex.split(line))
            if Path(plot).exists():
                shutil.copy(plot, IMAGES / image)
                return


def trade_off() -> None:
    run(["trade-off", "sample:chelsea", "-o", str(IMAGES / "metrics-trade-off.png")])


def ratings() -> None:
    command = (
        "predict --scheme rgb,rygb,rgbcy,rgbw-min --colour 213,139,112 --speed-deg-per-s 36 -o"
    )
    run([*command.split(), str(IMAGES / "predict-ratings.png")])


if __name__ == "__main__":
    eye()
    from_example("metrics.md", "zones.png", "metrics-zones.png")
    from_example("metrics.md", "pointer.png", "metrics-pointer.png")
    from_example("specifying.md", "sweep.png", "specifying-sweep.png")
    trade_off()
    ratings()
