"""The pictures, with one zoom and pan, a wipe and a probe. It needs no OpenGL."""

from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from fscview.workbench.model.captions import Title
from fscview.workbench.model.events import Rendered
from fscview.workbench.model.requests import Probe
from fscview.workbench.model.session import Pointed, Session
from fscview.workbench.model.state import PART_NAMES
from fscview.workbench.model.viewport import Pair, Viewport
from fscview.workbench.ui import cells
from fscview.workbench.ui.cells import GAP_PX, Cell
from fscview.workbench.ui.theme import Theme, current_theme

_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_GRAB_PX = 8
_POINTED_ZOOM = 4.0
_RESIZED_MS = 120


class Canvas(QWidget):
    """`dividers` are the wipe's, as shares of the width. `probe` is a share of the picture."""

    def __init__(self, session: Session) -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Pictures")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 100)
        self._session = session
        self.cells: list[Cell] = []
        self.viewport = Viewport()
        self.dividers: list[float] = []
        self.probe: Pair = (0.5, 0.5)
        self.waiting_text = "Starting…"
        self._probed_pane: int | None = None
        self._marks_probe = self._is_strip = False
        self._dragged_from: QPointF | None = None
        self._dragged_divider: int | None = None
        self._drawn: QRectF | None = None
        self.pointed: Pointed | None = None
        self._resized = QTimer(self, singleShot=True, interval=_RESIZED_MS)
        self._resized.timeout.connect(self.report_room)
        session.on(Rendered, self._show)
        session.on(Pointed, self._point)

    def zoom_by(self, factor: float, about: Pair | None = None) -> None:
        self._look(self.viewport.zoomed(factor, about or self.viewport.centre))

    def fit(self) -> None:
        self.pointed = None
        self._look(Viewport())

    def show_actual_pixels(self) -> None:
        if self.cells:
            cell = self._selected_cell()
            shown_px = cell.picture_box(self.viewport).width() * self.devicePixelRatioF()
            self.zoom_by(cell.size[0] / shown_px)

    def report_room(self) -> None:
        scale = self.devicePixelRatioF() * self.viewport.zoom
        self._session.set_room((round(self.width() * scale), round(self.height() * scale)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._look(self.viewport)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surround))
            if not self.cells:
                painter.setPen(QColor(theme.faint))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.waiting_text)
            for cell, clip in zip(self.cells, self._clips(), strict=True):
                cells.paint_picture(painter, cell, clip, self.viewport, theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_titles(painter, theme)
            self._paint_marks(painter, theme)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if cell := self._cell_at(event.position()):
            about = self._share_of(cell, event.position())
            self.zoom_by(2 ** (event.angleDelta().y() / 360), about)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_from = event.position()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._drawn = QRectF(event.position(), event.position())
            return
        self._dragged_divider = self._divider_at(event.position())
        if self._dragged_divider is None and (cell := self._cell_at(event.position())):
            self._session.set("selected", cell.pane)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drawn, self._dragged_from, self._dragged_divider, self._drawn = (
            self._drawn,
            None,
            None,
            None,
        )
        if drawn is not None and (cell := self._cell_at(drawn.topLeft())):
            self._session.set("region", cell.region_of(drawn, self.viewport))
            self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if not self.cells:
            return
        if self._drawn is not None:
            self._drawn.setBottomRight(at)
            self.update()
        elif self._dragged_divider is not None:
            box = self.cells[0].box
            self._move_divider(self._dragged_divider, (at.x() - box.left()) / box.width())
        elif self._dragged_from is not None:
            whole = self._selected_cell().picture_box(self.viewport)
            by, self._dragged_from = self._dragged_from - at, at
            self._look(self.viewport.panned((by.x() / whole.width(), by.y() / whole.height())))
        else:
            on_divider = self._divider_at(at) is not None
            self.setCursor(
                Qt.CursorShape.SplitHCursor if on_divider else Qt.CursorShape.CrossCursor
            )
            if cell := self._cell_at(at):
                x, y = self._share_of(cell, at)
                if 0 <= x < 1 and 0 <= y < 1:
                    self._probe_at(cell.pane, (x, y))

    def leaveEvent(self, event: object) -> None:
        self._marks_probe = False
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = Qt.Key(event.key()), event.modifiers()
        if key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown) and self.dividers:
            index = max(0, self._session.workspace.selected - 1)
            step = 0.05 if key == Qt.Key.Key_PageDown else -0.05
            self._move_divider(index, self.dividers[index] + step)
        elif key in _ARROWS and self.cells:
            (right, down), cell = _ARROWS[key], self._selected_cell()
            if modifiers & Qt.KeyboardModifier.ShiftModifier:
                step = 0.1 / self.viewport.zoom
                self._look(self.viewport.panned((right * step, down * step)))
                return
            pixels = 1 if modifiers & Qt.KeyboardModifier.ControlModifier else 10
            x, y = (
                (min(max(int(share * side) + way * pixels, 0), side - 1) + 0.5) / side
                for share, side, way in zip(self.probe, cell.size, (right, down), strict=True)
            )
            self._probe_at(cell.pane, (x, y))
        else:
            super().keyPressEvent(event)

    def _show(self, rendered: Rendered) -> None:
        workspace = rendered.workspace
        self.cells = cells.cells_of(rendered)
        if not self._session.figures:
            self.pointed = None
        self._is_strip = workspace.view == "strip" and len(self.cells) > 1
        count = len(self.cells) if workspace.wipe and not self._is_strip else 1
        if len(self.dividers) != count - 1:
            self.dividers = [index / count for index in range(1, count)]
        self._look(self.viewport)
        if not self._marks_probe or (self._probed_pane or 0) >= len(rendered.panes):
            self._probed_pane = None
        pane = workspace.selected if self._probed_pane is None else self._probed_pane
        self._session.ask(Probe(pane, *self.probe))
        # At once, since the pace of changes is counted from now.
        self.repaint()

    def _point(self, pointed: Pointed) -> None:
        if cell := next((cell for cell in self.cells if cell.pane == pointed.pane), None):
            self.pointed, (x, y, side, _) = pointed, pointed.square
            self.probe = (x + side / 2) / cell.size[0], (y + side / 2) / cell.size[1]
            self._session.ask(Probe(pointed.pane, *self.probe))
            self._look(Viewport(max(self.viewport.zoom, _POINTED_ZOOM), self.probe))

    def _look(self, viewport: Viewport) -> None:
        if self.cells:
            area = QRectF(self.rect()).adjusted(GAP_PX, GAP_PX / 2, -GAP_PX, -GAP_PX)
            arrange = cells.stacked if self.dividers else cells.side_by_side
            if self._is_strip:
                arrange, area = cells.as_strip, area.adjusted(self._margin(), 0, 0, 0)
            self.cells = arrange(self.cells, area, self._header(), viewport.zoom)
            cell = self._selected_cell()
            whole = cell.picture_box(viewport)
            visible = cell.box.width() / whole.width(), cell.box.height() / whole.height()
            self.viewport = viewport.kept_inside(visible)
        if not self._resized.isActive():
            self._resized.start()
        self.update()

    def _probe_at(self, pane: int, share: Pair) -> None:
        self._probed_pane, self.probe, self._marks_probe = pane, share, True
        self._session.ask(Probe(pane, *share))
        self.update()

    def _move_divider(self, index: int, share: float) -> None:
        edges = [0.0, *self.dividers, 1.0]
        if index < len(self.dividers):
            self.dividers[index] = min(max(share, edges[index]), edges[index + 2])
        self.update()

    def _header(self) -> float:
        return self.fontMetrics().height() + 12

    def _margin(self) -> float:
        return max(map(self.fontMetrics().horizontalAdvance, PART_NAMES.values())) + GAP_PX

    def _selected_cell(self) -> Cell:
        selected = self._session.workspace.selected
        return next((cell for cell in self.cells if cell.pane == selected), self.cells[0])

    def _clips(self) -> list[QRectF]:
        """The part of its box that each cell fills."""
        if not self.dividers:
            return [cell.box for cell in self.cells]
        box = self.cells[0].box
        edges = [round(box.left() + share * box.width()) for share in (0, *self.dividers, 1)]
        return [QRectF(a, box.top(), b - a, box.height()) for a, b in pairwise(edges)]

    def _cell_at(self, at: QPointF) -> Cell | None:
        above = 0 if self._is_strip else self._header()
        pairs = zip(self.cells, self._clips(), strict=True)
        return next((c for c, clip in pairs if clip.adjusted(0, -above, 0, 0).contains(at)), None)

    def _divider_at(self, at: QPointF) -> int | None:
        places = [clip.right() for clip in self._clips()[: len(self.dividers)]]
        return next((i for i, x in enumerate(places) if abs(at.x() - x) < _GRAB_PX), None)

    def _share_of(self, cell: Cell, at: QPointF) -> Pair:
        whole = cell.picture_box(self.viewport)
        return (at.x() - whole.left()) / whole.width(), (at.y() - whole.top()) / whole.height()

    def _paint_titles(self, painter: QPainter, theme: Theme) -> None:
        header, selected = self._header(), self._session.workspace.selected
        columns, clips = len(self.cells) // len(PART_NAMES), self._clips()
        for index, (cell, clip) in enumerate(zip(self.cells, clips, strict=True)):
            above = QRectF(clip.left(), clip.top() - header, clip.width() - 4, header)
            if not self._is_strip:
                if not any(other.top() == clip.top() and other.x() > clip.x() for other in clips):
                    above.setRight(self.width() - GAP_PX)
                if clip.width() > header:
                    badge = cell.pane, cell.pane == selected
                    cells.paint_title(painter, cell.title, above, theme, badge)
                continue
            if index < columns:
                cells.paint_title(painter, cell.title, above, theme)
            if index % columns == 0:
                left = QRectF(
                    clip.left() - self._margin(), clip.top(), self._margin(), clip.height()
                )
                part = list(PART_NAMES.values())[index // columns]
                cells.paint_title(painter, Title(part), left, theme)

    def _paint_marks(self, painter: QPainter, theme: Theme) -> None:
        clips = self._clips()
        for clip in clips[: len(self.dividers)]:
            painter.setPen(QPen(QColor("white"), 1.5))
            painter.setBrush(QColor(theme.accent))
            painter.drawLine(clip.topRight(), clip.bottomRight())
            middle = QPointF(clip.right(), clip.center().y())
            painter.drawEllipse(middle, 11, 11)
            grip = QRectF(middle - QPointF(11, 12), middle + QPointF(11, 11))
            painter.drawText(grip, Qt.AlignmentFlag.AlignCenter, "‹›")
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self._drawn is not None:
            cells.paint_outline(painter, self._drawn.normalized(), QRectF(self.rect()))
        for cell, clip in zip(self.cells, clips, strict=True):
            square = self.pointed and self.pointed.pane == cell.pane and self.pointed.square
            for region in (self._session.workspace.region, square):
                if region:
                    cells.paint_outline(painter, cell.box_of(region, self.viewport), clip)
            whole = cell.picture_box(self.viewport)
            x, y = self.probe
            at = whole.topLeft() + QPointF(x * whole.width(), y * whole.height())
            if self._marks_probe and cell.pixmap is not None and clip.contains(at):
                for colour, radius in (("black", 6.0), ("white", 5.0)):
                    painter.setPen(QColor(colour))
                    painter.drawEllipse(at, radius, radius)
