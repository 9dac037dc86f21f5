"""What the user must read, or agree to, before anything flashes. No answer is ever stored."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QMessageBox, QWidget

from fscview.safety import PHOTOSENSITIVITY_NOTICE


def read_notice(parent: QWidget) -> bool:
    return _agreed(parent, "Photosensitivity", PHOTOSENSITIVITY_NOTICE, "Go live")


def accept_flicker(parent: QWidget, refusal: str) -> bool:
    promise = "Nobody who can see it is sensitive to flashing light, and I accept the risk."
    text = f"{refusal}\n\nGoing on lifts the flicker guard for this one time."
    return _agreed(parent, "Slow flicker", text, "Flash anyway", QCheckBox(promise))


def accept_content(parent: QWidget, warning: str) -> bool:
    return _agreed(parent, "Flashing content", warning, "Show it anyway")


def _agreed(
    parent: QWidget, title: str, text: str, answer: str, promise: QCheckBox | None = None
) -> bool:
    box = QMessageBox(QMessageBox.Icon.Warning, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    go_on = box.addButton(answer, QMessageBox.ButtonRole.AcceptRole)
    if promise is not None:
        go_on.setEnabled(False)
        promise.toggled.connect(go_on.setEnabled)
        box.setCheckBox(promise)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go_on
