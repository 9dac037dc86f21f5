"""The status bar: the probe's reading, and what is being worked on."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QSizePolicy, QStatusBar

from fscview.workbench.model.events import Colour, Compiling, Exporting, Failed, Reading, Rendered
from fscview.workbench.model.requests import CancelExport, Export
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.model.state import PANE_LETTERS
from fscview.workbench.ui.canvas import Canvas
from fscview.workbench.ui.widgets import button, label, named

_LOOK_EVERY_MS = 400
_NEWS_MS = 6000
_COMPILING_MS = 4000


class StatusBar(QStatusBar):
    def __init__(self, session: Session, canvas: Canvas) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session, self._canvas = session, canvas
        self.reading = named(QLabel(textFormat=Qt.TextFormat.RichText, indent=6), "Probe")
        self.reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.activity = label(role="hint")
        self.progress = named(QProgressBar(textVisible=False), "Progress")
        self.progress.setFixedSize(110, 10)
        self.cancel = button("Cancel", lambda: session.ask(CancelExport()), "quiet")
        self.addWidget(self.reading, 1)
        for widget in (self.activity, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._exported: float | None = None
        self._compiled = 0
        self._awaited: Rendered | None = None
        self._was_busy = True
        self._compiling = QTimer(self, singleShot=True, interval=_COMPILING_MS)
        self._looking = QTimer(self, interval=_LOOK_EVERY_MS)
        self._looking.timeout.connect(self._look)
        self._looking.start()
        session.on(Reading, lambda reading: self.reading.setText(_described(reading)))
        session.on(Compiling, self._compile)
        session.on(Exporting, self._export)
        session.on(Failed, self._fail)
        session.on(Notice, self._notify)
        self._show("Starting…")

    def _notify(self, notice: Notice) -> None:
        if not notice.is_problem:
            self.showMessage(notice.text, _NEWS_MS)

    def _compile(self, _event: Compiling) -> None:
        self._compiled += 1
        self._compiling.start()
        self._canvas.waiting_text = (
            "Compiling the kernels for this computer. This happens once.\n\n"
            f"Kernel {self._compiled}"
        )
        if not self._canvas.cells:
            self._canvas.update()

    def _export(self, exporting: Exporting) -> None:
        self._exported = None if exporting.outcome else exporting.done
        if exporting.outcome:
            self.showMessage(exporting.outcome, _NEWS_MS)

    def _fail(self, failed: Failed) -> None:
        if isinstance(failed.request, Export):
            self._exported = None

    def _look(self) -> None:
        """Work that keeps up with the user is not announced."""
        session = self._session
        stuck = session.is_busy and self._was_busy and session.rendered is self._awaited
        self._was_busy, self._awaited = session.is_busy, session.rendered
        if self._exported is not None:
            self._show("Exporting…")
        elif self._compiling.isActive():
            self._show(f"Compiling kernel {self._compiled}, on first use only…")
        else:
            self._show("Solving…" if stuck else "")

    def _show(self, activity: str) -> None:
        self.activity.setText(activity)
        self.progress.setVisible(bool(activity))
        self.progress.setMaximum(100 if self._exported else 0)
        self.progress.setValue(round(100 * (self._exported or 0)))
        self.cancel.setVisible(self._exported is not None)


def _described(reading: Reading) -> str:
    """Rich text, made of numbers and of the schemes' own letters alone."""

    def swatch(name: str, colour: Colour) -> str:
        return "{} <span style='color: rgb({}, {}, {})'>■</span> {} {} {}".format(name, *colour * 2)

    lc = (
        f"{letter} " + "/".join(f"{value:.2f}" for value in values)
        for letter, values in zip(reading.letters, reading.lc, strict=True)
    )
    parts = [
        "<b>{}</b>&nbsp; x {}, y {}".format(PANE_LETTERS[reading.pane], *reading.pixel),
        "zone {}, {}".format(*reading.zone),
        swatch("picture", reading.target),
        swatch("still eye", reading.still),
        *([swatch("moving eye", reading.moving)] if reading.moving else []),
        f"ΔE00 {reading.de00:.2f}",
        "LC " + ", ".join(lc),
    ]
    return " &nbsp;·&nbsp; ".join(parts)
