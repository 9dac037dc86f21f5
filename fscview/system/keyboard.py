"""What is printed on a key, whatever the layout makes it type."""

import sys

# By the PC's scan codes, which Linux keeps too, and by macOS's virtual key codes.
_PC_ROWS = {2: "1234567890", 16: "QWERTYUIOP", 30: "ASDFGHJKL", 44: "ZXCVBNM"}
_MAC_ROWS = {0: "ASDFHGZXCV", 11: "BQWERYT123465", 25: "97", 28: "80", 31: "OU", 34: "IP"}
_MAC_ROWS |= {37: "LJ", 40: "K", 45: "NM"}
_XKB_OFFSET = 8
_WITHOUT_NUM_LOCK = dict(
    zip(
        ("Ins", "End", "Down", "PgDown", "Left", "Clear", "Right", "Home", "Up", "PgUp", "Del"),
        "0123456789.",
        strict=True,
    )
)


def marking(
    name: str, scan_code: int, virtual_key: int, on_keypad: bool, system: str = sys.platform
) -> str:
    """The digit or Latin letter on a key that types something else. `name` is Qt's.

    A dead key has no name.
    """
    if on_keypad:
        # A Mac has no Num Lock, and counts its arrow keys as part of the keypad.
        return "" if system == "darwin" else _WITHOUT_NUM_LOCK.get(name, "")
    if len(name) > 1 or (name.isascii() and name.isalnum()):
        return ""
    if system == "darwin":
        rows, code = _MAC_ROWS, virtual_key
    else:
        rows, code = _PC_ROWS, scan_code - (0 if system == "win32" else _XKB_OFFSET)
    return next((row[code - at] for at, row in rows.items() if 0 <= code - at < len(row)), "")
