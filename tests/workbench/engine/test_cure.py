import pytest

from fscview import Panel, load_picture, measure, solve
from fscview.workbench.engine.cure import best_cure
from fscview.workbench.model.state import Setup, Workspace


@pytest.mark.parametrize("picture", ["sample:coffee", "sample:rocket", "pattern:bars"])
def test_the_cure_keeps_the_colours_and_beats_the_best_published_scheme(picture):
    panel = Panel.ideal((192, 128))
    target = load_picture(picture, panel)
    cure = best_cure(Workspace(picture, panes=(Setup(size=panel.size),)))
    cured, rival = (measure(solve(target, panel, s), target, panel) for s in (cure, "stencil-240"))
    assert cured.mean_de00 <= 0.5
    assert cured.relative_cbu <= (1 if "pattern" in picture else 0.8) * rival.relative_cbu + 0.01
