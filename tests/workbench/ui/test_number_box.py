import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest

from fscview.workbench.ui.number_box import NumberBox


@pytest.fixture
def typed(qtbot):
    def type_it(locale, text, places=0, most=100_000):
        box = NumberBox(" mm", places)
        qtbot.addWidget(box)
        box.setLocale(QLocale(locale))
        box.setRange(-most, most)
        box.setValue(7)
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        return box

    return type_it


@pytest.mark.parametrize("places", [0, 1, 2])
@pytest.mark.parametrize("locale", ["de_DE", "en_US", "fr_FR", "de_CH", "C"])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        ("-,25", -0.25),
        ("239,76", 239.76),
        ("0.125", 0.125),
        ("1..5", 7),
    ],
)
def test_both_decimal_marks_are_taken(typed, locale, places, text, value):
    assert typed(locale, text, places).value() == value


def test_it_is_shown_in_the_locale_s_own_way(typed):
    assert typed("de_DE", "1.5").text() == "1,5 mm"
    assert typed("en_US", "240,0").text() == "240 mm"
    assert typed("en_US", "2", places=2).text() == "2.00 mm"


def test_thousands_keep_their_mark_where_they_are_in_range(typed):
    assert typed("en_US", "1,500").value() == typed("de_DE", "1.500").value() == 1500
    assert typed("en_US", "1,500.5").value() == 1500.5
    assert typed("de_DE", "1.125", most=2).value() == 1.125
