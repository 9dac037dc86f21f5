"""The middle of the window: any message, the caption, the pictures and their metrics."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from fscview.workbench.model.captions import caption
from fscview.workbench.model.events import CureFound, EngineLost, Failed, Opened, Rendered
from fscview.workbench.model.requests import FindCure
from fscview.workbench.model.session import Notice, Session
from fscview.workbench.model.state import Setup
from fscview.workbench.ui.canvas import Canvas
from fscview.workbench.ui.metrics_table import MetricsTable
from fscview.workbench.ui.transport import FieldBar, VideoBar
from fscview.workbench.ui.widgets import Line, button, label, spaced

_CURE = "Cure the fringes"


class Preview(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.notice = label(wrap=True)
        self.notice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notice_bar = QFrame()
        self.notice_bar.hide()
        self.notice_bar.setProperty("role", "notice")
        row = QHBoxLayout(self.notice_bar)
        row.setContentsMargins(10, 6, 8, 6)
        row.addWidget(self.notice, 1)
        row.addWidget(button("Dismiss", self.notice_bar.hide))

        self.caption, self._legend = Line(), _Legend(session)
        self.field_bar, self.video_bar = FieldBar(session), VideoBar(session)
        self.cure = button(_CURE, self._seek_cure, "primary")
        self.cure.setToolTip("Try several schemes on this picture, and set the best beside it")
        self.cure.hide()
        heading = QHBoxLayout()
        heading.setContentsMargins(10, 4, 8, 4)
        heading.addStrut(self.fontMetrics().height() + 12)
        heading.addWidget(self.caption, 1)
        for widget in (self._legend, self.field_bar, self.cure):
            heading.addWidget(widget)

        self.canvas, self.metrics = Canvas(session), MetricsTable(session)
        column = spaced(QVBoxLayout(self), 0)
        column.addWidget(self.notice_bar)
        column.addLayout(heading)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.video_bar)
        column.addWidget(self.metrics)
        session.on(Rendered, self._show)
        session.on(Notice, self._notify)
        session.on(Opened, lambda _: self.notice_bar.hide())
        session.on(CureFound, self._compare)
        session.on(Failed, self._offer_cure)
        session.on(EngineLost, self._offer_cure)

    def _seek_cure(self) -> None:
        self.canvas.setFocus()
        self.cure.setEnabled(False)
        self.cure.setText("Trying schemes…")
        self._session.ask(FindCure(self._session.workspace))

    def _offer_cure(self, _event: object) -> None:
        self.cure.setEnabled(True)
        self.cure.setText(_CURE)

    def _compare(self, found: CureFound) -> None:
        self._offer_cure(found)
        now, then = self._session.workspace, found.workspace
        if (now.picture, now.panes) == (then.picture, then.panes):
            self._session.change(now.with_pane_added(found.scheme))

    def _notify(self, notice: Notice) -> None:
        if notice.is_problem:
            self.notice.setText(notice.text)
            self.notice_bar.show()

    def _show(self, rendered: Rendered) -> None:
        workspace, facts = rendered.workspace, self._session.facts
        untreated = workspace.view == "eye" and [p.scheme for p in workspace.panes] == [
            Setup.scheme
        ]
        text = caption(workspace, facts) if facts else ""
        if workspace.view == "strip" and facts:
            text = f"{facts.scheme}. {text}"
        self.caption.setText(text + " The fringes are colour breakup." * untreated)
        self.cure.setVisible(untreated)
        self._legend.setVisible(workspace.view == "error")


class _Legend(QWidget):
    """The error map's scale."""

    def __init__(self, session: Session) -> None:
        super().__init__(visible=False)
        self._session = session
        self.setFixedSize(
            self.fontMetrics().horizontalAdvance("0") * 28, self.fontMetrics().height()
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        if (catalogue := self._session.catalogue) is None:
            return
        most = f"{catalogue.error_range_de00:g} or more"
        widths = [self.fontMetrics().horizontalAdvance(text) + 6 for text in ("0", most)]
        bar = self.rect().adjusted(widths[0], 2, -widths[1], -2)
        ramp = QLinearGradient(bar.left(), 0, bar.right(), 0)
        for index, colour in enumerate(catalogue.error_colours):
            ramp.setColorAt(index / (len(catalogue.error_colours) - 1), QColor(*colour))
        with QPainter(self) as painter:
            painter.fillRect(bar, ramp)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignLeft, "0")
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignRight, most)
