import shutil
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
        ("# nothing\n", "picture is missing"),
    ],
)
def test_a_bad_file_is_refused_by_cause(tmp_path, text, cause):
    path = tmp_path / "w.fscview"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        load_workspace(path)
