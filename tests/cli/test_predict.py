import csv
import json

import numpy as np
import pytest

from fscview import InputError, predict


def rows_of(cli, *arguments):
    outcome = cli("predict", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_there_is_a_row_for_each_pair_in_the_order_given(cli):
    rates = "--field-rate", 720, "--field-rate", "180,360"
    rows = rows_of(cli, "--scheme", "stencil-240", "--scheme", "rgb", *rates)
    assert [(row["scheme"], row["field_rate_hz"]) for row in rows] == [
        (scheme, rate) for scheme in ("stencil-240", "rgb") for rate in (720, 180, 360)
    ]
    assert "zoned" in rows[0]["notes"][0]
    assert rows[4]["notes"] == []
    assert rows[4]["rating"] == predict("rgb", field_rate_hz=180).rating


def test_the_published_ratings_through_the_command(cli, public_data):
    def read(name):
        return list(csv.DictReader((public_data / name).read_text().splitlines()))

    errors = []
    for speed in "18", "36":
        live = [row for row in read("pursuit-ratings.csv") if row["speed_deg_per_s"] == speed]
        rates = ",".join(row["field_rate_hz"] for row in live)
        asked = "--speed-deg-per-s", speed, "--field-rate", rates, "--duty", 0.3, "--luminance", 158
        for ours, row in zip(rows_of(cli, *asked), live, strict=True):
            errors.append(ours["rating"] - float(row["mean_rating"]))
    assert np.sqrt(np.mean(np.square(errors))) < 0.07
    stills, viewed = read("breakup-ratings.csv"), {"size_deg": 2.35, "luminance": 56}
    ours = [
        predict(row["scheme"], colour=[row[c] for c in "rgb"], speed_deg_per_s=94, **viewed).rating
        for row in stills
    ]
    assert np.corrcoef(ours, [float(row["mos"]) for row in stills])[0, 1] > 0.92


def test_flicker_is_the_modulation_times_the_published_sensitivity(cli):
    [row] = rows_of(cli, "--colour", "255,255,255", "--scheme", "rgbw-min", "--duty", 1)
    assert row["flicker_visibility"] == pytest.approx(2 * np.sinc(1 / 4) * 1.630, rel=0.01)


def test_a_head_turn_is_a_pursuit_at_the_speed_that_is_left_uncorrected(cli):
    def rating(*arguments):
        return rows_of(cli, *arguments)[0]["rating"]

    turn = "--head-turn", 200, "--compensate"
    assert rating(*turn) == 1
    assert rating(*turn, "--speed-error", -0.1) == rating("--speed-deg-per-s", 20)
    assert rating(*turn, "--locked", "display") == rating("--speed-deg-per-s", 200)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--saccade", 10], "saccades"),
        (["sample:coffee"], "photographs"),
        (["--speed-deg-per-s", 70], "speeds were 18 to 36"),
        (["--colour", "255,255,0"], "saturated"),
        (["--panel", "ocb-5.6", "--field-rate", 600], "slack"),
    ],
)
def test_a_question_outside_the_data_gets_a_note(cli, arguments, words):
    assert words in cli("predict", *arguments).out


def test_the_chart_has_a_line_for_each_scheme(cli, tmp_path):
    assert cli("predict", "--scheme", "rgb,rgbcy", "-o", tmp_path / "chart.svg").status == 0
    assert all(word in (tmp_path / "chart.svg").read_text() for word in ("rgbcy", "Field rate"))


@pytest.mark.parametrize(
    ("flag", "values", "word"),
    [
        ("--speed-deg-per-s", ["-1", "nan", "1e9"], "speed"),
        ("--size-deg", ["0", "nan", "400"], "size"),
        ("--luminance", ["0", "-5", "inf"], "luminance"),
        ("--duty", ["0", "30", "nan"], "duty"),
        ("--colour", ["1,2", "256,0,0", "0.5,1,1", ""], "--colour"),
        ("--field-rate", ["0", "fast", "nan"], "rate"),
        ("--goal", ["1", "5"], "goal"),
        ("-o", ["chart.txt"], "plot"),
    ],
)
def test_a_value_with_no_meaning_is_refused_in_a_line(cli, flag, values, word):
    for value in values:
        outcome = cli("predict", flag, value)
        assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
        assert word in outcome.err


def test_linear_light_is_not_taken_for_codes():
    with pytest.raises(InputError, match="three codes"):
        predict(colour=(1.0, 1.0, 1.0))


def test_a_repeated_panel_gives_a_row_for_each(cli):
    rows = json.loads(cli("predict", "--panel", "ideal", "--panel", "dlp", "--json").out)
    assert [row["varied"] for row in rows] == [{"panel": "ideal"}, {"panel": "dlp"}]
    assert "panel=dlp" in cli("predict", "--vary", "panel=ideal,dlp").out
