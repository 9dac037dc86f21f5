"""From a key's name as someone types it to the names that the window gives."""

from collections.abc import Iterable

from PySide6.QtGui import QKeySequence

from fscview.errors import InputError

_SPELLINGS = {"ctrl": "Control", "pageup": "PgUp", "pagedown": "PgDown"}
_ENTER = ("Return", "Enter")


def key_names(typed: Iterable[str]) -> dict[str, str]:
    """Each of the window's names for these keys, with the name that was typed for it."""
    return {name: each for each in typed for name in _names(each)}


def _names(typed: str) -> tuple[str, ...]:
    if typed.casefold() == "click":
        return ("Click",)
    portable = QKeySequence.SequenceFormat.PortableText
    keys = QKeySequence.fromString(_SPELLINGS.get(typed.casefold(), typed), portable)
    name = keys.toString(portable)
    if name == "Esc":
        raise InputError("Escape always closes the window, so it cannot be an answer.")
    if not name or keys.count() > 1 or "+" in name[:-1]:
        raise InputError(
            f"There is no key {typed!r}. Give a character, or a name such as Space, Enter, Left, "
            "F1, Shift or Click."
        )
    return _ENTER if name in _ENTER else (name,)
