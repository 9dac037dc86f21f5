import pytest

from tests.workbench.ui.bench import SMALL, opened


@pytest.fixture(scope="module")
def shared(qapp, tmp_path_factory):
    with opened(tmp_path_factory.mktemp("settings") / "workbench.ini") as bench:
        yield bench


@pytest.fixture
def bench(shared, qtbot):
    shared.session.path = None
    shared.session.change(SMALL)
    shared.preview.notice_bar.hide()
    shared.window.reset_layout()
    shared.canvas.fit()
    shared.canvas.setFocus()
    shared.settle()
    return shared
