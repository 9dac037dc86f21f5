"""Reading text in whatever encoding an editor or a spreadsheet saved it."""

import codecs
import locale
import os
import re
import unicodedata
from contextlib import suppress

from fscview import limits
from fscview.errors import InputError, warn
from fscview.files.binary import read_bytes

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

# The two-byte codes of each East Asian code page's punctuation and everyday characters.
_EVERYDAY = {
    "gbk": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp950": ((0xA140, 0xC67E),),
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
}
_WESTERN_RUN = re.compile(r"[À-ÿŒœŠšŽž°±²³µ·«»¿¡£€©®§ºª½–—‘’“”„…•\xa0]{1,3}")
_OTHERS = ("cp1252", "cp1250", "cp1251", "mac_roman", *_EVERYDAY)
_SAMPLE_BYTES = 2**16


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, with no byte-order mark and with every line ending as a newline."""
    text = _decode(read_bytes(path, limits.MAX_TEXT_FILE_BYTES), path)
    if re.search(r"[\x00-\x08]", text):
        raise _not_text(path)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    fenced = re.fullmatch(r"\s*```\w*(\n.*\n)```\s*", text, re.DOTALL)  # copied from Markdown
    return fenced[1] if fenced else text


def plain(text: str) -> str:
    """What is left of a name without its case, width, way of spacing and closing full stop."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s_‐-―−-]+", "-", text.strip(" .。") or text)


def _decode(data: bytes, path: object) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive, not text. Save it as CSV or text.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
        if data.count(0) < len(data) / 4:
            raise _not_text(path)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        guess = None if encoding or _is_nearly_utf8(data) else _guess_code_page(data)
        if guess is None:
            raise InputError(
                f"{path}, line {line}: the text's encoding is damaged or unknown. Save it as UTF-8."
            ) from None
    # A code page leaves no mark, so the guess is always said aloud.
    warn(
        f"{path} is not UTF-8 (line {line}), so it was read as code page {guess}. "
        "If its text looks wrong, save it as UTF-8."
    )
    return data.decode(guess)


def _is_nearly_utf8(data: bytes) -> bool:
    characters = re.findall(r"[^\x00-\x7f]", data[:_SAMPLE_BYTES].decode(errors="replace"))
    return 4 * characters.count("\ufffd") < len(characters)


def _guess_code_page(data: bytes) -> str | None:
    """A few names in a table are too little for statistics, so spelling narrows the choice."""
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    lines = lines[: lines.find(b"\n", _SAMPLE_BYTES)] if b"\n" in lines[_SAMPLE_BYTES:] else lines
    readings = {}
    for name in _OTHERS:
        with suppress(UnicodeDecodeError):
            readings[name] = re.findall(r"[^\x00-\x7f]+", lines.decode(name))
    if "cp1252" in readings and all(map(_WESTERN_RUN.fullmatch, readings["cp1252"])):
        return "cp1252"
    likely = [
        name
        for name in _EVERYDAY
        if name in readings and all(_is_everyday(c, name) for c in set("".join(readings[name])))
    ]
    own = locale.getencoding().replace("cp936", "gbk")
    if own in (likely or readings):
        return own
    best = from_bytes(lines, cp_isolation=likely or list(readings)).best() if readings else None
    if best and (best.coherence or not likely):
        return best.encoding
    return next(iter(likely), None)


def _is_everyday(character: str, code_page: str) -> bool:
    code = int.from_bytes(character.encode(code_page, "replace"))
    if code_page in ("gbk", "cp949") and code & 0xFF < 0xA1:
        return False
    return any(low <= code <= high for low, high in _EVERYDAY[code_page])


def _not_text(path: object) -> InputError:
    return InputError(f"{path} is not a text file.")
