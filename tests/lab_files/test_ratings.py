import json
import math
import re

import pytest

from fscview import InputError
from fscview.study.observations import read_observations

RESULTS = (
    "format_version,study,observer,time_utc,method,phase,trial,attempt,status,scheme,rating,design"
)


@pytest.fixture
def read(tmp_path):
    def each(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text, "utf-8")
        found = read_observations([tmp_path])
        return found.answers, " ".join(found.notes)

    return each


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Field rate (Hz)", "180", "field_rate_hz", 180),
        ("Field.rate..Hz.", "180", "field_rate_hz", 180),
        ("fieldRate", "180 Hz", "field_rate_hz", 180),
        ("Field rate [kHz]", "0.18", "field_rate_hz", 180),
        ("Field rate\n,,1-5,kHz", "1.44", "field_rate_hz", 1440),
        ("Speed (mm/s)", "400", "speed_mm_per_s", 400),
        ("Speed / m s⁻¹", "0.4", "speed_mm_per_s", 400),
        ("speed\n-,-,-,cm/s", "40", "speed_mm_per_s", 400),
        ("Speed (°/s)", "30", "speed_mm_per_s", math.radians(30) * 600),
        ("speed_mm_per_s", "NA", "speed_mm_per_s", None),
        ("Luminance (cd/m²)", "56", "luminance_cd_per_m2", 56),
        ("luminance_cd_per_m2", "56", "luminance_cd_per_m2", 56),
    ],
)
def test_units_are_understood(read, header, cell, name, value):
    (answer,), _ = read(f"Observer,Scheme,Rating,{header}\nA,rgb,4,{cell}")
    assert getattr(answer.setting, name) == pytest.approx(value)


@pytest.mark.parametrize(
    "word", ["", "NA", "NaN", "n/a", "None", "NULL", "<NA>", "#N/A", "#DIV/0!", "#WERT!", ".", "[]"]
)
def test_a_missing_answer_is_left_out_with_a_note(read, word):
    answers, notes = read(f"observer,scheme,rating,\nA,rgb,{word},\nA,rgb,4,\nNA,none,2,")
    assert [(each.observer, each.value) for each in answers] == [("A", 4), ("NA", 2)]
    assert "no rating, left out: 1" in notes


@pytest.mark.parametrize(
    ("column", "spellings"),
    [
        ("colour", ["White", "white", "ＷＨＩＴＥ", "white.", "#FFFFFF"]),
        ("colour", ["caf\u00e9", "cafe\u0301", "CAFÉ"]),
        ("scheme", ["RGBW-min", "rgbw min", "rgbw–min."]),
        ("scheme", ["Mine", "ｍｉｎｅ。"]),
    ],
)
def test_one_condition_spelt_two_ways_is_one(read, column, spellings):
    other = "scheme" if column == "colour" else "colour"
    rows = "".join(f"\nP{n},{each},red,3" for n, each in enumerate(spellings))
    answers, notes = read(f"observer,{column},{other},rating{rows}")
    assert len({each.setting for each in answers}) == 1
    assert f"taken as one {column}" in notes


def test_different_names_stay_apart(read):
    answers, notes = read("observer,scheme,rating\n01,v1.5,1\n1,v15,2\n1,A+,2\n1,A-,3\n1,A,4")
    assert len({each.setting for each in answers}) == 5
    assert "'01' and '1' were kept apart" in notes


@pytest.mark.parametrize(
    ("column", "cell"),
    [("rating.response", "4.0"), ("slider.response", "4"), ("key_resp.keys", "['num_4']")],
)
def test_psychopys_columns(read, column, cell):
    rows = f",,space,,A,\nrgb,{cell},,1.2,A,"
    (answer,), _ = read(f"scheme,{column},start.keys,rating.rt,participant,\n{rows}")
    assert (answer.observer, answer.value) == ("A", 4)


def test_two_columns_that_could_be_the_rating_are_refused(read):
    with pytest.raises(InputError, match=r"could be a\.response or b\.response\. Name its column"):
        read("participant,scheme,a.response,b.response\nA,rgb,4,2")


def test_a_column_that_varies_and_is_not_understood_gets_a_note(read):
    header = '"","observer","scheme","rating","Duty","Speed (px/s)","Room"\n'
    _, notes = read(header + "1,A,rgb,4,0.3,9,B2\n2,A,rgb,4,0.5,9,B2", header + "1,B,rgb,2,1,5,B2")
    assert notes.endswith("are ignored: Duty, Speed (px/s).")


def test_rs_row_names_have_no_header(read):
    answers, _ = read('"observer" "scheme" "rating"\n"1" "A" "rgb" 4\n"2" "B" "rgb" 2')
    assert [(each.observer, each.value) for each in answers] == [("A", 4), ("B", 2)]


@pytest.mark.parametrize(
    ("original", "copied"),
    [("001", "1"), ("1", "1.0"), ("3-4", "04-Mar"), ("202601051234", "2.02601E+11")],
)
def test_a_spreadsheets_copy_of_results_is_counted_once(read, original, copied):
    def results(observer, ratings, mark="T"):
        row = "\n1,s,{},2026-01-05{}09:00:0{n}+00:00,rating,main,{n},1,ok,rgb,{},d0123456789a"
        return RESULTS + "".join(row.format(observer, mark, r, n=n) for n, r in enumerate(ratings))

    answers, notes = read(results(copied, "5", " "), results(original, "54"), results("002", "5"))
    found = [(each.observer, each.value) for each in answers]
    assert found == [(original, 5), (original, 4), ("002", 5)]
    assert "counted once: 1" in notes


