from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fscview.drive import Drive
from fscview.panel.colour_model import IDEAL_COLOUR
from fscview.panel.model import Panel
from fscview.tether.bank import decode_bank, encode_bank, led_codes, pack_bits, unpack_bits
from fscview.tether.messages import Feature
from fscview.tether.plan import Delivery, plan_upload
from fscview.tether.settings import Settings
from fscview.tether.virtual import ANY_PANEL


def bank_of(drive, info=ANY_PANEL):
    header = plan_upload(Delivery(drive, Panel(drive.size, drive.zones)), info, Settings()).header
    return header, encode_bank(drive, header, info, IDEAL_COLOUR)


@pytest.mark.parametrize("bits", range(1, 17))
@given(data=st.data())
def test_codes_are_packed_most_significant_bit_first(bits, data):
    codes = data.draw(st.lists(st.integers(0, 2**bits - 1), min_size=1, max_size=30))
    digits = "".join(f"{code:0{bits}b}" for code in codes)
    digits += "0" * (-len(digits) % 8)
    expected = int(digits, 2).to_bytes(len(digits) // 8, "big")
    assert pack_bits(np.array(codes), bits) == expected
    assert unpack_bits(expected, bits, len(codes)).tolist() == codes


def test_a_bank_is_the_order_then_leds_and_lc_for_each_distinct_field():
    led = np.reshape([[1, 0x800 / 4095, 1 / 4095], [0, 0, 1]] * 2, (4, 1, 1, 3))
    lc = np.reshape([[0, 1], [0.2, 0.4]] * 2, (4, 1, 2))
    _, data = bank_of(Drive(led, lc), replace(ANY_PANEL, features=Feature.ANY_SHAPE, lc_bits=8))
    assert data == bytes.fromhex("00010001 FFF8000010 00FF 000000FFF0 3366")


def test_panel_codes_follow_the_panels_curve():
    info = replace(ANY_PANEL, features=Feature.ANY_SHAPE | Feature.PANEL_CODES, lc_bits=8)
    header, data = bank_of(Drive(np.ones((1, 1, 1, 3)), np.full((1, 1, 1), 0.4**2.2)), info)
    assert data[-1] == 102
    assert decode_bank(header, data, info).lc.item() == pytest.approx(0.4**2.2)


def test_filters_exposure_and_rate_survive():
    rng = np.random.default_rng(0)
    filters = [[1, 0, 1], [0, 1, 0]]
    more = {"exposure": 0.25, "field_rate_hz": 239.76, "scheme": "色序", "filters": filters}
    drive = Drive(rng.random((2, 3, 5, 3)), rng.random((2, 7, 9, 2)), fields_per_frame=1, **more)
    back = decode_bank(*bank_of(drive), ANY_PANEL)
    assert (back.exposure, back.field_rate_hz, back.scheme) == (0.25, 239.76, "色序")
    assert (back.filters.tolist(), back.fields_per_frame) == (filters, 1)
    np.testing.assert_allclose(back.lc, drive.lc, atol=0.51 / 4095)


@pytest.mark.parametrize("note", [b"\xff", b"[]", b'{"exposure": -1}', b"[" * 5000], ids=range(4))
def test_a_foreign_note_is_passed_over(note):
    header, data = bank_of(Drive(np.ones((1, 1, 1, 3)), np.ones((1, 2, 2))))
    data = data[: -header.note_bytes] + note
    assert decode_bank(replace(header, note_bytes=len(note)), data, ANY_PANEL).exposure == 1


@given(st.floats(0, 1))
def test_no_led_exceeds_the_cap_and_colours_keep_their_proportions(cap):
    full, half = led_codes(np.array([1, 0.5]), 8, cap)
    assert cap * 255 - 1 <= full <= cap * 255
    assert abs(half - cap * 127.5) <= 1
