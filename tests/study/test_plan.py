from collections import Counter
from random import Random
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.study import staircase
from fscview.study.conditions import level_of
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
            yield trial.condition, found
        plan.advance("ok", correct, level_of(trial.condition))


@pytest.mark.parametrize("slope", [2, 3.5, 40])
@pytest.mark.parametrize("threshold", [20, 90, 300])
def test_the_staircase_finds_a_known_threshold_within_a_tenth(threshold, slope):
    found = [
        next(estimates(Plan(CHOICE, str(seed)), chooser(threshold, Random(seed), slope)))[
            1
        ].threshold
        for seed in range(100)
    ]
    assert fmean(found) == pytest.approx(threshold, rel=0.1)


def test_the_shipped_paper_is_short_and_finds_both_thresholds_within_a_tenth():
    path, truth = study_path("saccade-and-pursuit"), {"saccade": 3, "speed": 40}
    assert len(path.read_text().splitlines()) < 40
    study, found = read_study(path), {"saccade": [], "speed": []}
    for seed in range(40):
        for condition, estimate in estimates(Plan(study, str(seed)), chooser(truth, Random(seed))):
            found[condition.varied].append(estimate.threshold)
    assert {varied: fmean(each) for varied, each in found.items()} == pytest.approx(truth, rel=0.1)


@pytest.mark.parametrize(
    ("vary", "threshold", "only"),
    [("field-rate", 700, ()), ("luminance", 6, ()), ("field-rate", 200, (120, 160, 240, 480))],
)
def test_a_staircase_over_rate_or_luminance_finds_its_threshold(vary, threshold, only):
    study = study_of(
        f"method = 'forced-choice'\nconditions.saccade_deg = 8\nstaircase.vary = '{vary}'"
    )
    found, levels = [], set()
    for seed in range(60):
        plan, choose = Plan(study, str(seed)), chooser(threshold, Random(seed))
        plan.keep_to(lambda condition: only)

        def noting(trial, choose=choose):
            levels.add(level_of(trial.condition))
            return choose(trial)

        found.append(next(estimates(plan, noting))[1].threshold)
    assert fmean(found) == pytest.approx(threshold, rel=0.1)
    assert not only or levels == set(only)


def test_catch_trials_are_spread_through_the_study_and_are_in_no_staircase():
    text = "method = 'forced-choice'\npractice_trials = 0\nstaircase.trials = 40\n"
    plain, caught = Plan(study_of(text), "a"), Plan(study_of(text + "catch_trials = 4"), "a")
    shown = []

    def right_but_for_catches(trial):
        shown.append(trial)
        return (
            trial.fringe_interval if trial.phase == "main" and level_of(trial.condition) > 50 else 0
        )

    assert list(estimates(plain, right_but_for_catches)) == list(
        estimates(caught, right_but_for_catches)
    )
    catches = [at for at, trial in enumerate(shown[40:]) if trial.phase == "catch"]
    assert [(at - number) // 10 for number, at in enumerate(catches)] == [0, 1, 2, 3]
    assert {level_of(shown[40 + at].condition) for at in catches} == {800}
    assert caught.finished == caught.total == 44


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
