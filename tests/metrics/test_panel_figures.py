import numpy as np
import pytest

from fscview import Panel
from fscview.colour.spaces import NTSC_XY
from fscview.metrics.panel_figures import gamut_share_of_ntsc, native_contrast_ratio
from fscview.panel.colour_model import ColourModel
from fscview.panel.timing import LiquidCrystal
from fscview.schemes.recipe import Recipe


@pytest.mark.parametrize("scheme", ["rgb", "cfa5", "stencil-240", "colour-filter"])
def test_the_ideal_panel_has_the_known_share_of_srgb(scheme):
    assert gamut_share_of_ntsc(Panel.ideal(), Recipe(scheme)) == pytest.approx(0.708, abs=1e-3)


@pytest.mark.parametrize(("scheme", "filters"), [("rgb", None), ("colour-filter", np.eye(3))])
def test_ntsc_primaries_give_all_of_ntsc(scheme, filters):
    colour = ColourModel.from_primaries(NTSC_XY, (0.31, 0.316), filters=filters)
    found = gamut_share_of_ntsc(Panel((32, 24), colour=colour), Recipe(scheme))
    assert found == pytest.approx(1, abs=1e-3)


def test_slow_liquid_crystal_loses_gamut_as_the_field_rate_rises():
    panel = Panel((32, 24), liquid_crystal=LiquidCrystal(6, 6))
    shares = [gamut_share_of_ntsc(panel, Recipe(field_rate_hz=hz)) for hz in range(120, 361, 60)]
    assert np.all(np.diff([0.708, *shares]) < 0)


def test_native_contrast_is_the_panels_own():
    panel = Panel((8, 8), colour=ColourModel.from_primaries(NTSC_XY, contrast=500))
    assert native_contrast_ratio(panel) == pytest.approx(500)
    assert native_contrast_ratio(Panel.ideal()) is None
