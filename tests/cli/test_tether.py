"""`fscview tether` and `fscview virtual-panel`, as a user runs them."""

import json
import os
import shutil
import signal
import subprocess
import threading
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest

from fscview.drive import Drive
from fscview.panel.file import load_panel
from fscview.tether.endpoints import open_endpoint
from fscview.tether.messages import Clock, State
from fscview.tether.ports import Port
from fscview.tether.virtual import ANY_PANEL, VirtualPanel, device_for
from fscview.tether.wire import Line
from tests.monitors import FSCVIEW, Desk, monitors, x_server
from tests.tether.rigs import needs_terminals, running, until

pytestmark = needs_terminals
BRIEFLY = "--seconds", 0.05


@contextmanager
def virtual_panel(*options):
    with running(*FSCVIEW, "virtual-panel", *options) as (process, port):
        yield port
        process.terminate()
        assert process.wait(20) == 0


@pytest.fixture
def clip(tmp_path):
    """Ten flat greys, for a tenth of a second each."""
    clip = tmp_path / "clip.y4m"
    frames = [b"FRAME\n" + bytes([20 + 20 * n]) * 1024 + b"\x80" * 512 for n in range(10)]
    clip.write_bytes(b"YUV4MPEG2 W32 H32 F10:1 Ip A1:1 C420jpeg\n" + b"".join(frames))
    return clip


def one_line(outcome, status, words):
    assert (outcome.status, outcome.err.count("\n")) == (status, 1), outcome.err
    assert words in outcome.err


@pytest.mark.parametrize(
    ("options", "device", "lc_step"),
    [
        ("--scheme rgbw-min", "", 1 / 4095),
        ("--scheme rgb --size 32x24 --field-shares 1,3,2", "--no-window", 1 / 4095),
        ("--scheme cfa5 --size 96x64", "--no-window --socket", 1 / 4095),
        ("--scheme stencil-240 --size 96x64 --zones 6x4", "--no-window --lc-bits 8", 1 / 255),
        # Solved for this panel, the LC is on its own levels already.
        ("--scheme stencil-240 --panel ocb-5.6", "--no-window --panel ocb-5.6", 1e-6),
    ],
)
def test_the_recording_is_what_render_gives(cli, tmp_path, options, device, lc_step):
    with virtual_panel("--record", tmp_path / "got.npz", *device.split()) as port:
        outcome = cli("tether", "sample:coffee", "--port", port, *BRIEFLY, *options.split())
        assert outcome.status == 0, outcome.err
    assert cli("render", "sample:coffee", "-o", tmp_path / "want.npz", *options.split()).status == 0
    with np.load(tmp_path / "got.npz") as got, np.load(tmp_path / "want.npz") as want:
        np.testing.assert_allclose(got["led"], want["led"], rtol=0, atol=1 / 4095)
        np.testing.assert_allclose(got["lc"], want["lc"], rtol=0, atol=lc_step)
        for name in ("fields_per_frame", "exposure", "field_rate_hz", "scheme", "format_version"):
            assert got[name] == want[name]
        np.testing.assert_allclose(got.get("field_shares", 0), want.get("field_shares", 0), 1e-6)


def test_a_dead_display_does_not_cost_the_recording(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "no-such-platform")
    monkeypatch.setenv("DISPLAY", os.environ.get("DISPLAY", "none"))
    with virtual_panel("--record", tmp_path / "got.npz", "--link", tmp_path / "panel") as port:
        assert cli("tether", "sample:coffee", "--port", port, "--seconds", 1).status == 0
    assert Drive.load(tmp_path / "got.npz").fields == 3
    assert not (tmp_path / "panel").is_symlink()


