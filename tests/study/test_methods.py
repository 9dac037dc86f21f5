"""Paired comparisons, QUEST+, and the settings of a solve as factors."""

import csv
import shutil
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from fscview import InputError
from fscview.observer.sitting import Equipment, run_study
from fscview.study.conditions import conditions_of
from fscview.study.file import SHIPPED, read_study, study_path
from fscview.study.quest import Quest
from fscview.study.results import results_path
from fscview.study.run import Run
from tests.study.simulated import answer, chooser, run_of, study_of

FORMATS = Path(__file__).parents[1] / "formats"
PAIRED = """
method = "paired-comparison"
practice_trials = 0
repeats = 2
[conditions]
scheme = ["rgb", "stencil-240"]
dimming = ["max", "root"]
speed_mm_per_s = [200, 400]
"""
QUEST = """
method = "forced-choice"
practice_trials = 1
staircase = { rule = "QUEST+", trials = 35, speed_mm_per_s = [2, 800] }
"""


def rows_of(run):
    return list(csv.DictReader(run.path.read_text("utf-8-sig").splitlines()))


def test_a_setting_is_a_factor_only_for_the_schemes_that_have_it():
    study = study_of(PAIRED + "blur_mask = true\ndca_bins = [8, 16]")
    recipes = [each.recipe for each in conditions_of(study) if each.speed_mm_per_s == 200]
    assert [(each.scheme, each.settings()) for each in recipes] == [
        ("rgb", {}),
        ("stencil-240", {"dimming": "max", "blur_mask": True}),
        ("stencil-240", {"dimming": "root", "blur_mask": True}),
    ]


@pytest.mark.parametrize("typed", ["[2, 2, 4]", "[[2, 2, 4]]", "'2,2,4'"])
def test_a_setting_of_several_numbers_is_one_level(typed):
    study = study_of(PAIRED.replace('["max", "root"]', "'scc'") + f"scc_segments = {typed}")
    assert conditions_of(study)[-1].recipe.scc_segments == (2, 2, 4)


def test_a_bad_setting_is_named(tmp_path):
    (tmp_path / "s.toml").write_text(PAIRED.replace("root", "rot"))
    with pytest.raises(InputError, match=r"conditions.dimming\[2\].*Did you mean 'root'"):
        read_study(tmp_path / "s.toml")


def test_every_pair_is_shown_in_both_orders_and_a_run_resumes(tmp_path):
    answer(run_of(PAIRED, tmp_path), lambda trial: 2, 5)
    answer(run := run_of(PAIRED, tmp_path), lambda trial: 2)
    rows = rows_of(run)
    shown = Counter((row["first"], row["second"], row["speed_mm_per_s"]) for row in rows)
    assert (len(shown), set(shown.values())) == (3 * 2 * 2, {1})
    assert ("rgb", "stencil-240 (dimming=root)", "400") in shown
    assert all(row["preferred"] == row["second"] for row in rows)


def test_one_scheme_cannot_be_compared(tmp_path):
    with pytest.raises(InputError, match="needs two schemes"):
        run_of('method = "paired-comparison"\nconditions.speed_mm_per_s = 9', tmp_path)


@pytest.mark.parametrize("threshold", [20, 300])
def test_quest_finds_a_threshold_and_resumes_where_it_was(threshold, tmp_path):
    whole, parts = (chooser(threshold, Random(1)) for _ in range(2))
    answer(one := run_of(QUEST, tmp_path / "whole"), whole)
    answer(run_of(QUEST, tmp_path), parts, 17)
    answer(other := run_of(QUEST, tmp_path), parts)
    speeds = [[row["speed_mm_per_s"] for row in rows_of(run)] for run in (one, other)]
    assert speeds[0] == speeds[1]
    assert float(rows_of(other)[-1]["threshold"]) == pytest.approx(threshold, rel=0.3)
    assert rows_of(other)[-1]["at_limit"] == "no"


@pytest.mark.parametrize(("right", "end"), [(True, 5), (False, 800)])
def test_quest_gives_only_a_bound_beyond_its_range(right, end):
    quest = Quest(5, 800)
    for _ in range(30):
        quest.note(quest.next_level(), right)
    assert quest.estimate().at_limit
    assert quest.estimate().threshold == pytest.approx(end, rel=0.15)


@pytest.mark.parametrize("name", ["white-blocks", "five-colours", "white-thresholds"])
def test_the_published_studies_are_stills(name):
    study = read_study(study_path(name))
    assert (study.stimulus, study.stimulus_s) == ("synthesised", 3)
    assert max(study.conditions.luminance_cd_per_m2) == 56


@pytest.mark.parametrize("name", ["white-blocks", "five-colours", "fitted-or-stencil"])
def test_a_shipped_study_that_was_begun_otherwise_is_taken_up_as_it_was(name, tmp_path):
    answer(Run(read_study(SHIPPED / "begun" / f"{name}.toml"), name, "a", tmp_path), lambda _: 2)
    said = []
    run_study(study_path(name), "a", tmp_path, None, {}, Equipment(), said.append)
    assert "already finished" in said[0]


def test_results_of_version_2_resume(tmp_path):
    shutil.copy(FORMATS / "study-results-v2.csv", results_path(tmp_path, "test", "a"))
    assert len(answer(run_of(PAIRED, tmp_path), lambda trial: 1)) == 12 - 3
