"""The cases of a sweep: what is varied, and a task for each picture at each point."""

import glob
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from fscview import limits
from fscview.errors import InputError
from fscview.jobs.options import SETTABLE, Assignments, assigned, pairs_of, parsed
from fscview.panel.keys import KEYS, as_text, parse_number, parse_switch

Axes = dict[str, list[Any]]
"""Each key that is varied, and its values."""

_NUMBERS = (
    *("speed", "speed_deg_per_s", "direction", "head_turn", "speed_error", "saccade", "width_px"),
    *("size_deg", "distance", "field_of_view", "luminance", "target_width", "rcs_speed", "live_hz"),
)
_TEXTS = "background", "path", "locked", "region", "monitor_response"
OF_VIEWING = (*_NUMBERS, *_TEXTS, "compensate")
VARIABLE = (*SETTABLE, *OF_VIEWING)


def axes_of(vary: Assignments, known: Sequence[str] = VARIABLE) -> Axes:
    """From KEY=A,B,C and KEY=FIRST:LAST:STEP. Brackets hold a value that has commas of its own."""
    axes: Axes = {}
    for pair in pairs_of(vary):
        [(key, given)] = assigned([pair], "--vary", known).items()
        typed = _split(key, given) if isinstance(given, str) else given
        if not isinstance(typed, Iterable) or not (values := [_value(key, v) for v in typed]):
            raise InputError(f"Give {key} some values to take, as in --vary {key}=A,B,C.")
        axes[key] = list({as_text(v): v for v in [*axes.get(key, []), *values]}.values())
    if (count := math.prod(map(len, axes.values()))) > limits.MAX_CASES:
        raise InputError(f"That is {count:,} cases, and the limit is {limits.MAX_CASES:,}.")
    return axes


def points_of(axes: Axes) -> Iterator[dict[str, Any]]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def at_point(options: Mapping[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with these values in the place of their own."""
    own = {key: v for key, v in point.items() if key in (*OF_VIEWING, "scheme", "size", "zones")}
    keys = overridden(options.get("set"), point)
    return {**options, **own, "set": {key: v for key, v in keys.items() if key not in own}}


def overridden(given: Assignments, changes: Mapping[str, Any]) -> dict[str, Any]:
    gone = {old for key in changes if key in KEYS for old in KEYS[key].replaces}
    return {key: v for key, v in assigned(given, "--set").items() if key not in gone} | {**changes}


def _split(key: str, text: str) -> list[Any]:
    values: list[Any] = []
    part, depth = "", 0
    for character in f"{text},":
        depth += (character == "[") - (character == "]")
        if character != "," or depth > 0:
            part += character
            continue
        if re.fullmatch(r"[-+\d.eE\s]+(:[-+\d.eE\s]+){1,2}", part) and key != "field_shares":
            values += _range(key, part)
        elif part := part.strip():
            bare = part[0] == "[" and (key not in KEYS or KEYS[key].kind != "array")
            values.append(part[1:-1] if bare else part)
        part = ""
    if depth:
        raise InputError(f"The brackets in --vary {key}={text} do not match.")
    return values


def _range(key: str, text: str) -> list[float]:
    first, last, step = (*(parse_number(key, part.strip()) for part in text.split(":")), 0)[:3]
    steps = (last - first) / step if step else -1
    if not 0 <= steps <= limits.MAX_CASES:
        raise InputError(f"A range is FIRST:LAST:STEP, such as {key}=1:5:0.5, not {text!r}.")
    return [round(first + number * step, 10) for number in range(int(steps + 1e-9) + 1)]


def _value(key: str, value: Any) -> Any:
    """As a row's JSON holds it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    value = str(value) if isinstance(value, Path) else value
    if key not in OF_VIEWING:
        value = parsed(key, value)
    elif isinstance(value, str) and key not in _TEXTS:
        value = (parse_number if key in _NUMBERS else parse_switch)(key, value)
    if isinstance(value, float) and not math.isfinite(value):
        if (key, value) == ("colour.contrast", math.inf):
            return None
        raise InputError(f"{key} takes finite numbers, not {value}.")
    return "{}x{}".format(*value) if key in ("size", "zones") and value else value


def expanded(spec: str, report: Callable[[str], None]) -> list[str]:
    """A folder's pictures and videos, or a pattern's matches where the shell left it alone."""
    from fscview.drive import is_drive
    from fscview.stimuli.source import PICTURE_SUFFIXES, VIDEO_SUFFIXES

    folder, suffixes = Path(spec), (*PICTURE_SUFFIXES, *VIDEO_SUFFIXES)
    try:
        if not (spec and folder.is_dir()) or is_drive(folder):
            matches = [] if folder.exists() else sorted(glob.glob(spec))  # noqa: PTH207
            return matches or [spec]
        found = sorted(
            str(path)
            for path in folder.iterdir()
            if not path.name.startswith(".")
            and (is_drive(path) or (path.suffix.lower() in suffixes and not path.is_dir()))
        )
    except OSError as error:
        report(f"{spec}: {error.strerror}.")
        return []
    if not found:
        report(f"{spec} holds no pictures or videos.")
    return found