def test_the_ideal_panel_takes_the_devices_shape_and_the_cap_applies(cli):
    with VirtualPanel(device_for(load_panel("ideal", size=(40, 30), zones=(5, 2)))) as device:
        command = "tether", "sample:coffee", "--port", device.port, *BRIEFLY
        report = json.loads(cli(*command, "--max-led", 0.4, "--json").out)
        assert (device.drive().size, device.drive().zones) == ((40, 30), (5, 2))
        assert device.drive().led.max() == pytest.approx(0.4)
        assert device.status().state == State.DARK
        assert (report["uploads"], report["packets_resent"] < report["packets_sent"]) == (1, True)
        one_line(cli(*command, "--size", "64x48"), 3, "--size 40x30")
        one_line(cli(*command, "--field-rate", 60), 3, "--accept-flicker")
        assert cli(*command, "--field-rate", 60, "--accept-flicker").status == 0


def test_a_dry_run_gives_the_time_and_sends_nothing(cli):
    with VirtualPanel(line=Line(115_200)) as device:
        options = "--size", "160x120", "--zones", "1x1", "--dry-run", "--json"
        report = json.loads(cli("tether", "sample:coffee", "--port", device.port, *options).out)
        assert device.drive() is None
    assert 1 < report["estimated_upload_s"] / (160 * 120 * 3 * 1.5 / 11_520) < 1.1


def test_a_video_is_sent_frame_by_frame_if_the_link_can_carry_it(cli, clip):
    command = "tether", clip, "--zones", "1x1", "--seconds", 1, "--json"
    with VirtualPanel() as device:
        assert 2 <= json.loads(cli(*command, "--port", device.port).out)["uploads"] <= 12
    with VirtualPanel(line=Line(115_200)) as device:
        one_line(cli(*command, "--port", device.port), 3, "--skip-frames")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_the_leds_go_out_however_the_host_ends(number, status):
    with VirtualPanel() as device:
        command = "tether", "pattern:ramps", "--size", "32x24", "--port", device.port
        with running(*FSCVIEW, *command) as (process, _):
            assert any(line.startswith("Showing") for line in process.stdout)
            process.send_signal(number)
            assert process.wait(20) == status
            until(lambda: device.status().state == State.DARK, 0 if status == 0 else 10)


def test_missing_busy_and_silent_ports_are_one_line_each(cli, tmp_path):
    command = "tether", "sample:coffee", "--port"
    one_line(cli(*command, tmp_path / "ttyNONE"), 3, "There is no port")
    (tmp_path / "file").touch()
    one_line(cli(*command, tmp_path / "file"), 3, "not a serial port")
    with closing(open_endpoint()) as silent:
        with closing(Port(silent.port)):
            one_line(cli(*command, silent.port), 3, "busy")
        one_line(cli(*command, silent.port), 3, "does not answer")


@pytest.mark.parametrize("use_socket", [False, True])
def test_an_unplug_mid_upload_is_one_line(cli, use_socket):
    with VirtualPanel(line=Line(921_600), use_socket=use_socket) as device:

        def unplug():
            until(lambda: device._device._filling, 60)
            device.close()

        threading.Thread(target=unplug, daemon=True).start()
        outcome = cli("tether", "sample:coffee", "--port", device.port, "--reconnect", 0)
    one_line(outcome, 3, "disconnected")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("tether sample:coffee", "--port"),
        ("tether sample:coffee --port none --protocol adalite", "adalight"),
        ("tether sample:coffee --port none --max-led 50", "0 to 1"),
        ("tether sample:coffee --port none --serpentine", "adalight or tpm2"),
        ("tether sample:coffee --port none --zone 3", "such as 3,2"),
        ("tether sample:coffee --port none --protocol tpm2 --mode video", "fsc"),
        ("tether sample:coffee --port none --speed 100", "--mode video"),
        ("tether sample:coffee --port none --refresh-hz 240", "--mode video"),
        ("tether sample:coffee --port none --mode video --monitor-delay-ms nan", "a number"),
        (
            "tether sample:coffee --port none --mode video --lock sync --monitor-delay-ms 1",
            "marker",
        ),
        ("firmware -o library.tar", ".zip"),
        ("tether sample:coffee --port loop://", "neither"),
        ("tether sample:cofee --port none", "coffee"),
        ("virtual-panel --corrupt 5", "0 to 1"),
        ("virtual-panel --record no/such/folder.npz", "does not exist"),
    ],
)
def test_bad_input_is_one_line(cli, arguments, words):
    one_line(cli(*arguments.split()), 2, words)


