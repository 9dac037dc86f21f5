"""The tether: a prototype, or the virtual panel, that mirrors the selected pane's Drive."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIntValidator, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QProgressBar,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from fscview.workbench.model.device_events import Ports, TetherState, VirtualPicture
from fscview.workbench.model.events import EngineLost, Failed, Rendered
from fscview.workbench.model.requests import VIRTUAL_PORT, Connect, ListPorts, Mirror
from fscview.workbench.model.session import Session
from fscview.workbench.ui import consent
from fscview.workbench.ui.number_box import NumberBox
from fscview.workbench.ui.widgets import button, label, named, pixmap_of, scrolled, spaced, tip

_BAUDS = (115_200, 230_400, 500_000, 921_600, 2_000_000, 3_000_000)
_PICTURE = QSize(220, 130)
_CLOSED = TetherState("closed", "Not connected.", details="The virtual panel needs no hardware.")


def _counter(none: str, hint: str) -> QSpinBox:
    made = QSpinBox()
    made.setSpecialValueText(none)
    made.setKeyboardTracking(False)
    made.setToolTip(tip(hint))
    return made


class TetherPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.port = QComboBox(editable=True, minimumContentsLength=14)
        self.port.addItem(VIRTUAL_PORT)
        self.protocol, self.baud = QComboBox(), QComboBox(editable=True)
        self.protocol.addItem(Connect.protocol)
        self.baud.addItems([str(baud) for baud in _BAUDS])
        self.baud.setValidator(QIntValidator(0, 999_999_999, self))
        self.max_led = NumberBox("%")
        self.max_led.setRange(0, 100)
        self.max_led.setValue(100)
        self.max_led.setToolTip("No LED is driven above this share of full.")
        self.mirror = QCheckBox("Mirror the selected pane")
        self.mirror.setChecked(True)
        self.mirror.setToolTip("Untick it to blank the LEDs.")
        self.mirror.toggled.connect(self._ask_to_mirror)
        self.field = _counter("All", "Hold one field steady. It is the one on show in One field.")
        self.field.valueChanged.connect(self._hold)
        self.zone = [_counter("All", "Light only the zone in this column and row.") for _ in "xy"]
        self.flash = NumberBox(" ms", 2)
        self.flash.setRange(0, 1000)
        self.flash.setSingleStep(0.1)
        self.flash.setSpecialValueText("Panel's own")
        self.flash.valueChanged.connect(self._ask_to_mirror)
        for counter in self.zone:
            counter.valueChanged.connect(self._light)
        self.warning = label(role="problem", wrap=True)
        self._protocols: dict[str, frozenset[str]] = {}
        self.refresh = button("Rescan", lambda: session.ask(ListPorts()))
        self.connect_button = button("Connect", self._toggle, "primary")
        self.state, self.details = label(role="title", wrap=True), label(role="hint", wrap=True)
        self.progress = named(QProgressBar(textVisible=False), "Upload")
        self.progress.setFixedHeight(8)
        self.override = button("Flash anyway…", self._override)
        self.picture, self._picture_name = label(), label("What the virtual panel got", "hint")
        self._is_connected = False
        self._lay_out()
        self.port.currentTextChanged.connect(self._enable)
        self.protocol.currentTextChanged.connect(self._enable)
        session.on(Rendered, self._follow)
        session.on(Ports, self._list)
        session.on(TetherState, self._report)
        session.on(VirtualPicture, self._illustrate)
        session.on(Failed, self._fail)
        session.on(EngineLost, lambda _: self._show(_CLOSED))
        self._show(_CLOSED)

    def sizeHint(self) -> QSize:
        return QSize(600, 170)

    def showEvent(self, event: QShowEvent) -> None:
        self._session.ask(ListPorts())

    def _lay_out(self) -> None:
        form = QGridLayout()
        for text, editor, row, column, span in (
            ("Port", self.port, 0, 0, 2),
            ("Protocol", self.protocol, 1, 0, 1),
            ("Baud", self.baud, 1, 2, 1),
            ("LED limit", self.max_led, 2, 0, 1),
            ("Flash", self.flash, 2, 2, 1),
            ("Field", self.field, 3, 0, 1),
        ):
            editor.setAccessibleName(text)
            form.addWidget(label(text), row, column)
            form.addWidget(editor, row, column + 1, 1, span)
        form.addWidget(self.refresh, 0, 3)
        zone = QHBoxLayout()
        for counter, name in zip(self.zone, ("Zone's column", "Zone's row"), strict=True):
            zone.addWidget(named(counter, name))
        form.addWidget(label("Zone"), 3, 2)
        form.addLayout(zone, 3, 3)
        form.addWidget(self.mirror, 4, 0, 1, 3)
        form.addWidget(self.connect_button, 4, 3)
        form.setRowStretch(5, 1)
        report, received = QWidget(), QVBoxLayout()
        lines = QVBoxLayout(report)
        lines.setContentsMargins(0, 0, 0, 0)
        for widget in (self.state, self.progress, self.warning, self.details):
            lines.addWidget(widget)
        lines.addWidget(self.override, alignment=Qt.AlignmentFlag.AlignLeft)
        lines.addStretch()
        received.addWidget(self._picture_name)
        received.addWidget(self.picture)
        received.addStretch()
        across = spaced(QHBoxLayout(self), 14, (8, 2, 8, 2))
        across.addLayout(form)
        across.addWidget(scrolled(report), 1)
        across.addLayout(received)

    def _ask_to_mirror(self) -> None:
        column, row = (counter.value() for counter in self.zone)
        flash_ms = self.flash.value() if self.flash.isEnabled() else 0
        zone = (column, row) if column and row else None
        self._session.ask(Mirror(self.mirror.isChecked(), zone, flash_ms or None))

    def _hold(self, field: int) -> None:
        self._session.set("view", "field" if field else "still")
        self._session.set("field", max(0, field - 1))

    def _light(self, changed: int) -> None:
        """A zone takes both a column and a row."""
        for counter in self.zone:
            with QSignalBlocker(counter):
                counter.setValue(max(1, counter.value()) if changed else 0)
        self._ask_to_mirror()

    def _follow(self, _event: Rendered) -> None:
        workspace, facts = self._session.workspace, self._session.facts
        if facts is not None:
            with QSignalBlocker(self.field):
                self.field.setMaximum(facts.period)
                self.field.setValue(
                    (workspace.field % facts.period + 1) * (workspace.view == "field")
                )
            for counter, count in zip(self.zone, facts.zones, strict=True):
                counter.setMaximum(count)

    def _toggle(self) -> None:
        if self._is_connected:
            self._session.ask(Connect(None))
            self._show(_CLOSED)
        else:
            self._connect(accept_flicker=False)

    def _connect(self, accept_flicker: bool) -> None:
        baud = int("".join(filter(str.isdecimal, self.baud.currentText())) or 0)
        port, protocol = self.port.currentText().strip(), self.protocol.currentText()
        self._ask_to_mirror()
        self._session.ask(Connect(port, protocol, baud, self.max_led.value() / 100, accept_flicker))
        self._show(TetherState("connecting", "Connecting…"))

    def _override(self) -> None:
        if consent.accept_flicker(self, self.state.text()):
            self._connect(accept_flicker=True)

    def _list(self, ports: Ports) -> None:
        typed = self.port.currentText()
        self.port.clear()
        for index, (name, description) in enumerate([(VIRTUAL_PORT, ""), *ports.ports]):
            self.port.addItem(name)
            self.port.setItemData(index, tip(description or name), Qt.ItemDataRole.ToolTipRole)
        self.port.setCurrentText(typed)
        self._protocols = ports.protocols
        self.protocol.addItems(
            [name for name in ports.protocols if self.protocol.findText(name) < 0]
        )

    def _fail(self, failed: Failed) -> None:
        if isinstance(failed.request, Connect):
            self._show(TetherState("failed", str(failed.error)))

    def _report(self, state: TetherState) -> None:
        if self._is_connected:
            self._show(state)

    def _show(self, state: TetherState) -> None:
        self._is_connected = state.phase not in ("closed", "failed")
        self.connect_button.setText("Disconnect" if self._is_connected else "Connect")
        self.state.setText(state.text)
        self.details.setText(state.details)
        self.warning.setText(state.warning)
        self.warning.setVisible(bool(state.warning))
        self.progress.setVisible(state.phase == "uploading")
        self.progress.setValue(round(100 * state.progress))
        self.override.setVisible(state.is_too_slow)
        if not self._is_connected:
            self._illustrate(VirtualPicture(None))
        self._enable()

    def _enable(self) -> None:
        is_real = self.port.currentText() != VIRTUAL_PORT
        for editor in (self.port, self.refresh, self.max_led):
            editor.setEnabled(not self._is_connected)
        for editor in (self.protocol, self.baud):
            editor.setEnabled(is_real and not self._is_connected)
        options = self._protocols.get(self.protocol.currentText())
        self.flash.setEnabled(not is_real or options is None or "flash_ms" in options)

    def _illustrate(self, received: VirtualPicture) -> None:
        for widget in (self.picture, self._picture_name):
            widget.setVisible(received.pixels is not None and self._is_connected)
        if received.pixels is not None:
            scale, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
            pixmap = pixmap_of(received.pixels)
            pixmap = pixmap.scaled(_PICTURE * scale, Qt.AspectRatioMode.KeepAspectRatio, smooth)
            pixmap.setDevicePixelRatio(scale)
            self.picture.setPixmap(pixmap)
