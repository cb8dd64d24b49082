"""Tables of trades: values, cash flows and collateral."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.conventions import Conventions
from models.trades import NO_COLLATERAL
from models.words import in_words
from pricing.book import Book
from pricing.cashflows import CashFlows
from pricing.collateral import CollateralValues
from pricing.valuation import Valuation
from ui.reports.table import Table, codes, dates, decimals_of, numbers, texts


def remarks(book: Book) -> list[str]:
    """For each trade, why it has no value or what its value rests on."""
    return [
        str(error or "; ".join(notes))
        for error, notes in zip(book.facts.error, book.notes, strict=True)
    ]


def trade_currencies(valuation: Valuation) -> list[str]:
    book = valuation.book
    names = np.array(list(book.context.conventions.currencies), dtype=object)
    return list(np.where(book.failed, "", names[book.facts.currency]))


def extra_keys(valuation: Valuation) -> list[str]:
    """Of the figures that only some products have."""
    return [key for key in valuation.figures if key not in ("par", "accrued")]


def prices_table(valuation: Valuation) -> Table:
    book, currencies = valuation.book, trade_currencies(valuation)
    decimals = decimals_of(book.context.conventions, currencies)
    quoted = valuation.figures.get("accrued", np.nan)
    columns = [
        texts("id", "Id", [trade.id for trade in book.trades]),
        texts("currency", "Ccy", currencies),
        numbers("npv", "Value", valuation.npv, decimals, "Accrued interest included"),
        numbers("par", "Par", valuation.par, 5),
        texts("unit", "Unit", book.facts.rate_unit),
        numbers(
            "accrued", "Accrued", np.where(np.isnan(quoted), valuation.accrued, quoted), decimals
        ),
        numbers("clean", "Clean value", valuation.clean, decimals),
        *(
            numbers(key, in_words(key), valuation.figures[key], decimals)
            for key in extra_keys(valuation)
        ),
        texts("remarks", "Remarks", remarks(valuation.book)),
    ]
    return Table(f"Values on {valuation.market.date}", columns)


def flows_table(flows: CashFlows, conventions: Conventions) -> Table:
    decimals = decimals_of(conventions, flows.currency)
    accrues = flows.kind != "principal"
    columns = [
        codes("leg", "Leg", flows.leg),
        codes("kind", "Kind", flows.kind),
        dates("start", "Start", flows.start),
        dates("end", "End", flows.end),
        dates("pay", "Pay date", flows.pay),
        numbers("days", "Days", np.where(accrues, flows.end - flows.start, np.nan), 0),
        texts("currency", "Ccy", flows.currency),
        numbers("notional", "Notional", flows.notional, decimals),
        numbers("rate", "Rate, %", flows.rate, 4, "Spread included"),
        numbers("amount", "Amount", flows.amount, decimals, "Positive is received"),
        numbers("df", "DF", flows.df, 6, "Zero once the flow is paid"),
        numbers("pv", "PV", flows.pv, decimals, "In the flow's currency"),
        numbers("value", "Value", flows.value, 2, "In the trade's currency"),
        texts("paid_in", "Paid in", flows.paid_in),
        numbers("fx", "At", flows.fx, 4, "The fixing, or else the forward"),
        numbers("paid", "Payment", flows.paid, decimals_of(conventions, flows.paid_in)),
        texts("note", "Remarks", flows.note),
    ]
    return Table("Cash flows", columns)


def compact_flows(
    flows: CashFlows, conventions: Conventions, legs: Mapping[str, str] | None = None
) -> Table:
    """The cash flows for people: without the columns that say nothing about these trades."""
    named = np.array([(legs or {}).get(leg, leg) for leg in flows.leg], dtype=object)
    table = flows_table(replace(flows, leg=named), conventions)
    keys = ["pay", "leg"] + ["kind"] * bool((flows.kind != "interest").any())
    keys += ["currency"] * (len(set(flows.currency)) > 1)
    keys += ["rate", "amount", "df", "pv", "notional", "start", "end", "days"]
    keys += ["paid_in", "fx", "paid"] * bool((flows.paid_in != flows.currency).any())
    return table.only(*keys, *["note"] * any(flows.note))


def collateral_name(collateral: str, share: float = 100.0) -> str:
    name = "None" if collateral == NO_COLLATERAL else collateral
    name = f"Cheapest of {name.replace('|', ', ')}" if "|" in name else name
    return name if share == 100 else f"{name}, {share:g}% covered"


def collateral_table(values: CollateralValues) -> Table:
    valuation = values.valuation
    currency = valuation.book.currency(0)
    decimals = valuation.book.context.conventions.currencies[currency].decimals
    names = [collateral_name(*agreement) for agreement in values.agreements]
    columns = [
        texts("collateral", "Collateral", names),
        numbers("npv", f"Value, {currency}", valuation.npv, decimals),
        numbers("cost", "Against agreed", values.cost, decimals, "The cost of the wrong curve"),
        numbers("par", "Par", valuation.par, 4),
        texts("remarks", "Remarks", remarks(valuation.book)),
    ]
    return Table("Value under each collateral", columns)
