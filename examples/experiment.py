"""A small experiment of your own: rate the colour breakup of a moving disc, scheme by scheme.

    python examples/experiment.py ratings.csv [SCHEME ...]

It flashes coloured fields, which can trigger seizures in people with photosensitive epilepsy.
"""

import csv
import random
import sys
from pathlib import Path

import fscview

SPEEDS_PX_PER_S = (400, 1600)
MOST_TRIES = 3

results, *schemes = sys.argv[1:] or ["ratings.csv"]
trials = [(name, speed) for name in schemes or ("rgb", "stencil-180") for speed in SPEEDS_PX_PER_S]
random.shuffle(trials)

try:
    with (
        Path(results).open("a", encoding="utf-8", newline="") as file,
        fscview.open_screen() as screen,
    ):
        for scheme, speed in trials:
            screen.text("+")
            stimulus = screen.prepare("pattern:disc", scheme=scheme, path="sweep", speed=speed)
            for _ in range(MOST_TRIES):
                screen.text("+", seconds=0.5)
                report = screen.show(stimulus, seconds=1)
                # A missed refresh is a coloured flash of its own, which would sway the rating.
                if not report.missed_refreshes:
                    break
            screen.text("How strong were the fringes, from 1 (none) to 5?")
            rating = screen.wait_key("12345").name
            row = scheme, speed, round(report.field_rate_hz, 1), report.missed_refreshes, rating
            csv.writer(file).writerow(row)
            file.flush()
except fscview.FlickerRefused as refusal:
    sys.exit(f"This monitor cannot show the experiment. {refusal}")
