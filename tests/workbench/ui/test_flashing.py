"""What reaches the canvas and the tether, recorded with its time."""

import time
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from fscview.workbench.model.device_events import VirtualPicture
from fscview.workbench.model.events import Rendered
from tests.workbench.ui.bench import LEFT, drop, pause, pressing, until, write_video


@contextmanager
def recorded(bench):
    """The times at which the middle of the picture changed, and its colours."""
    times_s, colours = [], [bench.shown()[40, 60].tolist()]

    def note(_event):
        colour = bench.shown()[40, 60].tolist()
        if not done and np.abs(np.subtract(colour, colours[-1])).max() > 50:
            times_s.append(time.monotonic())
            colours.append(colour)

    done = []
    bench.session.on(Rendered, note)
    yield times_s, colours
    done.append(True)


def most_in_a_second(times_s):
    return max(sum(start <= each < start + 0.999 for each in times_s) for start in times_s)


def test_fields_change_three_times_a_second_however_fast_the_clicks(bench):
    bench.session.set("picture", "pattern:block")
    bench.press("Ctrl+5")
    (step,) = [b for b in bench.preview.field_bar.findChildren(QPushButton) if "Next" in b.text()]
    with recorded(bench) as (times_s, _):
        while len(times_s) < 5:
            QTest.mouseClick(step, LEFT)
            pause(20)
    assert most_in_a_second(times_s) <= 3


def test_switching_schemes_is_paced_too(bench):
    bench.session.set("picture", "pattern:block")
    bench.press("Ctrl+5")
    with recorded(bench) as (times_s, _):
        while len(times_s) < 5:
            bench.session.set("scheme", ("G B R", "B R G")[len(times_s) % 2])
            bench.settle()
    assert most_in_a_second(times_s) <= 3


@pytest.fixture
def strobe(bench, tmp_path):
    write_video(tmp_path / "strobe.mkv", [(255, 0, 0), 0] * 30, 30)
    drop(bench, tmp_path / "strobe.mkv")
    until(bench.preview.video_bar.isVisible)
    return bench.preview.video_bar


def test_a_flashing_video_asks_before_it_plays(bench, strobe):
    read = []
    with recorded(bench) as (times_s, _):
        with pressing("Cancel", read=read):
            bench.press("Ctrl+P")
        pause(200)
        assert "saturated red at 15 Hz over 100%" in read[0]
        assert (times_s, strobe.play.isChecked()) == ([], False)
        with pressing("Show it anyway"):
            bench.press("Ctrl+P")
        until(lambda: len(times_s) > 3)
    bench.press("Ctrl+P")


def test_seeking_cannot_make_more_than_three_flashes_a_second(bench, strobe):
    with recorded(bench) as (times_s, _):
        for frame in range(1, 10):
            strobe.slider.setValue(frame)
            bench.settle()
    assert len(times_s) == 9
    assert most_in_a_second(times_s) <= 6


def test_the_prototype_gets_what_one_field_shows(bench):
    page = bench.window.tether
    received = []
    bench.session.on(VirtualPicture, lambda event: received.append(event.pixels))
    bench.session.set("picture", "pattern:block")
    bench.press("Alt+5")
    bench.click(page.connect_button)
    try:
        bench.type_into(page.field, "2")
        assert bench.shown()[40, 60].tolist() == [0, 255, 0]
        until(lambda: "field 2 of rgb" in page.state.text())
        until(lambda: received and received[-1].max(axis=(0, 1)).tolist() == [0, 255, 0])
        bench.press(".")
        until(lambda: received[-1].max(axis=(0, 1)).tolist() == [0, 0, 255])
        assert page.field.value() == 3
        bench.type_into(page.zone[0], "1")
        until(lambda: "zone 1, 1 alone" in page.state.text() and received[-1].max() < 10)
    finally:
        page.zone[0].setValue(0)
        bench.click(page.connect_button)
