"""Asking for a file's name. Each dialog opens in the folder that was last used."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from PySide6.QtCore import QFileInfo
from PySide6.QtWidgets import QFileDialog, QWidget

_last_folder = Path()


def use_folder(folder: Path) -> None:
    global _last_folder
    _last_folder = folder


def file_to_open(parent: QWidget, title: str, kinds: str, suffixes: Iterable[str]) -> str:
    """Empty if none was chosen."""
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    name, _ = QFileDialog.getOpenFileName(
        parent,
        title,
        str(_last_folder.absolute()),
        f"{kinds} ({patterns});;All files (*)",
        options=QFileDialog.Option.HideNameFilterDetails,
    )
    if name:
        use_folder(Path(name).parent)
    return name


def file_to_save(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` are named by suffix. A name that has none of them gets that of the kind chosen."""
    suffixes = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    first = next(iter(kinds))
    suggested = str(_last_folder.absolute() / f"{stem}{first if len(kinds) == 1 else ''}")
    while True:
        name, kind = QFileDialog.getSaveFileName(parent, title, suggested, ";;".join(suffixes))
        if not name:
            return None
        is_whole = name.lower().endswith(tuple(kinds))
        suggested = name if is_whole else name + suffixes.get(kind, first)
        # The dialog has not yet asked about replacing a file whose suffix was added here.
        if is_whole or not QFileInfo.exists(suggested):
            use_folder(Path(suggested).parent)
            return Path(suggested)
