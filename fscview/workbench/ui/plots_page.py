"""The three diagrams of the selected pane. They are made when first seen, and drawn only then."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from fscview.workbench.model.events import Diagrams, Reading
from fscview.workbench.model.session import Session

if TYPE_CHECKING:
    from fscview.workbench.ui.plots import ChromaticityPlot, SpaceTimePlot, TimingPlot

_REDRAW_MS = 60
_TITLE_DIGITS = 44


class PlotsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.plots: tuple[TimingPlot, SpaceTimePlot, ChromaticityPlot] | None = None
        self._diagrams: Diagrams | None = None
        self._reading: Reading | None = None
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(2, 0, 2, 0)
        self._due = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._due.timeout.connect(self._draw)
        session.on(Diagrams, self._keep)
        session.on(Reading, self._keep)

    def sizeHint(self) -> QSize:
        return QSize(600, max(210, self.screen().size().height() // 4))

    def showEvent(self, event: QShowEvent) -> None:
        self._due.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

    def _share_width(self) -> None:
        """The u′v′ diagram is square, and has no use for more."""
        if self.plots is not None:
            title_px = self.fontMetrics().horizontalAdvance("0") * _TITLE_DIGITS
            self.plots[2].setMaximumWidth(max(self.height(), title_px))

    def _keep(self, event: Diagrams | Reading) -> None:
        if isinstance(event, Diagrams):
            self._diagrams = event
        else:
            self._reading = event
        if not self._due.isActive():
            self._due.start()

    def _draw(self) -> None:
        if not self.isVisible() or not (self._diagrams or self._reading):
            return
        if self.plots is None:
            from fscview.workbench.ui.plots import ChromaticityPlot, SpaceTimePlot, TimingPlot

            session = self._session
            self.plots = TimingPlot(session), SpaceTimePlot(session), ChromaticityPlot(session)
            for plot in self.plots:
                self._row.addWidget(plot, 1)
            self._share_width()
        timing, space_time, chromaticity = self.plots
        if self._diagrams is not None:
            timing.draw(self._diagrams.timing)
            space_time.draw(self._diagrams.space_time)
        if self._reading is not None:
            chromaticity.draw(self._reading)
        self._diagrams = self._reading = None
