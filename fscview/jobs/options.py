"""The options that choose the display, as typed. `subject` makes sense of them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fscview.errors import InputError
from fscview.schemes.settings import DisplaySettings

Progress = Callable[[float, str], None]
"""Is told the share of a job that is done, and what is being worked on."""


@dataclass(frozen=True)
class DisplayOptions(DisplaySettings):
    scheme: str | None = None
    panel: str | None = None
    size: str | None = None
    zones: str | None = None
    plugin: Sequence[str] | None = None


def parse_pair(text: str | None, option: str) -> tuple[int, int] | None:
    """Read `--size` or `--zones`."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", text)
    if not found:
        example = "32x24" if option == "--zones" else "1920x1080"
        raise InputError(f"{option} must be two whole numbers, such as {example}, not {text!r}.")
    return int(found[1]), int(found[2])


def check_positive(value: float | None, option: str) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"{option} must be a number above 0, not {value:g}.")
