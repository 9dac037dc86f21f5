"""Prints the table of figures in docs/schemes.md, for the PNG pictures in a folder."""

import sys
from pathlib import Path

import numpy as np

from fscview import Panel, load_picture, solve
from fscview.compute.arrays import size_of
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


def figures(reference, target, scheme, zones=(32, 24), **settings):
    panel = Panel.ideal(size_of(target), zones)
    found = measure_against(reference, solve(target, panel, scheme, **settings), panel)
    return found.mean_de00, found.mean_s_de00, found.pdr, found.relative_cbu, found.relative_power


def row(*cells):
    print("| " + " | ".join(cells) + " |")


def main(folder):
    targets = [load_picture(path) for path in sorted(Path(folder).glob("*.png"))]
    pictures = [(reference_of(target), target) for target in targets]
    row("Scheme", "ΔE00", "S-ΔE00", "PDR", "CBU", "Power")
    row(*["---"] * 6)
    for scheme, note, settings in SCHEMES:
        means = np.mean([figures(*each, scheme, **settings) for each in pictures], axis=0)
        row(f"`{scheme}`{note}", *map(format, means, (".2f", ".2f", ".1%", ".0%", ".0%")))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the folder of pictures.")
    main(sys.argv[1])
