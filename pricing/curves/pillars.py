"""Each quote as an equation, and which of them get a node.

A quote's equation is one row of the kernel: value + weight × slope = 0, where the weight is the
quote itself, or for a zero rate the discount factor that it states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import isnan

import numpy as np

from models.conventions import Conventions, FxRule, MarkRule, Rule, SwapRule, ZeroRule
from models.errors import InputError, QuoteError, listed
from models.fixings import Fixings
from models.forwards import Future, FxForward
from models.marks import RECOVERY, is_cell
from models.quotes import SPOTS, Quote, Quotes
from models.settings import Settings
from models.swaps import Swap
from models.tenors import OVERNIGHTS, Tenor, contract_month, parse_when
from models.trades import Trade
from pricing.assembly import assemble, join
from pricing.compiling import compile_trades
from pricing.context import Context, Link
from pricing.curves.recipes import fitted
from pricing.dates.day_counts import year_fraction
from pricing.dates.days import day_number, to_date
from pricing.dates.schedules import Rolling
from pricing.kernel import Kernel
from pricing.linear.discounting import require_spots
from pricing.linear.flows import RefusedError
from pricing.linear.forwards import value_days
from pricing.linear.fx import at_forward
from pricing.linear.lives import overnight_dates, resolve_lives
from pricing.terms import Terms

# A swap must end this many days after the last forward to have a node of its own.
FORWARD_CLEARANCE = 14
PUBLISHED = "published fixing"


@dataclass(frozen=True)
class Pillar:
    quote: Quote
    rule: Rule
    # The curve or spot rate that the quote sets, and the day of its node.
    curve: str = ""
    start: int = 0
    end: int = 0
    node: int = 0
    # The years over which a zero rate compounds.
    years: float = 0.0
    # Why the quote has no node; empty if it has one.
    unused: str = ""

    @property
    def is_mark(self) -> bool:
        """Whether it belongs to a surface, and sets no rate."""
        return isinstance(self.rule, MarkRule)

    @property
    def is_spot(self) -> bool:
        return self.quote.tenor in SPOTS

    @property
    def is_forward(self) -> bool:
        return isinstance(self.rule, FxRule) and not self.is_spot

    @property
    def is_published(self) -> bool:
        return self.quote.source == PUBLISHED

    @property
    def is_future(self) -> bool:
        return contract_month(self.quote.tenor) is not None

    @property
    def unit(self) -> str:
        if isinstance(self.rule, MarkRule):
            return self.rule.unit(self.quote.tenor)
        if isinstance(self.rule, FxRule):
            return "points" if self.is_forward and self.rule.point else "level"
        if self.is_future:
            return "price"
        floats = isinstance(self.rule, SwapRule) and self.rule.quoted.index not in (None, "FIXED")
        return "bp" if floats else "%"


def make_context(
    quotes: Quotes, conventions: Conventions, fixings: Fixings, settings: Settings
) -> tuple[Context, list[Pillar]]:
    """The instruments that are quoted decide the curves. The pillars have no dates yet."""
    rule_of = cache(conventions.rule)
    pillars, problems = [], []
    for quote in quotes.rows:
        try:
            pillars.append(_pillar(quote, rule_of(quote.instrument)))
        except InputError as error:
            problems.append((quote, error))
    refuse(problems)
    context = Context(day_number(quotes.date), conventions, fixings, settings, frozenset(), {})
    pillars += _published(context, pillars)
    used = [pillar for pillar in pillars if not (pillar.unused or pillar.is_mark)]
    spots = {pillar.curve: _settlement(context, pillar) for pillar in used if pillar.is_spot}
    curves = frozenset(pillar.curve for pillar in used if not pillar.is_spot)
    if not curves:
        raise InputError("There are no quotes to build a curve from")
    return replace(context, curves=curves, spots=spots), pillars


def _settlement(context: Context, spot: Pillar) -> int:
    assert isinstance(spot.rule, FxRule)
    lag = SPOTS[spot.quote.tenor]
    calendar = context.calendar(spot.rule.calendar)
    return calendar.after(context.today, spot.rule.spot_lag if lag is None else lag)


def _pillar(quote: Quote, rule: Rule) -> Pillar:
    unused = "" if quote.use else "Switched off"
    if isinstance(rule, MarkRule):
        if quote.tenor in SPOTS or contract_month(quote.tenor):
            raise InputError("this instrument has no spot rate or futures")
        return Pillar(quote, rule, quote.instrument, unused=unused)
    if quote.tenor == RECOVERY or is_cell(quote.tenor):
        raise InputError("this tenor belongs to a volatility or a credit")
    pillar = Pillar(quote, rule, rule.builds or "", unused=unused)
    if rule.builds is None:
        raise InputError("this instrument can be traded, but builds no curve")
    if pillar.is_spot:
        if not isinstance(rule, FxRule):
            raise InputError("only a currency pair has a spot rate")
        return replace(pillar, curve=quote.instrument)
    if pillar.is_future and not (isinstance(rule, SwapRule) and rule.futures):
        raise InputError("this instrument has no futures")
    return pillar


def _published(context: Context, pillars: Sequence[Pillar]) -> list[Pillar]:
    """The UF's published values anchor its curve: today's if no spot is quoted, and the last."""
    added = []
    for name, pair in context.conventions.pairs.items():
        built = [p for p in pillars if p.curve in (name, pair.builds) and not p.unused]
        if not (pair.published_to and pair.fixing and any(not p.is_spot for p in built)):
            continue
        values = context.series(pair.fixing).value
        ahead = np.flatnonzero(~np.isnan(values[context.today + 1 :])) + context.today + 1
        tenors = {str(to_date(day)): float(values[day]) for day in ahead[-1:]}
        if not any(p.is_spot for p in built) and not isnan(today := values[context.today]):
            tenors["SPOT"] = float(today)
        for tenor, value in tenors.items():
            added.append(
                _pillar(Quote(instrument=name, tenor=tenor, quote=value, source=PUBLISHED), pair)
            )
    return added


def refuse(problems: Sequence[tuple[Quote, InputError]]) -> None:
    if problems:
        message = listed([f"{quote}: {error.reason}" for quote, error in problems])
        raise QuoteError(message, [quote.key for quote, _ in problems])


def quoted_trade(pillar: Pillar, rate: float) -> Trade:
    """The trade that a quote prices, receiving or buying one unit."""
    quote = pillar.quote
    terms = {"instrument": quote.instrument, "notional": 1, "rate": rate, "side": "buy"}
    if pillar.is_future:
        return Future.of({**terms, "contract": quote.tenor, "convexity": quote.convexity})
    if isinstance(pillar.rule, SwapRule):
        return Swap.of({**terms, "side": "receive", "end": quote.tenor})
    return FxForward.of({**terms, "end": to_date(pillar.end)})


def equations(context: Context, pillars: Sequence[Pillar]) -> tuple[list[Pillar], Kernel]:
    """The pillars with their dates, and a kernel with one row for each."""
    dated, errors = list(pillars), {}
    direct: list[Terms] = []
    groups: dict[bool, list[int]] = {False: [], True: []}
    for row, pillar in enumerate(pillars):
        if pillar.is_mark:
            continue
        try:
            if isinstance(pillar.rule, SwapRule):
                groups[_fixes_today(context, pillar)].append(row)
                continue
            dated[row], terms = _equation(context, pillar)
            direct += [each.on_rows(np.array([row])) for each in terms]
        except RefusedError as refused:
            errors[row] = refused.errors[0]
        except InputError as error:
            errors[row] = error

    kernels, place = [assemble(direct, len(pillars))], np.arange(len(pillars))
    for projects_today, rows in groups.items():
        trades = [quoted_trade(pillars[row], 0.0) for row in rows]
        kernel, facts = compile_trades(replace(context, projects_today=projects_today), trades)
        place[rows] = sum(each.amounts.shape[0] for each in kernels) + np.arange(len(rows))
        kernels.append(kernel)
        for at, row in enumerate(rows):
            start, end, node = int(facts.start[at]), int(facts.end[at]), int(facts.last_payment[at])
            dated[row] = replace(pillars[row], start=start, end=end, node=node)
            if facts.error[at]:
                errors[row] = facts.error[at]
    for row, pillar in enumerate(dated):
        if not (pillar.is_spot or pillar.is_mark) and pillar.end <= context.today:
            errors.setdefault(row, InputError(f"it ended on {to_date(pillar.end)}"))
    refuse([(pillars[row].quote, errors[row]) for row in sorted(errors) if not pillars[row].unused])
    return _select(dated), join(kernels).take(place)


def _fixes_today(context: Context, pillar: Pillar) -> bool:
    """Whether today's fixing, if given, would leave nothing of the quote for its curve to set."""
    assert isinstance(pillar.rule, SwapRule)
    if pillar.is_future:
        return True
    end, indices = parse_when(pillar.quote.tenor), context.conventions.indices
    years = end.years if isinstance(end, Tenor) else (day_number(end) - context.today) / 365
    legs = [indices.get(str(leg.index)) for leg in (pillar.rule.quoted, pillar.rule.other)]
    longest = max((index.tenor.years for index in legs if index and index.tenor), default=0.0)
    return years <= longest + 7 / 365


