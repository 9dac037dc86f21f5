import json

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import distance_transform_edt, uniform_filter
from skimage.color import deltaE_ciede2000, xyz2lab

import fscview
from fscview.colour.spaces import SRGB_TO_XYZ
from fscview.metrics.local import Errors, halo, worst_de00, worst_shimmer
from fscview.optics.light import fused


def lab(picture):
    return xyz2lab(picture @ SRGB_TO_XYZ.T)


def square_at(x, level=1.0, ground=0.02):
    picture = np.full((64, 256, 3), ground, np.float32)
    picture[27:37, x : x + 10] = level
    return picture


def test_the_worst_square_is_that_of_an_independent_filter():
    target, seen = np.random.default_rng(0).random((2, 40, 320, 3), np.float32)
    means = uniform_filter(deltaE_ciede2000(lab(target), lab(seen)), 5)[2:-2, 2:-2]
    y, x = np.unravel_index(means.argmax(), means.shape)
    spot = worst_de00(seen, target)
    assert (spot.value, spot.x, spot.y) == pytest.approx((means.max(), x + 2.5, y + 2.5), abs=0.02)


def test_halo_is_the_light_near_something_bright_less_that_far_from_it():
    target = square_at(40, ground=0)
    pitches = distance_transform_edt(target[..., 0] == 0, sampling=(4 / 64, 32 / 256))
    seen = target + (0.001 + 0.01 * np.exp(-(pitches**2)))[..., None].astype(np.float32)
    near = (pitches > 0) & (pitches <= 2)
    spot = halo(seen, target, (32, 4))
    assert spot.value == pytest.approx(0.01 * np.exp(-(pitches[near] ** 2)).mean(), rel=0.08)
    assert abs(spot.x - 45) < 8 and abs(spot.y - 32) < 8
    assert halo(seen, square_at(40), (32, 4)) is halo(seen, target, (1, 1)) is None


def test_shimmer_is_the_change_of_the_error_along_the_motion():
    before = Errors.of(square_at(40, 0.5), square_at(40))
    steady, dimmer = (Errors.of(square_at(47, level), square_at(47)) for level in (0.5, 0.4))
    assert worst_shimmer(before, steady, (7, 0)).value == pytest.approx(0, abs=1e-4)
    spot = worst_shimmer(before, dimmer, (7, 0))
    assert spot.value == pytest.approx(116 * (np.cbrt(0.5) - np.cbrt(0.4)), abs=0.01)
    assert 47 < spot.x < 57


@pytest.fixture
def measured(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def rows(*arguments):
        outcome = cli("measure", *arguments, "--zones", "16x4", "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return rows


def test_a_throbbing_square_is_found_as_a_video_a_scroll_and_a_target(measured, tmp_path):
    dark = ((30 / 255 + 0.055) / 1.055) ** 2.4
    panel, lightness = fscview.Panel.ideal((256, 64), (16, 4)), []
    for frame, x in enumerate(range(123, 141, 2)):
        target = square_at(x, ground=dark)
        Image.fromarray(np.where(target == 1, 255, 30).astype(np.uint8)).save(f"f{frame}.png")
        seen = fused(fscview.solve(target, panel, "stencil-240"), panel)
        lightness.append(lab(seen)[27:37, x : x + 10, 0])
    change = np.abs(np.diff(lightness, axis=0))
    wanted = np.lib.stride_tricks.sliding_window_view(change, (4, 4), (1, 2)).mean((3, 4)).max()
    assert wanted > 2
    moving = "--scheme", "stencil-240,rgb", "--speed", 120
    target = "pattern:square", "--width-px", 10, "--background", "30,30,30", "--size", "256x64"
    for scene in (["f%d.png"], ["f0.png"], target, [*target, "--path", "sweep", "--frames", 9]):
        throbs, exact = measured(*scene, *moving)
        # A video's motion is only estimated.
        close = 0.1 if scene == ["f%d.png"] else 0.001
        assert throbs["worst_shimmer"] == pytest.approx(wanted, rel=close), scene
        assert throbs["mean_de00"] < 0.1 < 5 < throbs["worst_de00"]
        assert abs(throbs["worst_shimmer_x"] - 128 - 2 * throbs["worst_shimmer_frame"]) <= 5
        assert (exact["worst_shimmer"], exact["relative_cbu"]) == pytest.approx((0, 1), abs=1e-3)
    assert measured("f0.png", "--scheme", "stencil-240")[0]["worst_shimmer"] is None
    [whole] = measured("f%d.png", "--scheme", "stencil-240")
    series = measured("f%d.png", "--scheme", "stencil-240", "--per-frame", "--plot", "a.svg")
    assert [row["frame"] for row in series] == list(range(9))
    assert whole["worst_de00"] == series[whole["worst_de00_frame"]]["worst_de00"]
    assert whole["worst_de00"] == max(row["worst_de00"] for row in series)
    assert "Time (s)" in (tmp_path / "a.svg").read_text("utf-8")


def test_a_region_limits_the_figures(measured):
    codes = np.zeros((64, 256, 3), np.uint8)
    codes[:, :128] = np.random.default_rng(0).integers(0, 256, (64, 128, 3))
    Image.fromarray(codes).save("half.png")
    whole, left, dark = (
        measured("half.png", "--scheme", "two-field", *region)[0]
        for region in ([], ["--region", "0,0,128,64"], ["--region", "32x64+224+0"])
    )
    for key in ("mean_de00", "pdr", "relative_power"):
        assert (left[key], dark[key]) == pytest.approx((2 * whole[key], 0), rel=0.1, abs=1e-3)
    assert (left["worst_de00"], dark["relative_cbu"]) == (whole["worst_de00"], None)
    assert dark["worst_de00_x"] > 224


def test_a_still_background_breaks_up_even_when_the_target_is_compensated(measured):
    scene = "pattern:disc", "--size", "128x64", "--path", "circle", "--frames", 2, "--compensate"
    on_black, on_picture = (
        measured(*scene, "--scheme", "rgb", "--background", each)[0]["relative_cbu"]
        for each in ("black", "sample:coffee")
    )
    assert on_black < 0.3 < 0.7 < on_picture


def test_an_exact_scheme_has_no_shimmer_where_a_pan_comes_into_view():
    (row,) = fscview.sweep("pattern:subtitles", scheme="rgb", size=(384, 256), frames=30)
    assert row["worst_shimmer"] < 0.01
