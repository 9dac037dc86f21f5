import json
import os
import subprocess

import pytest
from PIL import Image

from fscview.workbench.model.file import save_workspace
from fscview.workbench.model.state import Setup, Viewing, Workspace
from tests.monitors import FSCVIEW


@pytest.fixture
def no_display(monkeypatch, tmp_path):
    monkeypatch.setattr("fscview.cli.commands.workbench.has_display", lambda: False)
    monkeypatch.chdir(tmp_path)


def test_with_no_display_a_sheet_is_written_and_nothing_is_replaced(cli, no_display, tmp_path):
    (tmp_path / "fscview-comparison.png").write_text("mine")
    done = cli("--size", "320x200")
    assert done.status == 0
    assert str(tmp_path / "fscview-comparison-2.png") in done.out
    with Image.open(tmp_path / "fscview-comparison-2.png") as sheet:
        assert sheet.width > 640 and sheet.height > 400
    assert (tmp_path / "fscview-comparison.png").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.png"], "missing.png"),
        (["missing.fscview"], "missing.fscview"),
        (["--scheme", "stencl-240", "--size", "32x32"], "Did you mean 'stencil-240'"),
        (["--zones", "0x4"], "impossible"),
    ],
)
def test_bad_input_is_one_line(cli, no_display, tmp_path, arguments, cause):
    done = cli(*arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "changes", "status", "cause"),
    [
        (["--scheme", "stencl-240"], {}, 2, "Did you mean 'stencil-240'"),
        ([], {"QT_QPA_PLATFORM": "absent"}, 3, "No window could be opened"),
    ],
)
def test_a_window_that_cannot_start_says_why(arguments, changes, status, cause):
    env = os.environ | {"DISPLAY": os.environ.get("DISPLAY", "none"), "FSCVIEW_TRACEBACK": ""}
    done = subprocess.run(
        [*FSCVIEW, *arguments], env=env | changes, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr.count("\n")) == (status, 1)
    assert cause in done.stderr


def test_a_workspace_is_measured_and_rendered_as_its_options_would_be(cli, tmp_path):
    viewing = Viewing(speed_widths_per_s=2, background="grey", path="sine", width_px=10)
    panes = Setup("rgbw-min", size=(48, 32), response_ms=3), Setup(size=(48, 32))
    save_workspace(Workspace("pattern:disc", viewing=viewing, panes=panes), tmp_path / "a.fscview")
    typed = "pattern:disc --scheme rgbw-min --size 48x32 --set liquid_crystal.response_ms=3"
    typed += " --background grey --path sine --width-px 10 --speed 96"
    first, second = json.loads(cli("measure", tmp_path / "a.fscview", "--frames=2", "--json").out)
    (alone,) = json.loads(cli("measure", *typed.split(), "--frames=2", "--json").out)
    assert first["mean_de00"] == alone["mean_de00"] > 1 > second["mean_de00"]
    assert first["relative_cbu"] == alone["relative_cbu"]
    cli("render", tmp_path / "a.fscview", "-o", tmp_path / "a.png")
    cli("render", *typed.split(), "-o", tmp_path / "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_a_workspace_runs_no_code(cli, tmp_path):
    (tmp_path / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    save_workspace(Workspace(panes=(Setup(f"{tmp_path}/mine.py:f"),)), tmp_path / "a.fscview")
    assert "--plugin" in cli("measure", tmp_path / "a.fscview").err
    assert not (tmp_path / "ran").exists()
