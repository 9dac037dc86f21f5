import numpy as np
import pytest
from colour.models import eotf_inverse_sRGB, eotf_sRGB
from hypothesis import given
from hypothesis import strategies as st

from fscview import InputError, Panel, solve
from fscview.schemes.maths.dimming import lower_absent_colours
from fscview.schemes.maths.zones import spans

CODES = np.random.default_rng(3).integers(0, 256, (8, 12, 3)) * np.linspace(0.1, 1, 12)[:, None]
CODES = (CODES * (1, 0.3, 0.8)).round()
BY_ZONE = CODES.reshape(2, 4, 3, 4, 3).swapaxes(1, 2).reshape(2, 3, 16, 3)


def led_codes(rule, scheme="stencil-240", codes=CODES, zones=(3, 2)):
    panel = Panel.ideal(codes.shape[1::-1], zones)
    return 255 * eotf_inverse_sRGB(
        solve(eotf_sRGB(codes / 255), panel, scheme, dimming=rule).led[0]
    )


def imf(zones):
    return np.quantile(zones, zones.max(axis=2) / 255, method="inverted_cdf")


SIMPLE = {
    "average": lambda zones: zones.mean(axis=2),
    "root": lambda zones: 255 * np.sqrt(zones.mean(axis=2) / 255),
    "max": lambda zones: zones.max(axis=2),
    "imf": imf,
}


@pytest.mark.parametrize("rule", SIMPLE)
def test_a_filterless_scheme_dims_each_primary(rule):
    wanted = np.dstack([SIMPLE[rule](BY_ZONE[..., primary]) for primary in range(3)])
    assert led_codes(rule) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("rule", SIMPLE)
def test_a_white_backlight_follows_each_pixels_largest_channel(rule):
    wanted = np.dstack([SIMPLE[rule](BY_ZONE.max(axis=3))] * 3)
    assert led_codes(rule, "colour-filter") == pytest.approx(wanted, abs=0.01)


def test_max_is_the_default():
    assert np.array_equal(led_codes(None), led_codes("max"))


def test_dca_gives_the_published_example():
    # Of 8 bins counted from 1, white is in bin 6 and the means are in bins 8, 2 and 5.
    led = lower_absent_colours(np.array(170.0), np.array([240.0, 40, 140]), bins=8, slack=2)
    assert led.tolist() == [170, 170 - 64, 170]


@pytest.mark.parametrize("scheme", ["colour-filter", "stencil-240"])
def test_dca_lowers_a_primary_by_its_bins_beyond_six(scheme):
    flat = np.full((2, 2, 3), (250.0, 40, 150))
    assert led_codes("dca", scheme, flat, (1, 1)).ravel() == pytest.approx(
        [250, 250 - 16 * (15 - 2 - 6), 250], abs=0.01
    )


def test_scc_picks_its_rule_by_the_zone_mean():
    codes = np.array([[[10.0, 40, 60], [50, 88, 140]]])
    wanted = [30, 255 * np.sqrt(64 / 255), 140]
    assert led_codes("scc", "colour-filter", codes, (1, 1)).ravel() == pytest.approx(
        wanted, abs=0.01
    )


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="Did you mean 'average'"):
        led_codes("avrage")


@given(st.integers(1, 300), st.integers(1, 300))
def test_every_zone_has_a_pixel_and_every_pixel_its_zone(pixels, zones):
    first, stop = spans(pixels, zones).T
    assert (first < stop).all()
    assert (first[0], stop[-1]) == (0, pixels)
    for pixel in range(pixels):
        zone = (2 * pixel + 1) * zones // (2 * pixels)
        assert first[zone] <= pixel < stop[zone]
