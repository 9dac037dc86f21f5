"""Scrolls, schemes and stalls before the judge."""

import numpy as np
import pytest

from fscview import Panel, load_panel, load_picture, solve
from fscview.flashing.content import judge_scroll, passing_speed
from fscview.flashing.small import small_fields, small_light, small_picture
from fscview.flashing.watch import StallWatch, Watch
from fscview.optics.light import fused

PANEL = Panel.ideal((384, 216), (16, 9))


def flat(level):
    return np.full((45, 80, 3), level, np.float32)


@pytest.mark.parametrize(("speed", "rate_hz"), [(120, 0), (192, 4), (720, 15), (-480, 10)])
def test_bars_flash_at_their_speed_over_their_pitch(speed, rate_hz):
    bars = load_picture("pattern:bars", PANEL)
    found = judge_scroll(bars, (speed, 0))
    assert (found.rate_hz if found else 0) == pytest.approx(rate_hz, rel=0.05)
    assert not judge_scroll(bars, (0, speed))


def test_a_default_speed_is_slowed_only_where_it_would_flash():
    bars, block = (load_picture(f"pattern:{name}", PANEL) for name in ("bars", "block"))
    assert 1 < passing_speed(bars, 720) / 48 < 3
    assert passing_speed(bars, 720, 90) == 720
    assert passing_speed(block, 192) == 192


@pytest.mark.parametrize("scheme", ["rgb", "cfa4", "2f2cf", "stencil-240"])
@pytest.mark.parametrize("name", ["ideal", "mva-46"])
def test_the_small_light_is_the_fused_light_made_small(scheme, name):
    panel = load_panel(name, size=(320, 180), zones=(16, 9))
    drive = solve(load_picture("sample:coffee", panel), panel, scheme)
    wanted = fused(drive, panel)[1::2].reshape(45, 2, 80, 4, 3).mean(axis=(1, 3))
    assert np.abs(small_light(drive, panel) - wanted).mean() < 0.005
    assert np.abs(small_fields(drive, panel).sum(axis=0) - wanted).mean() < 0.005


def test_flashing_is_blamed_on_the_picture_or_on_the_scheme():
    strobe, pumping = Watch(), Watch()
    for frame in range(60):
        light = flat(0.5 + 0.2 * (frame // 3 % 2))
        strobe.see(frame / 60, light, light * np.float32(0.9))
        pumping.see(frame / 60, flat(0.7), light)
    assert strobe.content.rate_hz == pytest.approx(10) and not strobe.added
    assert pumping.added.rate_hz == pytest.approx(10) and not pumping.content


@pytest.mark.parametrize(
    ("level", "field", "extra", "every_s", "fails"),
    [
        (1.0, 0, 4, 1 / 15, True),
        (1.0, 1, 4, 1 / 15, True),
        (1.0, 2, 4, 1 / 15, True),
        (1.0, 1, 4, 0.3, True),
        (1.0, 1, 4, 0.4, False),
        (1.0, 1, 100, 1.0, False),
        # One more refresh of green makes a cycle 1.29 times as bright.
        (0.4, 1, 1, 0.1, True),
        (0.3, 1, 1, 0.1, False),
    ],
)
def test_stalls_flash_by_their_rate_and_by_the_light_that_is_held(
    level, field, extra, every_s, fails
):
    fields = np.stack([flat(level * primary) for primary in np.eye(3)])
    watch = StallWatch()
    found = [watch.stalled(n * every_s, field, extra, 3 / 240, lambda: fields) for n in range(12)]
    assert [bool(each) for each in found[:3]] == [False, False, fails]
    assert any(found) == fails
    assert not fails or found[-1].rate_hz == pytest.approx(1 / every_s, rel=0.05)


def test_three_stalls_by_chance_pass_and_a_fourth_fails():
    fields, watch = np.stack([flat(primary) for primary in np.eye(3)]), StallWatch()
    found = [watch.stalled(at, 1, 4, 3 / 240, lambda: fields) for at in (0, 0.1, 0.5, 0.7)]
    assert list(map(bool, found)) == [False, False, False, True]


def test_no_photograph_flashes_at_20_pixels_a_second(public_data):
    for path in sorted((public_data / "kodak").glob("*.png")):
        for size in ((768, 512), (320, 240)):
            picture = load_picture(path, Panel.ideal(size))
            assert not judge_scroll(picture, (20, 0)) and not judge_scroll(picture, (0, 20))


def test_a_picture_that_is_smaller_than_its_small_copy_is_stretched():
    picture = np.array([[[0, 0, 0], [1, 1, 1]]], np.float32)
    assert (small_picture(picture) == np.repeat([0, 1], 40)[:, None]).all()
