"""Starting the guided demonstration, or an observer study, as a program of its own."""

import sys
from collections.abc import Callable

from PySide6.QtCore import QProcess
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from fscview.files.assets import ASSETS
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.ui.file_dialogs import file_to_open
from fscview.workbench.ui.widgets import button, label, named

_QUIT_MS = 3000


class StudyDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Run an observer study")
        self.study = named(QComboBox(editable=True, minimumContentsLength=28), "Study")
        self.study.addItems(sorted(path.stem for path in (ASSETS / "studies").glob("*.toml")))
        self.observer = QLineEdit()
        answers = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(answers.Ok | answers.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        start = buttons.button(answers.Ok)
        start.setText("Start")
        start.setEnabled(False)
        self.observer.textChanged.connect(lambda text: start.setEnabled(bool(text.strip())))
        browse = button("Browse…", self._browse)
        browse.setAutoDefault(False)
        choice = QHBoxLayout()
        choice.addWidget(self.study, 1)
        choice.addWidget(browse)
        form = QFormLayout(self)
        form.addRow("Study", choice)
        form.addRow("&Observer ID", self.observer)
        form.addRow(label("The same ID resumes its run. Escape loses no finished trial.", "hint"))
        form.addRow(buttons)
        self.observer.setFocus()

    def _browse(self) -> None:
        if name := file_to_open(self, "Open a study", "Studies", [".toml"]):
            self.study.setCurrentText(name)


class Launcher:
    """`claim_screen` ends any live run, and gives the options that describe the screen."""

    def __init__(
        self, window: QWidget, session: Session, claim_screen: Callable[[], list[str]]
    ) -> None:
        self._window, self._session, self._claim_screen = window, session, claim_screen
        self.process = QProcess(window)
        self.process.finished.connect(self._report)
        self.process.errorOccurred.connect(self._fail)

    def demonstrate(self) -> None:
        self._start("demo")

    def ask_for_study(self) -> None:
        dialog = StudyDialog(self._window)
        if dialog.exec():
            self.run_study(dialog.study.currentText(), dialog.observer.text().strip())
        dialog.deleteLater()

    def run_study(self, study: str, observer: str) -> None:
        self._start("study", "run", f"--observer={observer}", last=("--", study))

    def close(self) -> None:
        self.process.terminate()
        if not self.process.waitForFinished(_QUIT_MS):
            self.process.kill()
            self.process.waitForFinished()

    def _start(self, *arguments: str, last: tuple[str, ...] = ()) -> None:
        if self.process.state() != QProcess.ProcessState.NotRunning:
            self._session.publish(Notice("A study or a demonstration is already running."))
            return
        screen = self._claim_screen()
        # -P keeps the current folder, which may hold anybody's files, off the import path.
        python = ["-P", "-X", "utf8", "-m", "fscview"]
        self.process.start(sys.executable, [*python, *arguments, *screen, *last])
        self._session.publish(Notice(f"Starting fscview {arguments[0]}…", is_problem=False))

    def _fail(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._session.publish(Notice(f"It could not start: {self.process.errorString()}."))

    def _report(self, code: int, status: QProcess.ExitStatus) -> None:
        failed = code != 0 or status == QProcess.ExitStatus.CrashExit
        out, err = self.process.readAllStandardOutput(), self.process.readAllStandardError()
        lines = bytes((err if failed else out).data()).decode(errors="replace").splitlines()
        if failed:
            said = lines[-1].removeprefix("fscview: ") if lines else "It stopped unexpectedly."
            self._session.publish(Notice(said))
        elif lines:
            self._session.publish(Notice(lines[-1], is_problem=False))
