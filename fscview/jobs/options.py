"""The options that choose the display, as typed. `subject` makes sense of them."""

import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fscview.errors import InputError
from fscview.schemes.settings import DisplaySettings

if TYPE_CHECKING:
    from fscview.panel.model import Panel

Progress = Callable[[float, str], None]
"""Is told the share of a job that is done, and what is being worked on."""


@dataclass(frozen=True)
class DisplayOptions(DisplaySettings):
    scheme: str | None = None
    panel: "str | os.PathLike[str] | Panel | None" = None
    size: str | tuple[int, int] | None = None
    zones: str | tuple[int, int] | None = None
    plugin: Sequence[str] | None = None


def parse_pair(text: str | tuple[int, int] | None, option: str) -> tuple[int, int] | None:
    """Read `--size` or `--zones`."""
    if text is None:
        return None
    if isinstance(text, tuple | list):
        text = "x".join(map(str, text))
    found = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", str(text))
    if not found:
        example = "32x24" if option == "--zones" else "1920x1080"
        raise InputError(f"{option} must be two whole numbers, such as {example}, not {text!r}.")
    return int(found[1]), int(found[2])


def check_positive(value: float | None, option: str) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"{option} must be a number above 0, not {value:g}.")
