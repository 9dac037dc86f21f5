"""Going live: the screen, the options, and what the monitor is really doing."""

from collections import deque
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from fscview.workbench.model.device_events import (
    LiveEnded,
    LivePaused,
    LiveProgress,
    LiveShowing,
    LiveSteered,
    LiveWarned,
    LiveWithheld,
)
from fscview.workbench.model.events import EngineLost
from fscview.workbench.model.requests import LiveOptions, ShareKeyboard, ShowLive, StopLive
from fscview.workbench.model.session import Changed, Notice, Session
from fscview.workbench.ui import consent
from fscview.workbench.ui.live_options import LiveOptionsBox
from fscview.workbench.ui.widgets import button, label, named, scrolled, spaced, tip

if TYPE_CHECKING:
    from fscview.workbench.ui.plots import SwapPlot

_SWAPS_PLOTTED = 600
_MOST_WARNINGS = 4
# A drag is passed on no faster than this, since each step sets up a new show.
_BETWEEN_CHANGES_MS = 200
_IDLE = (
    "Go live shows the fields themselves, full screen. There, H lists the keys, and Escape ends it."
)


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
        self.options = LiveOptionsBox(session)
        self.options.changed.connect(self._update)
        self.state, self.counts = label(_IDLE, wrap=True), label(role="title", wrap=True)
        self.override = button("Flash anyway…", self._override)
        self.plot: SwapPlot | None = None
        self._withheld = self._refusal = self._said = ""
        self._agreed: object = None
        self._warnings: tuple[str, ...] = ()
        self._run = 0
        self._asked: ShowLive | None = None
        self._sent: ShowLive | None = None
        self._throttle = QTimer(self, singleShot=True, interval=_BETWEEN_CHANGES_MS)
        self._throttle.timeout.connect(self._send)
        self._is_live = self._is_paused = self._is_steered = False
        self._has_read_notice = self._accepted_flicker = False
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
        session.on(LiveSteered, self._steer)
        session.on(LiveWithheld, self._withhold)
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

            self.plot = SwapPlot(self._session)
            self.plot.draw([], 1.5 / self.screen().refreshRate(), _SWAPS_PLOTTED)
            self._row.addWidget(self.plot, 4)

    def start(self, accept_flicker: bool = False, accept_content: bool = False) -> None:
        self._agreed = self._scene() if accept_content else None
        self._has_read_notice = self._has_read_notice or consent.read_notice(self)
        self._set_live(self._has_read_notice)
        if self._is_live:
            self._run, self._asked, self._accepted_flicker = self._run + 1, None, accept_flicker
            self._intervals_s.clear()
            self._throttle.stop()
            self.counts.setText("Measuring the screen…")
            self._warnings, self._withheld = (), ""
            self._say("")
            self.override.hide()
            self._share_keyboard()
            self._update()
            self.started.emit()

    def stop(self) -> None:
        if self._is_live:
            self._session.ask(StopLive(self._run))
            self._end(LiveEnded(self._run))

    def chosen(self) -> LiveOptions:
        return self.options.chosen(self.screens.currentIndex())

    def _share_keyboard(self) -> None:
        """A dialog keeps Escape for itself, so the fields pause while one is open."""
        if self._is_live:
            focused = QGuiApplication.focusWindow()
            self._session.ask(ShareKeyboard(focused is not None and not focused.isModal()))

    def _warn(self, warned: LiveWarned) -> None:
        self._warnings = tuple(dict.fromkeys((*self._warnings, *warned.warnings)))[-_MOST_WARNINGS:]
        self._say(self._said)

    def _say(self, text: str) -> None:
        self._said = text
        self.state.setText("\n".join((text, *self._warnings)))

    def _pause(self, paused: LivePaused) -> None:
        self._is_paused = paused.is_paused
        if self._is_live and paused.is_paused:
            self.counts.setText("Paused, since Escape would not reach the fields")

    def _lay_out(self) -> None:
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
        self._row.addWidget(self.options)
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

    def _override(self) -> None:
        if not self._withheld:
            if consent.accept_flicker(self, self._refusal):
                self.start(accept_flicker=True)
        elif consent.accept_content(self, self._withheld):
            if self._is_live:
                self._agreed = self._scene()
                self._update()
            else:
                self.start(self._accepted_flicker, accept_content=True)

    def _scene(self) -> object:
        """An agreement to flashing holds for this, at any speed, until the run ends."""
        workspace = self._session.workspace
        return workspace.picture, workspace.viewing.background

    def _request(self) -> ShowLive:
        agreed = self._accepted_flicker, self._agreed == self._scene()
        return ShowLive(self._run, self._session.workspace.as_live(), self.chosen(), *agreed)

    def _update(self, *_: object) -> None:
        if self._is_live and not self._is_steered and (request := self._request()) != self._asked:
            self._asked = request
            if not self._throttle.isActive():
                self._send()

    def _steer(self, steered: LiveSteered) -> None:
        """The controls follow the keys."""
        if self._is_live and steered.run == self._run:
            self._is_steered = steered.is_shown
            for name, value in steered.settings.items():
                self._session.set(name, value)
            self._is_steered = False
            if steered.is_shown:
                self._asked = self._sent = self._request()

    def _withhold(self, withheld: LiveWithheld) -> None:
        if self._is_live and withheld.run == self._run:
            self._withheld = withheld.warning
            self._session.publish(Notice(f"{withheld.warning} It has not been shown."))
            self.override.setText("Show it anyway…")
            self.override.show()

    def _send(self) -> None:
        if self._is_live and self._asked is not None and self._asked is not self._sent:
            self._sent = self._asked
            self._throttle.start()
            self._session.ask(self._asked)

    def _set_live(self, is_live: bool) -> None:
        self._is_live, self._is_paused = is_live, False
        self.options.set_live(is_live)
        self.go.setChecked(is_live)
        self.go.setIconText("Stop live" if is_live else "Go live")
        self.screens.setEnabled(not is_live)

    def _describe(self, showing: LiveShowing) -> None:
        if self._is_live and showing.run == self._run:
            self._withheld = ""
            self.override.hide()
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
        self._refusal = ended.problem or ""
        if ended.problem or self._intervals_s:
            self._withheld = ""
        self.counts.setText(f"Ended: {self.counts.text()}" if self._intervals_s else "Not live")
        self._say("The flicker guard refused this run." if ended.refused else _IDLE)
        self.override.setText("Show it anyway…" if self._withheld else "Flash anyway…")
        self.override.setVisible(ended.refused or bool(self._withheld))
        if ended.problem:
            self._session.publish(Notice(ended.problem))
