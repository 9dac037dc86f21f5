import subprocess
import sys

import colour
import numpy as np
import pytest
import skimage.data
from colour.models import eotf_sRGB

from fscview import InputError, Panel, load_picture, solve
from fscview.drive import save_drive
from fscview.stimuli.patterns import block_on_black
from fscview.stimuli.source import open_source, pattern_names, sample_names


@pytest.mark.parametrize("size", [(1, 1), (3, 500), (320, 240)])
@pytest.mark.parametrize(
    "spec", [f"pattern:{n}" for n in pattern_names()] + [f"sample:{n}" for n in sample_names()]
)
def test_built_in_pictures_are_planar_light_at_any_size(spec, size):
    picture = load_picture(spec, Panel.ideal(size))
    assert picture.shape == (size[1], size[0], 3) and picture.dtype == np.float32
    assert np.moveaxis(picture, 2, 0).flags.c_contiguous
    assert picture.min() >= 0 and picture.max() <= 1
    assert size != (320, 240) or np.ptp(picture) > 0.5


def test_a_sample_is_the_photograph_in_linear_light():
    expected = eotf_sRGB(skimage.data.coffee() / 255)
    assert np.abs(load_picture("sample:coffee") - expected).max() < 1e-6


def test_a_block_has_its_size_and_colour():
    picture = block_on_black((40, 20), (6, 4), (1, 0.5, 0))
    assert (picture[8:12, 17:23] == (1, 0.5, 0)).all()
    assert picture.sum() == 6 * 4 * 1.5


def test_the_checker_has_the_published_colours():
    chart = colour.CCS_COLOURCHECKERS["ColorChecker 2005"]
    xyz = colour.xyY_to_XYZ(list(chart.data.values()))
    expected = colour.XYZ_to_sRGB(xyz, chart.illuminant, "Bradford").clip(0, 1)
    patches = load_picture("pattern:checker", Panel.ideal((43, 29)))[4::7, 4::7].reshape(24, 3)
    assert np.abs(colour.models.eotf_inverse_sRGB(patches) - expected).max() * 255 < 0.51


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'coffee'"):
        open_source("sample:cofee")
    with pytest.raises(InputError, match="Did you mean 'mosaic'"):
        open_source("pattern:mozaic")


def test_a_still_picture_is_fitted_once():
    source = open_source("sample:coffee")
    assert source.picture((30, 20), 0) is source.picture((30, 20), 5)


def test_a_saved_drive_gives_its_target_or_else_its_fused_light(tmp_path):
    panel = Panel.ideal((30, 20))
    target = load_picture("sample:coffee", panel)
    drive = solve(target, panel, "rgb")
    drive.save(tmp_path / "bare.npz")
    save_drive(drive, tmp_path / "full.npz", target=target / 2)
    assert np.abs(load_picture(tmp_path / "bare.npz") - target).max() < 1e-5
    assert np.array_equal(load_picture(tmp_path / "full.npz"), target / 2)


def test_a_sample_on_the_ideal_panel_needs_no_slow_import():
    code = (
        "import sys, fscview; fscview.load_picture('sample:coffee', fscview.load_panel('ideal'));"
        "print(sorted({'numba', 'av', 'scipy', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
