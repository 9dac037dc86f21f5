import codecs
import csv
import errno
import math
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fscview.errors import InputError
from fscview.study.file import read_study
from fscview.study.results import observer_id, results_path
from fscview.study.run import Answer, Run
from tests.study.simulated import CLEAN, MISSED, RATING, answer, chooser, run_of

ROOT = Path(__file__).parents[2]
LONG = "repeats = 1000" + RATING
CHILD = f"""
import os, sys, pathlib
from tests.study.simulated import answer, run_of
run = run_of({LONG!r}, pathlib.Path(sys.argv[1]))
while trials := answer(run, lambda trial: 3, 1):
    os.write(1, b"%d\\n" % run.plan.finished)
    __import__("time").sleep(0.0005)
"""


def three(trial):
    return 3


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def order_of(path):
    return [(r["phase"], r["trial"], r["scheme"], r["speed_mm_per_s"]) for r in rows_of(path)]


def test_twenty_kills_lose_no_finished_trial_and_keep_the_order(tmp_path):
    random = Random(1)
    for _ in range(20):
        command = [sys.executable, "-c", CHILD, tmp_path / "killed"]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as child:
            said = child.stdout.readline()
            time.sleep(random.uniform(0, 0.02))
            child.kill()
            finished = int((said + child.stdout.read()).split()[-1])
        killed = run_of(LONG, tmp_path / "killed")
        assert killed.plan.finished - finished in (0, 1)
    whole = run_of(LONG, tmp_path / "whole")
    answer(whole, three, len(rows_of(killed.path)))
    assert order_of(killed.path) == order_of(whole.path)


def test_a_staircase_that_is_resumed_at_every_trial_takes_the_same_path(tmp_path):
    text = "method = 'forced-choice'\nstaircase.trials = 25"
    whole, choose = run_of(text, tmp_path / "whole"), chooser(100, Random(3))
    answer(whole, choose)
    choose = chooser(100, Random(3))
    while answer(resumed := run_of(text, tmp_path / "resumed"), choose, 1):
        pass
    assert order_of(resumed.path) == order_of(whole.path)
    assert [bool(row["threshold"]) for row in rows_of(resumed.path)] == [False] * 27 + [True]


def test_a_file_that_is_cut_anywhere_resumes_with_every_whole_row(tmp_path):
    run = run_of(RATING, tmp_path, "觀察者甲")
    answer(run, three, 2)
    data, order = run.path.read_bytes(), order_of(run.path)
    ends = [at for at in range(len(data)) if data[at : at + 2] == b"\r\n"]
    inside_a_character = data.index("察".encode()) + 1
    for size in (0, 2, 50, inside_a_character, *(end + by for end in ends for by in (-1, 0, 1))):
        run.path.write_bytes(data[:size])
        whole_rows = sum(size >= end for end in ends[1:])
        answer(run_of(RATING, tmp_path, "觀察者甲"), three, 2 - whole_rows)
        assert order_of(run.path) == order


def test_each_trial_is_synced_and_a_full_disk_leaves_the_file_whole(tmp_path, monkeypatch):
    run = run_of(RATING, tmp_path)
    answer(run, three, 3)
    before = run.path.read_bytes()

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        answer(run, three, 1)
    assert run.path.read_bytes() == before


