"""RCS, fringe ΔE00, breakup under a saccade, and the eye's sensitivity to flicker."""

import csv

import numpy as np

import fscview
from fscview.colour.spaces import linear_of_codes
from fscview.compute.arrays import size_of
from fscview.eye.movement import Saccade
from fscview.eye.retina import distinct_light
from fscview.metrics.breakup import cbu_against, saccade_baseline
from fscview.metrics.flicker import sensitivity
from fscview.metrics.rcs import fringe_de00, rcs

# Hz, cd/m², the width and height in degrees, and the sensitivity.
_SENSITIVITIES = (
    (50, 100, 47, 28, 49.02),
    (60, 100, 47, 28, 24.74),
    (80, 100, 47, 28, 6.087),
    (120, 100, 47, 28, 0.3617),
    (60, 20, 47, 28, 12.32),
    (60, 500, 47, 28, 40.90),
    (60, 100, 2, 2, 1.630),
)


def rows(data):
    rated = list(csv.DictReader((data / "breakup-ratings.csv").read_text().splitlines()))
    colours = [linear_of_codes([row[c] for c in "rgb"], "A colour") for row in rated]
    schemes = np.array([row["scheme"] for row in rated])
    mos, their_rcs, their_de00 = (
        np.array([float(row[key]) for row in rated])
        for key in ("mos", "published_rcs", "published_fringe_de00")
    )

    def of_all(metric):
        return np.array([metric(*each) for each in zip(colours, schemes.tolist(), strict=True)])

    def r(values):
        return f"{np.corrcoef(values, mos)[0, 1]:.2f}"

    def span(values, form=".2f"):
        return f"{min(values):{form}} to {max(values):{form}}"

    ours, de00 = of_all(rcs), of_all(fringe_de00)
    # The prototype split the 8-bit codes themselves, as if the gamma were 1.
    codes = [[int(row[c]) / 255 for c in "rgb"] for row in rated]
    in_codes = np.array([rcs(*each) for each in zip(codes, schemes.tolist(), strict=True)])
    rgb, rygb, rgbw = (schemes == name for name in ("rgb", "rygb", "rgbw-min"))
    tinted = rgbw & (np.min(colours, axis=1) < 1)
    yield (
        "RCS against the 20 ratings, Pearson's r (our reading was chosen with them in view)",
        r(their_rcs),
        r(ours),
        f"In part the gamma: splitting the codes, as the prototype did, gives {r(in_codes)}. "
        "For the rest none is known.",
    )
    yield (
        "RCS of `rgbw-min`, four tinted colours",
        span(their_rcs[tinted]),
        span(ours[tinted]),
        f"In part the gamma: splitting the codes gives {span(in_codes[tinted])}.",
    )
    cause = "None is known. The published values in the row above are lower by more."
    yield "`rgbw-min` lowers RCS by", "9% to 47%", span(1 - ours[tinted], ".0%"), cause
    yield "RCS of `rygb`, five colours", span(their_rcs[rygb]), span(ours[rygb]), "None is known."
    two_field = np.array([rcs(colour, "two-field") for colour in colours])
    yield (
        "RCS of `two-field` is below that of the four rated schemes, five colours",
        "Almost always",
        f"In {(two_field < ours).sum()} of {len(ours)} cases",
        "",
    )
    yield "Fringe ΔE00 against the 20 ratings, r", r(their_de00), r(de00), "None is known."
    yield (
        "Fringe ΔE00 of `rgb`, five colours",
        ", ".join(f"{value:.1f}" for value in their_de00[rgb]),
        ", ".join(f"{value:.1f}" for value in de00[rgb]),
        "None is known. The order is the same.",
    )
    cfa4, cfa5 = np.mean([_under_saccade(path) for path in data.glob("kodak/*.png")], axis=0)
    yield (
        "Breakup under a saccade (ours is of 10°)",
        "`cfa5` has less than `cfa4`",
        f"{cfa5:.0%} against {cfa4:.0%}",
        "",
    )
    gap = max(abs(sensitivity(*case) / value - 1) for *case, value in _SENSITIVITIES)
    yield (
        "elaTCSF's sensitivity to flicker, seven cases from its authors' program",
        span([case[-1] for case in _SENSITIVITIES]),
        f"Within {gap:.2%}",
        "",
    )


def _under_saccade(path):
    target = fscview.load_picture(path)
    panel, baseline = fscview.Panel.ideal(size_of(target)), saccade_baseline(target, Saccade(10))
    drives = (fscview.solve(target, panel, name) for name in ("cfa4", "cfa5"))
    return [cbu_against(baseline, each, panel, distinct_light(each, panel)) for each in drives]
