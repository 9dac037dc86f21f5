"""Studies on the virtual panel, which keeps every Drive that it is sent."""

import csv
import json
import os
import time
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

from fscview.errors import HardwareError, InputError
from fscview.live.messages import Key
from fscview.observer import session, sitting
from fscview.observer.window import Window
from fscview.optics.light import fused
from fscview.panel.model import Panel
from fscview.study.record import records_of
from fscview.tether.virtual import ANY_PANEL, VirtualPanel, device_for

# From 573 mm a degree is 10 mm, which is 4 of the panel's pixels.
PANEL = Panel.ideal((64, 48), (4, 3))
QUICK = """
stimulus_s = 0.1
dark_s = 0.1
practice_trials = 0
retries = 0
viewing = { distance_mm = 573, screen_width_mm = 160 }
"""


class Answering(Window):
    def key(self, names, since_s, during=None):
        return Key(names[0], time.perf_counter())


@pytest.fixture(scope="module")
def window(qapp):
    if "DISPLAY" not in os.environ:
        pytest.skip("Xvfb is not installed")
    with Answering() as window:
        yield window


@pytest.fixture
def sit(window, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_THANKS_S", 0)
    monkeypatch.setattr(sitting, "Window", lambda *_: nullcontext(window))

    def run(text, info=None):
        (tmp_path / "s.toml").write_text(QUICK + text)
        with VirtualPanel(info or device_for(PANEL), keeps_all=True) as device:
            equipment = sitting.Equipment(port=device.port)
            sitting.run_study(tmp_path / "s.toml", "a", tmp_path, None, {}, equipment, print)
            drives = list(device.take_drives())
        (path,) = tmp_path.glob("*.csv")
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines())), drives

    return run


def mean_light(drive):
    """Its LEDs are lit for the same share of every field."""
    return fused(replace(drive, exposure=1 / drive.fields), PANEL)


def test_each_trial_s_drive_reaches_the_device_at_matched_luminance(sit, tmp_path):
    rows, drives = sit(
        "method = 'paired-comparison'\n"
        "conditions = { scheme = ['rgb', 'rgbw-min'], saccade_deg = 10, size_deg = 3 }"
    )
    (row,) = rows
    assert (row["stimulus"], row["status"], row["saccade_deg"]) == ("prototype", "ok", "10")
    assert [each.scheme for each in drives] == [row["first"]] * 2 + [row["second"]] * 2
    for drive, cross in zip(drives, [12, 52] * 2, strict=True):
        seen = mean_light(drive)
        assert seen[19:29, 27:37] == pytest.approx(1 / 4, rel=0.03)
        assert (seen[24, cross, 1] > 0.1, seen[24, 64 - cross, 1]) == (True, 0)
    (swaps,) = tmp_path.glob("*.jsonl")
    for line in map(json.loads, swaps.read_text().splitlines()):
        assert line["events"][0]["time_s"] > line["onset_s"]
    assert records_of(next(tmp_path.glob("*.csv")))[0]["prototype"]["port"]


def test_a_bare_led_runs_a_staircase_over_the_rate_against_its_own_fused_colour(sit):
    lines = "staircase = { vary = 'field-rate', field_rate_hz = [180, 2000], trials = 10 }\n"
    lines += "method = 'forced-choice'\nconditions = { saccade_deg = 5, colour = '#ff8000' }"
    rows, drives = sit(lines, replace(device_for(replace(PANEL, zones=(1, 1))), subpixels=0))
    assert len({row["field_rate_hz"] for row in rows}) > 2
    for row, pair in zip(rows, zip(drives[::2], drives[1::2], strict=True), strict=True):
        fringed, plain = pair if row["fringe_interval"] == "1" else pair[::-1]
        assert fringed.field_rate_hz == pytest.approx(float(row["field_rate_hz"]), rel=1e-3)
        assert np.ptp(plain.led, axis=0).max() == 0 < np.ptp(fringed.led, axis=0).max()
        np.testing.assert_allclose(plain.led.mean(axis=0), fringed.led.mean(axis=0), atol=1e-3)
        red, green, blue = plain.led[0, 0, 0]
        assert (green / red, blue) == (pytest.approx(0.216, abs=0.01), 0)


def test_a_moving_target_is_sent_frame_by_frame_and_any_left_out_are_counted(sit):
    rows, drives = sit(
        "method = 'paired-comparison'\n"
        "conditions = { scheme = ['rgb', 'rygb'], speed_mm_per_s = 150 }"
    )
    assert len(drives) + int(rows[0]["late_frames"]) in (12, 14)
    for scheme in ("rgb", "rygb"):
        lit = [each.lc[0, 24] for each in drives if each.scheme == scheme]
        places = [np.average(np.arange(64), weights=each) for each in lit]
        assert places[0] == pytest.approx(31.5 - 3, abs=0.01)
        assert places == sorted(set(places))


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("method = 'adjustment'", InputError, "adjustment"),
        (
            "method = 'forced-choice'\nconditions.picture = 'sample:coffee'",
            HardwareError,
            "one colour",
        ),
        (
            "method = 'forced-choice'\nconditions.saccade_deg = 5\nstaircase.vary = 'field-rate'",
            HardwareError,
            "seizures",
        ),
    ],
)
def test_what_the_prototype_cannot_show_is_refused_before_any_trial(
    text, error, cause, sit, tmp_path
):
    with pytest.raises(error, match=cause):
        sit(text, ANY_PANEL)
    assert not list(tmp_path.glob("*.csv"))
