"""Draw the pictures in docs/metrics.md and docs/predict.md."""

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


def zones() -> None:
    command = (
        "measure sample:coffee sample:rocket --size 320x240 "
        "--scheme stencil-240,stencil-lpd --zones 4x3,16x12,64x48 --plot"
    )
    run([*command.split(), str(IMAGES / "metrics-zones.png")])


def trade_off() -> None:
    run(["trade-off", "sample:chelsea", "-o", str(IMAGES / "metrics-trade-off.png")])


def ratings() -> None:
    command = (
        "predict --scheme rgb,rygb,rgbcy,rgbw-min --colour 213,139,112 --speed-deg-per-s 36 -o"
    )
    run([*command.split(), str(IMAGES / "predict-ratings.png")])


if __name__ == "__main__":
    eye()
    zones()
    trade_off()
    ratings()
