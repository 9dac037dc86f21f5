"""The menus, their shortcuts and the tool bar."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu

from fscview.workbench.model.session import Changed, Session
from fscview.workbench.model.state import PANE_LETTERS, View
from fscview.workbench.ui import help_dialogs
from fscview.workbench.ui.documents import Documents
from fscview.workbench.ui.launcher import Launcher
from fscview.workbench.ui.live_page import LivePage
from fscview.workbench.ui.preview import Preview
from fscview.workbench.ui.theme import THEME_NAMES
from fscview.workbench.ui.tool_bar import ToolBar

_Keys = QKeySequence.StandardKey
_VIEWS: dict[View, str] = {
    "eye": "&Moving eye",
    "still": "&Still eye",
    "error": "&Error map",
    "strip": "All &fields",
    "field": "&One field",
    "picture": "Ori&ginal",
}


class Parts(Protocol):
    """What the menus act on."""

    session: Session
    documents: Documents
    preview: Preview
    live: LivePage
    launcher: Launcher
    docks: dict[str, QDockWidget]
    theme_name: str

    def set_theme(self, name: str) -> None: ...

    def toggle_dock(self, dock: QDockWidget) -> None: ...

    def reset_layout(self) -> None: ...


class Menus:
    """`actions` are by their text, with no ampersand or ellipsis."""

    def __init__(self, window: QMainWindow, parts: Parts) -> None:
        self._window, self._parts, self._session = window, parts, parts.session
        self.actions: dict[str, QAction] = {}
        self._views: dict[View, QAction] = {}
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        self._compare(bar.addMenu("&Compare"))
        self._run(bar.addMenu("&Run"))
        self._docks(bar.addMenu("&Window"))
        menu = bar.addMenu("&Help")
        self._add(menu, "&Keys and mouse", lambda: help_dialogs.show_keys(window), "F1")
        self._add(menu, "&About fscview", lambda: help_dialogs.show_about(window))
        self._tool_bar()
        self._session.on(Changed, self._follow)
        self._follow(Changed(self._session.workspace))

    def _add(
        self, menu: QMenu, text: str, act: Callable[[], object], *keys: str | _Keys
    ) -> QAction:
        action = QAction(text, self._window)
        action.triggered.connect(lambda: act())
        return self._place(menu, action, *keys)

    def _place(self, menu: QMenu, action: QAction, *keys: str | _Keys) -> QAction:
        sequences = (QKeySequence(key) for key in keys)
        action.setShortcuts(list({s.toString(): s for s in sequences if not s.isEmpty()}.values()))
        # A held key must not flash fields, or views, at the keyboard's repeat rate.
        action.setAutoRepeat(False)
        menu.addAction(action)
        self.actions[action.text().replace("&", "").rstrip("…")] = action
        return action

    def _switch(self, menu: QMenu, text: str, setting: str, *keys: str) -> None:
        def toggle() -> None:
            self._session.set(setting, not self._session.workspace.setting(setting))

        self._add(menu, text, toggle, *keys).setCheckable(True)

    def _file(self, menu: QMenu) -> None:
        documents = self._parts.documents
        self._add(menu, "&Open…", documents.choose_and_open, _Keys.Open).setIconText("Open…")
        menu.addMenu(documents.recent_menu)
        menu.addSeparator()
        self._add(menu, "Open &workspace…", documents.choose_workspace, "Ctrl+Shift+O")
        self._add(menu, "&Save workspace", documents.save, _Keys.Save)
        self._add(menu, "Save workspace &as…", documents.save_as, "Ctrl+Shift+S")
        self._add(menu, "Save &panel…", lambda: documents.export("panel"))
        menu.addSeparator()
        self._add(menu, "&Export still…", lambda: documents.export("still"), "Ctrl+E")
        self._add(
            menu, "Export &comparison sheet…", lambda: documents.export("sheet"), "Ctrl+Shift+E"
        )
        self._add(menu, "Export retinal &video…", lambda: documents.export("video"))
        self._add(menu, "Export &table of metrics…", self._parts.preview.metrics.export)
        self._add(menu, "Export &Drive…", lambda: documents.export("drive"))
        self._add(menu, "Export &hardware files…", lambda: documents.export("hardware"))
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        def copy_metrics() -> None:
            QGuiApplication.clipboard().setText(self._parts.preview.metrics.as_text())

        self._add(menu, "&Undo", self._session.undo, _Keys.Undo)
        self._add(menu, "&Redo", self._session.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        self._add(menu, "&Copy metrics", copy_metrics, "Ctrl+Shift+C")

    def _view(self, menu: QMenu) -> None:
        session, preview, group = self._session, self._parts.preview, QActionGroup(menu)
        for number, (view, text) in enumerate(_VIEWS.items(), 1):
            action = self._add(menu, text, partial(session.set, "view", view), f"Ctrl+{number}")
            action.setCheckable(True)
            self._views[view] = group.addAction(action)
        menu.addSeparator()
        self._add(menu, "&Next field", lambda: session.step_field(1), ".", "F7")
        self._add(menu, "Pre&vious field", lambda: session.step_field(-1), ",", "Shift+F7")
        self._place(menu, preview.field_bar.slow_motion, "Ctrl+M")
        self._place(menu, preview.video_bar.play, "Ctrl+P")
        menu.addSeparator()
        self._add(menu, "Zoom &in", lambda: preview.canvas.zoom_by(1.5), "Ctrl++", "Ctrl+=")
        self._add(menu, "Zoom o&ut", lambda: preview.canvas.zoom_by(1 / 1.5), "Ctrl+-")
        self._add(menu, "Zoom to fi&t", preview.canvas.fit, "Ctrl+0")
        self._add(menu, "&Actual pixels", preview.canvas.show_actual_pixels, "Ctrl+9")
        menu.addSeparator()
        self._switch(menu, "Stripe &colours beyond sRGB", "mark_gamut")

    def _compare(self, menu: QMenu) -> None:
        session = self._session

        def select_next() -> None:
            session.set("selected", (session.workspace.selected + 1) % len(session.workspace.panes))

        def add() -> None:
            session.change(session.workspace.with_pane_added())

        def close() -> None:
            session.change(session.workspace.without_pane(session.workspace.selected))

        self._add(menu, "&Add pane", add, "Ctrl+T").setToolTip("Compare another scheme or panel")
        self._add(menu, "&Close pane", close, "Ctrl+W")
        self._add(menu, "&Next pane", select_next, "F6")
        self._switch(menu, "&Wipe", "wipe", "Ctrl+D")
        menu.addSeparator()
        self._add(menu, "With a saved &Drive…", self._parts.documents.compare)

    def _run(self, menu: QMenu) -> None:
        parts = self._parts
        self._place(menu, parts.live.go, "F5")
        self._add(menu, "&Stop live", parts.live.stop, "Esc")
        menu.addSeparator()
        self._add(menu, "Guided &demonstration", parts.launcher.demonstrate)
        self._add(menu, "&Observer study…", parts.launcher.ask_for_study)

    def _docks(self, menu: QMenu) -> None:
        parts, themes = self._parts, QActionGroup(menu)
        for number, (name, dock) in enumerate(parts.docks.items(), 1):
            action = self._add(menu, name, partial(parts.toggle_dock, dock), f"Alt+{number}")
            action.setCheckable(True)
            dock.visibilityChanged.connect(action.setChecked)
        self._add(menu, "Go to the &pictures", parts.preview.canvas.setFocus, "Alt+0")
        self._add(menu, "&Reset layout", parts.reset_layout)
        menu.addSeparator()
        for name in THEME_NAMES:
            action = self._add(menu, f"&{name.title()} theme", partial(parts.set_theme, name))
            action.setCheckable(True)
            action.setChecked(name == parts.theme_name)
            themes.addAction(action)

    def _tool_bar(self) -> None:
        actions, live = self.actions, self._parts.live
        self.tool_bar = ToolBar(
            actions["Open"],
            list(self._views.values()),
            [actions["Add pane"], actions["Wipe"]],
            [actions[name] for name in ("Plots", "Design", "Live", "Tether")],
            live.screens,
            live.go,
        )
        self._window.addToolBar(Qt.ToolBarArea.TopToolBarArea, self.tool_bar)

    def _follow(self, changed: Changed) -> None:
        workspace, actions = changed.workspace, self.actions
        self._views[workspace.view].setChecked(True)
        actions["Wipe"].setChecked(workspace.wipe)
        actions["Stripe colours beyond sRGB"].setChecked(workspace.mark_gamut)
        actions["Add pane"].setEnabled(len(workspace.panes) < len(PANE_LETTERS))
        for name in ("Close pane", "Next pane", "Wipe"):
            actions[name].setEnabled(len(workspace.panes) > 1)
        actions["Undo"].setEnabled(self._session.can_undo)
        actions["Redo"].setEnabled(self._session.can_redo)
