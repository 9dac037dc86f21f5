"""Going live: the screen, the options, and what the monitor is really doing."""

from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QHBoxLayout, QVBoxLayout, QWidget

from fscview.workbench.model.device_events import (
    LiveEnded,
    LivePaused,
    LiveProgress,
    LiveShowing,
    LiveWarned,
)
from fscview.workbench.model.events import EngineLost
from fscview.workbench.model.requests import LiveOptions, ShareKeyboard, ShowLive, StopLive
from fscview.workbench.model.session import Changed, Notice, Session
from fscview.workbench.ui import consent
from fscview.workbench.ui.number_box import NumberBox
from fscview.workbench.ui.widgets import button, label, named, scrolled, spaced, tip

if TYPE_CHECKING:
    from fscview.workbench.ui.plots import SwapPlot

_SWAPS_PLOTTED = 600
# A drag is passed on no faster than this, since each step sets up a new show.
_BETWEEN_CHANGES_MS = 200
_IDLE = "Go live shows the fields themselves, full screen. Escape ends it."
_SWITCHES = {
    "split": ("Split screen", "Show pane A beside the selected pane, matched in luminance."),
    "pad": ("Pad with black fields", "Make the two frame rates of a split screen equal."),
    "mark": ("Mark to follow", "A cross that rides on the picture."),
    "patch": ("Photodiode patch", "A corner that is white in the first field of each cycle."),
    "quad4x": (
        "PROPixx in QUAD4X mode",
        "Four fields a refresh. Put the projector in that mode first.",
    ),
}


