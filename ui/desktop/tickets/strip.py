"""The results that never scroll away."""

from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from ui.desktop.tickets.fields import Figures
from ui.desktop.widgets.basics import label, plain_tip

_MOST = 8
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
        self._slots = [(label(role="dim"), label(role="figure")) for _ in range(_MOST)]
        self.labels = [figure for _, figure in self._slots]
        for column, (caption, figure) in enumerate(self._slots):
            figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(caption, 0, column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(figure, 1, column, Qt.AlignmentFlag.AlignRight)
        grid.setColumnStretch(_MOST, 1)
        self.show_figures({})

    def show_figures(self, figures: Figures) -> None:
        figures = figures or {"npv": ("Value", ""), "par": ("Par (mid)", "")}
        self.figures: dict[str, QLabel] = dict(zip(figures, self.labels, strict=False))
        for key, slot in zip_longest(list(figures)[:_MOST], self._slots):
            caption, text, *tip = figures.get(key, ("", ""))
            for shown, words in zip(slot, (caption, text or "–"), strict=True):
                shown.setText(words)
                shown.setToolTip(plain_tip(tip[0] if tip else _TIPS.get(key, "")))
                shown.setVisible(key is not None)
