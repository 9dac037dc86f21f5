"""The Help menu's dialogs."""

from PySide6.QtWidgets import QMessageBox, QWidget

from fscview.version import VERSION

_KEYS = {
    "Wheel": "Zoom every picture about the pointer",
    "Drag, or Shift+arrows": "Pan",
    "Shift+drag": "Limit the figures to a region",
    "Double click": "Zoom to fit",
    "Pointer, or arrows": "Probe a pixel. With Ctrl, arrows move one pixel",
    "Click, or F6": "Select the pane that the settings act on",
    "Page Up, Page Down": "Move the wipe",
    ", and .": "Step through the fields",
    "Alt+0": "Give the keys to the pictures",
    "Alt+1 to Alt+7": "Open a dock and give it the keys",
    "F5, Escape": "Go live, and stop",
    "H, at the live screen": "List the keys that steer it",
}


def show_keys(parent: QWidget) -> None:
    rows = "".join(f"<tr><td><b>{key}</b></td><td>{use}</td></tr>" for key, use in _KEYS.items())
    table = f"<table cellspacing='6' style='white-space: nowrap'>{rows}</table>"
    QMessageBox.about(parent, "Keys and mouse", f"{table}<p>The menus show the other keys.</p>")


def show_about(parent: QWidget) -> None:
    text = "An emulator of field-sequential-colour displays."
    QMessageBox.about(parent, "About fscview", f"<b>fscview {VERSION}</b><p>{text}</p>")
