import numpy as np
import pytest
from PIL import Image

from fscview.export.figures import plotted
from fscview.export.tiles import Tile, lay_out
from fscview.files import fonts


def sheet(name, _folder):
    return lay_out([Tile(np.zeros((4, 4, 3), np.uint8), name)])


def plot(name, folder):
    with plotted(folder / "plot.png", (1, 0.5), [name]) as figure:
        figure.text(0.1, 0.3, name)
    with Image.open(folder / "plot.png") as picture:
        return np.array(picture)


@pytest.mark.parametrize("draw", [sheet, plot])
@pytest.mark.parametrize("names", [("面板", "方案"), ("パネル", "ほうし"), ("패널", "방식")])
def test_two_names_are_not_the_same_row_of_boxes(draw, names, tmp_path):
    if fonts.drawable(names[0]) != names[0]:
        pytest.skip("no CJK font is installed")
    assert (draw(names[0], tmp_path) != draw(names[1], tmp_path)).any()


def test_a_character_that_no_font_has_is_given_by_number(monkeypatch, caplog):
    monkeypatch.setattr(fonts, "_installed", list)
    assert fonts.drawable("a𓀀é") == "a<U+13000>é"
    assert "no installed font" in caplog.text