def test_results_are_never_overwritten_or_mixed(tmp_path):
    run = run_of(RATING, tmp_path)
    answer(run, three, 2)
    twin = run_of(RATING, tmp_path)
    answer(run, three, 1)
    before = run.path.read_bytes()
    with pytest.raises(InputError, match="running twice"):
        answer(twin, three, 1)
    with pytest.raises(InputError, match="other settings"):
        run_of(RATING.replace("400", "500"), tmp_path)
    with pytest.raises(InputError, match="begun with live"):
        twin.begin({"stimulus": "synthesised"})
    assert run.path.read_bytes() == before


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda data: data.replace(b",", b";"), "another program"),
        (lambda data: data.replace(b"\n3,", b"\n4,"), "format_version 4"),
        (lambda data: data.replace(b"practice,2", b"practice,1"), "has been edited"),
    ],
)
def test_a_file_that_was_changed_is_left_alone(edit, cause, tmp_path):
    run = run_of(RATING, tmp_path)
    answer(run, three, 3)
    run.path.write_bytes(edited := edit(run.path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        run_of(RATING, tmp_path)
    assert run.path.read_bytes() == edited


def test_missed_refreshes_are_marked_and_asked_again(tmp_path):
    run = run_of(RATING.replace("practice_trials = 2", "practice_trials = 0"), tmp_path)
    run.record(run.plan.next_trial(), Answer(MISSED))
    answer(run, three, 1, MISSED)
    answer(run, three, 5)
    answer(Run(run.study, "test", "a", tmp_path), three, showing=MISSED)
    tries = [(r["status"], r["missed_refreshes"]) for r in rows_of(run.path) if r["trial"] == "1"]
    assert tries == [("stopped", "2"), ("repeated", "2"), ("repeated", "2"), ("marked", "2")]


@pytest.mark.parametrize(
    ("lines", "setting", "speed", "distance"),
    [
        ("", 90, 90, 600),
        ("adjustment.vary = 'distance'\nconditions.speed_mm_per_s = 400", 3000, 400, 3000),
    ],
)
def test_an_adjustment_gives_the_breakup_angle(lines, setting, speed, distance, tmp_path):
    run = run_of(f"method = 'adjustment'\n{lines}", tmp_path)
    answer(run, lambda trial: setting, showing=CLEAN)
    edge = 600 * math.tan(math.radians(1)) / distance
    angle = math.degrees(math.atan(edge + speed / 180 / distance) - math.atan(edge))
    assert float(rows_of(run.path)[-1]["breakup_angle_deg"]) == pytest.approx(angle, rel=1e-5)


@pytest.mark.parametrize(
    ("observer", "cell"),
    [("觀察者甲", "觀察者甲"), ("=1+1", "'=1+1"), ("<b>x</b>", "<b>x</b>"), ('a,"b', 'a,"b')],
)
def test_an_id_stays_text_in_the_csv(observer, cell, tmp_path):
    answer(run_of(RATING, tmp_path, observer), three, 1)
    answer(run := run_of(RATING, tmp_path, observer), three, 1)
    assert run.path.read_bytes().startswith(codecs.BOM_UTF8)
    assert [row["observer"] for row in rows_of(run.path)] == [cell, cell]


def test_no_id_writes_outside_the_folder_or_shares_a_file(tmp_path):
    folder = tmp_path / "a" / "b" / "results"
    ids = ["../x", "../../x", str(tmp_path / "x")[-90:], "..\\x", "..", "CON", "x", "X", "𠀀" * 100]
    for observer in ids:
        answer(run_of(RATING, folder, observer), three, 1)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.parent for path in files} == {folder}
    assert len({path.name.lower() for path in files}) == len(ids)


@given(st.text(min_size=1))
def test_any_id_makes_a_plain_file_name(typed):
    assume(typed.strip() and typed.isprintable())
    path = results_path(Path("results"), "study", observer_id(typed))
    assert path.parent == Path("results")
    assert not set(path.stem) & set('./\\:*?"<>| ')


@pytest.mark.parametrize("typed", ["", "  ", "a\x1b[2J", "a\u202eb", "x" * 101])
def test_an_id_that_cannot_be_shown_is_refused(typed):
    with pytest.raises(InputError, match="printable"):
        observer_id(typed)


def test_a_version_1_results_file_still_resumes(tmp_path):
    formats = ROOT / "tests" / "formats"
    shutil.copy(formats / "study-results-v1.csv", results_path(tmp_path, "study-1", "simulated"))
    run = Run(read_study(formats / "study-v1.toml"), "study-1", "simulated", tmp_path)
    answer(run, three)
    shown = [(row["scheme"], row["colour"]) for row in rows_of(run.path) if row["phase"] == "main"]
    assert len(shown) == len(set(shown)) == 4
