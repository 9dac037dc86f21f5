from dataclasses import replace

import numpy as np
import pytest

from fscview import Panel, load_picture, solve
from fscview.colour.difference import delta_e00
from fscview.colour.spaces import NTSC_XY, srgb_to_lab
from fscview.optics.light import fused
from fscview.panel.colour_model import ColourModel
from fscview.panel.lsf import SuperGaussian

IDEAL = Panel.ideal((60, 40), (4, 3))
WIDE = ColourModel.from_primaries(NTSC_XY, (0.30, 0.31), contrast=300)
LUTS = np.linspace(0, 1, 65) ** np.array([1.8, 2.2, 2.6])[:, None, None]
FILTERED = ColourModel.from_primaries(NTSC_XY, filters=[[1, 0.05, 0], [0.05, 1, 0.1], [0, 0.1, 1]])


def error_de00(panel, scheme):
    target = 0.05 + 0.6 * load_picture("sample:coffee", panel)
    seen = fused(solve(target, panel, scheme), panel)
    return delta_e00(srgb_to_lab(seen), srgb_to_lab(target)).mean()


@pytest.mark.parametrize(
    ("scheme", "changes"),
    [
        ("rgb", {"colour": WIDE}),
        ("rgb", {"colour": replace(WIDE, luts=LUTS)}),
        ("rgbw-min", {"lsf": SuperGaussian()}),
        ("colour-filter", {"colour": FILTERED, "zones": (1, 1)}),
    ],
)
def test_schemes_solve_for_the_panel_they_are_given(scheme, changes):
    assert error_de00(replace(IDEAL, **changes), scheme) < 0.05


def test_a_drive_holds_only_levels_that_the_panel_has():
    panel = replace(IDEAL, lc_bits=4, led_bits=3)
    drive = solve(load_picture("sample:coffee", panel), panel, "stencil-240")
    for levels in (drive.lc ** (1 / 2.2) * 15, drive.led * 7):
        assert np.abs(levels - levels.round()).max() < 1e-4


def test_the_lc_makes_up_for_coarse_leds():
    assert error_de00(replace(IDEAL, led_bits=3), "stencil-240") < 0.1
