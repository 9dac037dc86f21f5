"""Prints the tables of figures in docs/schemes.md, for the PNG pictures in a folder."""

import sys
from pathlib import Path

import numpy as np

from fscview import Panel, load_picture, measure, solve
from fscview.compute.arrays import size_of
from fscview.metrics.breakup import relative_cbu, standard_velocity

ROWS = [
    ("rgb", "", {}, "CBU 100%"),
    ("rgb", " at 360 Hz", {"field_rate_hz": 360}, "CBU 76.6%"),
    ("rgb", " at 540 Hz", {"field_rate_hz": 540}, "CBU 59.8%"),
    ("rgbw-min", "", {}, ""),
    ("2f2cf", "", {}, "exact colour"),
    ("colour-filter", "", {}, "no breakup"),
    ("stencil-240", "", {}, "CBU 47.2%"),
    ("stencil-180", "", {}, ""),
    ("stencil-180", ", order RSB", {"order": "RSB"}, ""),
    ("lpd", "", {}, ""),
    ("two-field", "", {}, "PDR about 41%"),
    ("two-field", " at 180 Hz", {"field_rate_hz": 180}, "CBU 89%"),
    ("two-field", ", 80x45", {"zones": (80, 45)}, "ΔE00 under 3, S-ΔE00 under 1"),
    ("two-field-global", "", {}, ""),
    ("two-field-local", "", {}, ""),
    ("stencil-lpd", "", {}, "PDR 21.4%"),
    ("stencil-lpd", " at 180 Hz", {"field_rate_hz": 180}, "CBU 64%"),
    ("stencil-lpd", ", 64x36", {"zones": (64, 36)}, ""),
    ("fitted-2", "", {}, ""),
    ("fitted-3", "", {}, ""),
]
# As multiples of the standard speed, right and down.
EYES = {"Left": (-1, 0), "Down": (0, 1), "½ speed": (0.5, 0), "2× speed": (2, 0)}


def solved(targets, scheme, zones=(32, 24), **settings):
    for target in targets:
        panel = Panel.ideal(size_of(target), zones)
        yield solve(target, panel, scheme, **settings), target, panel


def figures(drive, target, panel):
    found = measure(drive, target, panel)
    return found.mean_de00, found.mean_s_de00, found.pdr, found.relative_cbu, found.relative_power


def breakups(drive, target, panel):
    speed, _ = standard_velocity(panel.size)
    return [relative_cbu(drive, target, panel, (speed * x, speed * y)) for x, y in EYES.values()]


def row(*cells):
    print("| " + " | ".join(cells) + " |")


def heading(*names):
    row(*names)
    row(*["---"] * len(names))


def main(folder):
    targets = [load_picture(path) for path in sorted(Path(folder).glob("*.png"))]
    heading("Scheme", "Published", "ΔE00", "S-ΔE00", "PDR", "CBU", "Power")
    for scheme, note, settings, published in ROWS:
        means = np.mean([figures(*each) for each in solved(targets, scheme, **settings)], axis=0)
        formats = ".2f", ".2f", ".1%", ".0%", ".0%"
        row(f"`{scheme}`{note}", published, *map(format, means, formats))
    print()
    heading("Scheme", *EYES)
    for scheme in ("stencil-lpd", "fitted-2", "stencil-180", "fitted-3"):
        means = np.mean([breakups(*each) for each in solved(targets, scheme)], axis=0)
        row(f"`{scheme}`", *(f"{mean:.0%}" for mean in means))
    print()
    heading("Weight", "`fitted-2` ΔE00", "CBU", "`fitted-3` ΔE00", "CBU")
    for weight in (0, 0.2, 1, 3):
        cells = []
        for scheme in ("fitted-2", "fitted-3"):
            drives = solved(targets, scheme, breakup_weight=weight)
            de00, _, _, cbu, _ = np.mean([figures(*each) for each in drives], axis=0)
            cells += [f"{de00:.2f}", f"{cbu:.0%}"]
        row(f"{weight:g}", *cells)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the folder of pictures.")
    main(sys.argv[1])
