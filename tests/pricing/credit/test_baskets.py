import json
import pickle
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner

from models.credits import CreditEvent
from models.errors import InputError
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.credit.pool_analysis import by_name, correlation_01, legs_of, spread_dv01, view_of
from pricing.credit.pools import standing_of
from pricing.credit.survival import survival
from pricing.history.admission import is_loose, unknown_names
from pricing.risk.ladder import risk_of
from pricing.structuring.solving import solve
from pricing.valuation import value_trades
from tests.outside import MANUAL, agrees
from tests.pricing.credit.pools_support import NAMES, credit_market, deal, flat_dollars, spread_of
from tests.pricing.markets import npv, par, valued
from tests.support import CONVENTIONS
from ui.cli.app import pizarra

HULL_WHITE = "Hull and White (2004)"
FIVE_YEARS = "2030-06-19"
MEZZANINE = {"attachment": 3, "detachment": 7}
EQUAL = {"count": 100, "spread": 60, "correlation": 30}


def hull_white(product, **terms):
    """Their premium accrues exactly a quarter of a year each quarter."""
    market = flat_dollars(0.05)
    spread = spread_of(0.01, market, FIVE_YEARS)
    return (
        par(deal(product, spread=spread, recovery=40, end=FIVE_YEARS, **terms), market) * 365 / 360
    )


@pytest.mark.parametrize(
    ("correlation", "printed"),
    [
        (0, [603, 98, 12, 1, 0, 0, 0, 0, 0, 0]),
        (30, [440, 139, 53, 21, 8, 3, 1, 0, 0, 0]),
        (60, [293, 137, 79, 49, 31, 19, 12, 7, 3, 1]),
    ],
)
def test_hull_and_whites_baskets(correlation, printed):
    ours = [hull_white("basket", count=10, nth=n, correlation=correlation) for n in range(1, 11)]
    agrees(
        f"Nth to default of 10 names at correlation {correlation}%, bp",
        ours,
        printed,
        1.5,
        HULL_WHITE,
    )


@pytest.mark.parametrize(
    ("correlation", "printed"), [(10, [2279, 450, 89, 1]), (30, [1487, 472, 203, 7])]
)
def test_hull_and_whites_tranches(correlation, printed):
    ours = [
        hull_white("tranche", count=100, attachment=low, detachment=high, correlation=correlation)
        for low, high in pairwise([0, 3, 6, 10, 100])
    ]
    within = np.maximum(0.03 * np.array(printed), 1)
    agrees(
        f"Tranches of 100 names at correlation {correlation}%, bp",
        ours,
        printed,
        within,
        HULL_WHITE,
    )


@pytest.mark.parametrize("correlation", [0, 35, 100])
def test_tranche_losses_add_up_to_the_pools(correlation):
    market, points = credit_market(), [0, 3, 7, 15, 30, 100]
    pool = {"names": NAMES, "count": 30, "weights": [1, 2.3, 0.7], "correlation": correlation}
    total = protection = 0
    for low, high in pairwise(points):
        tranche = deal(
            "tranche", attachment=low, detachment=high, notional=high - low, rate=0, **pool
        )
        total += view_of(tranche, market).expected[1, -1] * (high - low)
        protection += npv(tranche, market)
    singles = [deal("cds", instrument=name, rate=0, notional=1) for name in NAMES]
    weights, view = np.array([1, 2.3, 0.7]) / 4 * 100, view_of(tranche, market)
    assert total == pytest.approx(100 * view.pool_loss, rel=1e-12)
    name = f"Protection of all tranches at correlation {correlation}%, % of the pool"
    # Paying in the middle of each period, to the nearest day, is off by under a day's interest.
    within = protection * 0.04 / 365
    agrees(name, protection, weights @ value_trades(singles, market).npv, within, "Its names' CDS")


def test_first_to_default_meets_both_correlation_limits():
    market, source = credit_market(), "The limits of the copula"
    stated = {"spreads": [52, 73, 146, 198], "recoveries": [25, 40, 30, 60]}
    none, full = (par(deal("basket", correlation=each, **stated), market) for each in (0, 100))
    agrees(
        "First to default with no correlation, against the sum of spreads, bp",
        none,
        469,
        0.1,
        source,
    )
    agrees(
        "First to default at full correlation, against the widest spread, bp",
        full,
        198,
        0.05,
        source,
    )
    curves = [par(deal("basket", names=NAMES, correlation=each), market) for each in (99.99, 100)]
    assert curves == pytest.approx([310, 310], abs=0.05)
    apart = view_of(deal("basket", names=NAMES, correlation=0), market)
    alive = [survival(market, f"CDS-{name}", apart.model.days) for name in NAMES]
    assert apart.expected[0] == pytest.approx(1 - np.prod(alive, axis=0), abs=1e-12)


