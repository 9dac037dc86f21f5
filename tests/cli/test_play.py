"""The whole live path, on monitors with vsync. Nothing here depends on the rate reached."""

import json
import os
import pty
import shutil
import signal
import subprocess
import termios
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.monitors import FSCVIEW, Desk, monitors, wait_for, x_server


@pytest.fixture(scope="module")
def desk():
    with monitors("320x240@60", "256x192@240") as made:
        yield made


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report.json"


def test_a_moving_run_shows_every_field_in_order(desk, report):
    options = ["--scheme", "cfa5", "--screen", 1, "--seconds", 0.5, "--accept-flicker"]
    done = desk.run("play", "sample:coffee", "--mark", "follow", "--report", report, *options)
    assert done.returncode == 0, done.stderr
    saved = json.loads(report.read_text())
    assert saved["stopped_because"] is None
    assert saved["field_indices"] == [index % 20 for index in range(saved["fields_shown"])]
    assert len(saved["swap_times_s"]) == saved["fields_shown"] > 0
    assert saved["frame_rate_hz"] == pytest.approx(saved["field_rate_hz"] / 5)
    assert "instant monitor is assumed" in saved["monitor_fidelity"]["statement"] in done.stdout
    released = json.loads((Path(__file__).parents[1] / "formats/play-report-v1.json").read_text())
    assert [type(saved[key]) for key in released] == [type(value) for value in released.values()]


def test_screenshots_show_single_fields_on_the_chosen_screen_until_escape(desk, tmp_path, report):
    Image.new("RGB", (256, 192), (200, 150, 100)).save(tmp_path / "flat.png")
    options = ["--screen", 1, "--speed", 0, "--accept-flicker", "--report", report]
    with desk.running("play", tmp_path / "flat.png", *options) as process:
        seen = set()

        def all_fields_seen():
            seen.update(map(tuple, np.unique(desk.screenshot(1).reshape(-1, 3), axis=0).tolist()))
            return len(seen) >= 3

        process.stdout.readline()
        wait_for(lambda: desk.screenshot(1).any())
        wait_for(all_fields_seen)
        assert seen == {(200, 0, 0), (0, 150, 0), (0, 0, 100)}
        assert '"inhibit_idle": true' in subprocess.check_output(
            ["swaymsg", "--raw", "--type", "get_tree"], env=desk.env, text=True
        )
        desk.press("Escape", monitor=1)
        assert process.wait(20) == 0
    assert "Escape" in json.loads(report.read_text())["stopped_because"]


def test_a_scaled_desktop_gets_the_picture_pixel_for_pixel(tmp_path):
    noise = np.random.default_rng(0).integers(0, 2, (120, 160, 3), np.uint8) * 255
    Image.fromarray(noise).save(tmp_path / "noise.png")
    options = ["--scheme", "colour-filter", "--zones", "1x1", "--speed", 0]
    with monitors("160x120@60") as scaled:
        scaled.command("output * scale 1.25")
        with scaled.running("play", tmp_path / "noise.png", *options):
            wait_for(lambda: np.abs(scaled.screenshot() - noise.astype(int)).max() <= 2, 120)


def test_quad4x_puts_one_field_in_each_quadrant_in_order(desk, tmp_path, report):
    Image.new("RGB", (160, 120), (200, 150, 100)).save(tmp_path / "flat.png")
    options = ["--scheme", "R G B G", "--pack", "quad4x", "--accept-flicker", "--report", report]
    with desk.running("play", tmp_path / "flat.png", "--speed", 0, *options) as process:
        assert "linear codes" in process.stderr.readline()
        assert "must be in its QUAD4X mode" in process.stderr.readline()
        process.stdout.readline()
        wait_for(lambda: desk.screenshot()[0, 0, 0] > 100)
        quadrants = desk.screenshot().reshape(2, 120, 2, 160, 3).swapaxes(1, 2).reshape(4, -1, 3)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0
    # In linear light the colour is 0.578, 0.305 and 0.127. Each green field carries half the green.
    expected = [(147, 0, 0), (0, 39, 0), (0, 0, 32), (0, 39, 0)]
    assert np.abs(quadrants - np.array(expected)[:, None]).max() <= 1
    saved = json.loads(report.read_text())
    assert saved["field_rate_hz"] == pytest.approx(4 * saved["refresh_hz"])


def test_unequal_fields_are_held_for_whole_refreshes(desk, report):
    options = ["--field-shares", "1,3,2", "--seconds", 0.3, "--accept-flicker", "--speed", 0]
    done = desk.run("play", "pattern:block", "--report", report, "--allow-for-lc", *options)
    assert done.returncode == 0, done.stderr
    assert "--allow-for-lc" in done.stderr  # it has no effect on the ideal panel
    assert json.loads(report.read_text())["field_indices"][:7] == [0, 1, 1, 1, 2, 2, 0]


