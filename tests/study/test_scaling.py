import math

import pytest

from fscview.study.scaling import Choice, scale_of
from scripts.simulate_observers import coverage


def chosen(preferred, other, times, observer="a"):
    return [Choice(observer, preferred, other)] * times


def test_two_schemes_are_their_log_odds_apart_with_the_binomial_s_interval():
    (pair,) = scale_of(chosen("x", "y", 300) + chosen("y", "x", 100)).pairs
    assert (pair.scheme, pair.wins, pair.trials) == ("x", 300, 400)
    assert pair.difference == pytest.approx(math.log(300.5 / 100.5), abs=1e-6)
    assert pair.ci95 == pytest.approx(1.96 * math.sqrt(1 / 300 + 1 / 100), rel=0.01)


@pytest.mark.parametrize("design", [(1, 10, 0), (3, 4, 0.5), (10, 8, 0.5)])
def test_the_intervals_cover_simulated_observers_true_scale(design):
    assert 0.9 <= coverage(*design, runs=60) < 1


def test_a_unanimous_pair_and_unconnected_schemes_give_notes_and_finite_scores():
    scale = scale_of(chosen("x", "y", 9) + chosen("p", "q", 3, "b") + chosen("q", "p", 2, "b"))
    assert all(math.isfinite(each.score + each.ci95) for each in scale.scores)
    assert [(each.scheme, each.group) for each in scale.scores] == [
        *zip("pqxy", (1, 1, 2, 2), strict=True)
    ]
    assert {(each.scheme, each.versus) for each in scale.pairs} == {("p", "q"), ("x", "y")}
    assert "p, q; x, y" in scale.notes[0]
    assert "x was preferred to y every time" in scale.notes[1]
