"""The options that choose the display, as typed. This loads no NumPy."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fscview.errors import InputError
from fscview.panel.keys import KEYS, key_named, parse_number, parse_switch, parse_value
from fscview.schemes.settings import DECLARED, DisplaySettings, flag_of

if TYPE_CHECKING:
    from fscview.panel.model import Panel

Progress = Callable[[float, str], None]
"""Is told the share of a job that is done, and what is being worked on."""

Assignments = Mapping[str, Any] | Iterable[str | tuple[str, Any]] | str | None
"""Keys and their values, which may be typed as KEY=VALUE."""

SETTABLE = tuple(dict.fromkeys([*DECLARED, "scheme", "panel", *KEYS]))


@dataclass(frozen=True)
class DisplayOptions(DisplaySettings):
    """set: any keys. A setting goes to its own field, and what stays is pairs of panel keys.
    keep_timing: `size` leaves the row scan as long as it was.
    """

    scheme: str | None = None
    panel: "str | os.PathLike[str] | Panel | None" = None  # noqa: UP037 (its signature is read)
    size: str | tuple[int, int] | None = None
    zones: str | tuple[int, int] | None = None
    plugin: Sequence[str] | None = None
    set: Any = None
    keep_timing: bool = False

    def __post_init__(self) -> None:
        keys = {name: parsed(name, value) for name, value in assigned(self.set, "--set").items()}
        for name in keys.keys() & {*DECLARED, "scheme", "panel"}:
            object.__setattr__(self, name, keys.pop(name))
        for name in keys.keys() & {"size", "zones"}:
            object.__setattr__(self, name, getattr(self, name) or keys[name])
        object.__setattr__(self, "set", tuple(keys.items()))
        super().__post_init__()


def pairs_of(given: Assignments) -> Iterable[str | tuple[str, Any]]:
    if isinstance(given, Mapping):
        return given.items()
    return [given] if isinstance(given, str) else given or ()


def assigned(given: Assignments, option: str, known: Iterable[str] = SETTABLE) -> dict[str, Any]:
    """The values as they were given, under their keys' own spellings."""
    by_flag = {flag_of(name)[2:].replace("-", "_"): name for name in DECLARED}
    found = {}
    for pair in pairs_of(given):
        if isinstance(pair, str) and "=" not in pair:
            raise InputError(f"{option} takes KEY=VALUE, such as timing.line_us=4, not {pair!r}.")
        key, value = pair.split("=", 1) if isinstance(pair, str) else pair
        found[by_flag.get(key.strip().replace("-", "_")) or key_named(key, known)] = value
    return found


def parsed(name: str, value: Any) -> Any:
    """The value of a setting or a panel's key, from text."""
    if name in ("size", "zones") and value is not None:
        return parse_pair(
            re.sub(r"[\[\]]", "", value).replace(",", "x") if isinstance(value, str) else value,
            f"--{name}",
        )
    if not isinstance(value, str) or name in ("scheme", "panel"):
        return value
    if name not in DECLARED:
        return parse_value(name, value)
    if DECLARED[name].kind == "switch":
        return parse_switch(name, value.strip())
    if value.strip().lower() in ("", "none"):
        return None
    return parse_number(name, value) if DECLARED[name].kind == "number" else value.strip(" []")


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
