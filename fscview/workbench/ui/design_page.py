"""The Design dock: ratings, sweeps, and figures frame by frame."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabWidget

from fscview.workbench.model.session import Session
from fscview.workbench.ui.ratings_page import RatingsPage
from fscview.workbench.ui.series_pages import FramesPage, SweepPage


class DesignPage(QTabWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.ratings, self.sweep = RatingsPage(session), SweepPage(session)
        self.frames = FramesPage(session)
        self.addTab(self.ratings, "Ratings")
        self.addTab(self.sweep, "Sweep")
        self.addTab(self.frames, "Frame by frame")

    def sizeHint(self) -> QSize:
        return QSize(600, max(200, self.screen().size().height() // 4))
