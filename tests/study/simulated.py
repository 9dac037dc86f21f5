"""Simulated observers who answer a Run directly, with no screen."""

import math
import tomllib

from fscview.study.conditions import VARIED, level_of
from fscview.study.file import Study
from fscview.study.run import Answer, Run, Showing

CLEAN = Showing("live", False, 1 / 3, 4.0, 180.0, 180.0)
MISSED = Showing("live", False, 1 / 3, 4.0, 180.0, 180.0, missed_refreshes=2)

RATING = """
method = "rating"
practice_trials = 2
[conditions]
scheme = ["rgb", "rgbw-min"]
speed_mm_per_s = [200, 400, 800]
"""


def study_of(text):
    return Study.model_validate(tomllib.loads(text))


def run_of(text, folder, observer="a"):
    return Run(study_of(text), "test", observer, folder)


def answer(run, respond, count=math.inf, showing=CLEAN):
    """Answer `count` trials, or all of them, and return those trials."""
    trials = []
    while len(trials) < count and (trial := run.plan.next_trial()):
        run.record(trial, Answer(showing, respond(trial), 0.5))
        trials.append(trial)
    return trials


def chooser(threshold, random, slope=3.5, lapses=0.01):
    """A Weibull observer, who sees the fringe half of the time at `threshold`, or else guesses.

    `threshold` may be a dict, by what is varied.
    """

    def choose(trial):
        power = slope if VARIED[trial.condition.varied].rising else -slope
        own = threshold[trial.condition.varied] if isinstance(threshold, dict) else threshold
        seen = 1 - 0.5 ** ((level_of(trial.condition) / own) ** power)
        sees = random.random() < seen * (1 - lapses)
        return trial.fringe_interval if sees else random.choice((1, 2))

    return choose
