"""A small experiment of your own: rate the colour breakup of a moving block, scheme by scheme.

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

with Path(results).open("a", encoding="utf-8", newline="") as file:
    for scheme, speed in trials:
        for _ in range(MOST_TRIES):
            try:
                report = fscview.play("pattern:block", scheme=scheme, speed=speed, seconds=1)
            except fscview.FlickerRefused as refusal:
                sys.exit(f"This monitor cannot show the experiment. {refusal}")
            if report.stopped_because:
                sys.exit(report.stopped_because)
            # A missed refresh is a coloured flash of its own, which would sway the rating.
            if not report.missed_refreshes and not report.warnings:
                break
        rating = input("How strong were the fringes, from 1 (none) to 5? ")
        row = scheme, speed, round(report.field_rate_hz, 1), report.missed_refreshes, rating
        csv.writer(file).writerow(row)
        file.flush()
