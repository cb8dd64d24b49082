"""The Volatility view: one grid's quotes, its fit, its charts and its history."""

from functools import partial

from ui.desktop.desk import Desk
from ui.desktop.options.volatility_converter import ConverterTab
from ui.desktop.options.volatility_quotes import MatrixTab
from ui.desktop.options.volatility_tabs import HistoricalTab, SmilesTab, SurfaceTab
from ui.desktop.panes.tabbed import TabbedPane, Views
from ui.desktop.widgets.basics import Chooser
from ui.reports.market import offered_quotes


class VolatilityPane(TabbedPane):
    def __init__(self, desk: Desk) -> None:
        self.instrument = Chooser(
            tip="Those with quotes come first. Pick any other to start its grid", width=34
        )
        tabs = {
            "Quoted grid": MatrixTab,
            "Fit and smiles": SmilesTab,
            "Surface": SurfaceTab,
            "Historical": HistoricalTab,
        }
        views = {title: partial(tab, instrument=self.instrument) for title, tab in tabs.items()}
        super().__init__(desk, {**views, "Converter": ConverterTab}, below=True)
        self.tabs.setCornerWidget(self.instrument)
        self._offer()
        # Sooner than any tab follows the desk, so that each finds its grid on offer.
        desk.pending.connect(self._offer)

    def _offer(self) -> None:
        rules = self.desk.inputs.conventions.vols
        choices = offered_quotes(self.desk.saved_quotes, rules)
        self.instrument.offer([choice for choice in choices if choice[0] in rules])


VIEWS: Views = {"Volatility": VolatilityPane}
