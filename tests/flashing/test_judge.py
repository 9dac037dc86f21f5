"""Cases on either side of each of WCAG 2's thresholds."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.flashing.content import judge_ahead
from fscview.flashing.judge import Judge
from fscview.flashing.small import small_picture
from fscview.safety import Pace

WIDTH, HEIGHT = 640, 360
RED, BLACK, WHITE = (1, 0, 0), (0, 0, 0), (1, 1, 1)


def judged(one, other, rate_hz=10, where=np.s_[:], sine=False, across_deg=None):
    ends = np.zeros((2, HEIGHT, WIDTH, 3), np.float32)
    ends[0][where], ends[1][where] = one, other
    first, second = map(small_picture, ends)
    judge = Judge(across_deg)
    for frame in range(240):
        phase = frame * rate_hz / 120 + 1e-6
        mix = (1 - math.cos(2 * math.pi * phase)) / 2 if sine else phase % 1 >= 0.5
        judge.see(frame / 120, first + (second - first) * np.float32(mix))
    return judge.found


@pytest.mark.parametrize("sine", [False, True])
@pytest.mark.parametrize(("rate_hz", "fails"), [(1, 0), (3, 0), (3.3, 1), (15, 1), (30, 1)])
def test_more_than_three_flashes_in_a_second_fail(rate_hz, fails, sine):
    found = judged(BLACK, WHITE, rate_hz, sine=sine)
    assert bool(found) == fails
    if fails:
        assert (found.rate_hz, found.area) == pytest.approx((rate_hz, 1), rel=0.1)


@pytest.mark.parametrize(("flashes", "fails"), [(3, False), (4, True)])
def test_a_short_burst_counts_by_its_flashes_and_not_by_its_rate(flashes, fails):
    def picture(time_s):
        frame = int(time_s * 60) - 90
        return np.full((9, 16, 3), 0 <= frame < 4 * flashes and frame % 4 < 2, np.float32)

    found = judge_ahead(picture, 3)
    assert bool(found) == fails
    assert not fails or "at 15 Hz over 100% of the screen, from 1.5 s" in found.sentence()


@pytest.mark.parametrize(
    ("darker", "brighter", "fails"),
    [
        (0.2, 0.295, False),
        (0.2, 0.305, True),
        (0.0, 0.1, True),
        (0.79, 1.0, True),
        (0.81, 1.0, False),
        (1.0, 1.3, True),
    ],
)
def test_a_flash_changes_luminance_by_a_tenth_from_under_0_8_or_to_above_white(
    darker, brighter, fails
):
    assert bool(judged(darker, brighter)) == fails


def _uv(colour):
    x, y, z = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]] @ (
        np.array(colour)
    )
    return np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z), y


@pytest.mark.parametrize(
    ("red", "other", "fails"),
    [
        ((0.3, 0, 0), (0.064, 0.064, 0.064), True),
        ((0.3, 0, 0), (0.11, 0.05, 0.05), True),
        ((0.3, 0, 0), (0.13, 0.046, 0.046), False),
        ((0.243, 0.057, 0), (0, 0.05, 0.6), True),
        ((0.237, 0.063, 0), (0, 0.05, 0.6), False),
        ((0, 0.1, 0), (0, 0, 1), False),
    ],
)
def test_a_red_flash_needs_a_saturated_red_and_0_2_in_uv(red, other, fails):
    (one_uv, one_y), (other_uv, other_y) = _uv(red), _uv(other)
    assert abs(one_y - other_y) < 0.1
    assert (red[0] >= 0.8 * sum(red) and math.dist(one_uv, other_uv) > 0.2) == fails
    for colours in ((red, other), (other, red)):
        found = judged(*colours)
        assert bool(found and found.red) == bool(found) == fails


def test_a_dim_red_on_black_is_a_red_flash():
    assert judged((0.2, 0, 0), BLACK).sentence().startswith("The picture flashes saturated red at")


@pytest.mark.parametrize("across_deg", [None, 20])
@pytest.mark.parametrize("corner", [0, 3, 101])
@pytest.mark.parametrize(("share", "fails"), [(0.88, False), (1.12, True)])
def test_the_area_must_pass_0_006_steradians(share, fails, corner, across_deg):
    distance = WIDTH / 2 / math.tan(math.radians(10)) if across_deg else math.hypot(WIDTH, HEIGHT)
    side = round(distance * math.sqrt(0.006 * share))
    square = np.s_[corner : corner + side, corner : corner + side]
    assert bool(judged(BLACK, WHITE, where=square, across_deg=across_deg)) == fails


def test_a_large_area_that_is_spread_thin_passes():
    rows, columns = np.indices((HEIGHT, WIDTH))
    assert not judged(BLACK, WHITE, where=(rows % 64 < 24) & (columns % 64 < 24))
    assert judged(BLACK, WHITE, where=(rows % 64 < 40) & (columns % 64 < 40))


def test_a_fine_balanced_pattern_is_exempt():
    board = (np.indices((1080, 1920)).sum(axis=0) % 2).astype(np.float32)[..., None].repeat(3, 2)
    frames = board, 1 - board
    assert not judge_ahead(lambda time_s: frames[int(time_s * 20) % 2], 0.5, 20)


def test_codes_are_judged_as_the_light_that_they_give():
    def judged_codes(high):
        return judge_ahead(lambda t: np.full((9, 16, 4), high * (int(t * 20) % 2), np.uint8), 1)

    # Code 89 is 0.0999 of white.
    assert not judged_codes(88) and judged_codes(90)


@pytest.mark.parametrize("bursts", [False, True])
@given(st.lists(st.tuples(st.floats(0, 0.4), st.sampled_from([RED, BLACK, WHITE])), min_size=30))
def test_a_paced_control_passes_whatever_it_shows(bursts, presses):
    pace, judge, now_s = Pace(bursts), Judge(), 0.0
    for after_s, colour in presses:
        now_s += after_s
        now_s += pace.wait_s(now_s)
        pace.changed(now_s)
        assert not judge.see(now_s, np.full((9, 16, 3), colour, np.float32))
