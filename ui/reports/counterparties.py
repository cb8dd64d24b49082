"""Counterparties, their agreements and the day's collateral calls as tables."""

from collections.abc import Sequence

import numpy as np

from models.conventions import Conventions
from models.counterparties import Agreement, Counterparty
from pricing.counterparty.margining import Call
from ui.reports.table import Table, decimals_of, numbers, own, texts, trimmed


def credit_text(party: Counterparty) -> str:
    return party.curve or ("" if party.spread is None else f"{trimmed(party.spread)} bp")


def _margin_text(agreement: Agreement) -> str:
    if not agreement.collateral:
        return "Netting" if agreement.netting else "No netting"
    code = agreement.collateral
    return f"One-way {code} collateral" if agreement.one_way else f"{code} collateral"


def counterparties_table(parties: Sequence[Counterparty]) -> Table:
    def joined(words: Sequence[Sequence[str]]) -> list[str]:
        return [", ".join(dict.fromkeys(each)) for each in words]

    agreements = [party.agreements for party in parties]
    breaks = [sorted(str(day) for each in its for day in each.break_dates) for its in agreements]
    clauses = [[clause.event for each in its for clause in each.clauses] for its in agreements]
    columns = [
        own(texts("name", "Counterparty", [party.name for party in parties])),
        texts("credit", "Credit", [credit_text(party) for party in parties]),
        numbers("recovery", "Recovery, %", [party.recovery for party in parties], 0),
        texts("currency", "Ccy", [party.currency or "" for party in parties]),
        numbers("line", "Line", [party.line for party in parties], 0),
        texts("agreements", "Agreements", joined([list(map(_margin_text, a)) for a in agreements])),
        texts("break_dates", "Break dates", joined(breaks)),
        texts("clauses", "Termination clauses", joined(clauses)),
    ]
    return Table("Counterparties", columns)


def _action(call: Call) -> str:
    if call.error:
        return call.error
    if call.amount:
        return "Call margin" if call.amount > 0 else "Deliver margin"
    return "Under the minimum" if call.due != call.agreement.held else "None"


def calls_table(calls: Sequence[Call], conventions: Conventions) -> Table:
    terms = [call.agreement for call in calls]
    codes = [str(each.collateral) for each in terms]
    money = np.minimum(decimals_of(conventions, codes), 2)
    columns = [
        texts("counterparty", "Counterparty", [call.counterparty for call in calls]),
        texts("agreement", "Agreement", [each.name for each in terms]),
        texts("currency", "Ccy", codes),
        numbers("value", "Value", [call.value for call in calls], money, "To the desk"),
        numbers("due", "Balance due", [call.due for call in calls], money, "Past the threshold"),
        numbers("held", "Held", [each.held for each in terms], money, "Negative if posted"),
        numbers(
            "call", "To move", [c.amount for c in calls], money, "Negative if the desk delivers"
        ),
        texts("action", "Action", [_action(call) for call in calls]),
        numbers("initial_margin", "Initial margin", [each.initial_margin for each in terms], money),
        numbers(
            "residual", "Uncovered", [c.residual for c in calls], money, "Once the call is met"
        ),
    ]
    notes = list(dict.fromkeys(note for call in calls for note in call.notes))
    return Table("Collateral calls", columns, notes)
