"""Simulated observers sit whole studies, and answer through the X server's keyboard."""

import csv
import json
import math
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

from fscview.errors import HardwareError
from fscview.live.pane import Looped
from fscview.live.refresh import Refresh
from fscview.live.run import ClosedByUser
from fscview.observer import session
from fscview.observer.set_up import set_up
from fscview.observer.text import Cross
from fscview.observer.trials import Booth
from fscview.observer.window import Window
from fscview.study.run import Answer
from fscview.study.words import Words
from tests.monitors import monitors, wait_for
from tests.study.simulated import MISSED, run_of

# From 573 mm a degree is 10 mm, and the test screen has 4 pixels to a millimetre.
QUICK = """
stimulus_s = 0.1
dark_s = 0.1
practice_trials = 1
viewing = { distance_mm = 573, screen_width_mm = 341.5 }
"""
RATED = QUICK + "method = 'rating'\nconditions.speed_mm_per_s = [45, 225, 450]"
THRESHOLD_MM_PER_S = 135
THRESHOLD_PX = THRESHOLD_MM_PER_S * 4 / 180


class Watched(Window):
    """Whenever a key is awaited, `decide` is told the words and the fringes that were shown."""

    def start(self, decide):
        self.decide, self.fringes_px, self.pages, self.shown, self.panes = decide, [], [], [], []
        self.crosses = []

    def caption(self, show, texts):
        self.words = texts[0].words
        super().caption(show, texts)

    def ready(self, over=(), panes=(), style=None, **options):
        self.words = "\n".join(getattr(each, "words", "+") for each in over)
        self.shown.append(self.words)
        self.panes += panes
        self.crosses += [each for each in over if isinstance(each, Cross)]
        for pane in (each for each in panes if isinstance(each, Looped)):
            red, _, blue = pane.drive.lc[0].sum(axis=0).T
            centres = [np.average(np.arange(len(red)), weights=each) for each in (red, blue)]
            self.fringes_px.append((centres[0] - centres[1]) / 2)
        return super().ready(over, panes, style, **options)

    def key(self, names, since_s, during=None):
        self.pages.append(self.words)
        name = (
            "space" if {"Space", "space"} & set(names) else self.decide(self.words, self.fringes_px)
        )
        subprocess.run(["xdotool", "key", name], check=True)
        return super().key(names, since_s, during)


@pytest.fixture(scope="module")
def window(qapp):
    if not shutil.which("xdotool") or "DISPLAY" not in os.environ:
        pytest.skip("xdotool or Xvfb is not installed")
    with Watched() as window:
        yield window


