"""Light and dark themes."""

from dataclasses import dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from fscview.files.assets import ASSETS

THEME_NAMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Theme:
    """`surround` lies round the pictures. It is a neutral grey, which tints no judgement."""

    window: str
    base: str
    button: str
    line: str
    text: str
    faint: str
    accent: str
    problem: str
    problem_ground: str
    surround: str


DARK = Theme(
    window="#24262b",
    base="#1b1d21",
    button="#34373e",
    line="#41454d",
    text="#e6e8ec",
    faint="#9aa0aa",
    accent="#3274e0",
    problem="#ffb48a",
    problem_ground="#4a2c1e",
    surround="#141414",
)
LIGHT = Theme(
    window="#f3f4f6",
    base="#ffffff",
    button="#ffffff",
    line="#c9cdd4",
    text="#1c1f24",
    faint="#5f6672",
    accent="#2563d0",
    problem="#9a3412",
    problem_ground="#ffe8d9",
    surround="#dcdcdc",
)


def current_theme() -> Theme:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(application: QApplication, name: str) -> None:
    """A system that states no preference gets the dark theme, in which fringes show best."""
    system_is_light = application.styleHints().colorScheme() == Qt.ColorScheme.Light
    theme = LIGHT if name == "light" or (name != "dark" and system_is_light) else DARK
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    role = QPalette.ColorRole
    texts = role.WindowText, role.Text, role.ButtonText
    for colour, roles in (
        (theme.text, (*texts, role.ToolTipText)),
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.faint, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Accent, role.Link)),
        ("#ffffff", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(palette)
    sheet = Template((ASSETS / "workbench.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(sheet.substitute(vars(theme), assets=ASSETS.as_posix()))
