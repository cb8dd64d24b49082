"""Dark and light themes. Widgets that draw for themselves read colours from the application."""

import tomllib
from functools import cache
from importlib.resources import files
from string import Template
from typing import Any

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("dark", "light")

_Role = QPalette.ColorRole
_PALETTE = {
    "window": [_Role.Window],
    "panel": [_Role.Base, _Role.ToolTipBase],
    "stripe": [_Role.AlternateBase, _Role.Button],
    "line": [_Role.Mid, _Role.Dark, _Role.Light],
    "text": [
        _Role.WindowText,
        _Role.Text,
        _Role.ButtonText,
        _Role.HighlightedText,
        _Role.ToolTipText,
    ],
    "dim": [_Role.PlaceholderText],
    "selection": [_Role.Highlight],
    "accent": [_Role.Accent, _Role.Link],
}


@cache
def _colours(theme: str) -> dict[str, Any]:
    return tomllib.loads(files("resources").joinpath("theme.toml").read_text("utf-8"))[theme]


def _application() -> QApplication:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return application


def current_theme() -> str:
    return str(_application().property("theme") or THEMES[0])


def colour(name: str) -> QColor:
    return QColor(_colours(current_theme())[name])


def series_colour(number: int) -> QColor:
    series = _colours(current_theme())["series"]
    return QColor(series[number % len(series)])


def apply_theme(theme: str) -> None:
    application, colours = _application(), _colours(theme)
    if application.property("theme") == theme:
        return
    if not application.property("theme"):
        application.setStyle("Fusion")
        font = application.font()
        font.setPointSizeF(
            min(font.pointSizeF(), 8.5)
            if font.family().startswith(("DejaVu", "Sans"))
            else font.pointSizeF()
        )
        font.setFeature(QFont.Tag("tnum"), 1)
        application.setFont(font)
    application.setProperty("theme", theme)
    # Asking Qt for a dark scheme leaves the palette light on Linux, so it is set by hand.
    palette = QPalette(QColor(colours["stripe"]), QColor(colours["window"]))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(role, QColor(colours[name]))
    for role in _PALETTE["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["dim"]))
    application.setPalette(palette)
    sheet = files("resources").joinpath("theme.qss").read_text("utf-8")
    application.setStyleSheet(Template(sheet).substitute(colours))
