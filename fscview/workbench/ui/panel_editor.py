"""The panel editor: a control for each declared key of the selected pane's panel."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from fscview.panel.keys import TABLES
from fscview.workbench.model.controls import PANEL_KEYS
from fscview.workbench.model.events import Rendered
from fscview.workbench.model.session import Changed, Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui.editors import Row, page_of
from fscview.workbench.ui.widgets import Line, button, label, named, spaced


class PanelEditor(QWidget):
    """`rows` are by the name of their setting. They are made when first seen."""

    def __init__(self, session: Session, save: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.rows: dict[str, Row] = {}
        self._title = Line()
        self._title.setProperty("role", "title")
        self.tables, self._pages = named(QComboBox(), "Part of the panel"), QStackedWidget()
        self.tables.addItems(list(TABLES.values()))
        self.tables.currentIndexChanged.connect(self._pages.setCurrentIndex)
        self.save = button("Save panel…", save, "primary")
        self.warning = label(role="problem", wrap=True)
        self.warning.setMargin(8)
        top, row = spaced(QVBoxLayout(), 4, (8, 0, 8, 0)), QHBoxLayout()
        row.addWidget(self.tables, 1)
        row.addWidget(self.save)
        top.addWidget(self._title)
        top.addLayout(row)
        column = spaced(QVBoxLayout(self), 2)
        column.addLayout(top)
        column.addWidget(self._pages, 1)
        column.addWidget(self.warning)
        session.on(Changed, self._follow)
        session.on(Rendered, self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        for table in () if self.rows else TABLES:
            listed = [each for key, each in PANEL_KEYS.items() if key.rpartition(".")[0] == table]
            self._pages.addWidget(page_of(listed, self._session, self.rows))
        self._follow(event)

    def _follow(self, _event: object) -> None:
        workspace, facts = self._session.workspace, self._session.facts
        if facts is None or not self.isVisible():
            return
        edited = ", changed" * bool(workspace.setup.set)
        self._title.setText(f"Pane {PANE_LETTERS[workspace.selected]}: {facts.panel}{edited}")
        self.warning.setText(facts.warning or "")
        self.warning.setVisible(facts.warning is not None)
        for row in self.rows.values():
            row.follow(workspace, facts)
