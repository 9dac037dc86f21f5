from collections import Counter
from random import Random
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.study import staircase
from fscview.study.file import read_study, study_path
from fscview.study.plan import Plan
from tests.study.simulated import RATING, chooser, study_of

CHOICE = read_study(study_path("threshold-speed"))


def walk(plan, flawed=lambda trial: False):
    trials = []
    while trial := plan.next_trial():
        trials.append(trial)
        plan.advance(plan.status_of(trial, flawed(trial)))
    return trials


def estimates(plan, choose):
    while trial := plan.next_trial():
        correct = choose(trial) == trial.fringe_interval
        if found := plan.estimate_after(trial, correct):
            yield found
        plan.advance("ok", correct, trial.condition.speed_mm_per_s)


@pytest.mark.parametrize("slope", [2, 3.5, 40])
@pytest.mark.parametrize("threshold", [20, 90, 300])
def test_the_staircase_finds_a_known_threshold_within_a_tenth(threshold, slope):
    found = [
        next(estimates(Plan(CHOICE, str(seed)), chooser(threshold, Random(seed), slope))).threshold
        for seed in range(100)
    ]
    assert fmean(found) == pytest.approx(threshold, rel=0.1)


def test_an_observer_who_is_never_wrong_or_never_right_gives_only_a_bound():
    assert staircase.estimate([True] * 50, 5, 800) == staircase.Estimate(pytest.approx(5), True)
    assert staircase.estimate([False] * 50, 5, 800) == staircase.Estimate(pytest.approx(800), True)


@given(st.lists(st.booleans(), max_size=80))
def test_the_staircase_stays_in_its_range(answers):
    assert 5 <= staircase.next_level(answers, 5, 800) <= 800


def test_the_fringe_is_in_either_interval_about_equally_often():
    intervals = Counter(trial.fringe_interval for trial in walk(Plan(CHOICE, "a")))
    assert set(intervals) == {1, 2}
    assert min(intervals.values()) > 35


def test_practice_comes_first_and_each_repeat_holds_every_condition():
    trials = walk(Plan(study_of("repeats = 3" + RATING), "a"))
    assert [trial.phase for trial in trials] == ["practice"] * 2 + ["main"] * 18
    blocks = [[trial.condition for trial in trials[at : at + 6]] for at in (2, 8, 14)]
    assert all(len(set(block)) == 6 for block in blocks)
    assert blocks[0] != blocks[1]


def test_the_order_depends_on_the_seed_and_the_observer_alone():
    order = walk(Plan(study_of(RATING), "a"))
    assert order == walk(Plan(study_of(RATING), "a"))
    assert order != walk(Plan(study_of(RATING), "b"))
    assert order != walk(Plan(study_of("seed = 2" + RATING), "a"))


def test_a_flawed_trial_comes_again_at_the_end_a_limited_number_of_times():
    plan = Plan(study_of(RATING), "a")
    trials = walk(plan, lambda trial: trial.number == 2)
    assert [(trial.number, trial.attempt) for trial in trials[2:]] == [
        *((number, 1) for number in range(1, 7)),
        *((2, 2), (2, 3)),
    ]
    assert plan.finished == plan.total == 6
