"""Prints the tables in docs/figures.md and docs/slow-lc.md: with columns for each folder."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from fscview import Panel, load_panel, load_picture, measure, solve
from fscview.compute.arrays import size_of
from fscview.metrics.breakup import relative_cbu, standard_velocity
from fscview.panel.timing import LiquidCrystal, Timing

FITTED = "fitted-2", "fitted-3"
# As multiples of the standard speed, right and down.
EYES = {"Left": (-1, 0), "Down": (0, 1), "½ speed": (0.5, 0), "2× speed": (2, 0)}


def five_ms(size):
    return replace(Panel.ideal(size), liquid_crystal=LiquidCrystal(5, 5), timing=Timing(led_ms=2))


def solved(targets, scheme, panel_of=Panel.ideal, **settings):
    for target in targets:
        panel = panel_of(size_of(target))
        yield solve(target, panel, scheme, **settings), target, panel


def cells(targets, *case, flicker=False, worst=False, **settings):
    found = [measure(*each) for each in solved(targets, *case, **settings)]
    de00, cbu, local, places = np.transpose(
        [(m.mean_de00, m.relative_cbu, m.local_flicker, m.worst_de00) for m in found]
    )
    flickers = [f"{local.mean():.2f} ({local.max():.2f})"] if flicker else []
    return f"{de00.mean():.2f}", *[f"{places.mean():.1f}"] * worst, f"{cbu.mean():.1%}", *flickers


def row(*parts):
    print("| " + " | ".join(parts) + " |", flush=True)


def weights(folders):
    for scheme in FITTED:
        for weight in (0, 0.2, 1, 3):
            found = [cells(each, scheme, worst=True, breakup_weight=weight) for each in folders]
            row(f"`{scheme}`", f"{weight:g}", *np.ravel(found))


def eyes(folders):
    for scheme, limit in (
        ("stencil-lpd", None),
        ("fitted-2", None),
        ("fitted-2", 0.6),
        ("stencil-180", None),
        ("fitted-3", None),
    ):
        found = []
        for drive, target, panel in solved(folders[0], scheme, flicker_limit=limit):
            speed, _ = standard_velocity(panel.size)
            velocities = [(speed * x, speed * y) for x, y in EYES.values()]
            found.append([relative_cbu(drive, target, panel, each) for each in velocities])
        row(f"`{scheme}`", f"{limit or 'none'}", *(f"{mean:.0%}" for mean in np.mean(found, 0)))


def limits(folders):
    for scheme in FITTED:
        for limit in (None, 1.0, 0.6, 0.3):
            found = [cells(each, scheme, flicker=True, flicker_limit=limit) for each in folders]
            row(f"`{scheme}`", f"{limit or 'none'}", *np.ravel(found))


def slow_lc(folders):
    cases = [
        ("5 ms", five_ms, ("rgb", "stencil-240", "stencil-180", *FITTED)),
        (
            "`mva-46`",
            lambda size: load_panel("mva-46", size=size),
            ("two-field", "stencil-lpd", "fitted-2"),
        ),
        (
            "`ocb-32`",
            lambda size: load_panel("ocb-32", size=size),
            ("rgb", "stencil-240", "fitted-3"),
        ),
    ]
    for name, panel_of, schemes in cases:
        for scheme in schemes:
            found = [
                [cells(each, scheme, panel_of, allow_for_lc=allow) for allow in (False, True)]
                for each in folders
            ]
            pairs = np.swapaxes(found, 1, 2).reshape(-1, 2)
            row(name, f"`{scheme}`", *(" → ".join(pair) for pair in pairs))


TABLES = {table.__name__: table for table in (weights, eyes, limits, slow_lc)}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in TABLES:
        sys.exit(f"Give a table ({', '.join(TABLES)}), then one or more folders of PNG pictures.")
    paths = [sorted(Path(folder).glob("*.png")) for folder in sys.argv[2:]]
    TABLES[sys.argv[1]]([[load_picture(path) for path in each] for each in paths])
