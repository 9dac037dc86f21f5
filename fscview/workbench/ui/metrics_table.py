"""The panes' metrics, a row each. Where they do not fit across, they go on in a band below."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QSizePolicy,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from fscview.metrics.declared import METRICS
from fscview.workbench.model.captions import pane_titles
from fscview.workbench.model.events import Measured, Predicted, Rendered
from fscview.workbench.model.session import Pointed, Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui import saving
from fscview.workbench.ui.theme import current_theme
from fscview.workbench.ui.widgets import button, tip

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SHARE, _PLACE = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_KEYS = (
    *("relative_cbu", "rating", "mean_de00", "pdr", "mean_s_de00", "relative_power"),
    *("local_flicker", "flicker_visibility", "phantom_array_visibility"),
    *("worst_de00", "halo", "worst_shimmer"),
)
_OF_A_MONITOR = ("live_cbu", "live_de00", "stray_light")
_NAME_DIGITS, _LETTER_DIGITS, _BAR_DIGITS, _CLOSE_DIGITS = 22, 3, 12, 3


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
            length = max(0, box.width() - option.fontMetrics.horizontalAdvance("0000%") - 8)
            bar = QRectF(box.left() + 4, box.center().y() - 3, length * share, 6)
            painter.fillRect(bar, QColor(current_theme().accent))


class MetricsTable(QTableWidget):
    """Choosing a row selects its pane. A click on a figure that has a place points to it."""

    def __init__(self, session: Session) -> None:
        super().__init__(0, 0)
        self._session = session
        self._bands: list[tuple[str, ...]] = []
        self._panes = 0
        self.setAccessibleName("Metrics")
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        for header in (self.verticalHeader(), self.horizontalHeader()):
            header.hide()
            header.setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.setItemDelegateForColumn(1, _Bar(self))
        self.currentCellChanged.connect(self._select)
        self.cellClicked.connect(self._point)
        self.cellActivated.connect(self._point)
        session.on(Rendered, self._show)
        session.on(Measured, self._show)
        session.on(Predicted, self._show)
        self._show()

    def sizeHint(self) -> QSize:
        return QSize(0, self.rowCount() * self.verticalHeader().defaultSectionSize() + 4)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 2 * self.verticalHeader().defaultSectionSize() + 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show()

    def cell_of(self, pane: int, key: str) -> QTableWidgetItem:
        band = next(index for index, keys in enumerate(self._bands) if key in keys)
        return self._item(self._row(band, pane), self._bands[band].index(key) + 1)

    def as_text(self) -> str:
        """Tab-separated, for a spreadsheet."""
        rows = [["Pane", *(METRICS[key].label for key in self._keys())]]
        for pane, name in enumerate(self._names()):
            texts = (self.cell_of(pane, key).text() for key in self._keys())
            rows.append([f"{PANE_LETTERS[pane]}   {name}", *texts])
        return "\n".join("\t".join(row) for row in rows)

    def export(self) -> None:
        saving.save(self._session, self, "metrics", saving.TABLES, self._write)

    def _write(self, path: Path) -> None:
        """Every figure, unrounded, by the name that `measure` gives it."""
        known = [self._figures(pane) for pane in range(self._panes)]
        keys = list(dict.fromkeys(key for figures in known for key in figures))
        rows = [
            (letter, name, *map(figures.get, keys))
            for letter, name, figures in zip(PANE_LETTERS, self._names(), known, strict=False)
        ]
        saving.write_csv(path, (("pane", "title", *keys), rows))

    def _keys(self) -> tuple[str, ...]:
        has_monitor = any(pane.live_hz for pane in self._shown().workspace.panes)
        return _KEYS + _OF_A_MONITOR * has_monitor

    def _shown(self) -> Rendered:
        return self._session.rendered or Rendered(0, self._session.workspace, ())

    def _names(self) -> list[str]:
        shown = self._shown()
        return list(map(str, pane_titles(shown.workspace, [pane.facts for pane in shown.panes])))

    def _figures(self, pane: int) -> dict[str, float | None]:
        known = dict(self._session.figures.get(pane, {}))
        if pane in self._session.ratings:
            rated = self._session.ratings[pane]
            known["rating"] = rated.rating if rated else None
            known["phantom_array_visibility"] = rated.phantom_array if rated else None
        return known

    def _row(self, band: int, pane: int) -> int:
        """Pane −1 is the band's headings."""
        return band * (self._panes + 1) + pane + 1

    def _item(self, row: int, column: int) -> QTableWidgetItem:
        if (item := self.item(row, column)) is None:
            item = QTableWidgetItem()
            item.setTextAlignment(_RIGHT if column else _LEFT)
            if row % (self._panes + 1) == 0:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.setItem(row, column, item)
        return item

    def _arrange(self) -> None:
        """The fewest bands that fit. The names give way to the figures first."""
        text, keys = self.fontMetrics(), self._keys()
        digit, panes = text.horizontalAdvance("0"), len(self._shown().workspace.panes)
        close_px = _CLOSE_DIGITS * digit * (panes > 1)
        # With room for a scroll bar, so that its coming changes nothing.
        room_px = self.width() - close_px - 12
        for across in range(len(keys), 0, -1):
            bands = [keys[start : start + across] for start in range(0, len(keys), across)]
            widths = [
                max(max(text.horizontalAdvance(METRICS[k].label), 5 * digit) for k in column)
                + digit * 3 // 2
                for column in (keys[start::across] for start in range(across))
            ]
            if (spare_px := room_px - sum(widths)) >= _LETTER_DIGITS * digit:
                break
        bar_px = min(max(0, spare_px - _NAME_DIGITS * digit) // 2, _BAR_DIGITS * digit)
        widths[0] += bar_px
        if (bands, panes) != (self._bands, self._panes):
            self._bands, self._panes = bands, panes
            self._fill_headings()
        for column, width in enumerate([spare_px - bar_px, *widths, close_px]):
            self.setColumnWidth(column, width)

    def _fill_headings(self) -> None:
        self.setRowCount(0)
        self.setRowCount(self._row(len(self._bands), -1))
        self.setColumnCount(len(self._bands[0]) + 2)
        for band, keys in enumerate(self._bands):
            for column in range(self.columnCount()):
                heading = self._item(self._row(band, -1), column)
                if 0 < column <= len(keys):
                    heading.setText(METRICS[keys[column - 1]].label)
                    heading.setToolTip(tip(METRICS[keys[column - 1]].hint))
        for pane in range(self._panes if self._panes > 1 else 0):
            close = button("×", partial(self._close, pane), "quiet")
            close.setToolTip(f"Close pane {PANE_LETTERS[pane]}")
            close.setAccessibleName(close.toolTip())
            close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.setCellWidget(self._row(0, pane), self.columnCount() - 1, close)
        self.updateGeometry()

    def _close(self, pane: int) -> None:
        self._session.change(self._session.workspace.without_pane(pane))

    def _select(self, row: int, *_: int) -> None:
        if row >= 0 and (pane := row % (self._panes + 1) - 1) >= 0:
            self._session.set("selected", pane)

    def _point(self, row: int, column: int) -> None:
        if square := self._item(row, column).data(_PLACE):
            self._session.publish(Pointed(row % (self._panes + 1) - 1, tuple(square)))

    def _show(self, _event: object = None) -> None:
        shown = self._shown()
        with QSignalBlocker(self):
            self._arrange()
            if self.currentRow() % (self._panes + 1) - 1 != shown.workspace.selected:
                self.setCurrentCell(self._row(0, shown.workspace.selected), 0)
        breakups = {pane: each["relative_cbu"] or 0 for pane, each in self._session.figures.items()}
        longest = max([1.0, *breakups.values()])
        is_named = self.columnWidth(0) > _NAME_DIGITS / 2 * self.fontMetrics().horizontalAdvance(
            "0"
        )
        for pane, name in enumerate(self._names()):
            for band in range(len(self._bands)):
                item = self._item(self._row(band, pane), 0)
                item.setText(PANE_LETTERS[pane] + f"   {name}" * is_named)
                item.setToolTip(tip(name))
            share = breakups[pane] / longest if pane in breakups else None
            self.cell_of(pane, _KEYS[0]).setData(_SHARE, share)
            self._show_figures(pane, "–" if shown.panes and shown.panes[pane].problem else "…")

    def _show_figures(self, pane: int, waiting: str) -> None:
        known, rated = self._figures(pane), self._session.ratings.get(pane)
        words = (
            {"rating": rated.words, "phantom_array_visibility": rated.phantom_words}
            if rated
            else {}
        )
        for key in self._keys():
            item, x, y = self.cell_of(pane, key), known.get(f"{key}_x"), known.get(f"{key}_y")
            item.setText(METRICS[key].text(known[key]) if key in known else waiting)
            square, facts = None, self._shown().panes[pane].facts if known else None
            if facts and x is not None and y is not None:
                side = facts.worst_side_px
                square = x - side / 2, y - side / 2, side, side
                words[key] = f"At x {x:.0f}, y {y:.0f}. Click to see the place."
            font = self.font()
            font.setUnderline(square is not None)
            item.setFont(font)
            item.setData(_PLACE, square)
            item.setToolTip(tip(words[key]) if key in words else "")
