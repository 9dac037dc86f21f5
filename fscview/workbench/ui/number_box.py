"""A number box that takes a decimal point or a decimal comma, whatever the locale."""

import re

from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

_KEPT_PLACES = 4
_BEING_TYPED = re.compile(r"[+-]?[\d.,]*")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)")


class NumberBox(QDoubleSpinBox):
    """Qt's own drops a mark that it does not expect, so that 1.5 becomes 15.

    `places` are always shown, and one more where the value has it.
    """

    def __init__(self, suffix: str = "", places: int = 0) -> None:
        self.places = places
        super().__init__()
        self.setDecimals(_KEPT_PLACES)
        self.setSuffix(suffix)
        self.setKeyboardTracking(False)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        state = QValidator.State.Invalid
        if self._value_of(text) is not None:
            state = QValidator.State.Acceptable
        elif _BEING_TYPED.fullmatch(self._bare(text)):
            state = QValidator.State.Intermediate
        return state, text, position

    def fixup(self, text: str) -> str:
        return text

    def valueFromText(self, text: str) -> float:
        value = self._value_of(text)
        # Leaving the box must not round a value that was only being looked at.
        is_untouched = self._bare(text) == self.textFromValue(self.value())
        return self.value() if value is None or is_untouched else value

    def textFromValue(self, value: float) -> str:
        finest = max(self.places + 1, 2) if abs(value) < 1000 else self.places
        places = next(n for n in range(self.places, finest + 1) if _fits(value, n, finest))
        return f"{value:.{places}f}".replace(".", self.locale().decimalPoint())

    def _bare(self, text: str) -> str:
        bare = text.strip().removesuffix(self.suffix().strip())
        return re.sub(r"[\s'’]", "", bare).replace("−", "-").replace("٫", ".")

    def _value_of(self, text: str) -> float | None:
        """The locale's mark for thousands keeps that meaning where it can: 1,500 mm in English."""
        bare, group = self._bare(text), self.locale().groupSeparator()
        readings = [bare]
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({re.escape(group)}\d{{3}})+([.,]\d*)?", bare):
            readings.insert(0, bare.replace(group, ""))
        numbers = (float(each.replace(",", ".")) for each in readings if _NUMBER.fullmatch(each))
        return next((each for each in numbers if self.minimum() <= each <= self.maximum()), None)


def _fits(value: float, places: int, finest: int) -> bool:
    return round(value, places) == round(value, finest)
