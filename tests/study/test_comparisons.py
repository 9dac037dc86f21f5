"""`study analyse` on paired comparisons, predictions and levels of luminance."""

import json
import math
from random import Random

import numpy as np
import pytest

from fscview.study.file import read_study, study_path
from fscview.study.run import Run
from tests.study.simulated import answer

WORTH = {"fitted-3": 1.5, "stencil-180": 0.5, "rgb": -2.0}


def analysed(cli, *paths):
    outcome = cli("study", "analyse", *paths, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_simulated_observers_settle_the_shipped_comparison(cli, tmp_path):
    random, study = Random(1), read_study(study_path("fitted-or-stencil"))

    def prefer(trial):
        lead = WORTH[trial.condition.scheme] - WORTH[trial.second.scheme]
        return 1 if random.random() < 1 / (1 + math.exp(-lead)) else 2

    for observer in "abcdefgh":
        answer(Run(study, "pairs", observer, tmp_path), prefer)
    pooled, *each_picture = analysed(cli, tmp_path)["comparisons"]
    assert (pooled["target"], pooled["observers"], len(each_picture)) == (None, 8, 3)
    assert all(abs(s["score"] - WORTH[s["scheme"]]) < s["ci95"] < 1 for s in pooled["scores"])
    best = pooled["pairs"][0]
    assert (best["scheme"], best["versus"], best["trials"]) == ("fitted-3", "stencil-180", 8 * 24)
    assert best["difference"] > best["ci95"]
    assert "Settled" in cli("study", "analyse", tmp_path, "-o", tmp_path / "r.html").out
    assert (tmp_path / "r.html").read_text("utf-8").count("<svg") == 1


def test_a_table_of_one_s_own_gets_notes_and_no_infinite_score(cli, tmp_path):
    rows = ["observer,first,second,preferred", "a,rgb,<b>,<b>", "b,<b>,rgb,1", "a,lpd,cfa4,lpd"]
    (tmp_path / "own.csv").write_text("\n".join(rows))
    found = analysed(cli, tmp_path / "own.csv", "-o", tmp_path / "r.html")
    assert all(abs(each["score"]) < 2 for each in found["comparisons"][0]["scores"])
    assert any("No comparison links" in note for note in found["notes"])
    assert any("<b> was preferred to rgb every time" in note for note in found["notes"])
    assert "<b>" not in (tmp_path / "r.html").read_text("utf-8")


def test_each_luminance_has_its_own_correlation_and_ratings_their_prediction(cli, tmp_path):
    ratings = {18: (1, 2, 3), 56: (3, 5, 4)}
    rows = [
        f"a,rgb,{rating},{speed},{luminance}"
        for luminance, own in ratings.items()
        for speed, rating in zip((100, 300, 800), own, strict=True)
    ]
    header = "observer,scheme,rating,speed_mm_per_s,luminance_cd_per_m2"
    (tmp_path / "own.csv").write_text("\n".join([header, *rows]))
    found = analysed(cli, tmp_path / "own.csv", "-o", tmp_path / "r.html")
    dim = [each for each in found["conditions"] if each["luminance_cd_per_m2"] == 18]
    by_level = [each for each in found["correlations_by_luminance"] if each["metric"] == "rcs"]
    assert {each["luminance_cd_per_m2"]: each["r"] for each in by_level} == pytest.approx(
        {level: np.corrcoef([c["rcs"] for c in dim], own)[0, 1] for level, own in ratings.items()}
    )
    # The pursuit study rated white rgb under 2 at 0.07° a field, and about 4 at 0.4°.
    assert dim[0]["predicted_rating"] < 2 < 3.8 < dim[2]["predicted_rating"]
    assert "the prediction" in (tmp_path / "r.html").read_text("utf-8")