def test_cr_18_to_21_loss_allocation():
    def after(defaults, price=40, **layer):
        places = list(range(1, defaults + 1))
        layer = layer or {"attachment": 4.5, "detachment": 5.5}
        trade = deal("tranche", defaulted=places, final_prices=[price] * defaults, **layer, **EQUAL)
        return view_of(trade, credit_market())

    lost = 100 * after(5, price=0).standing.blows.lost.sum()
    agrees("CR-18 tranche loss at a pool loss of 5%, %", lost, 50, 1e-9, MANUAL)
    agrees("CR-18 pool notional, USD", after(0).pool_notional, 1e9, 1e-3, MANUAL)
    lost = [100 * after(count).standing.blows.lost.sum() for count in (7, 8, 9, 10)]
    agrees("CR-19 tranche loss after 7 to 10 defaults, %", lost, [0, 30, 90, 100], 1e-9, MANUAL)
    one = after(1, price=67.75)
    loss = one.standing.pool_loss * one.pool_notional
    agrees("CR-20 loss on a name of 10 million, USD", loss, 3_225_000, 1e-3, MANUAL)
    left = [100 * view.subordination for view in (after(1, 67.75, **MEZZANINE), one)]
    agrees("CR-21 subordination left, %", left, [2.6775, 4.1775], 1e-9, MANUAL)


def test_a_tranche_after_defaults_is_a_tranche_of_the_survivors():
    market = credit_market()
    hurt = deal(
        "tranche", defaulted=list(range(1, 21)), final_prices=[80] * 20, **MEZZANINE, **EQUAL
    )
    # Twenty names cost 4% of the pool, so 3% of it is left of the tranche, on the other eighty.
    fresh = deal("tranche", notional=7.5e6, detachment=3 / 0.8, **EQUAL | {"count": 80})
    assert npv(hurt, market) == pytest.approx(npv(fresh, market), rel=1e-9)
    assert npv(hurt.but(final_prices=[0] * 20), market) == 0


def test_a_credit_event_pays_once_and_stops_the_premium():
    market = credit_market()
    trade = deal("basket", names=NAMES, correlation=40, start="2025-03-20", end="2030-06-20")
    event = CreditEvent.of({"date": "2025-06-23", "price": 35, "settles": "2025-07-10"})
    struck = trade.after_event("CDS-B", event)
    flows = cash_flows([struck], market)
    assert flows.amount == pytest.approx([-1e5 * 92 / 360, 6.5e6, -1e5 * 20 / 360], abs=0.01)
    assert npv(struck, credit_market("2025-09-24")) == 0
    assert trade.after_event("CDS-Z", event) is None
    assert struck.after_event("CDS-B", event.but(price=20)).final_prices == (20,)
    # The second to default becomes the first of the others.
    second, rest = trade.but(nth=2).after_event("CDS-B", event), trade.but(names=["A", "C"])
    assert npv(second, market) == pytest.approx(npv(rest, market))
    assert standing_of(struck).layer is None


def test_base_correlations_are_two_tranches_from_zero():
    market, pool = credit_market(), {"count": 50, "spread": 90}
    skew = {"base_points": [3, 11], "base_correlations": [20, 40]}
    low = deal("tranche", notional=3e6, detachment=3, correlation=20, **pool)
    high = deal("tranche", notional=7e6, detachment=7, correlation=30, **pool)
    trade = deal("tranche", notional=4e6, **MEZZANINE, **skew, **pool)
    assert npv(trade, market) == pytest.approx(npv(high, market) - npv(low, market), rel=1e-10)
    assert (
        "beyond the base correlations" in valued(trade.but(detachment=15), market).book.notes[0][0]
    )
    with pytest.raises(InputError, match="base_correlations: give the tranche an impossible"):
        npv(trade.but(base_points=[3, 7], base_correlations=[0, 99]), market)


