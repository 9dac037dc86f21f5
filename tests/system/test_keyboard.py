"""The codes are from Microsoft's table of scan codes, and from Carbon's Events.h."""

import pytest

from fscview.system.keyboard import marking


@pytest.mark.parametrize(
    ("system", "name", "code", "on_keypad", "marked"),
    [
        ("win32", "&", 0x02, False, "1"),
        ("win32", "À", 0x0B, False, "0"),
        ("win32", "Ы", 0x1F, False, "S"),
        ("win32", "End", 0x4F, True, "1"),
        ("win32", "End", 0x14F, False, ""),
        ("darwin", "(", 0x17, False, "5"),
        ("darwin", "§", 0x16, False, "6"),
        ("darwin", "È", 0x1A, False, "7"),
        ("darwin", "И", 0x0B, False, "B"),
        ("darwin", "Down", 0x7D, True, ""),
        ("linux", "Space", 10, False, ""),
    ],
)
def test_what_is_printed_on_a_key(system, name, code, on_keypad, marked):
    codes = (0, code) if system == "darwin" else (code, 0)
    assert marking(name, *codes, on_keypad, system) == marked
