"""The panes' metrics, a row each. Choosing a row selects its pane."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from fscview.workbench.model.captions import METRICS
from fscview.workbench.model.events import Measured, Predicted, Rendered
from fscview.workbench.model.session import Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui.theme import current_theme
from fscview.workbench.ui.widgets import button, tip

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SHARE = Qt.ItemDataRole.UserRole
_CLOSE = len(METRICS) + 1


class _Bar(QStyledItemDelegate):
    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        super().paint(painter, option, index)
        if (share := index.data(_SHARE)) is not None:
            box = QRectF(option.rect)
            length = box.width() - option.fontMetrics.horizontalAdvance("0000%") - 8
            bar = QRectF(box.left() + 4, box.center().y() - 3, length * share, 6)
            painter.fillRect(bar, QColor(current_theme().accent))


class MetricsTable(QTableWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(0, _CLOSE + 1)
        self._session = session
        self.setAccessibleName("Metrics")
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.setItemDelegateForColumn(1, _Bar(self))
        digit = self.fontMetrics().horizontalAdvance("0")
        headings = [("Pane", ""), *((each.heading, each.meaning) for each in METRICS), ("", "")]
        for column, (heading, meaning) in enumerate(headings):
            item = QTableWidgetItem(heading)
            item.setToolTip(meaning and tip(meaning))
            item.setTextAlignment(_RIGHT if column else _LEFT)
            self.setHorizontalHeaderItem(column, item)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(heading) + 3 * digit)
        for column in (0, 1):
            self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self._set_rows(len(session.workspace.panes))
        self.currentCellChanged.connect(lambda row, *_: session.set("selected", max(row, 0)))
        session.on(Rendered, self._show)
        session.on(Measured, self._show)
        session.on(Predicted, self._show)

    def as_text(self) -> str:
        """Tab-separated, for a spreadsheet."""
        headings = ["Pane", *(metric.heading for metric in METRICS)]
        rows = [
            [self._item(row, column).text() for column in range(_CLOSE)]
            for row in range(self.rowCount())
        ]
        return "\n".join("\t".join(row) for row in (headings, *rows))

    def _item(self, row: int, column: int) -> QTableWidgetItem:
        if (item := self.item(row, column)) is None:
            item = QTableWidgetItem()
            item.setTextAlignment(_RIGHT if column else _LEFT)
            self.setItem(row, column, item)
        return item

    def _set_rows(self, count: int) -> None:
        self.setRowCount(count)
        self.setColumnHidden(_CLOSE, count == 1)
        for row in range(count):
            if self.cellWidget(row, _CLOSE) is None:
                close = button("×", partial(self._close, row), "quiet")
                close.setToolTip(f"Close pane {PANE_LETTERS[row]}")
                close.setAccessibleName(close.toolTip())
                close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                self.setCellWidget(row, _CLOSE, close)
        rows_px = count * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows_px + 4)

    def _close(self, row: int) -> None:
        self._session.change(self._session.workspace.without_pane(row))

    def _show(self, _event: object) -> None:
        rendered, figures = self._session.rendered, self._session.figures
        if rendered is None:
            return
        with QSignalBlocker(self):
            if self.rowCount() != len(rendered.panes):
                self._set_rows(len(rendered.panes))
            self.setCurrentCell(rendered.workspace.selected, 0)
        breakups = {row: each["relative_cbu"] or 0 for row, each in figures.items()}
        longest = max([1.0, *breakups.values()])
        for row, pane in enumerate(rendered.panes):
            name = rendered.workspace.panes[row].scheme
            if facts := pane.facts:
                name = f"{facts.scheme} on {facts.panel}"
            self._item(row, 0).setText(f"{PANE_LETTERS[row]}   {name}")
            self._item(row, 1).setData(_SHARE, breakups[row] / longest if row in figures else None)
            known, rated = dict(figures.get(row, {})), self._session.ratings.get(row)
            if row in self._session.ratings:
                known["rating"] = rated.rating if rated else None
            for column, metric in enumerate(METRICS, 1):
                waiting = "–" if pane.problem else "…"
                item = self._item(row, column)
                item.setText(metric.text(known) if metric.key in known else waiting)
                item.setToolTip(tip(rated.words) if rated and metric.key == "rating" else "")