@pytest.mark.parametrize(
    "terms",
    [
        {"product": "basket", "names": NAMES, "correlation": 45, "nth": 2, "weights": [1, 3, 2]},
        {"product": "basket", "names": NAMES, "correlation": 100, "collateral": "CLP"},
        {"product": "basket", "spreads": [80, 300], "recoveries": [20, 50], "correlation": 30},
        {"product": "tranche", "names": NAMES, "count": 12, "correlation": 30, "detachment": 12.1},
        {"product": "credit-note", "names": NAMES, "correlation": 30, "index": "SOFR"},
        {"product": "guaranteed-note", "names": NAMES, "correlation": 30, "rate": 8},
        {"product": "vanishing-swap", "instrument": "CLP-SOFR", "side": "pay", "rate": 5}
        | {"reference_name": "C", "devaluation": 25, "fx": 950},
        {"product": "swapped-bond", "instrument": "CLF-SOFR", "side": "receive", "rate": 3}
        | {"reference_name": "B", "other_rate": 150, "amortisation": "german"},
    ],
    ids=lambda terms: terms["product"],
)
def test_risk_matches_bumps_of_spreads_recoveries_and_rates(terms):
    market, trade = credit_market(), deal(**terms)
    risk = risk_of(valued(trade, market))
    marks = np.isin(np.arange(len(market.levels)), market.plan.marked)
    units, random = np.where(marks, 1, np.nan_to_num(market.basis_points)), np.random.default_rng(3)
    for chosen in (marks, ~marks):
        move = 1e-2 * chosen * random.uniform(-1, 1, len(marks))
        up, down = (npv(trade, market.at(market.levels + way * move * units)) for way in (1, -1))
        assert risk.by_pillar @ move == pytest.approx((up - down) / 2, rel=1e-5, abs=1e-6)


def test_sensitivities_and_names():
    market = credit_market()
    trade = deal("basket", spreads=[80, 300], count=4, correlation=30)
    risk = risk_of(valued(trade, market))
    names = by_name(risk)
    assert [(each.names, each.member.spread) for each in names] == [(2, 80), (2, 300)]
    assert sum(each.spread_dv01 for each in names) == pytest.approx(spread_dv01(risk), rel=2e-3)
    assert names[0].jump == pytest.approx(6e6 - risk.npv, rel=1e-3)
    assert correlation_01(risk.valuation) == pytest.approx(
        npv(trade.but(correlation=31), market) - risk.npv
    )
    assert correlation_01(valued(trade.but(correlation=100), market)) < 0


def test_solving_for_the_upfront_and_the_correlation():
    market = credit_market()
    equity = deal("tranche", detachment=3, rate=500, **EQUAL)
    paid = solve(equity, market, "upfront")
    assert -paid.upfront == pytest.approx(1e7 * legs_of(equity, market).upfront)
    assert solve(paid.but(correlation=5), market, "correlation").correlation == pytest.approx(30)


def test_a_name_may_be_imported_before_it_is_quoted():
    trade = deal("credit-note", instrument="Z")
    assert unknown_names([trade], CONVENTIONS, date(2025, 6, 24)) == [None]


