"""Running the workbench: the window, joined to its engine."""

import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QSettings, Qt, QtMsgType, Signal, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from fscview.errors import FscviewError, HardwareError, InputError
from fscview.files.assets import ASSETS
from fscview.workbench.engine.lane import explained
from fscview.workbench.engine.process import Engine
from fscview.workbench.model.events import EngineLost, Failed, Rendered
from fscview.workbench.model.requests import Render, Request
from fscview.workbench.model.session import FileUsed, Notice, Session
from fscview.workbench.model.state import Workspace, is_built_in
from fscview.workbench.ui.pacer import Pacer
from fscview.workbench.ui.window import Workbench


class Bridge(QObject):
    """Brings the engine's events to the interface's thread, and replaces an engine that dies."""

    _heard = Signal(object)

    def __init__(self, engine: Engine, workspace: Workspace, path: Path | None = None) -> None:
        super().__init__()
        self.engine: Engine | None = engine
        self.session = Session(workspace, self._ask, path)
        self._pacer = Pacer(self.session, self)
        self._plugins, self._has_worked = engine.plugins, False
        self._heard.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        engine.listen(self._heard.emit)

    def close(self) -> None:
        engine, self.engine = self.engine, None
        if engine is not None:
            engine.close()

    def _ask(self, request: Request) -> None:
        if self.engine is None and isinstance(request, Render):
            self.engine, self._has_worked = Engine(self._plugins), False
            self.engine.listen(self._heard.emit)
        if self.engine is not None:
            self.engine.ask(request)

    def _deliver(self, event: object) -> None:
        if self.engine is None:
            return
        self._has_worked |= isinstance(event, Rendered)
        self._pacer.pass_on(event)
        if isinstance(event, EngineLost):
            self.close()
            # Settings that kill it every time must not start it for ever.
            next_step = "It has been restarted" if self._has_worked else "Any change restarts it"
            text = "The simulation stopped unexpectedly, perhaps for lack of memory."
            self.session.publish(Notice(f"{text} {next_step}, and your settings are kept."))
            if self._has_worked:
                self.session.render()
            else:
                self.session.stop_waiting()


def open_window(bridge: Bridge, stored: QSettings | None = None) -> Workbench:
    if stored is None:
        scope = QSettings.Scope.UserScope
        stored = QSettings(QSettings.Format.IniFormat, scope, "fscview", "workbench")
    window = Workbench(bridge.session, stored)
    window.setWindowIcon(QIcon(str(ASSETS / "icon.svg")))
    window.show()
    window.preview.canvas.report_room()
    return window


def run_workbench(
    engine: Engine,
    workspace: Workspace,
    path: Path | None,
    typed: bool,
    refresh_hz: float | None = None,
) -> None:
    """Until the window is closed. What was `typed` on the command line and is bad is raised."""
    qInstallMessageHandler(_on_message)
    application = QApplication.instance() or QApplication(["fscview"])
    bridge = Bridge(engine, workspace, path)
    session = bridge.session
    refusals: list[FscviewError] = []

    def judge(event: Rendered | Failed) -> None:
        nonlocal typed
        if typed and (error := _first_problem(event)):
            refusals.append(error)
            application.exit()
        elif typed and (path or not is_built_in(workspace.picture)):
            session.publish(FileUsed(str(path or workspace.picture)))
        typed = False

    def report(_kind: object, error: BaseException, _trace: TracebackType | None) -> None:
        if isinstance(error, Exception):
            session.publish(Notice(str(explained(error))))

    session.on(Rendered, judge)
    session.on(Failed, judge)
    sys.excepthook = report
    try:
        window = open_window(bridge)
        window.live.options.refresh.setValue(refresh_hz or 0)
        # The first picture is an array, and would otherwise wait for this.
        threading.Thread(target=import_module, args=("numpy",), daemon=True).start()
        application.exec()
    finally:
        sys.excepthook = sys.__excepthook__
        qInstallMessageHandler(None)
        bridge.close()
    if refusals:
        raise refusals[0]


def _first_problem(event: Rendered | Failed) -> FscviewError | None:
    """One bad pane among good ones is left for the user to mend in the window."""
    if isinstance(event, Failed):
        return event.error
    problems = [pane.problem for pane in event.panes]
    return InputError(problems[0]) if all(problems) else None


def _on_message(kind: QtMsgType, _context: object, text: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        advice = "Check DISPLAY, or unset it to get a comparison sheet."
        print(f"fscview: No window could be opened. {advice}", file=sys.stderr, flush=True)
        # Qt would abort as soon as this returned.
        os._exit(HardwareError.exit_status)
    if os.environ.get("FSCVIEW_TRACEBACK"):
        print(text, file=sys.stderr)
