"""One CDS in full: the figures of a CDS calculator, and its premiums period by period."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from models.cds import Cds
from models.credits import SPREAD_UNIT
from models.errors import InputError
from models.marks import RECOVERY
from pricing.arrays import Floats
from pricing.credit.contracts import Contracts
from pricing.credit.curves import credit_rule
from pricing.credit.isda import Legs
from pricing.credit.quoting import dealt_today
from pricing.credit.schedule import PREMIUM_BASIS, Premiums
from pricing.credit.survival import recovery, survival
from pricing.curves.market import Market
from pricing.dates.days import Days
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.risk.ladder import Risk, risk_of
from pricing.structuring.solving import priced, solve


@dataclass(frozen=True, eq=False)
class CdsAnalysis:
    """What is left of a trade, as if it were dealt today. Amounts are the protection buyer's,
    but for the risks, which are the desk's."""

    trade: Cds
    # The same contract, bought today for no upfront.
    fresh: Cds
    market: Market
    settles: int
    # Clean, at cash settlement.
    upfront: float
    accrued: float
    accrued_days: int
    # Today's values. The premium leg has the running coupon whole.
    protection_leg: float
    premium_leg: float
    par_spread: float
    # Of 1 bp a year from step-in, with and without the risk of default.
    risky_pv01: float
    plain_pv01: float
    # In %.
    recovery: float
    # Of the upfront, per +1 bp and +1 point. The second is NaN where the recovery is assumed.
    spread_dv01: float
    recovery_risk: float
    rate_dv01: float
    jump_to_default: float
    # Today's change in value per +1 bp of each of the name's quoted spreads.
    by_tenor: dict[str, float]
    notes: tuple[str, ...]
    # The periods still to run, with survival to each end and the discount factor of each payment.
    periods: Premiums
    survival: Floats
    discount: Floats

    @property
    def points(self) -> float:
        return self.upfront / self.fresh.notional / PERCENT

    @property
    def price(self) -> float:
        return 100 - self.points

    @property
    def cash_amount(self) -> float:
        return self.upfront - self.accrued

    @property
    def premiums(self) -> Floats:
        periods, fresh = self.periods, self.fresh
        return fresh.notional * fresh.rate * BASIS_POINT * periods.share * periods.fraction

    @property
    def net_on_default(self) -> Floats:
        """The buyer's cash from now on, were the name to default on each period's last day."""
        payout = self.fresh.notional * self.periods.share * (1 - self.recovery * PERCENT)
        spared = 0.0 if self.fresh.accrued_on_default else self.premiums
        return payout + spared - np.cumsum(self.premiums)


def analyse(cds: Cds, market: Market) -> CdsAnalysis:
    valuation, context = priced(cds, market), market.context
    if not (left := dealt_today(context, [cds])):
        raise InputError("No protection is left: the contract has matured, or its name defaulted")
    fresh, contracts = left[0], Contracts(context, [left[0]])
    clean, periods = risk_of(priced(fresh, market)), contracts.premiums
    upfront, accrued = (float(valuation.figures[key][0]) for key in ("upfront", "accrued"))
    model, _ = contracts.legs(np.ones(1, dtype=bool))
    inputs = market.evaluate(list(model.sums), model.size)
    protection, annuity = model.values(inputs) * fresh.notional
    settles = int(contracts.upfront_days[0])
    discount = np.exp(market.log_discount(contracts.discount, np.append(periods.pay, settles)))
    rebate = fresh.notional * contracts.rebates[0] * discount[-1]
    plain = fresh.notional * BASIS_POINT * (periods.share * periods.fraction) @ discount[:-1]
    risky = annuity * BASIS_POINT - rebate
    percent = _recovery(fresh, market, contracts)
    running = periods.start[0] <= context.today + 1
    payout = fresh.notional * periods.share[0] * (1 - percent * PERCENT) * running
    dirty = protection - annuity * fresh.rate * BASIS_POINT
    by_spread, by_recovery = _credit_risk(fresh, clean, percent)
    return CdsAnalysis(
        trade=cds,
        fresh=fresh,
        market=market,
        settles=settles,
        upfront=upfront,
        accrued=accrued,
        accrued_days=round(periods.accrued(context.today + 1)[0] * PREMIUM_BASIS),
        protection_leg=protection,
        premium_leg=protection - dirty,
        par_spread=protection / risky,
        risky_pv01=risky,
        plain_pv01=plain - rebate,
        recovery=percent,
        spread_dv01=cds.sign * by_spread / discount[-1],
        rate_dv01=cds.sign * clean.dv01,
        recovery_risk=cds.sign * by_recovery / discount[-1],
        jump_to_default=cds.sign * (payout - accrued * fresh.accrued_on_default - dirty),
        by_tenor={tenor: cds.sign * change for tenor, change in _by_tenor(clean, fresh).items()},
        notes=valuation.book.notes[0],
        periods=periods,
        survival=_survival(fresh, market, periods.end, model.log_survival(inputs), model.legs),
        discount=discount[:-1],
    )