def test_a_booked_trade_keeps_its_value_ages_and_expires():
    market, given = (
        credit_market(),
        deal("basket", names=NAMES, correlation=40, end="1Y", upfront=-5e4),
    )
    booked = pin(given, market)
    assert (booked.start, booked.end) == (date(2025, 6, 25), date(2026, 6, 20))
    assert is_loose(given, CONVENTIONS) and not is_loose(booked, CONVENTIONS)
    twice = value_trades([booked, booked], market)
    assert twice.npv == pytest.approx(npv(given, market))
    copied = pickle.loads(pickle.dumps(view_of(booked, market).model))
    assert len(copied.days) == 5
    # It ends on a Saturday, and its last premium is paid on the Monday.
    eve, ended, paid = (credit_market(f"2026-06-{day}") for day in (19, 21, 22))
    last = -1e5 * 93 / 360
    assert last < npv(booked, eve) < 0.97 * last
    assert npv(booked, ended) == pytest.approx(last, rel=1e-3)
    assert npv(booked, paid) == 0
    assert set(cash_flows([booked], paid).kind) == {"interest", "fee"}


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"attachment": 7, "detachment": 3}, "attachment: 7% must be below the detachment, 3%"),
        ({"detachment": None}, "detachment: is required"),
        ({"detachment": 101}, "detachment: should be less than or equal to 100"),
        ({"recovery": 100}, "recovery: a recovery must be at least 0% and below 100%"),
        ({"recoveries": [40, 120]}, "recoveries.1: a recovery must"),
        ({"correlation": 101}, "correlation: should be less"),
        ({"correlation": None}, "correlation: is required"),
        ({"spread": -1}, "spread: should be greater"),
        ({"spread": None}, "names: give the reference names"),
        ({"spread": None, "names": ["A", "Z"]}, "names: The market has no CDS-Z spreads"),
        ({"spreads": [1, 2]}, "spreads: cannot be given as well as spread"),
        ({"names": ["A", "B"], "weights": [1, 2, 3, 4]}, "names: has 2 entries"),
        ({"names": NAMES}, "count: must be a multiple of the 3"),
        ({"count": 251}, "count: should be less than or equal to 250"),
        ({"end": "40Y"}, "end: the trade is past the limit of 30 years"),
        ({"defaulted": [3, 3], "final_prices": [1, 1]}, "defaulted: a name can default only once"),
        ({"defaulted": [3]}, "final_prices: give one for each"),
        ({"base_points": [7, 3], "base_correlations": [1, 2]}, "base_points: must rise"),
        ({"spread": 20_000, "recovery": 99.9}, "spread: is more than a certain default"),
        ({"product": "basket", "attachment": None, "detachment": None, "nth": 101}, "nth: is more"),
        ({"product": "credit-note", "index": "ICP"}, "index: ICP is a CLP rate"),
    ],
)
def test_bad_terms_are_refused_by_their_field(terms, message):
    with pytest.raises(InputError, match=message):
        npv(deal(**{"product": "tranche", **MEZZANINE, **EQUAL, **terms}), credit_market())


def test_a_pool_says_what_it_approximates_and_what_looks_mistyped():
    def notes(**terms):
        return valued(deal("tranche", **MEZZANINE | terms), credit_market()).book.notes[0]

    assert notes(**EQUAL) == notes(names=NAMES, count=30, correlation=30) == ()
    assert (
        "no common unit" in notes(names=NAMES, weights=[1, 1.37, 2.9], count=99, correlation=30)[0]
    )
    assert notes(**EQUAL | {"correlation": 0.3}) == (
        "The correlation is read as 0.3%. For 30%, write 30",
    )


def test_a_baskets_credit_event_is_corrected_and_reaches_the_diary_and_the_pnl(tmp_path):
    def run(*arguments):
        given = [*map(str, arguments), "--db", str(tmp_path / "book.db"), "--json"]
        result = CliRunner().invoke(pizarra, given, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    def dealt(name, day):
        dates = {"trade_date": day, "start": day, "end": "2030-12-20"}
        return deal("basket", id=name, names=NAMES, correlation=40, **dates).terms()

    (trades := tmp_path / "trades.json").write_text(
        json.dumps([dealt("Held", "2026-10-01"), dealt("Later", "2026-11-04")])
    )
    rows = "USD-SOFR,10Y,4", *(f"CDS-{name},5Y,150" for name in NAMES)
    lines = (f"2026-11-{day},{row}" for day in ("02", "04", "20") for row in rows)
    (quotes := tmp_path / "quotes.csv").write_text(
        "\n".join(["date,instrument,tenor,quote", *lines])
    )
    run("import", trades)
    run("snapshot", "--quotes", quotes, "--date", "2026-11-02")
    first = run("blotter", "--date", "2026-11-02")[0]["npv"]

    event = "credit-event", "B", "--on", "2026-11-03", "--settles"
    (estimate,) = run(*event, "2026-11-17", "--price", 25)
    (final,) = run(*event, "2026-11-18", "--price", 30)
    assert (final["id"], final["version"]) == ("Held", estimate["version"] + 1)
    run("snapshot", "--quotes", quotes, "--date", "2026-11-04")
    paid, premium = run("diary", "--days", 47)
    assert (paid["date"], paid["net"]) == ("2026-11-18", 7e6)
    assert premium["date"] == "2026-12-21"
    run("snapshot", "--quotes", quotes, "--date", "2026-11-20")
    pnl = run("pnl", "--from", "2026-11-02", "--to", "2026-11-20", "--currency", "USD")
    # The premium of the 48 days to the settlement is still to be paid, in a month.
    held = next(row["pnl"] for row in pnl["trades"] if row["id"] == "Held")
    assert held == pytest.approx(7e6 - 1e5 * 48 / 360 / 1.04 ** (31 / 360) - first, abs=2)
