"""The dialogs that open, save and export, and the list of recent files."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from fscview.workbench.model.events import EngineLost, Exporting, Failed
from fscview.workbench.model.requests import Compare, Export, ExportKind
from fscview.workbench.model.session import FileUsed, Notice, Session
from fscview.workbench.model.state import (
    DRIVE_SUFFIXES,
    MANIFEST,
    WORKSPACE_SUFFIX,
    drive_of,
    is_built_in,
    is_workspace,
)
from fscview.workbench.ui.file_dialogs import file_to_open, file_to_save, use_folder

_MOST_RECENT = 10
_DRIVES = *DRIVE_SUFFIXES, MANIFEST
_WORKSPACES = {WORKSPACE_SUFFIX: "Workspaces"}
_EXPORTS: dict[ExportKind, dict[str, str]] = {
    "still": {".png": "PNG pictures"},
    "sheet": {".png": "PNG pictures"},
    "video": {".mp4": "MP4 videos"},
    "drive": {".npz": "Drives", ".mat": "MATLAB files"},
    "hardware": {"": "A new folder"},
    "panel": {".toml": "Panels"},
}


class Documents:
    def __init__(self, window: QWidget, session: Session, stored: QSettings) -> None:
        self._window, self._session, self._stored = window, session, stored
        self._is_exporting = False
        use_folder(next((Path(name).parent for name in self.recent()), Path()))
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        session.on(FileUsed, self._remember)
        session.on(Exporting, lambda event: self._set_exporting(event.outcome is None))
        session.on(Failed, self._fail)
        session.on(EngineLost, lambda _: self._set_exporting(False))

    def open(self, name: str) -> None:
        if not is_workspace(name) or self.may_discard():
            self._session.open(name)

    def choose_and_open(self) -> None:
        catalogue = self._session.catalogue
        suffixes = (*catalogue.picture_suffixes, *catalogue.video_suffixes) if catalogue else ()
        kinds = "Pictures, videos, Drives, panels and workspaces"
        self._open_one(kinds, (*suffixes, *_DRIVES, ".toml", WORKSPACE_SUFFIX))

    def choose_workspace(self) -> None:
        self._open_one("Workspaces", [WORKSPACE_SUFFIX])

    def save(self) -> bool:
        return self._session.save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = file_to_save(self._window, "Save the workspace", self._stem(), _WORKSPACES)
        return path is not None and self._session.save(path)

    def export(self, kind: ExportKind) -> None:
        if self._is_exporting:
            self._session.publish(Notice("An export is under way. Wait for it, or cancel it."))
            return
        stem = f"{self._stem()}-{kind}"
        if path := file_to_save(
            self._window, "Save" if kind == "panel" else "Export", stem, _EXPORTS[kind]
        ):
            self._session.ask(Export(self._session.workspace, kind, path))
            self._session.publish(Exporting(0.0))

    def compare(self) -> None:
        kinds = "Drives, and the manifests of hardware files"
        if name := file_to_open(self._window, "Compare", kinds, _DRIVES):
            self._session.ask(Compare(self._session.workspace, drive_of(Path(name))))

    def may_discard(self) -> bool:
        """Ask about a workspace that has a file, and has changed since it was saved."""
        if self._session.path is None or not self._session.is_modified:
            return True
        answers = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self._window,
            "Unsaved changes",
            "Save the changes to the workspace?",
            answers.Save | answers.Discard | answers.Cancel,
        )
        return self.save() if answer == answers.Save else answer == answers.Discard

    def recent(self) -> list[str]:
        # A list of one comes back from the file as a plain string.
        stored = self._stored.value("recent")
        names = stored if isinstance(stored, list) else [stored]
        return [name for name in names if name and isinstance(name, str)]

    def _set_exporting(self, is_exporting: bool) -> None:
        self._is_exporting = is_exporting

    def _fail(self, failed: Failed) -> None:
        self._is_exporting &= not isinstance(failed.request, Export)

    def _stem(self) -> str:
        picture = self._session.workspace.picture
        name = picture.partition(":")[2] if is_built_in(picture) else Path(picture).stem
        return re.sub(r'[\\/:*?"<>|]', "", name)

    def _open_one(self, kinds: str, suffixes: Iterable[str]) -> None:
        if name := file_to_open(self._window, "Open", kinds, suffixes):
            self.open(name)

    def _remember(self, used: FileUsed) -> None:
        use_folder(Path(used.path).parent)
        others = [name for name in self.recent() if name != used.path]
        self._stored.setValue("recent", [used.path, *others][:_MOST_RECENT])

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self.recent():
            self.recent_menu.addAction(name.replace("&", "&&"), partial(self.open, name))
        self.recent_menu.addSeparator()
        clear = self.recent_menu.addAction("&Clear the list", lambda: self._stored.remove("recent"))
        clear.setEnabled(bool(self.recent()))
