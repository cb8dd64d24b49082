"""The results that never scroll away."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from ui.desktop.widgets.basics import label

_TIPS = {
    "npv": "Today's value to the desk, accrued interest included",
    "par": "The rate that makes the value zero",
    "margin": "How far the rate is from par, in the desk's favour",
    "dv01": "The change in value if all rates rise by 1 bp",
    "pv01": "The change in value if the trade's own rate were 1 bp higher",
    "accrued": "Interest earned and not yet paid, on both legs",
    "clean": "The value less accrued interest",
}


class ResultsStrip(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "strip")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 3, 8, 3)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(18)
        self.captions = {key: label(role="dim", tip=tip) for key, tip in _TIPS.items()}
        self.figures: dict[str, QLabel] = {
            key: label(role="figure", tip=tip) for key, tip in _TIPS.items()
        }
        for column, key in enumerate(_TIPS):
            self.figures[key].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(self.captions[key], 0, column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self.figures[key], 1, column, Qt.AlignmentFlag.AlignRight)
        grid.setColumnStretch(len(_TIPS), 1)
        self.show_figures({})

    def show_figures(self, figures: Mapping[str, tuple[str, str]]) -> None:
        figures = figures or {"npv": ("Value", ""), "par": ("Par (mid)", "")}
        for key in _TIPS:
            caption, text = figures.get(key, ("", ""))
            self.captions[key].setText(caption)
            self.figures[key].setText(text or "–")
            self.captions[key].setVisible(key in figures)
            self.figures[key].setVisible(key in figures)