def test_a_copy_of_ones_own_table_is_left_out(read):
    header = "observer,scheme,rating\n"
    answers, notes = read(f"{header}001,rgb,5.0", f"{header}1,rgb,5", f"{header}002,rgb,5.0")
    assert [each.observer for each in answers] == ["001", "002"]
    assert "1.csv repeats 0.csv" in notes


def test_ones_own_paired_comparisons(read):
    answers, _ = read("subject,left,right,winner\nA,rgb,cfa4,CFA4\nA,RGB,cfa4,1\nA,rgb,cfa4,NA")
    found = [(each.setting.scheme, each.setting.versus, each.value) for each in answers]
    assert found == [("rgb", "cfa4", 0), ("rgb", "cfa4", 1)]
    with pytest.raises(InputError, match="line 2: preferred must be 'rgb', 'cfa4', 1 or 2"):
        read("subject,left,right,winner\nA,rgb,cfa4,lpd")


def values(answers):
    return sorted((each.observer, each.setting.scheme, each.value) for each in answers)


def test_sittings_that_were_quit_each_get_a_note(read):
    whole = "scheme,go.keys,slider.response,participant,\n,space,,a,\nrgb,,5,a,\n"
    quits = (
        *(
            "",
            '""\n',
            "go.keys,participant,\nspace,c,\n",
            "scheme,go.keys,participant,\n,space,d,\n",
        ),
        "scheme,go.keys,slider.response,participant,\n,space,,e,\nrgb,,None,e,\n",
    )
    answers, notes = read(whole, *quits)
    assert values(answers) == [("a", "rgb", 5)]
    assert all(f"{number}.csv has no rating" in notes for number in range(1, 6))


def test_a_file_of_ratings_is_never_passed_over_for_lack_of_another_column(read):
    with pytest.raises(InputError, match=r"1\.csv has no column named observer"):
        read("observer,scheme,rating\na,rgb,5", "who,scheme,slider.response\nb,rgb,4")


@pytest.mark.parametrize(
    ("headers", "practice", "real"),
    [
        ("practice.thisN,trials.thisN", "0,", ",0"),
        ("trainingLoop.thisTrialN,trials.thisN", "0.0,NA", "NA,0.0"),
        ("Practice This N,TRIALS.THISN", "0,", ",0"),
        ("practice", "yes", "no"),
        ("Block", "Practice 1", "Main"),
        ("DistributionChannel", "preview", "anonymous"),
    ],
)
def test_practice_is_left_out(read, headers, practice, real):
    answers, notes = read(
        f"participant,scheme,slider.response,{headers}\na,rgb,3,{practice}\na,rgb,5,{real}"
    )
    assert values(answers) == [("a", "rgb", 5)]
    assert "Practice" in notes and "not understood" not in notes


def test_loops_that_share_the_ratings_column_are_named(read):
    _, notes = read("participant,scheme,a.thisN,b.thisN,key.keys\nx,rgb,0,,3\nx,rgb,,0,5")
    assert "loops a and b were pooled" in notes


@pytest.mark.parametrize("ids", ["", '"{""ImportId"":""finished""}",x,y,z\n'])
def test_qualtrics_headings_and_labelled_answers(read, ids):
    headings = f"Finished,participant,scheme,rating\nFinished,Code,scheme,How annoying?\n{ids}"
    answers, notes = read(f"{headings}1,a,rgb,5 - Very annoying\n1,b,rgb,4")
    assert (values(answers), notes) == ([("a", "rgb", 5), ("b", "rgb", 4)], "")


def test_pwcmps_columns(read):
    header = "observer,scene,condition_A,condition_B,is_A_selected\n"
    answers, _ = read(header + "a,cat,rgb,lpd,0\na,cat,2,1,1\na,dog,rygb,rgb,TRUE")
    assert values(answers) == [("a", "2", 1), ("a", "rgb", 0), ("a", "rygb", 1)]
    assert {each.setting.picture for each in answers} == {"cat", "dog"}
    with pytest.raises(InputError, match="line 2: is_A_selected must be 1 or 0"):
        read(header + "a,cat,rgb,lpd,2")


@pytest.mark.parametrize(
    ("column", "cell"), [("speed_mm_per_s", 400), ("luminance_cd_per_m2", 50), ("colour", "red")]
)
def test_a_blank_among_a_schemes_levels_makes_no_condition(read, column, cell):
    answers, notes = read(f"observer,scheme,rating,{column}\na,rgb,5,{cell}\nb,rgb,1,\nb,lpd,2,")
    assert values(answers) == [("a", "rgb", 5), ("b", "lpd", 2)]
    assert re.search(r"left out: \S+ line 3\..*of their own: \S+ line 4\.", notes)


def test_the_public_ratings(public_data, cli):
    def analysed(name):
        outcome = cli("study", "analyse", public_data / "user-files" / "ratings" / name, "--json")
        found = json.loads(outcome.out)
        return found, [(each["scheme"], each["mos"], each["n"]) for each in found["conditions"]]

    found, means = analysed("psychopy")
    assert means == analysed("qualtrics.csv")[1] == [("rgb", 4.5, 2), ("rgbw-min", 1.5, 2)]
    assert sum(note.startswith("quit-") for note in found["notes"]) == 3
    assert analysed("practice.csv")[1] == [("rgb", 5, 1), ("rgbw-min", 1, 1)]
    (pair,) = analysed("pairs.csv")[0]["comparisons"][0]["pairs"]
    assert (pair["scheme"], pair["wins"], pair["trials"]) == ("rgbw-min", 6, 8)
