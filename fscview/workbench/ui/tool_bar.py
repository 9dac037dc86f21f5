"""The tool bar. In a narrow window the views fold into a list, so that Go live stays in sight."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QToolBar, QToolButton, QWidget

from fscview.workbench.ui.widgets import named, spaced


class ToolBar(QToolBar):
    def __init__(
        self,
        opening: QAction,
        views: Sequence[QAction],
        panes: Sequence[QAction],
        docks: Sequence[QAction],
        screens: QWidget,
        go: QAction,
    ) -> None:
        super().__init__("Tools", movable=False)
        self.setObjectName("tools")
        self.toggleViewAction().setVisible(False)
        # Hiding a view's own action would take it from its menu too.
        self._spread, self.views = QWidget(), named(QComboBox(), "View")
        row = spaced(QHBoxLayout(self._spread), 3)
        for index, view in enumerate(views):
            made = QToolButton()
            made.setDefaultAction(view)
            row.addWidget(made)
            self.views.addItem(view.iconText())
            view.toggled.connect(partial(self._follow, index))
        self.views.activated.connect(lambda index: views[index].trigger())
        self.addAction(opening)
        self.addSeparator()
        self._wide, self._narrow = self.addWidget(self._spread), self.addWidget(self.views)
        self._narrow.setVisible(False)
        self.addSeparator()
        self.addActions(panes)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self.addActions(docks)
        self.addSeparator()
        self.addWidget(screens)
        self.addAction(go)
        if made_for_go := self.widgetForAction(go):
            made_for_go.setProperty("role", "primary")

    def _follow(self, index: int, is_chosen: bool) -> None:
        if is_chosen:
            self.views.setCurrentIndex(index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        folded_px = self._spread.sizeHint().width() - self.views.sizeHint().width()
        wanted_px = self.sizeHint().width() + folded_px * self._narrow.isVisible()
        # Going live lengthens its button.
        fits = wanted_px + self.fontMetrics().horizontalAdvance("0000") <= self.width()
        self._wide.setVisible(fits)
        self._narrow.setVisible(not fits)