def _equation(context: Context, pillar: Pillar) -> tuple[Pillar, list[Terms]]:
    one = Terms.ones(1)
    quoted = Terms(one.row, np.zeros(1), slope=-one.amount)
    if isinstance(pillar.rule, ZeroRule):
        rolling = Rolling(context.calendar(pillar.rule.calendar), "none")
        lives = resolve_lives([None], [parse_when(pillar.quote.tenor)], context.today, rolling)
        years = float(year_fraction(lives.start, lives.end, pillar.rule.day_count)[0])
        end = int(lives.end[0])
        pillar = replace(pillar, start=context.today, end=end, node=end, years=years)
        return pillar, [one.times(fitted(context, pillar.curve), lives.end), quoted]

    pair = pillar.rule
    assert isinstance(pair, FxRule)

    def forward(day: int) -> Terms:
        if day == context.today:
            return one.at_spot(pillar.quote.instrument, 1)
        return at_forward(context, one, [Link(pillar.quote.instrument, pair, 1)], np.array([day]))

    start = end = context.spot_day(pair)
    if pillar.quote.tenor in OVERNIGHTS:
        start, end = overnight_dates(
            pillar.quote.tenor, context.today, Rolling(context.calendar(pair.calendar))
        )
    elif not pillar.is_spot:
        end = int(value_days(context, pair, [None], [parse_when(pillar.quote.tenor)])[0])
    if end == start and not pillar.is_spot:
        raise InputError("it falls on the spot date")
    terms = [forward(end), quoted]
    require_spots(context, terms[0])
    if pillar.is_forward and pair.point:
        terms = [forward(end), forward(start).scaled(-1), quoted.scaled(pair.point)]
    return replace(pillar, start=start, end=end, node=end), terms


