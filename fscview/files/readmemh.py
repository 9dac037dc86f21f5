"""Memory files for Verilog's `$readmemh` (IEEE 1364-2005, 17.2.9)."""

import re

import numpy as np

from fscview.compute.arrays import Ints
from fscview.errors import InputError

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_WORD = re.compile(r"(@?)([0-9a-fA-F][0-9a-fA-F_]{0,31})")


def as_hex(words: Ints, bits: int, comment: str) -> bytes:
    """A line of comment, and then a word a line."""
    digits = -(-bits // 4)
    lines = np.full((words.size, digits + 1), ord("\n"), np.uint8)
    for place in range(digits):
        lines[:, place] = _DIGITS[words.ravel() >> 4 * (digits - 1 - place) & 15]
    return f"// {comment}\n".encode() + lines.tobytes()


def from_hex(text: str, count: int, bits: int, path: object) -> Ints:
    """Every address from 0 must be given a word."""
    words, address = np.full(count, -1, np.int32), 0
    bare = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    for token in re.finditer(r"\S+", bare):
        found = _WORD.fullmatch(token[0])
        value = int(found[2].replace("_", ""), 16) if found else 0
        if found and found[1]:
            address = value
        elif found and address < count and not value >> bits:
            words[address], address = value, address + 1
        else:
            fault = f"is not a hexadecimal word of {bits} bits"
            if found and address >= count:
                fault = f"is beyond the {count} words that there should be"
            line = bare.count("\n", 0, token.start()) + 1
            raise InputError(f"{path}, line {line}: {token[0][:40]!r} {fault}.")
    if words.min() < 0:
        raise InputError(f"{path} should have {count} words, but has none at {words.argmin():#x}.")
    return words.astype(np.uint16)