def test_a_60_hz_monitor_is_refused_before_any_field(desk, report):
    done = desk.run("play", "pattern:block", "--seconds", 1, "--report", report)
    assert (done.returncode, len(done.stderr.splitlines())) == (3, 1)
    assert "simulated eye" in done.stderr
    assert json.loads(report.read_text())["fields_shown"] == 0


def test_a_screen_with_no_vsync_is_refused():
    done = Desk(dict(os.environ)).run("play", "pattern:block", "--seconds", 1)
    assert done.returncode == 3
    assert "seizures" in done.stderr


def test_the_backlight_can_go_to_a_second_screen_and_ctrl_c_keeps_the_report(desk, report):
    options = ["--view", "lc", "--screen", 1, "--backlight-screen", 0, "--accept-flicker"]
    with desk.running("play", "sample:rocket", "--report", report, *options) as process:
        process.stdout.readline()
        wait_for(lambda: (desk.screenshot(0) == (0, 255, 0)).all())
        front = desk.screenshot(1)
        assert front.any() and (front == front[..., :1]).all()
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0
    assert json.loads(report.read_text())["fields_shown"] > 0


@pytest.mark.skipif(not shutil.which("xrandr"), reason="xrandr is not installed")
def test_a_monitor_that_goes_away_is_one_line_and_exit_3():
    with x_server("320x120") as env:
        for name, left, output in (("first", 0, "screen"), ("second", 160, "none")):
            command = ["xrandr", "--setmonitor", name, f"160/50x120/40+{left}+0", output]
            subprocess.run(command, env=env, capture_output=True, check=True)
        with Desk(env).running("play", "pattern:bars", "--screen", 1, "--accept-flicker") as play:
            play.stdout.readline()
            subprocess.run(["xrandr", "--delmonitor", "second"], env=env, check=True)
            assert play.wait(20) == 3
            assert "disconnected" in play.stderr.read()


def test_escape_in_the_terminal_ends_it_too(desk):
    keyboard, terminal = pty.openpty()
    command = ["setsid", "--ctty", "--wait", *FSCVIEW, "play", "pattern:bars", "--accept-flicker"]
    with subprocess.Popen(command, env=desk.env, stdin=terminal, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            os.write(keyboard, b"\x1b")
            assert process.wait(20) == 0
        finally:
            process.kill()
    assert termios.tcgetattr(terminal)[3] & termios.ECHO
    os.close(keyboard)
    os.close(terminal)


def test_a_screen_that_is_not_there_is_bad_input(desk):
    done = desk.run("play", "pattern:block", "--screen", 5)
    assert done.returncode == 2
    assert "no screen 5" in done.stderr


def test_doctor_gives_each_screen_its_verdict(desk):
    slow, fast = json.loads(desk.run("doctor", "--json").stdout)["screens"]
    assert (slow["reported_hz"], fast["reported_hz"], fast["size"]) == (60, 240, [256, 192])
    assert "rgb" in slow["refused"]
    assert "colour-filter" not in slow["refused"]


def test_with_no_display_play_says_so_and_doctor_still_reports():
    env = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = Desk(env).run("play", "pattern:block")
    assert done.returncode == 3
    assert "no display" in done.stderr
    assert "no display" in subprocess.check_output([*FSCVIEW, "doctor"], env=env, text=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.png"], "missing.png"),
        (["pattern:block", "--scheme", "stencil240"], "stencil-240"),
        (["pattern:block", "--zones", "0x4"], "zones"),
        (["pattern:block", "--size", "big"], "--size"),
        (["pattern:block", "--seconds", "0"], "--seconds"),
        (["pattern:block", "--refresh-hz", "-60"], "--refresh-hz"),
        (["pattern:block", "--pack", "quad"], "quad4x"),
        (["pattern:block", "--pack", "quad4x", "--size", "8x8", "--zones", "1x1"], "2 or 4 fields"),
        (["pattern:block", "--speed", "nan"], "speed"),
        (["pattern:block", "--scheme", "rgb,stencil240"], "stencil-240"),
        (["pattern:block", "--monitor-response", "slow"], "response"),
        (["pattern:disc", "--path", "spiral"], "spiral"),
        (["pattern:block", "--order", "RGG"], "order"),
        (["pattern:block", "--report", "no/such/folder.json"], "does not exist"),
        (["pattern:block", "--sped", "3"], "--sped"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, arguments, cause):
    outcome = cli("play", *arguments)
    assert (outcome.status, len(outcome.err.splitlines())) == (2, 1)
    assert cause in outcome.err
