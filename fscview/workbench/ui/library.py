"""What is one click away: the user's recent pictures, the samples and patterns, and the schemes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QIcon, QLinearGradient, QPainter, QPixmap
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from fscview.workbench.model.events import Catalogue, Rendered, Thumbnail
from fscview.workbench.model.requests import Illustrate
from fscview.workbench.model.session import Changed, FileUsed, Session
from fscview.workbench.model.state import PANE_LETTERS, SAVED, is_built_in, is_workspace
from fscview.workbench.ui.widgets import label, named, pixmap_of, spaced, tip

_NAME = Qt.ItemDataRole.UserRole
_THUMBNAIL = QSize(48, 32)
_COLUMNS, _MOST_ROWS = 4, 7
_CHIP_PX, _MOST_CHIPS = 10, 6
_SEQUENCE_HELP = (
    "Any sequence of R, G, B, C, M, Y, W and K. A number after each is its share, or its "
    "segment's angle: R100 G110 B90 W60."
)
_FIELD_COLOURS = {
    "R": "#f0443a",
    "G": "#35c759",
    "B": "#3d7bff",
    "W": "#ffffff",
    "K": "#000000",
    "C": "#2fd6e0",
    "M": "#e750e0",
    "Y": "#f5d633",
}


class Library(QWidget):
    def __init__(self, session: Session, recent: Callable[[], list[str]]) -> None:
        super().__init__()
        self._session, self._recent = session, recent
        self._unillustrated: list[str] = []
        self.pictures = named(QListWidget(), "Pictures")
        self.pictures.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.pictures.setIconSize(_THUMBNAIL)
        self.pictures.setViewMode(QListWidget.ViewMode.IconMode)
        self.pictures.setMovement(QListWidget.Movement.Static)
        self.pictures.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.pictures.setFont(label(role="hint").font())
        text = self.pictures.fontMetrics()
        width = max(_THUMBNAIL.width(), text.horizontalAdvance("fine-text")) + 8
        cell = QSize(width, _THUMBNAIL.height() + text.height() + 7)
        self.pictures.setGridSize(cell)
        self.pictures.setMaximumHeight(_MOST_ROWS * cell.height() + 6)
        self.pictures.setMinimumWidth(_COLUMNS * cell.width() + 22)
        self.schemes = named(QListWidget(), "Schemes")
        self.schemes.setIconSize(QSize(_CHIP_PX * _MOST_CHIPS, _CHIP_PX + 8))
        self._heading = label("Scheme", "title")
        self._heading.setIndent(4)
        self.sequence = named(QLineEdit(placeholderText="Or type colours: R G B G"), "Sequence")
        self.sequence.setToolTip(tip(_SEQUENCE_HELP))
        self.sequence.returnPressed.connect(self._type_sequence)
        column = spaced(QVBoxLayout(self), 4, (4, 0, 2, 2))
        for widget in (self.pictures, self._heading, self.schemes, self.sequence):
            column.addWidget(widget, isinstance(widget, QListWidget))
        for listed, name in ((self.pictures, "picture"), (self.schemes, "scheme")):
            listed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            listed.itemSelectionChanged.connect(partial(self._choose, listed, name))
        session.on(Catalogue, self._fill)
        session.on(Thumbnail, self._illustrate)
        session.on(Changed, self._follow)
        session.on(FileUsed, lambda used: self._add_own(used.path))
        session.on(Rendered, self._ask_for_thumbnails)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def _choose(self, listed: QListWidget, name: str) -> None:
        for item in listed.selectedItems():
            chosen = item.data(_NAME)
            if listed is self.schemes or is_built_in(chosen):
                self._session.set(name, chosen)
            else:
                # The file may have gone since it was listed.
                self._session.open(chosen)
                self._follow(Changed(self._session.workspace))

    def _type_sequence(self) -> None:
        if typed := self.sequence.text().strip():
            self._session.set("scheme", typed)

    def _fill(self, catalogue: Catalogue) -> None:
        for listed in (self.pictures, self.schemes):
            with QSignalBlocker(listed):
                listed.clear()
        for picture in catalogue.pictures:
            self._add(picture, picture.partition(":")[2], self.pictures.count())
        for name in reversed(self._recent()):
            self._add_own(name)
        for family, members in catalogue.schemes.items():
            if members:
                heading = QListWidgetItem(family, self.schemes)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setFont(self.pictures.font())
                heading.setSizeHint(QSize(0, self.fontMetrics().height() + 7))
                heading.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
            for scheme in members:
                item = QListWidgetItem(self._chips(scheme.labels), scheme.name, self.schemes)
                item.setData(_NAME, scheme.name)
                item.setToolTip(tip(scheme.summary))
        self._follow(Changed(self._session.workspace))

    def _add_own(self, path: str) -> None:
        is_listed = any(item.data(_NAME) == path for item in _items(self.pictures))
        if not (is_listed or is_workspace(path) or path.lower().endswith(".toml")):
            self._add(path, Path(path).stem, 0)
            self._follow(Changed(self._session.workspace))

    def _add(self, picture: str, name: str, row: int) -> None:
        blank = QPixmap(_THUMBNAIL)
        blank.fill(QColor("black"))
        item = QListWidgetItem(_icon(blank), name)
        item.setData(_NAME, picture)
        item.setToolTip(tip(picture))
        item.setSizeHint(self.pictures.gridSize())
        with QSignalBlocker(self.pictures):
            self.pictures.insertItem(row, item)
        self._unillustrated.append(picture)

    def _ask_for_thumbnails(self, _event: object) -> None:
        """They wait for the first picture, and so never delay it."""
        if self._unillustrated:
            self._session.ask(Illustrate(tuple(self._unillustrated)))
            self._unillustrated.clear()

    def _illustrate(self, thumbnail: Thumbnail) -> None:
        for item in _items(self.pictures):
            if item.data(_NAME) != thumbnail.picture:
                continue
            if thumbnail.pixels is None:
                with QSignalBlocker(self.pictures):
                    self.pictures.takeItem(self.pictures.row(item))
            else:
                item.setIcon(_icon(pixmap_of(thumbnail.pixels)))

    def _follow(self, changed: Changed) -> None:
        workspace = changed.workspace
        pane = f" of pane {PANE_LETTERS[workspace.selected]}" * (len(workspace.panes) > 1)
        self._heading.setText(f"Scheme{pane}")
        for listed, name in ((self.pictures, "picture"), (self.schemes, "scheme")):
            wanted = workspace.setting(name)
            item = next((each for each in _items(listed) if each.data(_NAME) == wanted), None)
            with QSignalBlocker(listed):
                if item is None:
                    listed.clearSelection()
                elif not item.isSelected():
                    listed.setCurrentItem(item)
        is_typed = not self.schemes.selectedItems() and self.schemes.count() and wanted != SAVED
        self.sequence.setText(wanted if is_typed else "")

    def _chips(self, letters: str) -> QIcon:
        """A square for each field, in its colour."""
        pixmap = QPixmap(self.schemes.iconSize() * 3)
        pixmap.setDevicePixelRatio(3)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(60, 60, 60))
            for index, letter in enumerate(letters[:_MOST_CHIPS]):
                chip = QRectF(index * _CHIP_PX + 1, 4, _CHIP_PX - 2, _CHIP_PX)
                varied = QLinearGradient(chip.topLeft(), chip.bottomLeft())
                varied.setColorAt(0, QColor("#ffc58a"))
                varied.setColorAt(1, QColor("#86b9ff"))
                colour = _FIELD_COLOURS.get(letter)
                painter.setBrush(QBrush(QColor(colour)) if colour else QBrush(varied))
                painter.drawRoundedRect(chip, 2, 2)
        return _icon(pixmap)


def _icon(pixmap: QPixmap) -> QIcon:
    """Selection would otherwise tint it."""
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


def _items(listed: QListWidget) -> list[QListWidgetItem]:
    return [listed.item(row) for row in range(listed.count())]
