import csv
import json
import shutil
from html.parser import HTMLParser
from random import Random

import numpy as np
import pytest
from scipy import stats

from tests.study.simulated import MISSED, RATING, answer, chooser, run_of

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
