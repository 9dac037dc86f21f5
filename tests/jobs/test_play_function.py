"""`fscview.play`, as a script calls it."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import fscview
from tests.monitors import monitors, wait_for

TASKS = Path("/proc/self/task")
RED_AND_BLUE = fscview.Drive(np.eye(3)[::2, None, None], np.ones((2, 120, 160)))


@pytest.fixture(scope="module")
def desk():
    with monitors("160x120@60") as made, pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_RUNTIME_DIR", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
            patch.setenv(name, made.env[name])
        yield made


@pytest.fixture
def leaves_nothing(desk):
    def children():
        return set("".join(path.read_text() for path in TASKS.glob("*/children")).split())

    before = children()
    yield
    assert children() == before
    wait_for(lambda: not desk.screenshot()[60, 80].max() > 100)


def test_a_script_with_no_guard_runs_once_and_gets_the_report(desk, tmp_path):
    script = """import fscview
print("top")
panel = fscview.Panel.ideal((64, 48), (4, 3))
drive = fscview.solve(fscview.load_picture("pattern:block", panel), panel, "rgbw-min")
report = fscview.play(drive, seconds=0.3, accept_flicker=True, report="run.json")
print(report.scheme, report["field_indices"][:5], len(report.field_ms))
"""
    (tmp_path / "plain.py").write_text(script)
    command = [sys.executable, "plain.py"]
    out = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert out == "top\nrgbw-min [0, 1, 2, 3, 0] 4\n"
    assert json.loads((tmp_path / "run.json").read_text())["scheme"] == "rgbw-min"


def test_a_refusal_can_be_caught(leaves_nothing):
    with pytest.raises(fscview.FlickerRefused, match="seizures"):
        fscview.play(RED_AND_BLUE, seconds=1)


def test_a_wrong_rate_is_refused_even_when_flicker_is_accepted(leaves_nothing):
    with pytest.raises(fscview.FlickerRefused, match=r"is 240, but this screen swaps at \d\d Hz"):
        fscview.play(RED_AND_BLUE, refresh_hz=240, accept_flicker=True)


def test_ctrl_c_leaves_no_window_and_no_process(desk, leaves_nothing):
    def interrupt():
        wait_for(lambda: desk.screenshot()[60, 80].max() == 255)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        fscview.play(RED_AND_BLUE, accept_flicker=True, seconds=60)


def test_an_array_is_solved_for_a_panel_from_any_thread(leaves_nothing):
    panel, reports = fscview.Panel.ideal((32, 24), (2, 2)), []
    options = {"panel": panel, "scheme": "colour-filter", "speed": 0, "seconds": 0.2}
    thread = threading.Thread(
        target=lambda: reports.append(fscview.play(np.ones((24, 32, 3)), **options))
    )
    thread.start()
    thread.join()
    assert reports[0].fields_shown > 0


@pytest.mark.parametrize(
    "options",
    [{"view": "side"}, {"seconds": -1}, {"accept_flicker": "no"}, {"pack": "quad12x"}],
)
def test_bad_input_names_its_cause(options):
    with pytest.raises(fscview.InputError, match=next(iter(options))):
        fscview.play("pattern:block", **options)


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="sped"):
        fscview.play("pattern:block", sped=3)
