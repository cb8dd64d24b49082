"""The Issues pane: a bond and its asset swap, where to borrow, and hedging before an issue."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtWidgets import QLayout, QPushButton, QWidget

from models.bonds import Borrowing, PreHedge, QuotedBond
from models.errors import InputError
from models.swaps import Swap
from pricing.curves.market import Market
from pricing.structuring.asset_swaps import AssetSwaps, asset_swaps
from pricing.structuring.bonds import price_bond
from pricing.structuring.funding import compare_funding
from pricing.structuring.prehedge import plan_hedge
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import NO_MARKET, Pane
from ui.desktop.structuring import forms
from ui.desktop.structuring.candidates import Candidates
from ui.desktop.tickets.echoes import day_echo
from ui.desktop.tickets.fields import TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.widgets.basics import STRETCH, Tabs, button, label, row, stack
from ui.desktop.widgets.grid import Grid
from ui.reports import structuring as reports
from ui.reports.display import own_form
from ui.reports.shorthand import split_forward_start
from ui.reports.table import EMPTY, Table, trimmed

_Texts = Mapping[str, str]


@dataclass(frozen=True)
class _Answer:
    tables: Sequence[Table] = ()
    echo: _Texts = field(default_factory=dict)
    # By the name of a button, the swap behind each row of its grid; or its one swap.
    swaps: Mapping[str, Sequence[Swap | None]] = field(default_factory=dict)


class _Calculator(Pane):
    """Terms on the left, tables on the right, and buttons that open the swaps behind them."""

    def __init__(self, desk: Desk, kind: TicketKind, grids: int) -> None:
        super().__init__(desk)
        self.form, self.answer = TicketForm(kind), _Answer()
        self.grids = [Grid("There are no figures yet.", by_rows=True) for _ in range(grids)]
        self.buttons: dict[str, QPushButton] = {}
        self.outputs = [*self.grids]
        self.form.offer(desk.inputs.conventions)
        self.form.fill({key: own_form(text) for key, text in kind.presets[kind.title].items()})
        self.form.edited.connect(self._edited)

    def _edited(self, key: str) -> None:
        self.follow()

    def work(self, texts: _Texts) -> Callable[[Market], _Answer]:
        raise NotImplementedError

    def lay_out(self, *results: QWidget | QLayout) -> None:
        body = row(self.form, stack(*results))
        body.setStretch(1, 1)
        stack(body, self.banner, owner=self, margin=2).setStretch(0, 1)

    def opener(self, name: str, text: str, tip: str, grid: Grid | None = None) -> QPushButton:
        def open_selected() -> None:
            self.open(name, grid.selected()[0].tolist() if grid else [])

        self.buttons[name] = button(text, open_selected, tip)
        return self.buttons[name]

    def usual_rows(self, name: str) -> Sequence[int]:
        """What a button opens while no row is selected: the first swap."""
        return [at for at, swap in enumerate(self.answer.swaps[name]) if swap][:1]

    def open(self, name: str, rows: Sequence[int]) -> None:
        if self.is_stale or self.desk.is_stale or name not in self.answer.swaps:
            return
        swaps = self.answer.swaps[name]
        if chosen := [swaps[at] for at in rows or self.usual_rows(name) if swaps[at]]:
            self.desk.ticket_wanted.emit(chosen)
        else:
            self.desk.told.emit("That row has no swap to open")

    def refresh(self) -> None:
        self.form.offer(self.desk.inputs.conventions)
        market, texts = self.desk.market, self.form.texts
        if both := split_forward_start(texts.get("end", "")):
            texts["start"], texts["end"] = both
        if market is None:
            self.fail(InputError(NO_MARKET))
        else:
            self.ask(partial(self.work(texts), market), self._show)

    def fail(self, error: InputError) -> None:
        self._show(_Answer(), error)

    def worded(self, error: InputError | None) -> object:
        """Shows the error beside its field, and returns what is left for the banner to say."""
        return error if not self.form.show_error(error) or self.form.hides_error else ""

    def _show(self, answer: _Answer, error: InputError | None = None) -> None:
        self.answer = answer
        self.form.show_echo(answer.echo, "")
        for grid, table in zip(self.grids, answer.tables or [EMPTY] * len(self.grids), strict=True):
            grid.show_table(table)
        for name, control in self.buttons.items():
            control.setEnabled(any(answer.swaps.get(name, ())) and not self.desk.problem)
        self.settle(self.worded(error), [note for table in answer.tables for note in table.notes])


def _echo(terms: Borrowing, currency: str, start: int, end: int) -> dict[str, str]:
    days = {"start": day_echo(start), "end": day_echo(end)}
    return days | {"notional": f"{currency} {trimmed(terms.notional, 4)}"}


def _bond(texts: _Texts, market: Market) -> _Answer:
    bond = QuotedBond.of(reports.read_terms(texts))
    price, opened = price_bond(bond, market), {}
    swaps: AssetSwaps | InputError
    try:
        swaps = asset_swaps(price, market)
        opened = {"par": [swaps.par.swap], "market value": [swaps.market_value.swap]}
    except InputError as error:
        swaps = error
    table = reports.bond_table(price, swaps, market.context.conventions).without("key")
    echo = _echo(bond, bond.currency, price.flows.settles, price.flows.end[-1])
    echo |= {measure: trimmed(quote, 6) for measure, quote in price.quotes.items()}
    echo["quote"] = "bp" if bond.quoted_as == "z-spread" else "%"
    echo["interest"] = "Compounded" if price.flows.compounded else "Linear"
    return _Answer([table, reports.bond_flows_table(price)], echo, opened)


class BondView(_Calculator):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, forms.BOND, 2)
        self.tables = Tabs()
        for grid, title in zip(self.grids, ("Figures", "Cash flows"), strict=True):
            self.tables.addTab(grid, title)
        foot = row(
            STRETCH,
            self.opener(
                "par", "Open par swap", "An upfront makes up the gap from the price to 100"
            ),
            self.opener("market value", "Open market-value swap", "On the dirty price as notional"),
        )
        self.lay_out(self.tables, foot)

    def _edited(self, key: str) -> None:
        """A price must not be read as a yield, so another measure starts from its own figure."""
        level = self.answer.echo.get(self.form.texts["quoted_as"])
        if key == "quoted_as" and level:
            self.form.put("quote", own_form(level))
        super()._edited(key)

    def work(self, texts: _Texts) -> Callable[[Market], _Answer]:
        return partial(_bond, texts)


def _funding(texts: _Texts, issues: Sequence[_Texts], market: Market) -> _Answer:
    found = compare_funding(reports.read_funding(texts, issues), market)
    table, costs = reports.funding_table(found, market.context.conventions), found.costs
    # The remarks would be out of sight on the right, so the banner says them.
    failed = [
        f"{n}: {c.error}" for n, c in zip(table["name"].values, costs, strict=True) if c.error
    ]
    return _Answer(
        [table.without("error", "currency").noting([*failed, *table.notes])],
        _echo(found.funding, found.funding.currency, found.start, found.end),
        {"fixed": [cost.fixed for cost in costs], "floating": [cost.floating for cost in costs]},
    )


class FundingView(_Calculator):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, forms.FUNDING, 1)
        self.candidates, (ranking,) = Candidates(reports.ISSUES), self.grids
        tip = "Of the selected issue, or else the cheapest that needs one"
        head = row(
            label("Cheapest first", "heading"),
            STRETCH,
            self.opener("fixed", "Open swap to fixed", tip, ranking),
            self.opener("floating", "Open swap to floating", tip, ranking),
        )
        self.lay_out(label("Candidate issues", "heading"), self.candidates, head, ranking)
        self.candidates.edited.connect(self.follow)
        ranking.opened.connect(lambda at: self.open("fixed", [at]))

    def work(self, texts: _Texts) -> Callable[[Market], _Answer]:
        return partial(_funding, texts, self.candidates.issues)

    def worded(self, error: InputError | None) -> object:
        elsewhere = super().worded(error)
        return self.candidates.show_error(error) or elsewhere


def _prehedge(texts: _Texts, market: Market) -> _Answer:
    plan = plan_hedge(PreHedge.of(reports.read_terms(texts)), market)
    echo = _echo(plan.hedge, plan.hedge.currency, plan.start, plan.end)
    echo["stages"] = f"{len(plan.stages)}, for {trimmed(sum(plan.hedge.stages), 2)}%"
    echo["dealt"] = f"bp over {plan.fair.into}" if plan.fair.floats else "% fixed"
    echo["open"] = reports.open_risk(plan)
    swaps: dict[str, Sequence[Swap | None]] = {
        "grid": [each.swap for each in plan.grid],
        "stages": [*(stage.swap for stage in plan.stages), None],
        "expected": [plan.expected],
    }
    return _Answer([reports.grid_table(plan), reports.stages_table(plan)], echo, swaps)


class PreHedgeView(_Calculator):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, forms.PREHEDGE, 2)
        (grid, stages), self.open_risk = self.grids, label(role="dim")
        self.outputs.append(self.open_risk)
        self.lay_out(
            row(
                label("By coupon", "heading"),
                STRETCH,
                self.opener("grid", "Open swap", "At the selected coupon, with reserves", grid),
            ),
            grid,
            row(
                label("In stages", "heading"),
                self.open_risk,
                STRETCH,
                self.opener("stages", "Open stages", "The selected stages, or all", stages),
            ),
            stages,
        )
        grid.opened.connect(lambda at: self.open("grid", [at]))
        stages.opened.connect(lambda at: self.open("stages", [at]))

    def work(self, texts: _Texts) -> Callable[[Market], _Answer]:
        return partial(_prehedge, texts)

    def usual_rows(self, name: str) -> Sequence[int]:
        swaps = self.answer.swaps
        if name == "grid":
            return [swaps[name].index(swaps["expected"][0])]
        return range(len(swaps[name]))

    def _show(self, answer: _Answer, error: InputError | None = None) -> None:
        self.open_risk.setText(answer.echo.get("open", ""))
        super()._show(answer, error)


class IssuesPane(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.bond, self.funding = BondView(desk), FundingView(desk)
        self.prehedge, self.tabs = PreHedgeView(desk), Tabs()
        for view in (self.bond, self.funding, self.prehedge):
            self.tabs.addTab(view, view.form.kind.title)
        stack(self.tabs, owner=self, margin=2)

    def refresh(self) -> None:
        """Each tab follows the desk for itself."""
        self.is_stale = False
