"""Moving through time: a video's frames, and the fields of one frame."""

import time

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSlider, QToolButton, QWidget

from fscview.workbench.model.events import Failed, Judged, Rendered
from fscview.workbench.model.requests import JudgeContent
from fscview.workbench.model.session import Changed, Flashed, Notice, Session
from fscview.workbench.model.state import PART_NAMES
from fscview.workbench.ui import consent
from fscview.workbench.ui.widgets import button, label, named

SLOW_MOTION_MS = 500
"""Two fields a second, counted from when each field is shown."""


def _tool_button(action: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setProperty("role", "framed")
    return made


class FieldBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.slow_motion = QAction("Slow &motion", self, checkable=True)
        self.slow_motion.setToolTip("Step through the fields, two a second")
        self.slow_motion.toggled.connect(self._toggle)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: session.step_field(1))
        self._parts = named(QComboBox(), "Part of the field")
        for part, name in PART_NAMES.items():
            self._parts.addItem(name, part)
        self._parts.activated.connect(lambda: session.set("part", self._parts.currentData()))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._parts)
        row.addWidget(button("‹ Previous", lambda: session.step_field(-1)))
        row.addWidget(button("Next ›", lambda: session.step_field(1)))
        row.addWidget(_tool_button(self.slow_motion))
        session.on(Changed, self._follow)
        session.on(Rendered, self._wait)
        self._follow(Changed(session.workspace))

    def _follow(self, changed: Changed) -> None:
        self._parts.setCurrentIndex(self._parts.findData(changed.workspace.part))
        self.setVisible(changed.workspace.view == "field")
        if changed.workspace.view != "field":
            self.slow_motion.setChecked(False)

    def _toggle(self, on: bool) -> None:
        self._timer.stop()
        if on:
            self._session.set("view", "field")
            self._timer.start(SLOW_MOTION_MS)

    def _wait(self, _rendered: Rendered) -> None:
        if self.slow_motion.isChecked():
            self._timer.start(SLOW_MOTION_MS)


class VideoBar(QWidget):
    """Playing keeps to the clock, and skips the frames that cannot be simulated in time.

    It starts only once the content has been judged, and any flashing has been agreed to.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(visible=False)
        self._session = session
        self.play = QAction("&Play", self, checkable=True, enabled=False)
        self.play.toggled.connect(self._toggle)
        self.play.setToolTip("Play the video, or move the target along its path")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Time")
        self.slider.valueChanged.connect(self._seek)
        self._clock = label()
        self._frame_s = self._duration_s = self._origin_s = 0.0
        self._cleared: object = None
        self._agreed: object = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._advance)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 10, 2)
        row.addWidget(_tool_button(self.play))
        row.addWidget(self.slider, 1)
        row.addWidget(self._clock)
        session.on(Rendered, self._show)
        session.on(Failed, lambda _: self.play.setChecked(False))
        session.on(Changed, self._follow)
        session.on(Judged, self._judged)
        session.on(Flashed, self._flashed)

    def _show(self, rendered: Rendered) -> None:
        is_video = rendered.duration_s > 0
        self.setVisible(is_video)
        self.play.setEnabled(is_video)
        if not is_video or any(pane.problem for pane in rendered.panes):
            self.play.setChecked(False)
        if not is_video:
            return
        self._frame_s, self._duration_s = 1 / rendered.frame_rate_hz, rendered.duration_s
        time_s = self._session.workspace.time_s
        self._clock.setText(f"{time_s:.2f} of {rendered.duration_s:.2f} s")
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(min(round(self._duration_s / self._frame_s) - 1, 2**30))
            self.slider.setValue(min(round(time_s / self._frame_s), 2**30))
        if self.play.isChecked():
            self._timer.start(0)

    def _seek(self, frame: int) -> None:
        self._origin_s = time.monotonic() - frame * self._frame_s
        self._session.set("time_s", frame * self._frame_s)

    def _toggle(self, on: bool) -> None:
        session, content = self._session, self._session.workspace.content()
        session.plays_flashing = on and content == self._agreed
        self.play.setIconText("Pause" if on else "Play")
        if on and content != self._cleared:
            self.play.setIconText("Checking…")
            session.ask(JudgeContent(session.workspace))
        self._origin_s = time.monotonic() - session.workspace.time_s
        self._advance()

    def _follow(self, changed: Changed) -> None:
        """Other content has to be judged in its turn."""
        if self._cleared not in (None, changed.workspace.content()):
            self._cleared, self._session.plays_flashing = None, False
            self._toggle(self.play.isChecked())

    def _judged(self, judged: Judged) -> None:
        content = self._session.workspace.content()
        if not self.play.isChecked():
            return
        if judged.workspace.content() != content:
            self._toggle(True)
        elif judged.flashing and content != self._agreed:
            self._ask(judged.flashing)
        else:
            self._cleared = content
            self._toggle(True)

    def _flashed(self, flashed: Flashed) -> None:
        if self.play.isChecked():
            self._ask(flashed.sentence)
        else:
            self._session.publish(Notice("Slowed, so that it does not flash.", is_problem=False))

    def _ask(self, warning: str) -> None:
        self.play.setChecked(False)
        content = self._session.workspace.content()
        if consent.accept_content(self, warning):
            self._cleared = self._agreed = content
            self.play.setChecked(True)

    def _advance(self) -> None:
        if not self.play.isChecked() or self._session.is_busy or self._cleared is None:
            return
        played_s = (time.monotonic() - self._origin_s) % self._duration_s
        self._session.set("time_s", played_s // self._frame_s * self._frame_s)
        if not self._session.is_busy:  # the next frame is not yet due
            self._timer.start(round(250 * self._frame_s))
