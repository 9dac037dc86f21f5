"""The settings of the selected pane, and of the motion and the eye that all panes share."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from fscview.workbench.model import controls
from fscview.workbench.model.events import Rendered
from fscview.workbench.model.session import Changed, Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui.editors import Row, page_of
from fscview.workbench.ui.widgets import button, label, spaced

_WIDTH_DIGITS = 39
_PAGES = {
    "Motion": controls.EYE,
    "Scheme": controls.SCHEME,
    "Panel": controls.PANEL,
    "Scene": controls.SCENE,
}


class SettingsPages(QWidget):
    """`rows` are by the name of their setting."""

    def __init__(self, session: Session, edit_panel: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.rows: dict[str, Row] = {}
        self._title, self._summary = label(role="title"), label(role="hint", wrap=True)
        self.warning = label(role="problem", wrap=True)
        self.warning.hide()
        self.tabs = QTabWidget(usesScrollButtons=False)
        self.tabs.setEnabled(False)
        for name, listed in _PAGES.items():
            self.tabs.addTab(page_of(listed, session, self.rows), name)
        self.edit_panel = button("Edit every key of the panel…", edit_panel)
        self.edit_panel.hide()
        self.tabs.currentChanged.connect(
            lambda index: self.edit_panel.setVisible(self.tabs.tabText(index) == "Panel")
        )
        about = spaced(QVBoxLayout(), 2, (8, 0, 8, 2))
        about.addWidget(self._title)
        about.addWidget(self._summary)
        self._summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._summary.setMinimumHeight(2 * self._summary.fontMetrics().lineSpacing() + 2)
        self.warning.setMargin(8)
        column = spaced(QVBoxLayout(self), 2)
        column.addLayout(about)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.edit_panel)
        # Below the sliders, so that it does not move one that is being dragged.
        column.addWidget(self.warning)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * _WIDTH_DIGITS)
        session.on(Changed, self._follow)
        session.on(Rendered, self._follow)

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), 400)

    def _follow(self, _event: object) -> None:
        workspace, facts = self._session.workspace, self._session.facts
        if facts is None:
            return
        self.tabs.setEnabled(True)
        self._title.setText(f"Pane {PANE_LETTERS[workspace.selected]}: {facts.scheme}")
        self._summary.setText(facts.summary)
        self.warning.setText(facts.warning or "")
        self.warning.setVisible(facts.warning is not None)
        for row in self.rows.values():
            row.follow(workspace, facts)
