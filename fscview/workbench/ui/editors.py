"""One row of the settings for each kind of control: its name, its editor and its explanation."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from fscview.panel.keys import KEYS, as_text
from fscview.schemes.declaration import as_typed
from fscview.workbench.model.controls import Control
from fscview.workbench.model.events import Facts
from fscview.workbench.model.requests import Open
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.model.state import (
    RANGES,
    SET,
    SpeedUnit,
    Workspace,
    is_panel_file,
    names_file,
)
from fscview.workbench.model.units import panel_width
from fscview.workbench.ui.file_dialogs import file_to_open
from fscview.workbench.ui.number_box import NumberBox
from fscview.workbench.ui.widgets import button, label, named, scrolled, spaced, tip

_EDITOR_DIGITS = 15
_SPEED_STEPS = 200
_LONGEST_TIP = 400


class Row(QWidget):
    """`reset` shows while the user's value stands in for the panel's or the scheme's own."""

    def __init__(self, control: Control, session: Session, editor: QWidget) -> None:
        super().__init__()
        self.control, self.editor, self._session = control, editor, session
        self._has_own_default = Workspace().setting(control.name) is None
        self.reset = button("Reset", lambda: self._set(None), "quiet")
        self.reset.setAccessibleName(f"Reset {control.label}")
        self.hint = label(control.hint, "hint", wrap=True)
        self._top, self._column = spaced(QHBoxLayout(), 4), spaced(QVBoxLayout(self), 2)
        if not isinstance(editor, QCheckBox):
            name = label(control.label)
            name.setBuddy(editor)
            self._top.addWidget(name, 1)
            editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _EDITOR_DIGITS)
        self._top.addWidget(self.reset)
        self._top.addWidget(editor)
        self._column.addLayout(self._top)
        self._column.addWidget(self.hint)
        self._adopt(editor)

    def follow(self, workspace: Workspace, facts: Facts) -> None:
        value = workspace.setting(self.control.name)
        self.setVisible(self.control.applies(workspace, facts))
        if self.isHidden():
            return
        self.reset.setVisible(self._has_own_default and value is not None)
        with QSignalBlocker(self.editor):
            self._show(facts.in_force(self.control.name) if value is None else value, facts)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel scrolls the page, unless the editor under it has been clicked."""
        passing = isinstance(watched, QWidget) and not watched.hasFocus()
        if passing and event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def _adopt(self, editor: QWidget) -> None:
        editor.setAccessibleName(self.control.label)
        editor.setAccessibleDescription(self.control.hint)
        editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        editor.installEventFilter(self)

    def _set(self, value: object) -> None:
        self._session.set(self.control.name, value)

    def _show(self, value: Any, facts: Facts) -> None:
        raise NotImplementedError


class NumberRow(Row):
    def __init__(self, control: Control, session: Session) -> None:
        self.box = NumberBox(control.unit, 2 if control.step < 0.1 else int(control.step < 1))
        super().__init__(control, session, self.box)
        self.box.setSingleStep(control.step)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self._scale, self._step = control.scale, control.step
        self._set_ranges(control.slider)
        self._column.insertWidget(1, self.slider)
        self._adopt(self.slider)
        self.box.valueChanged.connect(lambda shown: self._set(shown / self._scale))
        self.slider.valueChanged.connect(
            lambda n: self._set(round(n * self._step, 9) / self._scale)
        )

    def _set_ranges(self, slider: tuple[float, float]) -> None:
        self.slider.setRange(round(slider[0] / self._step), round(slider[1] / self._step))

    def _show(self, value: float | None, facts: Facts) -> None:
        low, high = RANGES[self.control.name]
        self.box.setSpecialValueText(self.control.unset if value is None else "")
        value = low if value is None else value
        # A panel's own value can lie beyond what may be typed.
        span = min(low, value) * self._scale, max(high, value) * self._scale
        if span != (self.box.minimum(), self.box.maximum()):
            self.box.setRange(*span)
        # Setting it again would throw away whatever is being typed.
        if round(value * self._scale, self.box.decimals()) != self.box.value():
            self.box.setValue(value * self._scale)
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(value * self._scale / self._step))


class SpeedRow(NumberRow):
    def __init__(self, control: Control, session: Session) -> None:
        super().__init__(control, session)
        self.units = QComboBox()
        self.units.addItems(get_args(SpeedUnit))
        self.units.textActivated.connect(lambda unit: session.set("speed_unit", unit))
        self._adopt(self.units)
        self.units.setAccessibleName("Unit of speed")
        self.box.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 11)
        self._top.addWidget(self.units)

    def _show(self, value: float | None, facts: Facts) -> None:
        unit = self._session.workspace.viewing.speed_unit
        self.units.setCurrentText(unit)
        if (scale := panel_width(facts, unit)) != self._scale:
            fastest = self.control.slider[1] * scale
            self._scale, self._step = scale, fastest / _SPEED_STEPS
            self.box.places = int(unit == "°/s")
            self.box.setSingleStep(1 if unit == "°/s" else 10)
            with QSignalBlocker(self.slider):
                self._set_ranges((0, fastest))
        super()._show(value, facts)


class ChoiceRow(Row):
    def __init__(self, control: Control, session: Session) -> None:
        self.box = QComboBox()
        super().__init__(control, session, self.box)
        for value, text in control.choices:
            self.box.addItem(text, value)
        self.box.activated.connect(lambda: self._set(self.box.currentData()))

    def _show(self, value: str, facts: Facts) -> None:
        self.box.setPlaceholderText(value.capitalize() if value else self.control.unset)
        self.box.setCurrentIndex(self.box.findData(value))


class PanelRow(ChoiceRow):
    _BROWSE = "Panel file…"

    def _set(self, value: object) -> None:
        if value is not None:
            self._session.ask(Open(str(value), "panel"))
        else:
            self.box.setCurrentIndex(self.box.findData(self._session.workspace.setup.panel))
            if name := file_to_open(self, "Open a panel", "Panels", [".toml"]):
                self._session.open(name)

    def _show(self, value: str, facts: Facts) -> None:
        presets = self._session.catalogue.panels if self._session.catalogue else ()
        for panel in (*presets, value):
            if self.box.findData(panel) < 0:
                place = max(0, self.box.count() - 1)
                if not self.box.count():
                    self.box.addItem(self._BROWSE)
                self.box.insertItem(
                    place, Path(panel).name if is_panel_file(panel) else panel, panel
                )
        self.box.setCurrentIndex(self.box.findData(value))
        self.hint.setText(f"{facts.description}." if facts.description else self.control.hint)


class SwitchRow(Row):
    def __init__(self, control: Control, session: Session) -> None:
        self.box = QCheckBox(control.label)
        super().__init__(control, session, self.box)
        self.box.toggled.connect(self._set)

    def _show(self, value: bool, facts: Facts) -> None:
        self.box.setChecked(bool(value))


class TextRow(Row):
    def __init__(self, control: Control, session: Session) -> None:
        self.box = QLineEdit(placeholderText=control.unset, maxLength=1_000_000)
        super().__init__(control, session, self.box)
        self._is_key = control.name.startswith(SET)
        self.box.editingFinished.connect(self._finish)

    def _finish(self) -> None:
        if self.box.isModified():
            self.box.setModified(False)
            text = self.box.text().strip()
            key = KEYS.get(self.control.name.removeprefix(SET)) if self._is_key else None
            if key is not None and key.kind == "number":
                text = text.replace(",", ".")
            # A panel's key that is emptied is taken out, where Reset gives back the panel's own.
            self._set(text if self._is_key else text or None)

    def _show(self, value: Any, facts: Facts) -> None:
        text = as_text(value) if self._is_key or value is None else as_typed(value)
        if not self.box.isModified() and text != self.box.text():
            self.box.setText(text)
            self.box.setToolTip(text and tip(text[:_LONGEST_TIP]))
            # Of a file, the end tells most.
            self.box.setCursorPosition(len(text) if self.control.kind == "file" else 0)


class FileRow(TextRow):
    def __init__(self, control: Control, session: Session) -> None:
        super().__init__(control, session)
        self.browse = named(button("…", self._browse), f"Choose a file for {control.label}")
        self.browse.setToolTip("Choose a file")
        self._top.addWidget(self.browse)
        self.box.setFixedWidth(self.box.width() - self.browse.sizeHint().width() - 4)

    def _set(self, value: object) -> None:
        if isinstance(value, str) and value and names_file(value):
            value = str(Path(value).expanduser().absolute())
        if self.control.name == "background" and value:
            self._session.ask(Open(str(value), "background"))
        else:
            super()._set(value)

    def _browse(self) -> None:
        suffixes, catalogue = self.control.suffixes, self._session.catalogue
        if catalogue and not suffixes:
            suffixes = (*catalogue.picture_suffixes, *catalogue.video_suffixes)
        if name := file_to_open(self, self.control.label, self.control.label, suffixes):
            self._set(name)


class PairRow(Row):
    def __init__(self, control: Control, session: Session) -> None:
        self.box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        super().__init__(control, session, self.box)
        self.box.addItems([text for _, text in control.choices])
        self.box.setCompleter(None)  # type: ignore[arg-type]
        self._shown = ""
        self.box.activated.connect(self._finish)
        if (line := self.box.lineEdit()) is not None:
            line.editingFinished.connect(self._finish)

    def _finish(self) -> None:
        text = self.box.currentText()
        if text == self._shown:
            return
        self.box.setEditText(self._shown)
        if found := re.fullmatch(r"\s*(\d{1,9})\s*[xX×*, ]\s*(\d{1,9})\s*", text):
            self._set((int(found[1]), int(found[2])))
        else:
            wanted = f"two whole numbers, such as {self.control.choices[1][1]}"
            self._session.publish(Notice(f"{self.control.label} must be {wanted}, not {text!r}."))

    def _show(self, value: tuple[int, int], facts: Facts) -> None:
        if (text := "{}×{}".format(*value)) != self._shown:
            self._shown = text
            self.box.setCurrentIndex(self.box.findText(text))
            self.box.setEditText(text)


def _row_for(control: Control, session: Session) -> Row:
    kinds: dict[str, Any] = {
        "number": NumberRow,
        "speed": SpeedRow,
        "choice": ChoiceRow,
        "panel": PanelRow,
        "switch": SwitchRow,
        "text": TextRow,
        "file": FileRow,
        "pair": PairRow,
    }
    return kinds[control.kind](control, session)


def page_of(controls: Iterable[Control], session: Session, rows: dict[str, Row]) -> QScrollArea:
    """Its rows are added to `rows` by name, and are hidden until they follow a workspace."""
    page = QWidget()
    column = spaced(QVBoxLayout(page), 12, (8, 10, 8, 8))
    for control in controls:
        row = rows[control.name] = _row_for(control, session)
        column.addWidget(row)
        row.hide()
    column.addStretch()
    return scrolled(page)
