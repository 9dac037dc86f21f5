import pytest

from fscview.observer.text import Text, paint

pytestmark = pytest.mark.usefixtures("qapp")


def painted(words):
    return paint(Text(words, 0.4, 0.6, 0.05), (800, 600))


def test_markup_is_drawn_as_it_was_typed():
    assert painted("<b>x</b>").rgba.shape[1] > 5 * painted("x").rgba.shape[1]


def test_chinese_has_glyphs_of_its_own():
    from PySide6.QtGui import QFontDatabase

    if not QFontDatabase.families(QFontDatabase.WritingSystem.TraditionalChinese):
        pytest.skip("no Chinese font is installed")
    assert len({painted(character).rgba.tobytes() for character in "觀察者甲"}) == 4


@pytest.mark.parametrize("words", ["many words " * 80, "x" * 100])
def test_long_text_stays_in_its_box(words):
    overlay = painted(words)
    height, width, _ = overlay.rgba.shape
    assert 240 <= overlay.top < overlay.top + height <= 360
    assert overlay.rgba[..., 3].sum() > 2 * painted(words[:4]).rgba[..., 3].sum()
    assert 64 <= overlay.left < overlay.left + width <= 736
