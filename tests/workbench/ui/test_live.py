"""The window is on the tests' own display. Its engine, and so the presenter, get other monitors."""

import json
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest

from fscview.workbench.engine.process import Engine
from fscview.workbench.model.state import Setup, Workspace
from tests.monitors import monitors, x_server
from tests.workbench.ui.bench import choosing, opened, pressing, until


@contextmanager
def bench_on(env, folder, *panes):
    with mock.patch.dict(os.environ, env, clear=True):
        engine = Engine()
    with opened(folder / "workbench.ini", Workspace("pattern:bars", panes=panes), engine) as bench:
        yield bench


def go_live_anyway(bench):
    """With the guard lifted, no test depends on the rate that is reached."""
    live = bench.window.live
    until(live.override.isVisible)
    with pressing("Flash anyway", tick=True):
        bench.click(live.override)
    until(lambda: "Hz measured" in live.counts.text())


def presenter_of(bench):
    threads = Path(f"/proc/{bench.bridge.engine.process.pid}/task")
    (pid,) = [pid for file in threads.glob("*/children") for pid in file.read_text().split()]
    return int(pid)


def test_a_split_screen_follows_the_controls_and_survives_a_crash(qtbot, tmp_path):
    panes = Setup("rgb", size=(96, 64)), Setup("rgbw-min", size=(96, 64))
    with monitors("320x240@120") as desk, bench_on(desk.env, tmp_path, *panes) as bench:
        live = bench.window.live
        with pressing("Cancel"):
            bench.press("F5")
        assert not live.go.isChecked()
        with pressing("Go live"):
            bench.press("F5")
        assert "seizures" in bench.notice()
        go_live_anyway(bench)
        until(lambda: "frame rates differ" in live.state.text())
        assert len(live.plot.curve.getData()[1]) > 0
        until(
            lambda: all(
                half.max() > 200
                for half in desk.screenshot()[:200].reshape(200, 2, -1).swapaxes(0, 1)
            )
        )
        live.options.switches["pad"].click()
        until(lambda: "Black fields are added" in live.state.text())
        bench.pick(bench.window.library.schemes, "rwgb")
        until(lambda: "rwgb" in live.state.text())

        before = bench.session.workspace
        os.kill(presenter_of(bench), signal.SIGKILL)
        assert "stopped unexpectedly" in bench.notice()
        assert (bench.session.workspace, live.go.isChecked()) == (before, False)

        bench.press("F5")  # the flicker has to be accepted again
        go_live_anyway(bench)
        desk.press("Escape")
        until(lambda: not live.go.isChecked())
        assert not bench.preview.notice_bar.isVisible()
    assert "flicker" not in (tmp_path / "workbench.ini").read_text()


@pytest.mark.skipif(not shutil.which("xrandr"), reason="xrandr is not installed")
def test_a_monitor_that_goes_away_ends_the_run_and_no_more(qtbot, tmp_path):
    with x_server("640x240") as env:

        def xrandr(arguments):
            subprocess.run(["xrandr", *arguments.split()], env=env, check=True, capture_output=True)

        xrandr("--setmonitor first 320/80x240/60+0+0 screen")
        xrandr("--setmonitor second 320/80x240/60+320+0 none")
        with bench_on(env, tmp_path, Setup(size=(96, 64))) as bench:
            live, before = bench.window.live, bench.session.workspace
            live.screens.addItem("Screen 1")
            live.screens.setCurrentIndex(1)
            with pressing("Go live"):
                bench.press("F5")
            go_live_anyway(bench)
            xrandr("--delmonitor second")
            assert "disconnected" in bench.notice()
            assert (bench.session.workspace, live.go.isChecked()) == (before, False)
            bench.press("Ctrl+3")
            assert bench.session.rendered.workspace.view == "error"


def test_keys_steer_flashing_waits_and_the_monitor_is_accounted_for(qtbot, tmp_path):
    panes = Setup("rgb", size=(96, 64)), Setup("rwgb", size=(96, 64))
    with monitors("320x240@120") as desk, bench_on(desk.env, tmp_path, *panes) as bench:
        live, session = bench.window.live, bench.session
        live.options.switches["split"].click()
        with pressing("Go live"):
            bench.press("F5")
        go_live_anyway(bench)
        until(lambda: "instant monitor is assumed" in live.state.text())
        assert "usual speed would flash" in live.state.text()
        desk.press("Tab")
        until(lambda: session.workspace.selected == 1 and "B  rwgb" in live.state.text())

        session.set("speed_widths_per_s", 2.0)
        until(lambda: "Flashing like this" in bench.preview.notice.text())
        with pressing("Show it anyway"):
            bench.click(live.override)
        until(lambda: "Flashing like this" in live.state.text())
        desk.press("Up")
        until(lambda: session.workspace.viewing.speed_widths_per_s == 2.5)

        bench.type_into(live.options.response, "4")
        until(lambda: "of its light in the wrong field" in live.state.text())
        desk.press("Escape")
        until(lambda: not live.go.isChecked())
        with choosing(tmp_path / "run.json"):
            live.options.save.click()
        assert (
            json.loads((tmp_path / "run.json").read_text())["monitor_fidelity"]["stray_light"] > 0
        )
