"""The virtual panel's window. The fields stand side by side, so nothing in it flashes."""

import math
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QRect, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QLabel, QVBoxLayout, QWidget

from fscview.compute.arrays import Bytes
from fscview.drive import Drive
from fscview.tether.messages import State
from fscview.tether.preview import preview
from fscview.tether.virtual import VirtualPanel

_LOOK_EVERY_MS = 200
_GAP_PX = 8
_FIELDS_IN_A_ROW = 6
_STATES = {
    State.DARK: "LEDs blanked",
    State.SHOWING: "Showing",
    State.SEEKING: "Dark, waiting for sync",
}


class _Pictures(QWidget):
    """One or more labelled pictures in rows, each as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.pictures: list[tuple[str, QImage]] = []

    def set_pictures(self, pictures: dict[str, Bytes]) -> None:
        self.pictures = [(label, _image(codes)) for label, codes in pictures.items()]
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.pictures:
            return
        rows = math.ceil(len(self.pictures) / _FIELDS_IN_A_ROW)
        columns = math.ceil(len(self.pictures) / rows)
        width, height = self.width() // columns, self.height() // rows
        line = self.fontMetrics().height() + _GAP_PX
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            for index, (label, image) in enumerate(self.pictures):
                size = image.size().scaled(
                    width - _GAP_PX, height - line, Qt.AspectRatioMode.KeepAspectRatio
                )
                left, top = index % columns * width, index // columns * height
                box = QRect(left + (width - size.width()) // 2, top, size.width(), size.height())
                painter.drawImage(box, image)
                caption = QRect(left, box.bottom(), width, line)
                painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, label)


def _image(codes: Bytes) -> QImage:
    height, width, _ = codes.shape
    return QImage(codes.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()


class VirtualPanelWindow(QWidget):
    def __init__(self, device: VirtualPanel) -> None:
        super().__init__()
        self._device = device
        self._drive: Drive | None = None
        self.fused, self.fields = _Pictures(), _Pictures()
        self.summary = QLabel(f"Waiting for: fscview tether PICTURE --port {device.port}")
        self.state = QLabel()
        layout = QVBoxLayout(self)
        for label in self.summary, self.state:
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setWordWrap(True)
            layout.addWidget(label)
        layout.addWidget(self.fused, 3)
        layout.addWidget(self.fields, 1)
        self.setWindowTitle(f"fscview virtual panel on {device.port}")
        self.resize(760, 680)
        self.refresh()

    def refresh(self) -> None:
        status, drive = self._device.status(), self._device.drive()
        self.state.setText(
            f"{_STATES[State(status.state)]}. "
            f"{status.flashes:,} flashes, {status.bad_packets:,} bad packets."
        )
        if drive is None or drive is self._drive:
            return
        self._drive = drive
        self.summary.setText(
            "Last committed: {}, {}x{}, {}x{} zones, ".format(
                drive.scheme or "a Drive", *drive.size, *drive.zones
            )
            + f"{drive.fields} fields at {drive.field_rate_hz:.4g} Hz."
        )
        fused, fields = preview(drive)
        self.fused.set_pictures({"What a still eye sees": fused})
        self.fields.set_pictures({f"Field {n}": each for n, each in enumerate(fields, 1)})


def watch(device: VirtualPanel, is_over: Callable[[], bool]) -> None:
    """Show the window until it is closed, or `is_over` says so."""
    _application = QApplication.instance() or QApplication(["fscview"])
    window, loop, timer = VirtualPanelWindow(device), QEventLoop(), QTimer()

    def look() -> None:
        if is_over() or not window.isVisible():
            loop.quit()
        else:
            window.refresh()

    timer.timeout.connect(look)
    timer.start(_LOOK_EVERY_MS)
    window.show()
    loop.exec()
    timer.stop()
    window.close()
