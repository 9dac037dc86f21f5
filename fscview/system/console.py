"""Printing where the encoding lacks characters, as a Windows code page does for a pipe or file."""

import codecs
import sys
import unicodedata

_SPELLINGS = {"Δ": "d", "×": "x", "°": " deg", "·": "-", "−": "-", "–": "-", "—": "-", "′": "'"}
_SPELLINGS |= {"’": "'", "‘": "'", "“": '"', "”": '"', "±": "+-", "√": "sqrt ", "Σ": "sum "}
_SPELLINGS |= {"µ": "u", "≥": ">=", "≤": "<=", "≈": "~", "→": "->", "½": "1/2", "•": "*"}


def spell_out_the_unprintable() -> None:
    """ΔE00 becomes dE00. What has no plain spelling, such as a name, is kept as an escape."""
    codecs.register_error(__name__, _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=__name__)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    plain = _SPELLINGS.get(letter) or unicodedata.normalize("NFKC", letter)
    return plain if plain.isascii() else ascii(letter)[1:-1], error.start + 1
