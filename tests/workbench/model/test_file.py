import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.errors import InputError
from fscview.workbench.model.file import load_workspace, save_workspace
from fscview.workbench.model.state import Setup, Viewing, Workspace

SAMPLE = Path(__file__).parents[2] / "formats" / "workspace-v1.fscview"
LEAST = 'picture = "sample:coffee"\n[[panes]]\n'

pairs = st.none() | st.tuples(st.integers(1, 200), st.integers(1, 200))
setups = st.builds(
    Setup,
    scheme=st.text(st.characters(categories=("L", "N", "P", "S", "Zs"))),
    field_rate_hz=st.none() | st.floats(1, 1e5),
    size=pairs,
    zones=pairs,
    compensate=st.booleans(),
)
workspaces = st.builds(
    Workspace,
    viewing=st.builds(Viewing, gain=st.floats(-2, 2), speed_unit=st.sampled_from(["mm/s", "°/s"])),
    panes=st.lists(setups, min_size=1, max_size=4).map(tuple),
)


def test_version_1_still_opens():
    workspace = load_workspace(SAMPLE)
    assert (workspace.picture, workspace.view, workspace.wipe) == ("pattern:blocks", "error", True)
    assert workspace.viewing.distance_mm == 700
    assert workspace.panes[0] == Setup(size=(320, 240), field_rate_hz=360, order="GRB")
    assert (workspace.setup.panel, workspace.setup.zones) == ("ocb-32", (16, 9))


@given(workspaces)
def test_what_is_saved_comes_back(tmp_path_factory, workspace):
    path = tmp_path_factory.mktemp("saved") / "w.fscview"
    save_workspace(workspace, path)
    assert load_workspace(path) == workspace


def test_a_folder_can_move_with_its_picture_and_panel(tmp_path):
    old, new = tmp_path / "old", tmp_path / "新"
    old.mkdir()
    inside = Workspace(str(old / "a.png"), panes=(Setup(panel=str(old / "sub" / "p.toml")),))
    outside = replace(inside, picture=str(tmp_path / "b.png"))
    save_workspace(inside, old / "in.fscview")
    save_workspace(outside, old / "out.fscview")
    shutil.move(old, new)
    moved = load_workspace(new / "in.fscview")
    assert (moved.picture, moved.setup.panel) == (str(new / "a.png"), str(new / "sub" / "p.toml"))
    assert load_workspace(new / "out.fscview").picture == outside.picture


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format_version = 2\n" + LEAST, "format_version 2"),
        ("accept_flicker = true\n" + LEAST, "unknown key 'accept_flicker'"),
        ("selected = 1\n" + LEAST, "selected must be 0 to 0"),
        (LEAST + "[[panes]]\n" * 4, "1 to 4 panes"),
        (LEAST + "response_ms = nan\n", "response_ms must be 0 to 50"),
        (LEAST + "zones = [0, 3]\n", "0x3 zones is impossible"),
        (LEAST + 'lsf = "flat"\n', "super-gaussian"),
        ("time_s = inf\n" + LEAST, "time_s must be 0 or more"),
        (LEAST + "set.rise = 2\n", "liquid_crystal.rise_ms"),
        (LEAST + '[viewing]\npath = "zigzag"\n', "Unknown path"),
        ("# nothing\n", "picture is missing"),
    ],
)
def test_a_bad_file_is_refused_by_cause(tmp_path, text, cause):
    path = tmp_path / "w.fscview"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        load_workspace(path)


def test_a_scene_a_sweep_and_a_panel_s_keys_are_kept(tmp_path):
    sample = SAMPLE.with_name("workspace-v1-scene.fscview")
    workspace = load_workspace(sample)
    assert (workspace.viewing.path, workspace.region) == ("circle", (8, 8, 64, 40))
    assert workspace.setting("set.colour.white_xy") == (0.31, 0.33)
    save_workspace(workspace, tmp_path / "again.fscview")
    assert tomllib.loads((tmp_path / "again.fscview").read_text()) == tomllib.loads(
        sample.read_text()
    )


def test_measured_files_and_a_background_move_with_the_folder_and_a_colour_stays(tmp_path):
    text = LEAST + 'monitor_response = "3.5"\nset.lsf.measured = "spot.npy"\n[viewing]\n'
    (tmp_path / "w.fscview").write_text(text + 'background = "sky.png"')
    workspace = load_workspace(tmp_path / "w.fscview")
    assert workspace.setting("set.lsf.measured") == str(tmp_path / "spot.npy")
    assert workspace.viewing.background == str(tmp_path / "sky.png")
    save_workspace(workspace.with_setting("background", "grey"), tmp_path / "w.fscview")
    saved = (tmp_path / "w.fscview").read_text()
    assert all(each in saved for each in ('"./spot.npy"', '"grey"', '"3.5"'))
