import csv
import json
import shutil
from html.parser import HTMLParser
from random import Random

import numpy as np
import pytest
from scipy import stats

from fscview.study.chance import is_guessing
from fscview.study.staircase import UpDown
from tests.study.simulated import MISSED, RATING, answer, chooser, run_of, study_of

OWN = """observer,scheme,rating
a,rgb,5
a,rgb,4
b,rgb,4
c,rgb,3
a,rgbw-min,1
b,rgbw-min,2
a,mine,2.5
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def analyse(cli, tmp_path):
    def run(*arguments, text=None, encoding="utf-8"):
        if text is not None:
            (tmp_path / "own.csv").write_bytes(text.encode(encoding))
            arguments = (tmp_path / "own.csv", *arguments)
        outcome = cli("study", "analyse", *arguments, "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return run


def test_the_interval_is_across_observers_means(analyse):
    found = {each["scheme"]: each for each in analyse(text=OWN)["conditions"]}
    means = [4.5, 4, 3]
    low, high = stats.t.interval(0.95, 2, np.mean(means), stats.sem(means))
    assert (found["rgb"]["n"], found["rgb"]["answers"]) == (3, 4)
    assert found["rgb"]["mos"] == pytest.approx(np.mean(means))
    assert found["rgb"]["ci95"] == pytest.approx((high - low) / 2)
    assert [found["rgb"]["rcs"], found["rgb"]["relative_cbu"]] == pytest.approx([1, 1])
    assert (found["mine"]["n"], found["mine"]["ci95"], found["mine"]["rcs"]) == (1, None, None)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (OWN.replace("\n", "\r\n"), "utf-8-sig"),
        (OWN.replace(",", "\t"), "utf-16"),
        (OWN.replace(",", ";").replace(".", ","), "cp1252"),
        ("Pilot, June\n\n" + OWN.replace("\n", "\n,,\n"), "utf-8"),
        (OWN.replace("observer,scheme,rating", "Observer, SCHEME ,Rating (1-5)"), "utf-8"),
        (OWN.replace("b,rgb,", "b,RGB,") + "c,mine,\n", "utf-8"),
    ],
)
def test_ratings_read_the_same_however_they_were_saved(analyse, text, encoding):
    assert analyse(text=text, encoding=encoding)["conditions"] == analyse(text=OWN)["conditions"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OWN + "d,rgb,7", "line 9: a rating must be 1 to 5"),
        (OWN + "d,rgb,bad", "line 9: rating must be a number"),
        (OWN + ",rgb,2", "line 9: observer is empty"),
        (OWN.replace("rating", "score"), "no column named rating"),
        ("observer,scheme,rating\n", "no rating"),
    ],
)
def test_bad_ratings_are_refused_by_their_cause(text, cause, cli, tmp_path):
    (tmp_path / "own.csv").write_text(text)
    outcome = cli("study", "analyse", tmp_path / "own.csv", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_only_answers_that_count_are_averaged(analyse, tmp_path):
    run = run_of("retries = 1" + RATING, tmp_path)
    answer(run, lambda trial: 1, 2)
    answer(run, lambda trial: 1, 6, MISSED)
    answer(run, lambda trial: 4, 5)
    answer(run, lambda trial: 2, 1, MISSED)
    shutil.copy(run.path, tmp_path / "copy.csv")
    found = analyse(tmp_path, run.path)["conditions"]
    assert sorted((each["mos"], each["answers"]) for each in found) == [(2, 1)] + [(4, 1)] * 5
    assert [each["mos"] for each in analyse(tmp_path, "--drop-marked")["conditions"]] == [4] * 5


def test_ratings_are_correlated_with_each_metric(analyse, tmp_path):
    def rate(trial):
        return 1 if trial.condition.scheme != "rgb" else 1 + trial.condition.speed_mm_per_s / 200

    answer(run_of(RATING, tmp_path), rate)
    found = analyse(tmp_path)
    for entry in found["correlations"]:
        pairs = [(each[entry["metric"]], each["mos"]) for each in found["conditions"]]
        assert entry["r"] == pytest.approx(stats.pearsonr(*np.transpose(pairs)).statistic)
        assert entry["r"] > 0
    assert len(found["correlations"]) == 3


def test_the_published_ratings_follow_rcs(analyse, public_data):
    with (public_data / "breakup-ratings.csv").open() as stream:
        lines = [
            f"all,{row['scheme']},{row['mos']},#{bytes(int(row[c]) for c in 'rgb').hex()}"
            for row in csv.DictReader(stream)
        ]
    rcs = analyse(text="\n".join(["observer,scheme,rating,color", *lines]))["correlations"][0]
    assert (rcs["metric"], rcs["n"]) == ("rcs", 20)
    assert rcs["r"] > 0.8


def test_thresholds_are_averaged_across_observers(analyse, tmp_path):
    for seed in range(6):
        run = run_of("method = 'forced-choice'", tmp_path, f"simulated {seed}")
        answer(run, chooser(100, Random(seed)), 20 if seed == 5 else 1000)
    (found,) = analyse(tmp_path, "-o", tmp_path / "report.html")["thresholds"]
    assert found["n"] == 5
    assert abs(found["threshold_mm_per_s"] - 100) < found["ci95"] < 40
    small_angle_deg = np.degrees(found["threshold_mm_per_s"] / 180 / 600)
    assert found["breakup_angle_deg"] == pytest.approx(small_angle_deg, rel=0.01)


def test_the_report_stands_alone_and_keeps_names_as_text(cli, tmp_path):
    names = ["觀察者甲", "=1+1", "<b>x</b>", "$a^$", "<script>"]
    for name in names:
        answer(run_of(RATING, tmp_path, name), lambda trial: 3)
    rows = "".join(f"{name},{name},2\n" for name in names)
    (tmp_path / "own.csv").write_text(f"observer,scheme,rating\n{rows}", encoding="utf-8")
    outcome = cli("study", "analyse", tmp_path, "-o", tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(page.texts.count(name) >= 4 and name in outcome.out for name in names)
    assert not {"b", "script", "link", "img"} & set(page.tags)
    assert page.tags.count("svg") == 3
    assert all(link.startswith("#") for link in page.links)


def test_the_report_cannot_replace_results(cli, tmp_path):
    (tmp_path / "own.csv").write_text(OWN)
    assert cli("study", "analyse", tmp_path, "-o", tmp_path / "own.csv").status == 2
    assert (tmp_path / "own.csv").read_text() == OWN


THREE = "method = 'forced-choice'\n[conditions]\nscheme = ['rgb', 'rygb', 'rgbw-min']\n"


def test_random_answers_are_marked_and_in_no_correlation(analyse, cli, tmp_path):
    random = Random(1)
    answer(run_of(THREE, tmp_path), lambda trial: random.choice((1, 2)))
    found = analyse(tmp_path)
    assert [each["at_chance"] for each in found["thresholds"]] == [True] * 3
    assert {(each["n"], each["r"]) for each in found["correlations"]} == {(0, None)}
    outcome = cli("study", "analyse", tmp_path, "-o", tmp_path / "report.html")
    assert outcome.out.count("at chance") == 3
    # In the table and on the plot.
    assert Page((tmp_path / "report.html").read_text("utf-8")).texts.count("at chance") == 6


def test_a_guesser_and_a_bound_do_not_move_the_others_mean(analyse, tmp_path):
    for seed in range(2):
        answer(run_of(THREE, tmp_path, f"simulated {seed}"), chooser(100, Random(seed)))
    sound = analyse(tmp_path)
    answer(run_of(THREE, tmp_path, "guesses"), chooser(1e9, Random(2)))
    answer(run_of(THREE, tmp_path / "sharp", "never wrong"), lambda trial: trial.fringe_interval)
    found = analyse(tmp_path, tmp_path / "sharp")
    counted = {"answers_at_chance": 1, "answers_at_limit": 1}
    assert found["thresholds"] == [each | counted for each in sound["thresholds"]]
    assert found["correlations"] == sound["correlations"]
    bounds = analyse(tmp_path / "sharp")
    assert [(each["at_limit"], each["at_chance"]) for each in bounds["thresholds"]] == [
        (True, False)
    ] * 3
    assert {each["r"] for each in bounds["correlations"]} == {None}


@pytest.mark.parametrize("trials", [20, 50])
def test_guessing_is_told_from_seeing(trials):
    def marked(seed, threshold):
        random, track, levels, right = Random(seed), UpDown(5, 800), [], []
        for _ in range(trials):
            levels.append(track.next_level())
            right.append(random.random() < 0.99 - 0.49 * 0.5 ** ((levels[-1] / threshold) ** 2.5))
            track.note(levels[-1], right[-1])
        return is_guessing(levels, right)

    assert np.mean([marked(seed, 1e9) for seed in range(300)]) > 0.95
    assert np.mean([marked(seed, 30 + seed) for seed in range(300)]) < 0.01


@pytest.mark.parametrize(
    ("varied", "key", "truth", "conditions"),
    [
        ("field-rate", "threshold_hz", 600, "speed_mm_per_s = 200"),
        ("luminance", "threshold_cd_per_m2", 5, "saccade_deg = 5"),
        ("saccade", "threshold_deg", 4, ""),
    ],
)
def test_each_kind_of_threshold_has_its_own_key(analyse, tmp_path, varied, key, truth, conditions):
    text = (
        f"method = 'forced-choice'\nrepeats = 4\ncatch_trials = 5\n[staircase]\nvary = '{varied}'"
    )
    choose = chooser(truth, Random(0))
    run = run_of(f"{text}\n[conditions]\n{conditions}", tmp_path)
    answer(
        run, lambda trial: 3 - trial.fringe_interval if trial.phase == "catch" else choose(trial)
    )
    found = analyse(tmp_path, "-o", tmp_path / "report.html")
    (threshold,) = found["thresholds"]
    assert (threshold[key], threshold["answers"]) == (pytest.approx(truth, rel=0.2), 4)
    assert found["catch_trials"] == [{"study": "test", "observer": "a", "passed": 0, "trials": 5}]


def test_the_methods_are_drafted_from_each_sittings_record(analyse, tmp_path):
    monitor = {"name": "<b>DP-1", "resolution": [1920, 1080], "width_mm": 480, "pixels_per_mm": 4}
    equipment = {
        **dict.fromkeys(("calibration", "response", "prototype", "markers")),
        "stimulus": "live",
        "renderer": "A card",
        "field_rates_hz": {"rgb": [180.2]},
        "study": {"name": "test", "settings": study_of(RATING).model_dump(mode="json")},
    }
    for observer, white in (("a", None), ("b", 120), ("c", 120)):
        run = run_of(RATING, tmp_path, observer)
        run.begin(equipment | {"monitor": monitor | {"reported_hz": 180, "white_cd_per_m2": white}})
        answer(run, lambda trial: 3)
    (methods,) = analyse(tmp_path, "-o", tmp_path / "report.html")["methods"]
    for words in (
        "3 observers took part",
        "(<b>DP-1) had 1920 × 1080 pixels at 180 Hz, and was 480 mm wide.",
        "luminances are relative (in 1 of the sittings)",
        "stated to be 120 cd/m² (in 2 of the sittings)",
        "pursuit at 200, 400 and 800 mm/s",
    ):
        assert words in methods["text"]
    assert methods["text"] in Page((tmp_path / "report.html").read_text("utf-8")).texts
    first, second, _ = sorted(tmp_path.glob("*.json"))
    first.write_text("{")
    second.write_text('{"format_version": 1, "monitor": {"reported_hz": 180}}')
    found = analyse(tmp_path)
    assert found["methods"][0]["text"].startswith("1 observer took part")
    assert "damaged" in str(found["notes"]) and "not whole" in str(found["notes"])