def test_too_many_leds_for_a_strip_are_refused_with_a_count_that_fits(cli):
    with closing(open_endpoint()) as strip:
        command = "tether", "sample:coffee", "--port", strip.port, "--protocol", "adalight"
        outcome = cli(*command, "--baud", 9600)
        one_line(outcome, 3, "--zones 20x15")
        assert cli(*command, "--baud", 9600, "--zones", "20x15", "--dry-run").status == 0


def test_ports_are_listed_as_json(cli):
    ports = json.loads(cli("tether", "--list", "--json").out)
    assert all(set(each) == {"port", "description", "identity", "location"} for each in ports)


def test_video_mode_sends_leds_over_serial_and_grey_fields_to_the_screen(clip):
    info = replace(ANY_PANEL, subpixels=0, lc_bits=0)
    options = "--mode", "video", "--scheme", "cfa5", "--zones", "2x2", "--accept-flicker"
    with (
        monitors("256x192@240") as desk,
        VirtualPanel(info) as device,
        desk.running("tether", clip, "--port", device.port, *options) as process,
    ):
        header = until(lambda: device._device.shown, 60).header
        assert (header.clock, header.steps, header.subpixels) == (Clock.SYNC, 4, 0)
        marker_levels, picture_levels = set(), set()

        def marker_flashes_and_video_moves():
            shot = desk.screenshot()
            assert np.ptp(shot, axis=2).max() <= 1
            marker_levels.add(int(shot[4, 4, 0]))
            picture_levels.add(int(shot[96, 128, 0]) // 16)
            return marker_levels == {0, 255} and len(picture_levels) > 3

        until(marker_flashes_and_video_moves, 60)
        process.terminate()
        assert process.wait(20) == 0, process.stderr.read()
        assert device.status().state == State.DARK


def test_a_scroll_is_streamed_and_a_lost_marker_is_one_line_and_darkness():
    options = "--mode video --scheme stencil-240 --zones 4x3 --speed 100 --accept-flicker"
    with (
        monitors("256x192@240") as desk,
        VirtualPanel() as device,
        desk.running("tether", "sample:coffee", "--port", device.port, *options.split()) as process,
    ):
        assert any("cannot follow the marker" in line for line in process.stderr)
        assert (device.status().state, device.status().flashes) == (State.SEEKING, 0)
        sent = set()
        until(lambda: sent.add(bytes(device._device.shown.data[72:126])) or len(sent) > 3, 60)
        process.terminate()
        assert process.wait(20) == 0
        assert "is dark" not in process.stderr.read()


@pytest.mark.skipif(not all(map(shutil.which, ("xdotool", "xev"))), reason="no X tools")
def test_video_mode_asks_the_judge_and_blanks_while_the_window_has_no_keyboard():
    with (
        x_server("128x96") as env,
        VirtualPanel(replace(ANY_PANEL, max_field_rate_hz=10**6)) as device,
    ):

        def xdotool(*words):
            return subprocess.check_output(["xdotool", *words], env=env, text=True).strip()

        command = "tether", "pattern:ramps", "--port", device.port, "--mode", "video"
        refused = Desk(env).run(*command, "--refresh-hz", 240)
        assert (refused.returncode, "240" in refused.stderr) == (3, True)
        assert device.drive() is None
        with (
            Desk(env).running(*command, "--accept-flicker") as process,
            subprocess.Popen(
                ["xev", "-name", "other"], env=env, stdout=subprocess.DEVNULL
            ) as other,
        ):
            try:
                until(lambda: device.status().state == State.SEEKING or process.poll(), 60)
                ours = xdotool("getwindowfocus", "-f")
                xdotool("windowfocus", xdotool("search", "--sync", "--name", "other"))
                until(lambda: device.status().state == State.DARK)
                xdotool("windowfocus", ours)
                until(lambda: device.status().state == State.SEEKING)
            finally:
                other.kill()
