"""The manual's figures for simulated observers: `python -m scripts.simulate_observers`."""

import math
from itertools import combinations
from random import Random
from statistics import fmean

from fscview.study.quest import Quest
from fscview.study.scaling import Choice, scale_of
from fscview.study.staircase import UpDown


def threshold_error(rule, trials, slope, runs):
    """The RMS error in log threshold, for Weibull observers of 20 to 300 mm/s with 1% lapses."""
    errors = []
    for seed in range(runs):
        random, track = Random(seed), rule(2, 800)
        threshold = 20 * 15 ** random.random()
        for _ in range(trials):
            level = track.next_level()
            seen = 0.99 * (1 - 0.5 ** ((level / threshold) ** slope))
            track.note(level, random.random() < (1 + seen) / 2)
        errors.append(math.log(track.estimate().threshold / threshold) ** 2)
    return math.sqrt(fmean(errors))


def coverage(observers, repeats, spread, runs, schemes=4):
    """The share of intervals that hold the true score. Observers' own scales differ by `spread`."""
    held = []
    for seed in range(runs):
        random = Random(seed)
        truth = [random.gauss(0, 1) for _ in range(schemes)]
        choices = []
        for observer in range(observers):
            own = [random.gauss(score, spread) for score in truth]
            for a, b in [*combinations(range(schemes), 2)] * repeats:
                order = (a, b) if random.random() < 1 / (1 + math.exp(own[b] - own[a])) else (b, a)
                choices.append(Choice(str(observer), *map(str, order)))
        for each in scale_of(choices).scores:
            held.append(abs(each.score - truth[int(each.scheme)] + fmean(truth)) <= each.ci95)
    return fmean(held)


if __name__ == "__main__":
    for design in ((1, 10, 0), (3, 4, 0.5), (10, 1, 0.5), (10, 8, 0), (10, 8, 0.5), (30, 8, 0.5)):
        print("observers, repeats, spread:", design, f"{coverage(*design, 400):.1%}", flush=True)
    for slope in (3.5, 2, 8):
        errors = threshold_error(UpDown, 50, slope, 1000), threshold_error(Quest, 35, slope, 300)
        print(f"slope {slope}: up-down {errors[0]:.3f}, QUEST+ {errors[1]:.3f}", flush=True)
