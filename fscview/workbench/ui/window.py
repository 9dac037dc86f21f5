"""The workbench's window: its docks, and the layout that it remembers."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QWidget

from fscview.workbench.model.events import Findings
from fscview.workbench.model.session import Changed, FileUsed, Session
from fscview.workbench.model.state import is_built_in
from fscview.workbench.ui.design_page import DesignPage
from fscview.workbench.ui.documents import Documents
from fscview.workbench.ui.findings import FindingsDialog
from fscview.workbench.ui.launcher import Launcher
from fscview.workbench.ui.library import Library
from fscview.workbench.ui.live_page import LivePage
from fscview.workbench.ui.menus import Menus
from fscview.workbench.ui.panel_editor import PanelEditor
from fscview.workbench.ui.plots_page import PlotsPage
from fscview.workbench.ui.preview import Preview
from fscview.workbench.ui.settings_pages import SettingsPages
from fscview.workbench.ui.status import StatusBar
from fscview.workbench.ui.tether_page import TetherPage
from fscview.workbench.ui.theme import apply_theme

_LAYOUT_VERSION = 1
_TALL_ENOUGH_FOR_PLOTS_PX = 850
_WIDE_DIGITS = 190
_LARGEST_AT_FIRST = QSize(1920, 1200)
_Area = Qt.DockWidgetArea
_SIDES = {
    "Pictures": _Area.LeftDockWidgetArea,
    "Settings": _Area.RightDockWidgetArea,
    "Panel editor": _Area.RightDockWidgetArea,
}


class Workbench(QMainWindow):
    """`stored` keeps the layout, the theme and the recent files from one start to the next."""

    def __init__(self, session: Session, stored: QSettings) -> None:
        super().__init__(animated=False)
        self.setAcceptDrops(True)
        self.session, self._stored = session, stored
        self.theme_name = str(stored.value("theme", "system"))
        self._apply_theme()
        self.preview = Preview(session)
        self.documents = Documents(self, session, stored)
        self.library = Library(session, self.documents.recent)
        self.settings = SettingsPages(session, lambda: self._raise_dock(self.docks["Panel editor"]))
        self.panel_editor = PanelEditor(session, lambda: self.documents.export("panel"))
        self.plots, self.live = PlotsPage(session), LivePage(session)
        self.tether, self.design = TetherPage(session), DesignPage(session)
        self.status = StatusBar(session, self.preview.canvas)
        self.launcher = Launcher(self, session, self._claim_screen)
        self.setCentralWidget(self.preview)
        self.setStatusBar(self.status)
        self.docks = {
            "Pictures": self._dock("Pictures", self.library),
            "Settings": self._dock("Settings", self.settings),
            "Plots": self._dock("Plots", self.plots),
            "Live": self._dock("Live", self.live),
            "Tether": self._dock("Tether", self.tether),
            "Design": self._dock("Design", self.design),
            "Panel editor": self._dock("Panel editor", self.panel_editor),
        }
        self.menus = Menus(self, self)
        self.resize(self.screen().availableSize().boundedTo(_LARGEST_AT_FIRST))
        self.reset_layout()
        self._restore_layout()
        self.live.started.connect(lambda: self._raise_dock(self.docks["Live"]))
        self.live.started.connect(self.preview.notice_bar.hide)
        session.on(Changed, self._entitle)
        session.on(Findings, lambda findings: FindingsDialog(self, session, findings).open())
        session.on(FileUsed, self._entitle)
        self._entitle()
        self.preview.canvas.setFocus()

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        self._stored.setValue("theme", name)
        self._apply_theme()

    def toggle_dock(self, dock: QDockWidget) -> None:
        """Close a dock that is on show. Otherwise bring it forward, and give it the keys."""
        page = dock.widget()
        if page is None or (dock.isVisible() and not page.visibleRegion().isEmpty()):
            dock.hide()
            return
        self._raise_dock(dock)
        tabbed = (
            w for w in page.findChildren(QWidget) if w.focusPolicy() & Qt.FocusPolicy.TabFocus
        )
        if first := next((w for w in tabbed if w.isVisible() and w.isEnabled()), None):
            first.setFocus()

    def reset_layout(self) -> None:
        self._share_corners()
        has_room = self.screen().size().height() >= _TALL_ENOUGH_FOR_PLOTS_PX
        for name, dock in self.docks.items():
            dock.setFloating(False)
            self.addDockWidget(_SIDES.get(name, _Area.BottomDockWidgetArea), dock)
            dock.setVisible(name in ("Pictures", "Settings", *("Plots", "Design") * has_room))
        self.tabifyDockWidget(self.docks["Settings"], self.docks["Panel editor"])
        self.tabifyDockWidget(self.docks["Plots"], self.docks["Live"])
        self.tabifyDockWidget(self.docks["Live"], self.docks["Tether"])
        self.tabifyDockWidget(self.docks["Tether"], self.docks["Design"])
        self.docks["Plots"].raise_()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_corners()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if url := next((url for url in event.mimeData().urls() if url.isLocalFile()), None):
            event.acceptProposedAction()
            self.documents.open(url.toLocalFile())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.documents.may_discard():
            event.ignore()
            return
        self.live.stop()
        self.launcher.close()
        self._stored.setValue("geometry", self.saveGeometry())
        self._stored.setValue("layout", self.saveState(_LAYOUT_VERSION))
        self._stored.sync()

    def _share_corners(self) -> None:
        """In a narrow window, the lower docks get its whole width."""
        is_wide = self.width() >= _WIDE_DIGITS * self.fontMetrics().horizontalAdvance("0")
        for corner, side in (
            (Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea),
            (Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea),
        ):
            self.setCorner(corner, side if is_wide else _Area.BottomDockWidgetArea)

    def _dock(self, name: str, page: QWidget) -> QDockWidget:
        dock = QDockWidget(name, self)
        dock.setObjectName(name)
        dock.setWidget(page)
        return dock

    def _raise_dock(self, dock: QDockWidget) -> None:
        dock.show()
        dock.raise_()

    def _restore_layout(self) -> None:
        geometry, layout = self._stored.value("geometry"), self._stored.value("layout")
        if isinstance(geometry, QByteArray) and isinstance(layout, QByteArray):
            self.restoreGeometry(geometry)
            self.restoreState(layout, _LAYOUT_VERSION)
        elif self.size() == self.screen().availableSize():
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _apply_theme(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        apply_theme(application, self.theme_name)

    def _claim_screen(self) -> list[str]:
        self.live.stop()
        chosen = self.live.chosen()
        stated = {
            "refresh-hz": chosen.refresh_hz,
            "monitor": chosen.monitor_file,
            "monitor-response": chosen.monitor_response,
        }
        return [f"--screen={chosen.screen}", *(f"--{k}={v}" for k, v in stated.items() if v)]

    def _entitle(self, *_: object) -> None:
        picture, path = self.session.workspace.picture, self.session.path
        name = picture if is_built_in(picture) else Path(picture).name
        self.setWindowTitle(
            f"{path.name}[*] ({name}) – fscview" if path else f"{name}[*] – fscview"
        )
        self.setWindowModified(path is not None and self.session.is_modified)