def _recovery(fresh: Cds, market: Market, contracts: Contracts) -> float:
    if contracts.quoted_recovery:
        return recovery(market, fresh.instrument) / PERCENT
    usual = credit_rule(market.context, fresh.instrument).recovery
    return usual if fresh.recovery is None else fresh.recovery


def _survival(fresh: Cds, market: Market, days: Days, logs: Floats, legs: Legs) -> Floats:
    if fresh.spread is None:
        return survival(market, fresh.instrument, days)
    today, last = market.context.today, np.argmax(legs.survived)
    return np.exp(logs[last] * (days - today) / (legs.days[legs.survived[last]] - today))


def _by_tenor(clean: Risk, fresh: Cds) -> dict[str, float]:
    own = (
        mark for mark in clean.marks if fresh.spread is None and mark[0].curve == fresh.instrument
    )
    return {pillar.quote.tenor: change for pillar, change in own if pillar.quote.tenor != RECOVERY}


def _credit_risk(fresh: Cds, clean: Risk, percent: float) -> tuple[float, float]:
    """The changes in the buyer's value for +1 bp of spread and +1 point of recovery. The name's
    quotes give exact derivatives; the trade's own terms are moved, as a calculator does."""

    def moved(key: str, level: float) -> float:
        with suppress(InputError):
            return float(priced(fresh.but(**{key: level}), clean.market).npv[0]) - clean.npv
        return np.nan

    marks = {p.quote.tenor: change for p, change in clean.marks if p.curve == fresh.instrument}
    by_recovery = marks.get(RECOVERY, np.nan)
    if fresh.spread is not None or fresh.recovery is not None:
        by_recovery = moved("recovery", percent + 1)
    if fresh.spread is None:
        return quoted_spread_dv01(clean), by_recovery
    return moved("spread", fresh.spread + 1), by_recovery


def quoted_spread(analysis: CdsAnalysis, upfront: float | None = None) -> float:
    """The one spread, on a flat hazard rate, that converts to an upfront: by default the
    trade's own market one."""
    amount = analysis.upfront if upfront is None else upfront
    flat = analysis.fresh.but(
        spread=analysis.par_spread, recovery=analysis.recovery, upfront=amount
    )
    try:
        spread = solve(flat, analysis.market, "spread").spread
    except InputError:
        reason = f"no spread gives {amount:,.2f}: check its sign, the coupon and the recovery"
        raise InputError(reason, "upfront") from None
    assert spread is not None
    return spread


def quoted_spread_dv01(risk: Risk) -> float:
    """The change in value if every quoted spread rises by 1 bp."""
    return sum(change for (_, unit), change in risk.by_surface.items() if unit == SPREAD_UNIT)


def at_upfront(cds: Cds, market: Market, upfront: float) -> Cds:
    """The trade on the quoted spread that converts to a clean `upfront`."""
    flat = cds.but(spread=cds.rate or 1.0)
    return flat.but(spread=quoted_spread(analyse(flat, market), upfront))
