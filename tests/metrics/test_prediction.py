from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview import Drive, Panel, load_panel, register_scheme
from fscview.metrics.fringes import Target
from fscview.metrics.prediction import Predictor
from fscview.metrics.rating import HELD_OUT_ERRORS, Model, Noticing
from fscview.panel.timing import LiquidCrystal, Timing
from fscview.schemes import user
from fscview.schemes.recipe import Recipe
from scripts import fit_ratings

IDEAL = Panel.ideal()
SLOW = replace(IDEAL, liquid_crystal=LiquidCrystal(5, 5), timing=Timing(led_ms=2))
DIMMED = load_panel("hdr-37")
SKIN = (0.67, 0.26, 0.16)

speeds = st.floats(0, 1000)
rates = st.floats(0, 5).map(lambda power: 10**power)
colours = st.tuples(*[st.floats(0, 1)] * 3)


@cache
def predictor(scheme="rgb", panel=IDEAL, colour=(1, 1, 1), size_deg=2.0, **target):
    return Predictor(panel, Recipe(scheme), Target(size_deg, colour, **target))


@pytest.fixture(scope="module")
def rated():
    return fit_ratings.published()


def test_the_live_ratings_are_met_and_so_is_the_share_who_notice(rated):
    live = [each for each in rated if each.is_live]
    found = [each.predictor.predict(each.speed_deg_per_s, each.field_rate_hz) for each in live]
    errors = np.subtract(
        [(each.rating, each.noticed_share) for each in found],
        [(each.rating, each.noticed_share) for each in live],
    )
    assert np.sqrt(np.mean(errors**2, axis=0)).max() < 0.08


def test_the_model_holds_what_the_script_fits(rated):
    assert astuple(fit_ratings.fit(rated, Model())) == pytest.approx(astuple(Model()), rel=0.02)
    noticing = fit_ratings.fit_noticing([each for each in rated if each.is_live])
    assert astuple(noticing) == pytest.approx(astuple(Noticing()), rel=0.01)


def test_a_colour_that_the_fit_never_saw_is_predicted(rated):
    found = fit_ratings.left_out(rated, fit_ratings.groupings(rated)["colour"], Model())
    known = ~np.isnan(found)
    found, ratings = found[known], np.array([each.rating for each in rated])[known]
    assert np.corrcoef(found, ratings)[0, 1] >= 0.9
    assert np.sqrt(np.mean((found - ratings) ** 2)) == pytest.approx(
        HELD_OUT_ERRORS["colour"], 0.03
    )


@given(
    st.sampled_from(["rgb", "rgbrgb", "rgbw-min", "rgbcy", "cfa5", "2f2cf", "stencil-180"]),
    colours,
    st.sampled_from([0.05, 2, 60]),
    st.lists(speeds, min_size=3, max_size=3),
    st.lists(rates, min_size=8, max_size=8),
)
def test_the_rating_never_rises_with_the_rate_or_falls_with_the_speed(
    scheme, colour, size_deg, some_speeds, some_rates
):
    for each in predictor(scheme, IDEAL, colour, size_deg), predictor("rgbw-min", SLOW):
        curves = [each.curve(speed) for speed in sorted(some_speeds)]
        table = np.array([[curve.at(rate) for rate in sorted(some_rates)] for curve in curves])
        assert np.diff(table, axis=0).min() >= 0 >= np.diff(table, axis=1).max()
        assert 1 <= table.min() <= table.max() <= 5


@given(colours, speeds, rates)
def test_a_colour_filter_is_rated_1(colour, speed, rate_hz):
    for each in (
        predictor("colour-filter", IDEAL, colour),
        predictor("colour-filter", DIMMED, SKIN),
    ):
        found = each.predict(speed, rate_hz)
        assert (found.rating, found.noticed_share, found.field_rate_needed_hz) == (1, 0, 0)


@pytest.mark.parametrize(
    ("scheme", "colour"), [("rgb", (0, 1, 0)), ("rgb", (0, 0, 0)), ("cfa4", SKIN)]
)
def test_light_that_keeps_its_colour_is_rated_1(scheme, colour):
    assert predictor(scheme, IDEAL, colour).predict(90).rating == pytest.approx(1, abs=1e-3)


def test_cfa4_does_not_help_a_still_target():
    still = predictor("cfa4", moves=False).predict(40).rating
    assert still == pytest.approx(predictor().predict(40, 240).rating, abs=1e-3)


@pytest.mark.parametrize("panel", [IDEAL, SLOW])
def test_the_rate_needed_is_the_lowest_that_meets_the_goal(panel):
    each = predictor("rgb", panel, SKIN)
    needed_hz = each.predict(30, goal=2).field_rate_needed_hz
    assert each.predict(30, needed_hz).rating <= 2 < each.predict(30, needed_hz - 1).rating
    assert each.predict(1000, goal=1.0001).field_rate_needed_hz is None


def test_slow_lc_gives_fringes_to_a_white_field_and_says_so():
    assert predictor("rgbw-min").predict(90).rating == 1
    slow = predictor("rgbw-min", SLOW).predict(90, 30)
    assert slow.rating > 1.05
    assert any("Taken alone, 30 Hz would get 1.0" in note for note in slow.notes)


def test_a_users_scheme_is_rated_by_its_light_and_its_shares(monkeypatch):
    monkeypatch.setattr(user, "_REGISTERED", {})

    def own(shares):
        def plain(target, panel):
            led = np.eye(3)[:, None, None] * np.ones((1, *panel.zones[::-1], 1))
            return Drive(led, np.moveaxis(target, -1, 0), field_shares=shares)

        register_scheme("own", plain)
        return Predictor(IDEAL, Recipe("own"), Target())

    equal = own(None).predict(18, 360)
    assert equal.rating == predictor().predict(18, 360).rating
    assert equal.rating_error > predictor().predict(18, 360).rating_error
    # The flash ends its field, so a long first field leaves the three half as far apart.
    assert own((4, 1, 1)).predict(18, 180).rating == pytest.approx(equal.rating, abs=0.02)


def test_a_picture_of_a_block_is_rated_as_the_block_is():
    picture = np.zeros((1080, 1920, 3), np.float32)
    picture[500:576, 920:996] = SKIN
    found = Predictor(IDEAL, Recipe(), Target(picture=picture)).predict(36)
    block = predictor("rgb", IDEAL, SKIN).predict(36)
    assert found.rating == pytest.approx(block.rating, abs=0.02)
    assert found.flicker_visibility == pytest.approx(block.flicker_visibility, rel=0.05)
    assert "photographs" in found.notes[0]
