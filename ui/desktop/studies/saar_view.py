"""Costa Rica's risk-adjusted open balance."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np

from models.repos import Repo, RepoList
from pricing.regulatory.saar import OpenBalance, open_balance, underlying_factor, with_trade
from storage.book.database import BookFile
from storage.home import home
from storage.regulation import RULES_FILE, load_regulation
from ui.desktop.desk import Desk
from ui.desktop.panes.kept_view import side_by_side
from ui.desktop.studies.listing_grid import RowFields
from ui.desktop.studies.listing_view import ListingView, Term
from ui.desktop.widgets.basics import button, label, row
from ui.desktop.widgets.chart import BarChart
from ui.desktop.widgets.dialogs import Form, telling
from ui.desktop.widgets.grid import Grid
from ui.keeping.listings import series_for
from ui.reports import saar
from ui.reports.display import own_form
from ui.reports.listings import parse_rates, rates_text
from ui.reports.shorthand import parse_amount
from ui.reports.table import EMPTY, Table, number

_TERMS = {
    "date": Term("Date", "The day of the calculation", 10, placeholder="Today"),
    "capital": Term(
        "Base capital",
        "Last month's, in colones",
        15,
        parse_amount,
        write=lambda value: own_form(number(value, 2)),
    ),
    "fx": Term(
        "Buying rates",
        "In colones, like USD 503.40; EUR 588.15. Left empty, from series such as USDCRC",
        13,
        parse_rates,
        "From series",
        rates_text,
    ),
}
_CLIENTS_DRAWN = 6
_DRAWN = ("open_balance", "renewal", "concentration", "underlying", "saar", "limit")
_Outcome = tuple[OpenBalance, OpenBalance | None, list[Table]]


class SaarView(ListingView[RepoList, _Outcome]):
    def __init__(self, desk: Desk) -> None:
        more = button("Try a trade…", self.ask_trade, "The effect of one more trade, not stored")
        super().__init__(desk, RepoList, _TERMS, more)
        # The trade that is being tried, and what was typed for it.
        self.trial: Repo | None = None
        self._typed = {"currency": "CRC"}
        self.figures, self.factors, self.clients, self.rules = (Grid() for _ in range(4))
        self.chart, self.client_chart = BarChart(), BarChart()
        self.keep = button("Add it to the list", self.keep_trial)
        self.drop = button("Forget it", self.drop_trial)
        self.tabs.addTab(side_by_side(self.figures, self.chart), "Summary")
        self.tabs.addTab(self.rows, "Term trades")
        self.tabs.addTab(self.factors, "Factors by trade")
        self.tabs.addTab(side_by_side(self.clients, self.client_chart, 54), "Concentration")
        how = label(f"To change these tables, write your own in {home() / RULES_FILE}", "dim")
        how.setWordWrap(True)
        self.tabs.addTab(side_by_side(self.rules, how, 54), "Factor tables")
        self.lead.addLayout(row(self.keep, self.drop))
        self.outputs += [self.figures, self.factors, self.clients, self.chart, self.client_chart]
        self.source.currentIndexChanged.connect(self.drop_trial)
        desk.opened.connect(self.drop_trial)

    def subject(self) -> object:
        return super().subject(), self.trial

    def work(self) -> Callable[[BookFile], _Outcome]:
        repos, name, trial, rules = self.listing, self.source.value, self.trial, load_regulation()
        self.rows.choices = {"category": list(rules.underlying)}
        self.rules.show_table(saar.rules_table(rules))

        def outcome(book: BookFile) -> _Outcome:
            series = series_for(book, name)
            found = open_balance(repos, date.today(), series, rules)
            after = with_trade(found, trial, series) if trial else None
            return found, after, saar.saar_report(found, after)

        return outcome

    def change(self, **changes: Any) -> None:
        """A category that no table knows is refused where it is typed."""
        rules, held = load_regulation(), set(self.listing.rows)
        for trade in set(changes.get("rows", ())) - held:
            underlying_factor(trade, rules)
        super().change(**changes)

    def clear(self, why: str = "") -> None:
        self._fill([EMPTY] * 3)
        self.headline.setText(why or "No SAAR")

    def draw(self, outcome: _Outcome) -> None:
        found, after, tables = outcome
        shown = after or found
        first = saar.effect_table(found, after) if after else saar.saar_table(found)
        clients = saar.clients_table(shown)
        self._fill([first.without("key"), saar.factors_table(shown).without("fx"), clients])
        self._draw(saar.saar_table(shown), clients)
        amount, verdict = number(shown.saar, 2), saar.verdict(shown)
        if after:
            headline = f"With one more trade, SAAR CRC {amount}"
        else:
            headline = f"SAAR CRC {amount} on {found.day}. {verdict}"
        breach = verdict if shown.complies is False else ""
        self.present(headline, tables, [verdict] if after else [], breach)

    def _fill(self, tables: Sequence[Table]) -> None:
        for grid, table in zip((self.figures, self.factors, self.clients), tables, strict=True):
            grid.show_table(table)
        for chart in (self.chart, self.client_chart):
            chart.setVisible(len(tables[-1]) > 0)
        self.keep.setVisible(self.trial is not None)
        self.drop.setVisible(self.trial is not None)

    def _draw(self, figures: Table, clients: Table) -> None:
        """The bars are named by their key, since upright names would leave them no height."""
        rows = {each["key"]: each for each in figures.records() if each["value"] is not None}
        drawn = [rows[key] for key in _DRAWN if key in rows]
        names, values = [each["name"] for each in drawn], [each["value"] for each in drawn]
        self.chart.show_bars(names, [""] * len(names), np.array(values), "In colones")
        names = list(clients["client"].values[:_CLIENTS_DRAWN])
        values = list(clients["saar"].values[:_CLIENTS_DRAWN])
        caption = "SAAR of the largest clients, in colones"
        self.client_chart.show_bars(names, [""] * len(names), np.array(values), caption)

    def ask_trade(self) -> None:
        fields = RowFields(RepoList, self._typed, self.rows.choices)

        def submit() -> None:
            trade, series = fields.row(), series_for(self.desk.book, self.source.value)
            # Alone, so that what is wrong with it is said in the form.
            open_balance(self.listing.but(rows=[trade]), date.today(), series, load_regulation())
            self.trial, self._typed = trade, fields.texts
            self.tabs.setCurrentIndex(0)
            self.follow()

        Form(self, "Try one more trade", fields, submit, verb="Try").ask()

    def keep_trial(self) -> None:
        with telling(self):
            self.change(rows=[*self.listing.rows, self.trial])
            self.drop_trial()

    def drop_trial(self, *_: object) -> None:
        self.trial = None
        self.follow()