@pytest.fixture
def sit(window, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_THANKS_S", 0)

    def run(text, decide, observer="simulated", booth=Booth, window=window, live=False):
        run = run_of(text, tmp_path, observer)
        window.start(decide)
        # This screen has no vsync, but may show a scheme that has one field.
        screen = replace(window.screen, refresh=Refresh(60, 60, 0, True)) if live else window.screen
        rig = set_up(run.study, Path(), screen, None)
        run.begin({"stimulus": rig.stimulus})
        session.sit(run, booth(window, rig), lambda line: None)
        return [row for row in rows_in(tmp_path) if row["phase"] == "main"]

    return run


def rows_in(folder):
    lines = [path.read_text("utf-8-sig").splitlines() for path in folder.glob("*.csv")]
    return list(csv.DictReader(lines[0])) if lines else []


def rate(words, fringes_px):
    return str(min(5, 1 + int(fringes_px[-1] / THRESHOLD_PX)))


def test_rating(sit, window):
    rows = sit(RATED, rate, "<b>觀察者甲</b>")
    assert {row["speed_mm_per_s"]: row["rating"] for row in rows} == {
        "45": "1",
        "225": "2",
        "450": "4",
    }
    assert all(float(row["response_time_s"]) > 0 and float(row["refresh_hz"]) > 0 for row in rows)
    opening = ["<b>觀察者甲</b>", "Photosensitivity", "57 cm", "An example", "Practice"]
    assert all(words in page for words, page in zip(opening, window.pages, strict=False))
    assert window.fringes_px[0] == pytest.approx(10)  # the anchor


@pytest.mark.parametrize(
    "lines",
    [
        "adjustment = { speed_mm_per_s = [50, 400] }",
        "conditions.speed_mm_per_s = 400\nadjustment = {vary='distance', distance_mm=[573, 4000]}",
    ],
)
def test_adjustment(sit, lines):
    def adjust(words, fringes_px):
        return "Down" if fringes_px[-1] > THRESHOLD_PX else "Return"

    (row,) = sit(f"{QUICK}method = 'adjustment'\n{lines}", adjust)
    angle_deg = math.degrees(THRESHOLD_MM_PER_S / 180 / 573)
    assert angle_deg / 1.11 < float(row["breakup_angle_deg"]) <= angle_deg


def test_a_walked_distance_is_typed_and_must_be_in_range(sit):
    keys = iter(["Return", "9", "Return", "2", "5", "7", "BackSpace", "0", "Return"] * 2)
    lines = "conditions.speed_mm_per_s = 400\nadjustment.vary = 'walked-distance'"
    (row,) = sit(f"{QUICK}method = 'adjustment'\n{lines}", lambda *_: next(keys))
    assert (row["threshold"], row["distance_mm"]) == ("2500", "2500")


def test_forced_choice(sit):
    random = Random(1)

    def choose(words, fringes_px):
        seen = [fringe > THRESHOLD_PX for fringe in fringes_px[-2:]]
        return str(1 + seen.index(True)) if any(seen) else random.choice("12")

    lines = "staircase = { trials = 20, speed_mm_per_s = [60, 300] }"
    rows = sit(f"{QUICK}method = 'forced-choice'\n{lines}", choose)
    assert float(rows[-1]["threshold"]) == pytest.approx(THRESHOLD_MM_PER_S, rel=0.25)


def test_any_keys_answer_and_every_word_can_be_replaced(sit, window):
    words = {
        name: "§"
        for name, each in Words.model_fields.items()
        if not isinstance(each.default, tuple)
    }
    words |= {"scale": ["§"] * 5, "rest": "§{done}/{total}"}
    lines = "instructions = '§'\nfixation = true\ncatch_trials = 1\nbreak_every = 3\n"
    lines += "keys = { answers = ['a', 's', 'left', 'F5', ','], next = 'space' }\n"
    keys = ["a", "s", "Left", "F5", "comma"]
    text = f"{lines}{RATED}\n[words]\n" + "\n".join(
        f"{key} = {value!r}" for key, value in words.items()
    )
    rows = sit(text, lambda *seen: keys[int(rate(*seen)) - 1])
    assert {row["speed_mm_per_s"]: row["rating"] for row in rows} == {
        "45": "1",
        "225": "2",
        "450": "4",
    }
    read = set(" ".join(window.shown).split())
    assert read == {"§", "§3/4", "+", "a", "s", "left", "F5", ","}


def test_a_catch_trial_has_no_fringe_and_says_whether_it_was_passed(sit, tmp_path):
    sit(f"catch_trials = 2\n{QUICK}method = 'rating'\nconditions.speed_mm_per_s = 450", rate)
    caught = [
        (row["rating"], row["correct"]) for row in rows_in(tmp_path) if row["phase"] == "catch"
    ]
    assert caught == [("1", "yes")] * 2


def stimuli_in(folder):
    return list(map(json.loads, next(folder.glob("*.jsonl")).read_text().splitlines()))


def test_a_live_saccade_trial_has_its_crosses_either_side_and_its_cue_on_record(
    sit, window, tmp_path
):
    lines = "method = 'paired-comparison'\npractice_trials = 0\nretries = 0\n"
    lines += (
        "conditions = { scheme = 'colour-filter', dimming = ['max', 'root'], saccade_deg = 10 }"
    )
    quick = QUICK.replace("practice_trials = 1", "").replace("stimulus_s = 0.1", "stimulus_s = 0.3")
    (row,) = sit(quick + lines, lambda *_: "2", live=True)
    assert (row["stimulus"], row["saccade_deg"], row["speed_mm_per_s"]) == ("live", "10", "0")
    first, second = window.crosses[:2]
    assert (first.right_px, second.right_px) == pytest.approx((-200.5, 200.5), abs=0.1)
    assert first.span_s[1] == second.span_s[0] == pytest.approx(0.1)
    one, two = stimuli_in(tmp_path)
    assert float(row["onset_s"]) == pytest.approx(one["onset_s"], abs=1e-5)
    assert all(each["time_s"] > one["onset_s"] for each in one["events"])
    assert (two["interval"], two["swap_times_s"][0]) == (2, 0)


def test_a_live_adjustment_changes_the_speed_of_one_running_show(sit, window):
    keys = iter(["Down", "Down", "Return"])
    lines = "method = 'adjustment'\nretries = 0\nconditions.scheme = 'colour-filter'"
    (row,) = sit(
        QUICK.replace("trials = 1", "trials = 0") + lines, lambda *_: next(keys), live=True
    )
    (pane,) = window.panes
    began = pane.scene.motion.speed
    assert float(row["threshold"]) * 4 == pytest.approx(began / 1.1**2, rel=1e-4)


def test_a_paired_comparison_shows_both_and_stores_the_choice(sit):
    def less_fringed(words, fringes_px):
        return "1" if abs(fringes_px[-2]) < abs(fringes_px[-1]) else "2"

    lines = "conditions = { speed_mm_per_s = 400, field_rate_hz = [180, 720] }"
    rows = sit(f"{QUICK}method = 'paired-comparison'\nrepeats = 2\n{lines}", less_fringed)
    assert {row["first"] for row in rows} == {"rgb (180 Hz)", "rgb (720 Hz)"}
    assert [row["preferred"] for row in rows] == ["rgb (720 Hz)"] * 2


@pytest.mark.skipif(not shutil.which("setxkbmap"), reason="setxkbmap is not installed")
def test_answers_come_from_a_french_top_row_and_a_keypad_with_no_num_lock(sit):
    codes = iter(["10", "11", "89", "14"])

    def press(*_):
        subprocess.run(["setxkbmap", "fr"], check=True)
        return next(codes)

    try:
        assert [row["rating"] for row in sit(RATED, press)] == ["2", "3", "5"]
    finally:
        subprocess.run(["setxkbmap", "us"], check=True)


@pytest.mark.skipif(not shutil.which("xev"), reason="xev is not installed")
def test_a_trial_that_a_pop_up_interrupts_is_asked_again(sit, window):
    def xdotool(*words):
        return subprocess.check_output(["xdotool", *words], text=True).strip()

    def rate_after_a_pop_up(words, fringes_px):
        if len(fringes_px) == 3:  # the anchor, the practice, and the first trial
            ours = xdotool("getwindowfocus", "-f")
            with subprocess.Popen(["xev", "-name", "pop-up"], stdout=subprocess.DEVNULL) as other:
                found = xdotool("search", "--sync", "--onlyvisible", "--name", "pop-up")
                xdotool("windowfocus", "--sync", found)
                wait_for(lambda: not window.presenter.has_keyboard)
                xdotool("windowfocus", "--sync", ours)
                other.kill()
            wait_for(lambda: window.presenter.has_keyboard)
            return "Shift_L"
        return rate(words, fringes_px)

    rows = sit(RATED, rate_after_a_pop_up)
    assert [(row["trial"], row["status"]) for row in rows] == [(n, "ok") for n in "123"]
    assert window.fringes_px[2] == window.fringes_px[3]
    assert sum("Interrupted" in page for page in window.pages) == 1


def test_after_the_guard_cuts_in_the_observer_is_asked_and_then_the_run_ends(sit, window, tmp_path):
    class Tripping(Booth):
        def ask(self, trial, progress):
            return Answer(MISSED)

    with pytest.raises(HardwareError, match="to resume"):
        sit(RATED, rate, booth=Tripping)
    assert sum("Flashing was stopped" in page for page in window.pages) == 2
    assert [row["status"] for row in rows_in(tmp_path)] == ["stopped"] * 3


def test_escape_keeps_the_finished_trials(sit, tmp_path):
    keys = iter(["1", "2", "Escape"])
    with pytest.raises(ClosedByUser), Watched() as own:
        sit(RATED, lambda *_: next(keys), window=own)
    assert [row["rating"] for row in rows_in(tmp_path)] == ["1", "2"]


def test_the_command_resumes_after_sigkill_and_will_not_run_twice(tmp_path):
    (tmp_path / "s.toml").write_text(RATED)
    command = ("study", "run", tmp_path / "s.toml", "--observer", "=1+1")
    results = tmp_path / "results"

    def press_until(done):
        """One answer at a time, so that the study cannot finish between two looks."""
        keys = ["wtype", "-s", "200", "-k", "space", "-k", "4", "-s", "100"]
        wait_for(lambda: subprocess.run(keys, env=desk.env, check=True) and done(), 600)

    with monitors("640x480@60") as desk:
        with desk.running(*command):
            press_until(lambda: len(rows_in(results)) >= 2)
        before = rows_in(results)
        with desk.running(*command) as process:
            press_until(lambda: process.poll() is not None)
            assert (process.returncode, process.stderr.read()) == (0, "")
            assert "synthesised" in process.stdout.read()
        assert "already finished" in desk.run(*command).stdout
    rows = rows_in(results)
    assert rows[: len(before)] == before
    assert [row["trial"] for row in rows] == ["1", "1", "2", "3"]
