from dataclasses import replace

import numpy as np
import pytest

from fscview import Drive, Panel, measure, solve
from fscview.metrics.flicker import sensitivity
from fscview.panel.timing import Timing

PANEL = Panel.ideal((160, 90), (4, 4))
WHITE = np.ones((90, 160, 3), np.float32)


@pytest.mark.parametrize(
    ("area_deg", "cd_per_m2", "rate_hz", "published"),
    [
        ((47, 28), 100, 50, 49.02),
        ((47, 28), 100, 60, 24.74),
        ((47, 28), 100, 80, 6.087),
        ((47, 28), 100, 120, 0.3617),
        ((47, 28), 20, 60, 12.32),
        ((47, 28), 500, 60, 40.90),
        ((2, 2), 100, 60, 1.630),
    ],
)
def test_sensitivity_matches_the_authors_program(area_deg, cd_per_m2, rate_hz, published):
    assert sensitivity(rate_hz, cd_per_m2, *area_deg) == pytest.approx(published, rel=0.005)


@pytest.mark.parametrize(("level", "published"), [(1, 24.74), (0.2, 12.32)])
def test_a_wide_screen_at_one_diagonal_is_47_by_28_degrees(level, published):
    found = measure(solve(level * WHITE, PANEL), level * WHITE, PANEL)
    assert found.local_flicker == pytest.approx(found.flicker)
    assert found.flicker_visibility == pytest.approx(found.flicker * published, rel=0.01)


def test_only_the_lit_area_counts_toward_visibility():
    panel = Panel.ideal((560, 117), (1, 1))  # 10 pixels a degree
    block = np.zeros((117, 560, 3), np.float32)
    block[10:30, 50:70] = 1
    found = measure(solve(block, panel), block, panel)
    assert found.flicker_visibility == pytest.approx(found.local_flicker * 1.630, rel=0.01)


def test_opposite_phases_cancel_over_the_screen_but_not_locally():
    lc = np.zeros((2, 90, 160))
    lc[0, :, :80] = lc[1, :, 80:] = 1
    found = measure(Drive(np.ones((2, 4, 4, 3)), lc), WHITE, PANEL)
    assert (found.flicker, found.local_flicker) == pytest.approx((0, 2), abs=1e-5)


@pytest.mark.parametrize(("scheme", "level"), [("colour-filter", 1), ("rgb", 0)])
def test_steady_light_and_darkness_have_no_flicker(scheme, level):
    found = measure(solve(level * WHITE, PANEL, scheme), level * WHITE, PANEL)
    assert found.local_flicker == found.flicker_visibility == 0


def test_flicker_of_unequal_fields_is_the_fundamental_of_their_waveform():
    panel = replace(PANEL, timing=Timing(led_duty=0.5))
    shares, luminances = (1, 3, 2), (0.2126, 0.7152, 0.0722)
    fields = (np.repeat([0, y / n], 500 * n) for n, y in zip(shares, luminances, strict=True))
    spectrum = np.abs(np.fft.rfft(np.concatenate(list(fields))))
    found = measure(solve(WHITE, panel, field_shares=shares), WHITE, panel)
    assert found.local_flicker == pytest.approx(2 * spectrum[1] / spectrum[0], rel=1e-3)