def _select(pillars: list[Pillar]) -> list[Pillar]:
    """Published values come before forwards, and forwards before swaps."""
    published = {p.curve: p.end for p in pillars if p.is_published and p.is_forward}
    last_forward: dict[str, int] = {}
    for pillar in pillars:
        if pillar.is_forward and not pillar.unused:
            last_forward[pillar.curve] = max(pillar.end, last_forward.get(pillar.curve, 0))

    def reason(pillar: Pillar) -> str:
        if pillar.unused or pillar.is_spot or pillar.is_published or pillar.is_mark:
            return pillar.unused
        if pillar.is_forward:
            return "Already published" if pillar.end <= published.get(pillar.curve, 0) else ""
        covered = pillar.end < last_forward.get(pillar.curve, 0) + FORWARD_CLEARANCE
        return "Forwards build this part of the curve" if covered else ""

    chosen = [replace(pillar, unused=reason(pillar)) for pillar in pillars]
    owners: dict[tuple[str, int], Pillar] = {}
    for pillar in (each for each in chosen if not (each.unused or each.is_mark)):
        key = pillar.curve, 0 if pillar.is_spot else pillar.node
        if (rival := owners.setdefault(key, pillar)) is not pillar:
            node = f"the {pillar.curve} " + (
                "spot rate" if pillar.is_spot else f"node of {to_date(pillar.node)}"
            )
            message = (
                f"{rival.quote} and {pillar.quote} both set {node}: remove one or switch it off"
            )
            raise QuoteError(message, [rival.quote.key, pillar.quote.key])
    return chosen
