"""Finding fonts for people's names, in whatever script they are written."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from PIL import ImageDraw, ImageFont

from fscview.errors import warn

# Our own signs, which the usual font is known to have. Asking it would load matplotlib.
_ALWAYS_DRAWN = "Δ·×°²…–′"


@cache
def _usual() -> str:
    """Pillow's own font has no Greek. Matplotlib's is found without the cost of importing it."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf")


@cache
def _installed() -> list[str]:
    """Plain faces first."""
    from matplotlib.font_manager import findSystemFonts

    def fanciness(file: str) -> tuple[int, str]:
        words = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif")
        return sum(word in Path(file).name.lower() for word in words), file

    return sorted(findSystemFonts(), key=fanciness)


def _has(file: str, character: str) -> bool:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        font = FT2Font(file)
        return font.scalable and bool(font.get_char_index(ord(character)))
    return False


_FOUND: list[str] = []


@lru_cache(maxsize=4096)
def _file_for(character: str) -> str | None:
    """A font that has already been used is tried first, so that a name keeps one face."""
    if character.isascii() or character in _ALWAYS_DRAWN or not character.isprintable():
        return _usual()
    if _has(_usual(), character):
        return _usual()
    file = next((each for each in (*_FOUND, *_installed()) if _has(each, character)), None)
    if file and file not in _FOUND:
        _FOUND.append(file)
    return file


def font_files(text: str) -> list[str]:
    """The usual font, and then those that `text` also needs."""
    return list(dict.fromkeys([_usual(), *filter(None, map(_file_for, drawable(text)))]))


def drawable(text: str) -> str:
    """`text`, with the number of each character that no font has. A box would not identify it."""
    if lacking := "".join(dict.fromkeys(each for each in text if not _file_for(each))):
        _say_lacking(lacking)
    return "".join(f"<U+{ord(each):04X}>" if each in lacking else each for each in text)


@lru_cache(maxsize=64)
def _say_lacking(characters: str) -> None:
    warn(f"no installed font has {characters}, so labels give their numbers. Install one that has.")


@lru_cache(maxsize=32)
def _font(file: str, size_px: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, size_px)


def _runs(text: str, size_px: int) -> Iterator[tuple[str, ImageFont.FreeTypeFont]]:
    for file, characters in groupby(drawable(text), _file_for):
        yield "".join(characters), _font(file, size_px)


def width_px(text: str, size_px: int) -> float:
    return sum(font.getlength(run) for run, font in _runs(text, size_px))


def write(
    draw: ImageDraw.ImageDraw, at: tuple[int, int], text: str, ink: tuple[int, ...], size_px: int
) -> None:
    """One line, whose top left corner is `at`."""
    x, baseline = float(at[0]), at[1] + _font(_usual(), size_px).getmetrics()[0]
    for run, font in _runs(text, size_px):
        draw.text((x, baseline), run, ink, font, anchor="ls")
        x += font.getlength(run)
