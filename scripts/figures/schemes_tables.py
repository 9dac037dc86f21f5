"""Prints the table of figures in docs/figures.md, for the PNG pictures in a folder."""

import sys
from pathlib import Path

import numpy as np

from fscview import Panel, load_picture, solve
from fscview.compute.arrays import size_of
from fscview.metrics.declared import METRICS
from fscview.metrics.summary import measure_against, reference_of

SCHEMES = [
    *((name, "", {}) for name in ("rgb", "rgbw-min", "R G B G", "R Y G C B W", "2f2cf")),
    *((name, "", {}) for name in ("colour-filter", "stencil-240", "stencil-180")),
    ("stencil-180", ", order RSB", {"order": "RSB"}),
    *((name, "", {}) for name in ("lpd", "two-field", "two-field-global", "two-field-local")),
    ("two-field", ", 80x45", {"zones": (80, 45)}),
    ("stencil-lpd", "", {}),
    ("stencil-lpd", ", 64x36", {"zones": (64, 36)}),
    *((name, "", {}) for name in ("fitted-2", "fitted-3")),
    *(
        (name, ", `--dimming fit`", {"dimming": "fit"})
        for name in ("colour-filter", "stencil-240", "stencil-180", "two-field")
    ),
]
KEYS = "mean_de00", "worst_de00", "mean_s_de00", "pdr", "relative_cbu", "relative_power"


def figures(reference, target, scheme, zones=(32, 24), **settings):
    panel = Panel.ideal(size_of(target), zones)
    found = measure_against(reference, solve(target, panel, scheme, **settings), panel)
    return [getattr(found, key) for key in KEYS]


def row(*cells):
    print("| " + " | ".join(cells) + " |")


def main(folder):
    targets = [load_picture(path) for path in sorted(Path(folder).glob("*.png"))]
    pictures = [(reference_of(target), target) for target in targets]
    row("Scheme", *(METRICS[key].label for key in KEYS))
    row(*["---"] * (1 + len(KEYS)))
    for scheme, note, settings in SCHEMES:
        means = np.mean([figures(*each, scheme, **settings) for each in pictures], axis=0)
        cells = (METRICS[key].text(mean) for key, mean in zip(KEYS, means, strict=True))
        row(f"`{scheme}`{note}", *cells)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the folder of pictures.")
    main(sys.argv[1])
