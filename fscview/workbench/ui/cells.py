"""Where the canvas's pictures go, and how one is painted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from fscview.workbench.model.captions import Title, pane_titles
from fscview.workbench.model.events import Rendered
from fscview.workbench.model.grid import STRIP_ROWS, grid_for
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.model.viewport import Viewport
from fscview.workbench.ui.theme import Theme
from fscview.workbench.ui.widgets import pixmap_of

GAP_PX = 8
_NO_SIZE = (16, 9)
# Beyond this, pixels are shown as squares and not blended.
_SHARP_FROM = 4


@dataclass(frozen=True)
class Cell:
    """`size` is the panel's. A cell with no pixmap shows its `problem`."""

    pane: int
    title: Title
    size: tuple[int, int]
    pixmap: QPixmap | None = None
    blocky: bool = False
    problem: str = ""
    box: QRectF = field(default_factory=QRectF)

    def picture_box(self, viewport: Viewport) -> QRectF:
        """Where the whole picture lies, which is beyond `box` once it is zoomed."""
        size = QSizeF(*self.size).scaled(self.box.size(), Qt.AspectRatioMode.KeepAspectRatio)
        size *= viewport.zoom
        offset = QPointF(viewport.centre[0] * size.width(), viewport.centre[1] * size.height())
        return QRectF(self.box.center() - offset, size)

    def box_of(self, region: Sequence[float], viewport: Viewport) -> QRectF:
        """Where a left, top, width and height in the panel's pixels lie."""
        whole = self.picture_box(viewport)
        scale = whole.width() / self.size[0]
        return QRectF(*(side * scale for side in region)).translated(whole.topLeft())

    def region_of(self, box: QRectF, viewport: Viewport) -> tuple[int, int, int, int] | None:
        """The reverse. None for a box that holds no pixel."""
        whole = self.picture_box(viewport)
        box = box.normalized().intersected(whole).translated(-whole.topLeft())
        left, top, right, bottom = (
            round(edge * self.size[0] / whole.width())
            for edge in (box.left(), box.top(), box.right(), box.bottom())
        )
        return (left, top, right - left, bottom - top) if right > left and bottom > top else None


def cells_of(rendered: Rendered) -> list[Cell]:
    workspace, cells = rendered.workspace, []
    titles = pane_titles(workspace, [pane.facts for pane in rendered.panes])
    for index, (pane, name) in enumerate(zip(rendered.panes, titles, strict=True)):
        if workspace.view == "strip" and index != workspace.selected:
            continue
        size = pane.facts.size if pane.facts else _NO_SIZE
        if pane.problem:
            cells.append(Cell(index, name, size, problem=pane.problem))
        for tile in pane.tiles:
            title = Title(name.telling, (tile.title,)) if tile.title else name
            title = Title(tile.title) if workspace.view == "strip" else title
            cells.append(Cell(index, title, size, pixmap_of(tile.pixels), tile.blocky))
    return cells


def side_by_side(cells: Sequence[Cell], area: QRectF, header: float, zoom: float) -> list[Cell]:
    size = cells[0].size
    columns, rows = grid_for(len(cells), (area.width(), area.height()), size)
    width = (area.width() + GAP_PX) / columns - GAP_PX
    height = (area.height() + GAP_PX) / rows - GAP_PX - header
    return _in_grid(cells, area, columns, _snug(size, width, height, zoom), header, header)


def as_strip(cells: Sequence[Cell], area: QRectF, header: float, zoom: float) -> list[Cell]:
    columns = len(cells) // STRIP_ROWS
    width = (area.width() + GAP_PX) / columns - GAP_PX
    height = (area.height() - header + GAP_PX) / STRIP_ROWS - GAP_PX
    return _in_grid(cells, area, columns, _snug(cells[0].size, width, height, zoom), header, 0)


def stacked(cells: Sequence[Cell], area: QRectF, header: float, zoom: float) -> list[Cell]:
    """All in one place, for a wipe."""
    box = side_by_side(cells[:1], area, header, zoom)[0].box
    return [replace(cell, box=box) for cell in cells]


def _snug(size: tuple[int, int], width: float, height: float, zoom: float) -> QSizeF:
    """No larger than the picture, so that titles and neighbours stay close to it."""
    room = QSizeF(max(width, 1), max(height, 1))
    return (QSizeF(*size).scaled(room, Qt.AspectRatioMode.KeepAspectRatio) * zoom).boundedTo(room)


def _in_grid(
    cells: Sequence[Cell], area: QRectF, columns: int, size: QSizeF, top: float, between: float
) -> list[Cell]:
    rows = -(-len(cells) // columns)
    across, down = size.width() + GAP_PX, size.height() + GAP_PX + between
    left = area.center().x() - (columns * across - GAP_PX) / 2
    top += area.center().y() - (rows * down - GAP_PX - between + top) / 2
    corners = [
        QPointF(round(left + index % columns * across), round(top + index // columns * down))
        for index in range(len(cells))
    ]
    return [replace(cell, box=QRectF(at, size)) for cell, at in zip(cells, corners, strict=True)]


def paint_picture(
    painter: QPainter, cell: Cell, clip: QRectF, viewport: Viewport, theme: Theme
) -> None:
    if cell.pixmap is None:
        painter.fillRect(clip, QColor(theme.problem_ground))
        painter.setPen(QColor(theme.problem))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(clip.adjusted(12, 4, -12, -4), flags, cell.problem)
        return
    whole = cell.picture_box(viewport)
    shown = whole.intersected(clip)
    if shown.isEmpty():
        return
    across, down = cell.pixmap.width() / whole.width(), cell.pixmap.height() / whole.height()
    corner = shown.topLeft() - whole.topLeft()
    source = QRectF(
        corner.x() * across, corner.y() * down, shown.width() * across, shown.height() * down
    )
    sharp = cell.blocky or whole.width() / cell.size[0] >= _SHARP_FROM
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, not sharp)
    painter.drawPixmap(shown, cell.pixmap, source)


def paint_outline(painter: QPainter, box: QRectF, clip: QRectF) -> None:
    """In black and white, so that it shows on any picture."""
    painter.setClipRect(clip)
    for colour, outside in (("black", 2.0), ("white", 1.0)):
        painter.setPen(QColor(colour))
        painter.drawRect(box.adjusted(-outside, -outside, outside, outside))
    painter.setClipping(False)


def paint_title(
    painter: QPainter,
    title: Title,
    box: QRectF,
    theme: Theme,
    badge: tuple[int, bool] | None = None,
) -> None:
    """`badge` is a pane, and whether it is the selected one."""
    if badge is not None:
        pane, selected = badge
        square = QRectF(box.left(), box.top() + 2, box.height() - 6, box.height() - 6)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.accent if selected else theme.button))
        painter.drawRoundedRect(square, 4, 4)
        painter.setPen(QColor("white" if selected else theme.text))
        painter.drawText(square, Qt.AlignmentFlag.AlignCenter, PANE_LETTERS[pane])
        box = box.adjusted(box.height(), 0, 0, 0)
    painter.setPen(QColor(theme.text))
    metrics = painter.fontMetrics()
    while title.rest and metrics.horizontalAdvance(str(title)) > box.width():
        title = Title(title.telling, title.rest[:-1])
    text = metrics.elidedText(str(title), Qt.TextElideMode.ElideMiddle, int(box.width()))
    painter.drawText(box.adjusted(0, 0, 0, -2), Qt.AlignmentFlag.AlignVCenter, text)
