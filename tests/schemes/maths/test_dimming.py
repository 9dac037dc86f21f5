import numpy as np
import pytest
from colour.models import eotf_inverse_sRGB, eotf_sRGB
from hypothesis import given
from hypothesis import strategies as st

from fscview import InputError, Panel, load_picture, measure, solve
from fscview.optics.light import fused
from fscview.schemes.maths.dimming import lower_absent_colours
from fscview.schemes.maths.zones import spans
from fscview.schemes.recipe import Recipe
from fscview.schemes.solver import Solver

CODES = np.random.default_rng(3).integers(0, 256, (8, 12, 3)) * np.linspace(0.1, 1, 12)[:, None]
CODES = (CODES * (1, 0.3, 0.8)).round()
BY_ZONE = CODES.reshape(2, 4, 3, 4, 3).swapaxes(1, 2).reshape(2, 3, 16, 3)


def led_codes(rule, scheme="stencil-240", codes=CODES, zones=(3, 2), **settings):
    panel = Panel.ideal(codes.shape[1::-1], zones)
    drive = solve(eotf_sRGB(codes / 255), panel, scheme, dimming=rule, **settings)
    return 255 * eotf_inverse_sRGB(drive.led[0])


def block_shown(rule, block=255, ground=0, side=20, scheme="colour-filter"):
    """The codes that a still eye sees on a grey block in the middle of the panel."""
    panel, codes = Panel.ideal((320, 240), (16, 12)), np.full((240, 320, 3), ground)
    inside = np.s_[120 - side // 2 : 120 + side // 2, 160 - side // 2 : 160 + side // 2]
    codes[inside] = block
    drive = solve(eotf_sRGB(codes / 255), panel, scheme, dimming=rule)
    return 255 * eotf_inverse_sRGB(fused(drive, panel)[inside])


def imf(zones):
    return np.quantile(zones[zones > 0], zones.max(axis=2) / 255, method="inverted_cdf")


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


@pytest.mark.parametrize("rule", SIMPLE)
def test_read_directly_a_code_is_the_leds_drive(rule):
    wanted = np.dstack([SIMPLE[rule](BY_ZONE[..., primary]) for primary in range(3)])
    led = eotf_sRGB(led_codes(rule, zone_code="direct") / 255)
    assert 255 * led == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize(("rule", "white"), [("max", 250), ("average", 170)])
def test_dca_takes_its_white_rule_and_its_bins(rule, white):
    codes = np.array([[[250.0, 40, 140], [90, 40, 90]]])
    led = led_codes("dca", "colour-filter", codes, (1, 1), dca_rule=rule, dca_bins=8, dca_slack=2)
    # Counted from 0, the means are in bins 5, 1 and 3, and white is in bin 7 or 5.
    lowered = {"max": [0, 4, 2], "average": [0, 2, 0]}[rule]
    assert led.ravel() == pytest.approx(white - 32 * np.array(lowered), abs=0.01)


@pytest.mark.parametrize(
    ("segments", "rule"), [((8, 0, 0), "average"), ((0, 8, 0), "root"), ((0, 0, 8), "max")]
)
def test_scc_with_one_kind_of_segment_is_that_rule(segments, rule):
    assert led_codes("scc", scc_segments=segments) == pytest.approx(led_codes(rule), abs=0.01)


@pytest.mark.parametrize(
    ("rule", "settings", "message"),
    [
        ("scc", {"scc_segments": (1, 2, 4)}, "add up to 8"),
        ("dca", {"dca_bins": 4}, "slack, 6, must be less than the 4 DCA bins"),
    ],
)
def test_parameters_that_do_not_add_up_are_refused(rule, settings, message):
    with pytest.raises(InputError, match=message):
        led_codes(rule, **settings)


@pytest.mark.parametrize("rule", ["imf", "dca"])
@pytest.mark.parametrize("scheme", ["colour-filter", "stencil-240", "two-field"])
def test_a_bright_block_on_black_stays_lit(rule, scheme, caplog):
    assert block_shown(rule, 200, side=80, scheme=scheme)[40, 40] == pytest.approx(200, abs=3)
    assert not caplog.records


@pytest.mark.parametrize("rule", ["imf", "dca"])
def test_a_block_lost_to_a_nearly_black_ground_is_warned_of(rule, caplog):
    assert block_shown(rule, 200, ground=2).max() < 10
    assert f"{rule} gives some bright details" in caplog.text


def test_a_video_is_warned_of_once(caplog):
    target = np.full((8, 8, 3), 0.001, np.float32)
    target[0, 0] = 0.5
    solver = Solver(Panel.ideal((8, 8), (2, 2)), Recipe("colour-filter", dimming="imf"))
    solver.solve(target), solver.solve(target)
    assert len(caplog.records) == 1


@pytest.mark.parametrize("scheme", ["colour-filter", "stencil-240", "stencil-180", "two-field"])
@pytest.mark.parametrize("side", [4, 20, 70])
def test_fit_keeps_a_white_block_white(scheme, side):
    assert block_shown("fit", side=side, scheme=scheme).mean(axis=(0, 1)).min() >= 250


@pytest.mark.parametrize("scheme", ["colour-filter", "stencil-240", "stencil-180"])
def test_fit_is_truer_than_max_for_a_little_more_power(scheme):
    panel = Panel.ideal((320, 240), (16, 12))
    target = load_picture("sample:chelsea", panel)
    fit, most = (
        measure(solve(target, panel, scheme, dimming=rule), target, panel)
        for rule in ("fit", "max")
    )
    assert fit.mean_de00 < most.mean_de00
    assert fit.relative_power < 1.15 * most.relative_power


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
