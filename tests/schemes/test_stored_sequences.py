"""A sequence of colours goes wherever a scheme's name does."""

import numpy as np
import pytest

from fscview.observer.tiles import tiles_of
from fscview.study.conditions import conditions_of
from fscview.study.file import read_study
from fscview.study.stimulus import Geometry, stimulus_of, synthesised
from fscview.study.tour import read_tour
from fscview.workbench.model.file import load_workspace, save_workspace
from fscview.workbench.model.state import Workspace

WHEEL = "R60 G180 B120"


def test_a_study_shows_fringes_as_wide_as_the_segments(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(
        'title = "A wheel"\nmethod = "rating"\n[viewing]\ndistance_mm = 573\n'
        f'[conditions]\nscheme = "{WHEEL}"\nspeed_mm_per_s = 900\n'
    )
    (condition,) = conditions_of(read_study(path))
    # At 4 pixels a millimetre, the block moves 60 pixels in a frame.
    picture = synthesised(stimulus_of(condition, Geometry((640, 360), 4, 573, (32, 24))))
    edges = (picture[len(picture) // 2] > 0.5).argmax(axis=0)
    assert -np.diff(edges) == pytest.approx([30, 20], abs=1)


def test_a_tour_shows_a_sequences_fields(tmp_path):
    path = tmp_path / "tour.toml"
    path.write_text(
        '[[step]]\ntitle = "Four"\npicture = "pattern:block"\nview = "fields"\nschemes = "RGBG"\n'
    )
    (step,) = read_tour(path)
    tiles = tiles_of(step, (320, 240))
    assert [tile.picture.max(axis=(0, 1)).argmax() for tile in tiles[:4]] == [0, 1, 2, 1]


def test_a_workspace_keeps_a_sequence(tmp_path):
    save_workspace(Workspace().with_setting("scheme", WHEEL), tmp_path / "wheel.toml")
    assert load_workspace(tmp_path / "wheel.toml").panes[0].scheme == WHEEL
