"""Dialogs for the desk's settings and its added holidays."""

from typing import get_args

from PySide6.QtWidgets import QWidget

from models.errors import InputError
from models.quotes import Side
from models.settings import Interpolation, Settings
from models.tenors import parse_date
from storage.book.documents import load_holidays
from ui.desktop.desk import Desk
from ui.desktop.widgets.basics import Chooser, LineEdit
from ui.desktop.widgets.dialogs import Form

_METHODS = (
    "Log-linear: flat forwards",
    "Linear in discount factors",
    "Cubic in log discount factors: smooth",
)


def edit_settings(parent: QWidget, desk: Desk) -> None:
    conventions = desk.inputs.conventions
    fields = {
        "interpolation": (
            "Interpolation",
            Chooser(list(zip(get_args(Interpolation), _METHODS, strict=True))),
        ),
        "side": ("Quotes' side", Chooser([(side, side.capitalize()) for side in get_args(Side)])),
        "home_collateral": (
            "Home collateral",
            Chooser([c for c, rule in conventions.currencies.items() if rule.curves]),
        ),
        "funding_curve": (
            "Funding curve",
            Chooser([("", "None: use the home collateral"), *conventions.zeros]),
        ),
        "margin_tenor": (
            "Margin rate from",
            Chooser(["1W", "1M", "3M"], "The forward points that set it"),
        ),
    }
    for key, (_, chooser) in fields.items():
        chooser.choose(str(getattr(desk.inputs.settings, key) or ""))

    def save() -> None:
        desk.set_settings(
            Settings.of({key: chooser.value or None for key, (_, chooser) in fields.items()})
        )

    about = "Uncollateralised trades take the funding curve, or else the home collateral."
    Form(parent, "Settings", dict(fields.values()), save, about, "Save").ask()


def edit_holidays(parent: QWidget, desk: Desk) -> None:
    added = load_holidays(desk.book)
    fields = {
        name: LineEdit(" ".join(map(str, added.get(name, ()))))
        for name in desk.inputs.conventions.calendars
    }

    def save() -> None:
        chosen = {}
        for name, field in fields.items():
            try:
                chosen[name] = [parse_date(text) for text in field.text().replace(",", " ").split()]
            except InputError as error:
                raise InputError(error.reason, name) from None
        desk.set_holidays(chosen)

    about = "Days to close on top of the known holidays, written like 2027-09-17 2027-09-20."
    Form(parent, "Holidays", fields, save, about, "Save").ask()
