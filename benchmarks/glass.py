"""What a measured table adds to the optics, beside one rise and one fall on the same panel."""

from dataclasses import replace
from functools import partial

import numpy as np

import fscview
from benchmarks.harness import Result, best_seconds
from fscview.colour.grey_to_grey import GreyToGrey, square_of
from fscview.optics.light import light

_SLOW = {"liquid_crystal.rise_ms": 9, "liquid_crystal.fall_ms": 8}
_PANELS = {
    "a global flash": ("ideal", {"timing.led_ms": 1}),
    "overdrive": ("ideal", {"timing.led_ms": 1, "liquid_crystal.overdrive": 1}),
    "black insertion": ("ideal", {"timing.led_ms": 1, "liquid_crystal.black_share": 0.2}),
    "ocb-32": ("ocb-32", {"timing.lc_ms": None}),
    "ocb-5.6": ("ocb-5.6", {"timing.lc_ms": None}),
}


def run() -> list[Result]:
    codes = np.linspace(0, 1, 9)
    table = GreyToGrey("a table", tuple(codes), square_of(9 - 7 * np.maximum.outer(codes, codes)))
    results = []
    for title, (name, keys) in _PANELS.items():
        plain = fscview.load_panel(name, set=_SLOW | keys)
        measured = replace(plain, liquid_crystal=replace(plain.liquid_crystal, measured=table))
        drive = fscview.solve(fscview.load_picture("sample:coffee", plain), plain, "stencil-240")
        plain_s, measured_s = (best_seconds(partial(light, drive, p)) for p in (plain, measured))
        note = f"{measured_s * 1e3:.0f} ms, and {plain_s * 1e3:.0f} ms"
        results.append(Result(f"Measured LC, {title}", measured_s / plain_s, "times", 2, note=note))
    return results
