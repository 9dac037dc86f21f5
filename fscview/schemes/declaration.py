"""What a setting's declaration says, and how a value is checked against it."""

import math
import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from fscview.errors import InputError, unknown_name


@dataclass(frozen=True)
class Setting:
    """What a setting is called, what it accepts and where it applies.

    kind: "numbers" is a tuple, which is typed as `1,3,2`.
    usual: the value in force when none is given, unless the panel or the scheme decides.
    span: the lowest and highest number accepted. `slider` is the part worth dragging over.
    check: raises InputError for a value that `span` and `choices` cannot rule out.
    schemes: the families and built-in schemes that it applies to. Empty is every scheme.
    when: another setting and its value, without which this one does nothing.
    flag: where it is not the field's name.
    """

    kind: Literal["number", "numbers", "choice", "switch", "text"]
    label: str
    hint: str
    _: KW_ONLY
    usual: Any = None
    span: tuple[float, float] = (0, math.inf)
    slider: tuple[float, float] | None = None
    step: float = 1
    whole: bool = False
    unit: str = ""
    choices: tuple[str, ...] = ()
    check: Callable[[Any], None] = lambda value: None
    schemes: tuple[str, ...] = ()
    when: tuple[str, str] | None = None
    flag: str = ""
    metavar: str = ""

    def checked(self, value: Any) -> Any:
        """`value` in its stored form, or an error that names the setting."""
        noun = self.label if self.label[1].isupper() else self.label.lower()
        if self.kind == "choice" and value not in self.choices:
            raise unknown_name(noun, str(value), self.choices)
        if self.kind == "numbers":
            value = _numbers(value, noun)
        low, high = self.span
        for number in {"number": (value,), "numbers": value}.get(self.kind, ()):
            if not math.isfinite(number):
                raise InputError(f"The {noun} must be finite, not {number:g}.")
            if not low <= number <= high:
                span = f"{low:g} or more" if high == math.inf else f"{low:g} to {high:g}"
                raise InputError(f"The {noun} must be {span}{self.unit}, not {number:g}.")
            if self.whole and number % 1:
                raise InputError(f"The {noun} must be whole, not {number:g}.")
        self.check(value)
        return int(value) if self.whole and self.kind == "number" else value


def as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _numbers(value: Any, noun: str) -> tuple[float, ...]:
    try:
        parts = re.split(r"[\s,;:]+", value.strip()) if isinstance(value, str) else value
        return tuple(float(part) for part in parts)
    except TypeError, ValueError:
        raise InputError(f"The {noun} must be numbers, such as 1,3,2, not {value!r}.") from None


def declare(*what: Any, **details: Any) -> Any:
    setting = Setting(*what, **details)
    return field(default=False if setting.kind == "switch" else None, metadata={Setting: setting})
