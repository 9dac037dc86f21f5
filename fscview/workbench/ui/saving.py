"""Saving a table or a plot as it is on show."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QPoint, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QGraphicsView, QWidget

from fscview.errors import FscviewError
from fscview.files.atomic import replacing
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.ui.file_dialogs import file_to_save

type Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""Its headings, and its rows."""

TABLES = {".csv": "CSV tables"}
PLOTS = {".png": "PNG pictures", ".svg": "SVG drawings"}
_PNG_SCALE = 3


def save(
    session: Session,
    parent: QWidget,
    stem: str,
    kinds: dict[str, str],
    write: Callable[[Path], object],
) -> None:
    """Ask where, write, and say how it went."""
    if path := file_to_save(parent, "Export", stem, kinds):
        try:
            write(path)
        except FscviewError as error:
            session.publish(Notice(str(error)))
        else:
            session.publish(Notice(f"Wrote {path}.", is_problem=False))


def write_csv(path: Path, table: Table) -> None:
    from fscview.files.table import write_table

    write_table(path, *table)


def write_plot(path: Path, view: QGraphicsView, captions: Sequence[QWidget]) -> None:
    """The view, with the captions that stand above it."""
    from PySide6.QtSvg import QSvgGenerator

    size = view.geometry().adjusted(0, -view.y(), 0, 0).size()
    with replacing(path) as temporary:
        device: QImage | QSvgGenerator
        if path.suffix.lower() == ".svg":
            device = QSvgGenerator()
            device.setFileName(str(temporary))
            device.setResolution(view.logicalDpiX())
            device.setSize(size)
            device.setViewBox(QRectF(QPoint(), size))
        else:
            device = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
            device.setDevicePixelRatio(_PNG_SCALE)
        with QPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(QRectF(QPoint(), size), view.backgroundBrush())
            for caption in captions:
                at = caption.pos() - QPoint(view.x() - 4, 0)
                caption.render(painter, at, renderFlags=QWidget.RenderFlag.DrawChildren)
            place = QRectF(QPoint(0, view.y()), view.size())
            view.scene().render(painter, place, view.mapToScene(view.rect()).boundingRect())
        if isinstance(device, QImage) and not device.save(str(temporary)):
            raise OSError("the picture could not be saved")
