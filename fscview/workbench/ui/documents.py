"""The dialogs that open, save and export, and the list of recent files."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from fscview.workbench.model.events import EngineLost, Exporting, Failed
from fscview.workbench.model.requests import Export, ExportKind
from fscview.workbench.model.session import FileUsed, Notice, Session
from fscview.workbench.model.state import WORKSPACE_SUFFIX, is_built_in, is_workspace

_MOST_RECENT = 10
_WORKSPACES = f"Workspaces (*{WORKSPACE_SUFFIX})"
_EXPORTS: dict[ExportKind, tuple[str, str]] = {
    "still": ("PNG pictures", ".png"),
    "sheet": ("PNG pictures", ".png"),
    "video": ("MP4 videos", ".mp4"),
    "drive": ("Drives", ".npz"),
}


class Documents:
    def __init__(self, window: QWidget, session: Session, stored: QSettings) -> None:
        self._window, self._session, self._stored = window, session, stored
        self._is_exporting = False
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
        patterns = " ".join(f"*{each}" for each in (*suffixes, ".npz", ".toml", WORKSPACE_SUFFIX))
        self._open_one(f"Pictures, videos, Drives, panels and workspaces ({patterns})")

    def choose_workspace(self) -> None:
        self._open_one(_WORKSPACES)

    def save(self) -> bool:
        return self._session.save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = self._save_name("Save the workspace", "Workspaces", self._stem(), WORKSPACE_SUFFIX)
        return path is not None and self._session.save(path)

    def export(self, kind: ExportKind) -> None:
        if self._is_exporting:
            self._session.publish(Notice("An export is under way. Wait for it, or cancel it."))
            return
        kinds, suffix = _EXPORTS[kind]
        if path := self._save_name(f"Export a {kind}", kinds, f"{self._stem()}-{kind}", suffix):
            self._session.ask(Export(self._session.workspace, kind, path))
            self._session.publish(Exporting(0.0))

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
        return picture.partition(":")[2] if is_built_in(picture) else Path(picture).stem

    def _folder(self) -> Path:
        return next((Path(name).parent for name in self.recent()), Path.cwd())

    def _open_one(self, kinds: str) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._window,
            "Open",
            str(self._folder()),
            f"{kinds};;All files (*)",
            options=QFileDialog.Option.HideNameFilterDetails,
        )
        if name:
            self.open(name)

    def _save_name(self, title: str, kinds: str, stem: str, suffix: str) -> Path | None:
        suggested = str(self._folder() / f"{stem}{suffix}")
        while True:
            name, _ = QFileDialog.getSaveFileName(
                self._window, title, suggested, f"{kinds} (*{suffix})"
            )
            if not name or name.lower().endswith(suffix):
                return Path(name) if name else None
            suggested = name + suffix
            # If that exists, the dialog has not yet asked about replacing it.
            if not Path(suggested).exists():
                return Path(suggested)

    def _remember(self, used: FileUsed) -> None:
        others = [name for name in self.recent() if name != used.path]
        self._stored.setValue("recent", [used.path, *others][:_MOST_RECENT])

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self.recent():
            self.recent_menu.addAction(name.replace("&", "&&"), partial(self.open, name))
        self.recent_menu.addSeparator()
        clear = self.recent_menu.addAction("&Clear the list", lambda: self._stored.remove("recent"))
        clear.setEnabled(bool(self.recent()))
