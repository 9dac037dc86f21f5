import numpy as np
import pytest

from fscview import Drive, InputError, Panel
from fscview.colour.spaces import SRGB_TO_XYZ
from fscview.optics.light import fused, light
from fscview.panel.colour_model import ColourModel

RANDOM = np.random.default_rng(0)
LED = RANDOM.random((2, 3, 4, 3))


def test_ideal_light_is_backlight_times_lc():
    panel, drive = (
        Panel.ideal((21, 10), (4, 3)),
        Drive(LED, RANDOM.random((2, 10, 21)), exposure=0.5),
    )
    expected = panel.spread(LED) * drive.lc[..., None]
    assert np.abs(light(drive, panel) - expected).max() < 1e-6
    assert np.abs(fused(drive, panel) - expected.sum(axis=0) / 2).max() < 1e-6


@pytest.mark.parametrize("subpixels", [1, 3])
def test_the_colour_model_follows_its_formula(subpixels):
    gain = RANDOM.uniform(0.1, 1, (3, subpixels, 1)) * SRGB_TO_XYZ.T[:, None]
    black, gammas = 0.01 * SRGB_TO_XYZ.T, RANDOM.uniform(1.8, 2.6, (3, subpixels))
    model = ColourModel(gain, black, np.linspace(0, 1, 256) ** gammas[..., None])
    panel = Panel((21, 10), (4, 3), colour=model)
    codes = RANDOM.random((2, 10, 21, subpixels))
    lc = np.stack([model.transmittance(codes[..., s], s) for s in range(subpixels)], axis=-1)
    through = np.einsum("fyxcs,csk->fyxck", codes[..., None, :] ** gammas, gain) + black
    xyz = np.einsum("fyxc,fyxck->fyxk", panel.spread(LED), through)
    drive = Drive(LED, lc if subpixels == 3 else lc[..., 0])
    assert np.abs(light(drive, panel) - xyz @ model.xyz_to_light.T).max() < 2e-4


def test_a_drive_for_another_panel_is_refused():
    with pytest.raises(InputError, match="The Drive is 21x10 with 4x3 zones"):
        light(Drive(LED, np.ones((2, 10, 21))), Panel.ideal((8, 8)))