class LivePage(QWidget):
    """`go` and `screens` belong on the tool bar."""

    started = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.go = QAction("&Go live", self, checkable=True)
        self.go.triggered.connect(lambda on: self.start() if on else self.stop())
        self.screens = named(QComboBox(), "Screen to go live on")
        self.screens.setToolTip("The screen to go live on")
        self.screens.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.switches = {name: QCheckBox(text) for name, (text, _) in _SWITCHES.items()}
        self.calibration = button("Calibrate monitor…", self._calibrate)
        self.refresh = named(NumberBox(" Hz"), "The monitor's true rate")
        self.refresh.setRange(0, 10_000)
        self.refresh.setSpecialValueText("Rate as reported")
        self.refresh.setToolTip(tip("The monitor's true rate, where the system misreports it."))
        self.state, self.counts = label(_IDLE, wrap=True), label(role="title", wrap=True)
        self.override = button("Flash anyway…", self._override)
        self.plot: SwapPlot | None = None
        self._monitor_file = self._refusal = self._said = ""
        self._warnings: tuple[str, ...] = ()
        self._run = 0
        self._asked: ShowLive | None = None
        self._sent: ShowLive | None = None
        self._throttle = QTimer(self, singleShot=True, interval=_BETWEEN_CHANGES_MS)
        self._throttle.timeout.connect(self._send)
        self._is_live = self._is_paused = self._has_read_notice = self._accepts_flicker = False
        self._intervals_s: deque[float] = deque(maxlen=_SWAPS_PLOTTED)
        self._lay_out()
        self._list_screens()
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenAdded.connect(self._list_screens)
        application.screenRemoved.connect(self._list_screens, Qt.ConnectionType.QueuedConnection)
        application.focusWindowChanged.connect(self._share_keyboard)
        session.on(LivePaused, self._pause)
        session.on(LiveWarned, self._warn)
        session.on(Changed, self._update)
        session.on(LiveShowing, self._describe)
        session.on(LiveProgress, self._count)
        session.on(LiveEnded, self._end)
        session.on(EngineLost, lambda _: self._end(LiveEnded(self._run)))
        self._update()

    def sizeHint(self) -> QSize:
        return QSize(600, 200)

    def showEvent(self, event: QShowEvent) -> None:
        if self.plot is None:
            from fscview.workbench.ui.plots import SwapPlot

            self.plot = SwapPlot()
            self.plot.draw([], 1.5 / self.screen().refreshRate(), _SWAPS_PLOTTED)
            self._row.addWidget(self.plot, 4)

    def start(self, accept_flicker: bool = False) -> None:
        self._has_read_notice = self._has_read_notice or consent.read_notice(self)
        self._set_live(self._has_read_notice)
        if self._is_live:
            self._run, self._asked, self._accepts_flicker = self._run + 1, None, accept_flicker
            self._intervals_s.clear()
            self._throttle.stop()
            self.counts.setText("Measuring the screen…")
            self._warnings = ()
            self._say("")
            self.override.hide()
            self._share_keyboard()
            self._update()
            self.started.emit()

    def stop(self) -> None:
        if self._is_live:
            self._session.ask(StopLive(self._run))
            self._end(LiveEnded(self._run))

    @property
    def refresh_hz(self) -> float | None:
        return self.refresh.value() or None

    def _share_keyboard(self) -> None:
        """A dialog keeps Escape for itself, so the fields pause while one is open."""
        if self._is_live:
            focused = QGuiApplication.focusWindow()
            self._session.ask(ShareKeyboard(focused is not None and not focused.isModal()))

    def _warn(self, warned: LiveWarned) -> None:
        self._warnings = warned.warnings
        self._say(self._said)

    def _say(self, text: str) -> None:
        self._said = text
        self.state.setText("\n".join((text, *self._warnings)))

    def _pause(self, paused: LivePaused) -> None:
        self._is_paused = paused.is_paused
        if self._is_live and paused.is_paused:
            self.counts.setText("Paused, since Escape would not reach the fields")

    def _lay_out(self) -> None:
        options = spaced(QVBoxLayout(), 5)
        for name, switch in self.switches.items():
            switch.setChecked(getattr(LiveOptions(), name))
            switch.setToolTip(tip(_SWITCHES[name][1]))
            switch.toggled.connect(self._update)
            options.addWidget(switch)
        self.calibration.setToolTip(tip("An ICC profile, or measurements as .ti3 or CSV."))
        options.addWidget(self.calibration)
        options.addWidget(self.refresh)
        options.addStretch()
        report = QWidget()
        lines = QVBoxLayout(report)
        lines.setContentsMargins(0, 0, 0, 0)
        lines.addWidget(self.counts)
        lines.addWidget(self.state)
        lines.addWidget(self.override, alignment=Qt.AlignmentFlag.AlignLeft)
        lines.addStretch()
        self.counts.setText("Not live")
        self.override.hide()
        self._row = spaced(QHBoxLayout(self), 14, (8, 2, 2, 2))
        self._row.addLayout(options)
        self._row.addWidget(scrolled(report), 5)

    def _list_screens(self) -> None:
        """At first, the fastest screen that the workbench is not on."""
        chosen, screens = self.screens.currentData(), QGuiApplication.screens()
        self.screens.clear()
        for index, screen in enumerate(screens):
            self.screens.addItem(f"Screen {index}, {screen.refreshRate():.0f} Hz", screen.name())
            self.screens.setItemData(index, tip(screen.name()), Qt.ItemDataRole.ToolTipRole)
        ranks = [(s.name() == chosen, s is not self.screen(), s.refreshRate()) for s in screens]
        self.screens.setCurrentIndex(ranks.index(max(ranks)) if ranks else -1)

    def _calibrate(self) -> None:
        if self._monitor_file:
            self._monitor_file = ""
        else:
            kinds = "Profiles and measurements (*.icc *.icm *.ti3 *.csv);;All files (*)"
            self._monitor_file, _ = QFileDialog.getOpenFileName(self, "Calibrate", "", kinds)
        name = Path(self._monitor_file).name[:20].replace("&", "&&")
        self.calibration.setText(f"Forget {name}" if name else "Calibrate monitor…")
        self._update()

    def _override(self) -> None:
        if consent.accept_flicker(self, self._refusal):
            self.start(accept_flicker=True)

    def _update(self, *_: object) -> None:
        workspace = self._session.workspace
        self.switches["split"].setEnabled(len(workspace.panes) > 1)
        self.switches["pad"].setEnabled(
            len(workspace.panes) > 1 and self.switches["split"].isChecked()
        )
        if not self._is_live:
            return
        chosen = {name: switch.isChecked() for name, switch in self.switches.items()}
        options = LiveOptions(
            self.screens.currentIndex(),
            **chosen,
            monitor_file=self._monitor_file,
            refresh_hz=self.refresh_hz,
        )
        request = ShowLive(self._run, workspace.as_live(), options, self._accepts_flicker)
        if request != self._asked:
            self._asked = request
            if not self._throttle.isActive():
                self._send()

    def _send(self) -> None:
        if self._is_live and self._asked is not None and self._asked is not self._sent:
            self._sent = self._asked
            self._throttle.start()
            self._session.ask(self._asked)

    def _set_live(self, is_live: bool) -> None:
        self._is_live, self._is_paused = is_live, False
        self.refresh.setEnabled(not is_live)
        self.switches["quad4x"].setEnabled(not is_live)
        self.go.setChecked(is_live)
        self.go.setIconText("Stop live" if is_live else "Go live")
        self.screens.setEnabled(not is_live)

    def _describe(self, showing: LiveShowing) -> None:
        if self._is_live and showing.run == self._run:
            self._say("\n".join((*showing.lines, *showing.notes)))

    def _count(self, progress: LiveProgress) -> None:
        if not self._is_live or self._is_paused:
            return
        missed = progress.missed_refreshes
        late = f", {progress.late_frames:,} frames solved late" if progress.late_frames else ""
        self.counts.setText(
            f"{progress.refresh_hz:.1f} Hz measured, {missed:,} missed refreshes "
            f"({missed / max(1, progress.swaps + missed):.1%}){late}"
        )
        self._intervals_s.extend(progress.intervals_s)
        if self.plot is not None and self.isVisible():
            self.plot.draw(self._intervals_s, progress.late_s, _SWAPS_PLOTTED)

    def _end(self, ended: LiveEnded) -> None:
        if not self._is_live or ended.run != self._run:
            return
        self._set_live(False)
        self._accepts_flicker, self._refusal = False, ended.problem or ""
        self.counts.setText(f"Ended: {self.counts.text()}" if self._intervals_s else "Not live")
        self._say("The flicker guard refused this run." if ended.refused else _IDLE)
        self.override.setVisible(ended.refused)
        if ended.problem:
            self._session.publish(Notice(ended.problem))
