"""The dialog that gives the result of a comparison of Drives, or of a recording."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from fscview.files.atomic import replacing
from fscview.workbench.model.events import Findings
from fscview.workbench.model.session import Session
from fscview.workbench.ui import saving
from fscview.workbench.ui.widgets import button, label


class FindingsDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, findings: Findings) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(findings.title)
        self.text, picture, pixmap = label("\n".join(findings.lines), wrap=True), label(), QPixmap()
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        pixmap.loadFromData(findings.png)
        room = self.screen().availableSize() * 0.6 * self.devicePixelRatioF()
        smooth = Qt.TransformationMode.SmoothTransformation
        if pixmap.width() > room.width() or pixmap.height() > room.height():
            pixmap = pixmap.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, smooth)
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        picture.setPixmap(pixmap)

        def write(path: Path) -> None:
            with replacing(path) as temporary:
                temporary.write_bytes(findings.png)

        def export() -> None:
            saving.save(session, self, findings.title.lower(), {".png": "PNG pictures"}, write)

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton(button("Export picture…", export), buttons.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(self.text)
        column.addWidget(picture, alignment=Qt.AlignmentFlag.AlignCenter)
        column.addWidget(buttons)
