import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from skimage.color import deltaE_ciede2000

from fscview import InputError, Panel, load_picture, measure, solve
from fscview.colour.spaces import srgb_to_lab
from fscview.panel.colour_model import ColourModel
from fscview.panel.timing import Timing

PANEL = Panel.ideal((96, 64), (8, 6))
SRGB = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))


def measured(scheme, target=None, panel=PANEL, **options):
    target = load_picture("sample:coffee", panel) if target is None else target
    return measure(solve(target, panel, scheme, **options), target, panel)


def flat(colour, panel=PANEL):
    return np.full((panel.size[1], panel.size[0], 3), colour, np.float32)


def test_rgb_is_the_baseline():
    found = measured("rgb")
    assert (found.mean_de00, found.pdr, found.mean_s_de00) == pytest.approx((0, 0, 0), abs=1e-3)
    assert (found.relative_cbu, found.relative_power) == pytest.approx((1, 1), abs=1e-4)
    assert found.watts is None


def test_colour_error_matches_scikit_image():
    target = load_picture("sample:coffee", PANEL)
    shown = target * np.float32([1, 0.9, 0.7])
    found = measure(solve(shown, PANEL, "cfa4"), target, PANEL)
    expected = deltaE_ciede2000(srgb_to_lab(shown), srgb_to_lab(target))
    assert found.mean_de00 == pytest.approx(expected.mean(), abs=1e-3)
    assert 0 < found.pdr == pytest.approx((expected > 3).mean(), abs=1e-3)


def test_the_spatial_filter_forgives_fine_error_and_keeps_coarse_error():
    panel = Panel.ideal((4000, 2), (1, 1))
    target, fine = flat(0.4, panel), flat(0.4, panel)
    fine[:, ::2, 2], fine[:, 1::2, 2] = 0.6, 0.2
    found = measure(solve(fine, panel), target, panel)
    assert found.mean_s_de00 < 0.05 * found.mean_de00
    found = measure(solve(flat([0.4, 0.4, 0.6], panel), panel), target, panel)
    assert found.mean_s_de00 == pytest.approx(found.mean_de00, rel=1e-3)


@pytest.mark.parametrize(
    ("scheme", "power"),
    [
        ("rgbrgb", 1),
        ("rgbkkk", 1),
        ("cfa4", 1),
        ("rgbw-min", 2),
        ("cfa5", 2),
        ("rygb", 5 / 3),
        ("colour-filter", 3),
        ("2f2cf", 2),
    ],
)
def test_power_counts_exposure_and_the_light_that_filters_lose(scheme, power):
    assert measured(scheme, flat(1)).relative_power == pytest.approx(power, rel=1e-3)


def test_a_panel_with_filters_draws_its_stated_watts_with_all_leds_on():
    colour = ColourModel.from_primaries(SRGB, filters=np.eye(3))
    panel = replace(PANEL, colour=colour, all_on_watts=190)
    assert measured("colour-filter", flat(1), panel).watts == pytest.approx(190, rel=1e-3)


def test_flicker_is_the_fundamental_of_the_luminance_waveform():
    panel = replace(PANEL, timing=Timing(led_duty=0.5))
    waveform = np.kron([0.2126, 0.7152, 0.0722], np.arange(1000) < 500)
    spectrum = np.abs(np.fft.rfft(waveform))
    found = measured("rgb", flat(1), panel)
    assert found.flicker == pytest.approx(2 * spectrum[1] / spectrum[0], rel=1e-3)


def test_flicker_is_at_the_rate_that_the_colours_repeat():
    rates = [measured(scheme).flicker_hz for scheme in ("rgb", "rgbrgb", "cfa4", "cfa5")]
    assert rates == [60, 120, 80, 75]
    assert measured("colour-filter").flicker == 0


def test_dimming_raises_the_contrast_of_a_leaky_panel():
    panel = replace(PANEL, colour=ColourModel.from_primaries(SRGB, contrast=500))
    target = flat(0)
    target[:, :48] = 1
    assert measured("rgb", target, panel).contrast_ratio == pytest.approx(500, rel=1e-3)
    target[:, 48:] = 1e-4
    assert measured("stencil-240", target, panel).contrast_ratio > 5000


@pytest.mark.parametrize("size", [(1, 1), (2, 3), (1, 40), (96, 64)])
@pytest.mark.parametrize("level", [0, 0.5])
def test_flat_and_tiny_pictures_have_no_relative_cbu_and_valid_json(size, level):
    panel = Panel.ideal(size)
    found = measured("stencil-240", flat(level, panel), panel)
    assert json.loads(json.dumps(asdict(found), allow_nan=False))["relative_cbu"] is None


@pytest.mark.parametrize(
    ("target", "words"),
    [(flat(1).astype(np.uint8), "linear light"), (flat(1)[1:], "shape"), (flat(np.nan), "finite")],
)
def test_an_unusable_target_is_named(target, words):
    with pytest.raises(InputError, match=words):
        measure(solve(flat(1), PANEL), target, PANEL)
