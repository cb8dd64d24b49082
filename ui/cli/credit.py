"""Commands for credit default swaps."""

from collections.abc import Sequence
from typing import Any

import click

from models.cds import Cds, CdsOption
from models.credits import credit_name
from models.errors import InputError
from pricing.credit.analysis import analyse, at_upfront
from pricing.credit.indices import intrinsic
from pricing.credit.option_analysis import analyse_option
from pricing.credit.term_structure import quoted_names, survival_by_recovery, term_structure
from pricing.curves.market import Market
from pricing.dates.days import to_date
from pricing.linear.legs import PERCENT
from ui.cli.inputs import (
    QUOTED,
    Inputs,
    stated,
    takes,
)
from ui.cli.output import (
    fail_if,
    json_option,
    present,
    print_json,
    print_tables,
)
from ui.reports import cds as reports
from ui.reports.shorthand import parse_amount
from ui.reports.table import named_values


def _names(market: Market) -> list[str]:
    if not (names := quoted_names(market)):
        raise InputError("The market has no credit spreads: add quotes such as CDS-CHILE 5Y")
    return names


@click.command()
@click.argument("name", required=False)
@click.option("--sell", is_flag=True, help="The desk sells protection; else it buys.")
@click.option("--notional", default="10mm", show_default=True)
@click.option("--coupon", "rate", type=float, default=100, show_default=True, help="Or strike; bp.")
@click.option("--start", help="A date or tenor; else the step-in date.")
@click.option("--end", default="5Y", show_default=True, help="A tenor or date.")
@click.option("--frequency", help="Of an older contract, which keeps its own dates.")
@click.option("--spread", type=float, help="The quoted spread in bp; else the name's curve.")
@click.option("--upfront", type=float, help="The clean upfront, to find its quoted spread.")
@click.option("--points", type=float, help="The same in % of the notional.")
@click.option("--recovery", type=float, help="In %; else the name's.")
@click.option("--expiry", help="Makes it an option on the CDS.")
@click.option("--right", type=click.Choice(["payer", "receiver"]), help="The option's.")
@click.option("--vol", type=float, help="The option's, lognormal, in %.")
@click.option("--no-knock-out", is_flag=True, help="A payer has front-end protection.")
@click.option("--member", "members", multiple=True, help="Of an index, to compare; may repeat.")
@click.option("--cashflows", is_flag=True, help="Add the premiums.")
@json_option
@takes(*QUOTED)
def cds(
    inputs: Inputs, as_json: bool, cashflows: bool, members: Sequence[str], **given: Any
) -> None:
    """One CDS or option on it: upfront, price, spread and risks."""
    upfront, points, market = given.pop("upfront"), given.pop("points"), inputs.market
    quotes = [each for each in (given["spread"], upfront, points) if each is not None]
    if len(quotes) > 1:
        raise click.UsageError("Give one of --spread, --upfront and --points")
    given |= {
        "instrument": given.pop("name") or (None if quotes else _names(market)[0]),
        "side": "sell" if given.pop("sell") else "buy",
        "notional": parse_amount(given["notional"]),
        "knock_out": False if given.pop("no_knock_out") else None,
    }
    terms = stated(given)
    if terms.keys() & {"expiry", "right", "vol", "knock_out"}:
        if quotes:
            raise click.UsageError("An option is priced on its name's curve, and takes no quote")
        _option(CdsOption.of({"right": "payer", **terms}), market, as_json)
        return
    trade = Cds.of({"spread": 0 if quotes else None, **terms})
    if (amount := upfront if points is None else points * PERCENT * trade.notional) is not None:
        trade = at_upfront(trade, market, amount)
    _swap(trade, market, as_json, cashflows, members)


def _swap(
    trade: Cds, market: Market, as_json: bool, cashflows: bool, members: Sequence[str]
) -> None:
    found = analyse(trade, market)
    table = reports.calculator_table(found)
    more = {"ladder": reports.tenors_table(found)} if found.by_tenor else {}
    more |= {"cashflows": reports.premiums_table(found)} if cashflows else {}
    if members:
        more["members"] = reports.intrinsic_table(intrinsic(market, trade, members))
    dates = {"maturity": found.fresh.end, "settles": to_date(found.settles)}
    about = {"instrument": trade.instrument, **dates, "notes": found.notes}
    body = named_values(table) | about | {key: each.records() for key, each in more.items()}
    present(as_json, body, [table.noting([*table.notes, *found.notes]), *more.values()])


def _option(option: CdsOption, market: Market, as_json: bool) -> None:
    found = analyse_option(option, market)
    table = reports.option_table(found, option.currency(market.context.conventions))
    body = named_values(table) | {"notes": found.notes}
    present(as_json, body, [table.noting([*table.notes, *found.notes])])


@click.command("credit-curves")
@click.argument("names", nargs=-1)
@click.option(
    "--recovery", "recoveries", type=float, multiple=True, help="Add survival on this one, in %."
)
@click.option(
    "--bond",
    type=(str, str, str),
    metavar="COUPON END PRICE",
    help="Add the basis to this half-yearly bullet bond.",
)
@click.option("--repo", help="The bond's repo spread in bp, for the carry.")
@json_option
@takes(*QUOTED)
def credit_curves(
    inputs: Inputs,
    names: Sequence[str],
    recoveries: Sequence[float],
    bond: tuple[str, str, str] | None,
    repo: str | None,
    as_json: bool,
) -> None:
    """Hazard rates and survival for each name, or for those named."""
    market, body, problems = inputs.market, list[dict[str, Any]](), []
    for name in dict.fromkeys(map(credit_name, names or _names(market))):
        try:
            curve = term_structure(market, name)
        except InputError as error:
            problems.append(str(error))
            body.append({"instrument": name, "error": str(error)})
            continue
        tables = {"points": reports.curve_table(curve)}
        if recoveries:
            survivals = survival_by_recovery(market, name, recoveries)
            tables["by_recovery"] = reports.recoveries_table(curve, survivals)
        record: dict[str, Any] = {key: table.records() for key, table in tables.items()}
        if bond:
            typed = dict(zip(("coupon", "end", "quote", "repo"), (*bond, repo), strict=True))
            tables["basis"] = reports.basis_table(reports.read_basis(market, name, typed))
            record["basis"] = named_values(tables["basis"])
        notes = dict.fromkeys(note for table in tables.values() for note in table.notes)
        body.append({"instrument": name, **record, "notes": list(notes)})
        print_tables(() if as_json else tables.values())
    if as_json:
        print_json(body)
    fail_if(problems)
