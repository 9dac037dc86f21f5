import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.live.layout import place
from fscview.live.schedule import BLACK, Wanted, refreshes_per_field, tracks_of, white_share

RGB = Wanted("rgb", 180, 3, 3, 3, 1 / 3)
TWO = Wanted("stencil-lpd", 120, 2, 2, 2, 1 / 2)
CFA4 = Wanted("cfa4", 240, 3, 12, 4, 1 / 3)


@pytest.mark.parametrize(
    ("refresh_hz", "wanted_hz", "hold"),
    [(240, 240, 1), (240, 180, 1), (240, 120, 2), (220, 120, 2), (210, 120, 1), (360, 180, 2),
     (480, 120, 4), (500, 180, 3), (60, 300, 1)],
)  # fmt: skip
def test_a_field_is_held_for_whole_refreshes(refresh_hz, wanted_hz, hold):
    assert refreshes_per_field(refresh_hz, wanted_hz) == hold


@given(st.floats(30, 1000), st.floats(30, 600))
def test_the_hold_is_the_longest_that_keeps_nine_tenths_of_the_rate(refresh_hz, wanted_hz):
    hold = refreshes_per_field(refresh_hz, wanted_hz)
    assert hold == 1 or refresh_hz / hold >= 0.9 * wanted_hz - 1e-6
    assert refresh_hz / (hold + 1) < 0.9 * wanted_hz


def test_cfa4_repeats_its_colours_sooner_than_its_frames():
    (track,) = tracks_of([CFA4], 240)
    assert (track.refreshes_per_cycle, track.refreshes_per_frame) == (3, 4)
    assert [track.field_at(refresh) for refresh in range(14)] == [*range(12), 0, 1]


def test_two_schemes_are_matched_to_the_dimmer():
    tracks = tracks_of([TWO, RGB], 180)
    assert [track.level for track in tracks] == pytest.approx([2 / 3, 1])
    assert white_share(tracks) == pytest.approx(1 / 3)


def test_padding_with_black_equals_the_frame_rates_and_the_luminance():
    two, rgb = tracks_of([TWO, RGB], 240, pad=True)
    assert [two.field_at(refresh) for refresh in range(6)] == [0, 1, BLACK, 0, 1, BLACK]
    assert two.refreshes_per_frame == rgb.refreshes_per_frame == two.refreshes_per_cycle == 3
    assert two.level == pytest.approx(rgb.level)


def test_padding_makes_a_steady_picture_flash():
    steady, _ = tracks_of([Wanted("colour-filter", 60, 1, 1, 1), RGB], 240, pad=True)
    assert steady.refreshes_per_cycle == 3


def test_a_panel_is_centred_pixel_for_pixel_unless_it_is_too_large():
    small, large = place([(100, 50), (800, 400)], (400, 300))
    assert (small.left, small.bottom, small.size) == (50, 125, (100, 50))
    assert (large.left, large.bottom, large.size) == (200, 100, (200, 100))
