"""ColorVideoVDP's score of the retinal images, beside the measure that fitted schemes optimise.

It needs `pip install cvvdp`, which brings PyTorch, and the Kodak photographs in the folder `kodak`
of FSCVIEW_TEST_DATA. Without those it uses the sample photographs.
"""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import fscview
from benchmarks.harness import Result
from fscview.colour.spaces import encode_srgb
from fscview.compute.arrays import size_of
from fscview.eye.retina import distinct_light
from fscview.metrics.breakup import aligned_retina, baseline_of

_CASES = {
    name: {"scheme": name}
    for name in ("rgb", "stencil-240", "stencil-180", "fitted-3", "stencil-lpd", "fitted-2")
} | {"fitted-2, flicker limit 0.6": {"scheme": "fitted-2", "flicker_limit": 0.6}}
_SPEEDS_PX_A_FRAME = (6, 24)


def run() -> list[Result]:
    if find_spec("pycvvdp") is None:
        print("second_opinion is left out: it needs `pip install cvvdp`.", file=sys.stderr)
        return []
    import pycvvdp

    judge = pycvvdp.cvvdp(display_name="standard_fhd", quiet=True)
    kodak = sorted(Path(os.environ.get("FSCVIEW_TEST_DATA", "."), "kodak").glob("*.png"))
    pictures = kodak or ["sample:coffee", "sample:chelsea", "sample:rocket"]
    means = np.mean([_figures(fscview.load_picture(each), judge) for each in pictures], axis=0)
    return [
        Result(
            f"{name}, {_SPEEDS_PX_A_FRAME[1]} px a frame",
            fast,
            "JOD",
            note=f"{slow:.2f} at {_SPEEDS_PX_A_FRAME[0]} px; CBU {cbu:.0%}; local flicker "
            f"{local:.0%}, visibility {visibility:.1f}; {len(pictures)} photographs",
        )
        for name, (slow, fast, cbu, local, visibility) in zip(_CASES, means, strict=True)
    ]


def _figures(target, judge) -> list[list[float]]:
    """The images are aligned and trimmed as they are for relative CBU."""
    panel = fscview.Panel.ideal(size_of(target))
    baselines = [baseline_of(target, (60.0 * speed, 0.0)) for speed in _SPEEDS_PX_A_FRAME]
    rows = []
    for keywords in _CASES.values():
        drive = fscview.solve(target, panel, **keywords)
        fields, scores = distinct_light(drive, panel), []
        for baseline in baselines:
            retina = aligned_retina(drive, panel, fields, baseline.movement)
            pair = (encode_srgb(each[baseline.inside]).copy() for each in (retina, target))
            scores.append(float(judge.predict(*pair, dim_order="HWC")[0]))
        found = fscview.measure(drive, target, panel)
        rows.append([*scores, found.relative_cbu, found.local_flicker, found.flicker_visibility])
    return rows
