import csv
import math
from pathlib import Path

import pytest

from fscview.errors import InputError
from fscview.study.conditions import anchor_of, conditions_of, width_mm
from fscview.study.file import design_of, read_study, shipped_names, study_path
from fscview.study.tour import SHIPPED_TOUR, read_tour
from tests.study.simulated import RATING, study_of

FORMATS = Path(__file__).parents[1] / "formats"


def test_white_blocks_crosses_the_published_speeds_and_luminances():
    study = read_study(study_path("white-blocks"))
    levels = [(each.speed_mm_per_s, each.luminance_cd_per_m2) for each in conditions_of(study)]
    assert sorted(levels) == [(v, y) for v in range(200, 801, 100) for y in (18, 28, 42, 56)]
    anchor = anchor_of(study)
    assert (anchor.speed_mm_per_s, anchor.luminance_cd_per_m2, study.stimulus_s) == (800, 56, 3)
    assert width_mm(anchor.size_deg, anchor.distance_mm) == pytest.approx(20, abs=0.05)


def test_five_colours_has_the_published_conditions(public_data):
    with (public_data / "breakup-ratings.csv").open() as stream:
        published = {
            (row["colour"], "#" + bytes(int(row[c]) for c in "rgb").hex(), row["scheme"])
            for row in csv.DictReader(stream)
        }
    conditions = conditions_of(read_study(study_path("five-colours")))
    assert {(each.colour, each.srgb, each.scheme) for each in conditions} == published


@pytest.mark.parametrize("name", shipped_names())
def test_a_shipped_study_can_be_copied_but_never_over_a_file(name, cli, tmp_path):
    mine = tmp_path / "mine.toml"
    assert cli("study", "copy", name, mine).status == 0
    assert conditions_of(read_study(mine)) == conditions_of(read_study(study_path(name)))
    assert "already exists" in cli("study", "copy", name, mine).err


def test_degrees_a_second_become_millimetres_at_the_viewing_distance():
    study = study_of("method='rating'\nviewing.distance_mm=573\nconditions.speed_deg_per_s=30")
    assert conditions_of(study)[0].speed_mm_per_s == pytest.approx(573 * math.pi / 6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_reads_the_same_however_it_was_saved(encoding, tmp_path):
    text = 'title = "Café"' + RATING
    typed = text.replace('method = "rating"', 'Method = "Rating"').replace("[cond", "[COND")
    (tmp_path / "s.toml").write_text(typed, encoding=encoding, newline="\r\n")
    assert read_study(tmp_path / "s.toml") == study_of(text)


def test_rewording_keeps_the_design_and_a_new_level_changes_it():
    design = design_of(study_of(RATING))
    assert design == design_of(study_of('title = "New"\nseed = 1' + RATING))
    assert design != design_of(study_of(RATING.replace("400", "401")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("accept_flicker = true" + RATING, "unknown key 'accept_flicker'"),
        ("format_version = 2" + RATING, "format_version 2"),
        (RATING.replace("rgbw-min", "evil.py:main"), "Unknown scheme"),
        (RATING + "colour = 'blurple'", "'blurple' is not a colour"),
        (RATING + "picture = 'gone.png'", "gone.png"),
        (RATING + "speed_deg_per_s = 3", "not both"),
        (RATING + "size_deg = nan", "size_deg"),
        (RATING.replace('["rgb", "rgbw-min"]', "[]"), "scheme"),
        (RATING.replace("rating", "forced-choice"), "under [staircase]"),
        (RATING + "[staircase]\ntrials = 20", "[staircase] is for"),
        (RATING + "path = 'scroll'", "must be one of sweep, sine, circle"),
        (RATING + "background = 'gone.png'", "gone.png"),
        (RATING + "[keys]\nanswers = ['f', 'j']", "must name 5 keys"),
        (RATING + "[keys]\nanswers = [1, 2, 3, 'f', 'F']", "F two meanings"),
        (RATING + "[keys]\nnext = 'spcae'", "no key 'spcae'"),
        (RATING + "[keys]\nnext = 'escape'", "always closes"),
        (RATING + "[words]\nrest = '{left} to go'", "It takes {done}, {total}"),
        (RATING + "[words]\nnotice = ' '", "notice"),
        ("method = 'adjustment'\ncatch_trials = 2", "catch_trials is for"),
        ("method = 'forced-choice'\nconditions.saccade_deg = 5", "never both"),
        ("method = 'forced-choice'\nstaircase.saccade_deg = [1, 5]", 'needs vary = "saccade"'),
        ("method = 'forced-choice'\nstaircase.vary = 'luminance'", "needs speed_mm_per_s"),
        ("method = 'rating'", "needs speed_mm_per_s"),
        ("method = 'adjustment'\nadjustment.speed_mm_per_s = [9, 2]", "[lowest, highest]"),
        ("method = 'forced-choice'\nrepeats = 1000", "the limit is 10000"),
    ],
)
def test_a_bad_study_is_refused_by_its_cause(text, cause, cli, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    outcome = cli("study", "run", tmp_path / "s.toml", "--observer", "a")
    assert outcome.status == 2
    assert cause in outcome.err
    assert not (tmp_path / "results").exists()


def test_a_bad_option_is_named(cli):
    outcome = cli("study", "run", "five-colours", "--observer", "a", "--distance-mm", "0.6")
    assert (outcome.status, "--distance-mm should be" in outcome.err) == (2, True)


def test_the_shipped_tour_lasts_a_few_minutes_and_can_be_copied(cli, tmp_path):
    assert cli("demo", "--copy-to", tmp_path / "mine.toml").status == 0
    steps = read_tour(tmp_path / "mine.toml")
    assert steps == read_tour(SHIPPED_TOUR)
    assert 120 < sum(step.seconds for step in steps) < 360


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("accept_flicker = true", "unknown key"),
        ("seconds = 0.05", "seconds"),
        ("schemes = 'rgb'", "needs a picture"),
        ("picture = 'pattern:block'\nschemes = 'evil.py:main'", "Unknown scheme"),
        ("picture = 'gone.png'", "gone.png"),
        ("picture = 'pattern:disc'\npath = 'spiral'", "Unknown path"),
        ("picture = 'pattern:disc'\nlive.background = 'gone.png'", "gone.png"),
        (
            "picture = 'pattern:disc'\nlive = [{ view = 'fields', schemes = ['rgb', 'lpd'] }]",
            "room",
        ),
    ],
)
def test_a_bad_tour_is_refused_by_its_cause(lines, cause, tmp_path):
    (tmp_path / "t.toml").write_text(f"[[step]]\ntitle = 'x'\n{lines}")
    with pytest.raises(InputError, match=cause):
        read_tour(tmp_path / "t.toml")


def test_version_1_files_still_open():
    assert len(conditions_of(read_study(FORMATS / "study-v1.toml"))) == 4
    assert [step.view for step in read_tour(FORMATS / "tour-v1.toml")] == ["pursuit", "saccade"]
