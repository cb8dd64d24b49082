"""Whole markets against published figures."""

import numpy as np
import pytest

from models.quotes import Quote, Quotes
from models.settings import Settings
from pricing.curves.checks import market_notes, repricing
from pricing.curves.market import build_market
from pricing.curves.pillars import quoted_trade
from pricing.valuation import value_trades
from tests.outside import agrees
from tests.pricing.markets import COMDER, column, iso, par, real_market, valued, world
from tests.support import (
    CONVENTIONS,
    INTERPOLATIONS,
    csv_rows,
    days,
    market_of,
    quotes_in,
    shared,
    swap,
)

# ComDer, June 2021: the ICP-SOFR basis in bp that its Libor-era quotes imply.
BASIS = {2: -42.51, 3: -45.28, 4: -51.95, 5: -55.53, 6: -58.65, 7: -61.61, 8: -64.58}
BASIS |= {9: -69.53, 10: -74.89, 15: -88.73, 20: -97.90}


@pytest.fixture(scope="module")
def comder():
    return market_of(COMDER, interpolation="linear-df")


@pytest.mark.parametrize(
    ("curve", "since", "tolerance_bp"),
    [
        ("USD-SOFR", "2021", 0.05),
        ("USD-LIBOR3M", "2021", 0.05),
        # Before two years, ComDer's printed factors do not follow from its own quotes.
        ("USD-LIBOR6M", "2023", 0.05),
        ("CLP@USD", "2021", 0.25),
        ("CLP-ICP", "2021", 0.05),
    ],
)
def test_comders_printed_factors(comder, curve, since, tolerance_bp):
    rows = csv_rows(shared("markets/comder-2021-01-26-published.csv"))
    rows = [row for row in rows if row["curve"] == curve and row["date"] > since]
    when = days(*(row["date"] for row in rows))
    per_bp = -360e4 / (when - comder.context.today)
    printed = per_bp * np.log([float(row["discount_factor"]) for row in rows])
    ours = per_bp * comder.log_discount(curve, when)
    agrees(f"{curve} zero rates, bp", ours, printed, tolerance_bp, "ComDer, 2021-01-26")


def test_comders_icp_sofr_basis(comder):
    implied = value_trades([swap("CLP-ICP-SOFR", f"{years}Y") for years in BASIS], comder).par
    agrees("ICP-SOFR basis, bp", implied, list(BASIS.values()), 0.2, "ComDer, June 2021")


def test_the_same_chain_without_libor(comder):
    rows = [quote for quote in COMDER.rows if "LIBOR" not in quote.instrument]
    rows += [Quote(instrument="CLP-ICP-SOFR", tenor=f"{y}Y", quote=b) for y, b in BASIS.items()]
    market = market_of(COMDER.but(rows=rows), interpolation="linear-df")
    assert set(market.curves) == {"USD-SOFR", "CLP@USD", "CLP-ICP"}
    when = comder.grid.days["CLP@USD"]
    gap = market.log_discount("CLP@USD", when) - comder.log_discount("CLP@USD", when)
    assert np.abs(gap * 360e4 / (when - market.context.today)).max() < 0.25


def test_the_bloomberg_sofr_swap():
    # Bloomberg SWPM, 2023-08-17.
    market = real_market("sofr-2023-08-17")
    trade = swap("USD-SOFR", "2025-02-21", 5.40, 1e8, start="2023-11-21")
    valuation = valued(trade, market)
    agrees(
        "SOFR swap of 100 million, USD",
        valuation.npv[0],
        456_604.90,
        2,
        "Bloomberg SWPM, 2023-08-17",
    )
    agrees("Its par rate, %", valuation.par[0], 5.016153, 2e-6, "Bloomberg SWPM, 2023-08-17")
    assert valuation.slope[0] / 100 == pytest.approx(11_895.48, abs=0.01)
    assert iso(column(trade, market, "pay")) == ["2024-02-23", "2025-02-25"]
    assert -column(trade, market, "amount") == pytest.approx([1_387_614.07, 4_988_751.07], abs=0.5)
    factors = np.exp(
        market.log_discount("USD-SOFR", days("2023-08-28", "2024-08-21", "2027-08-23"))
    )
    agrees(
        "SOFR discount factors",
        factors,
        [0.998382, 0.947546, 0.842731],
        1e-6,
        "Bloomberg SWPM, 2023-08-17",
    )


def test_chiles_unused_swaps_lie_near_their_quotes():
    fit = repricing(real_market("chile-2024-06-21"))
    unused = {p.quote.key: r for p, r in zip(fit.pillars, fit.repriced, strict=True) if p.unused}
    assert set(unused) == {("CLF-ICP", tenor) for tenor in ("3M", "6M", "9M", "1Y", "18M")} | {
        ("CLP-ICP-SOFR", tenor) for tenor in ("6M", "1Y", "18M")
    }
    # Recomputed apart from Pizarra; the tolerance is the last digit given.
    real = [unused["CLF-ICP", tenor] for tenor in ("6M", "1Y", "18M")]
    assert real == pytest.approx([1.418, 1.891, 2.038], abs=1e-3)
    assert unused["CLP-ICP-SOFR", "1Y"] == pytest.approx(-5.7, abs=0.1)


def assert_every_quote_is_a_par_trade(market):
    fit = repricing(market)
    used = [row for row, pillar in enumerate(fit.pillars) if not pillar.unused]
    assert np.abs(fit.gap[used]).max() < 1e-6
    rows = [r for r in used if fit.pillars[r].rule.kind != "zero" and not fit.pillars[r].is_spot]
    rows = [
        r
        for r in rows
        if not (
            fit.pillars[r].is_forward
            and fit.pillars[r].end <= market.context.spots[fit.pillars[r].quote.instrument]
        )
    ]
    spots = {p.curve: p.quote.mid for p in fit.pillars if p.is_spot}
    found = value_trades([quoted_trade(fit.pillars[row], 1.0) for row in rows], market).par
    for place, row in enumerate(rows):
        pillar, unit, rate = fit.pillars[row], market.basis_points[row], found[place]
        if pillar.unit == "points":
            rate = (rate - spots[pillar.quote.instrument]) / pillar.rule.point
        assert abs((rate - pillar.quote.mid) / unit) < 1e-6, pillar.quote


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("name", ["comder-2021-01-26", "chile-2024-06-21", "mexico-2025-02-19"])
def test_real_quotes_are_par_trades(name, interpolation):
    assert_every_quote_is_a_par_trade(real_market(name, interpolation=interpolation))


@pytest.mark.parametrize(
    "day",
    [
        "2025-06-24",
        "2024-02-27",  # spot is 29 February
        "2024-02-29",
        "2024-08-28",  # spot is a month's last business day
        "2025-01-31",
        "2025-04-16",  # the eve of Holy Thursday
        "2025-04-18",  # Good Friday
        "2025-05-05",  # closed in London and Tokyo
        "2025-07-04",
        "2025-09-16",  # closed in Mexico
        "2025-09-18",  # closed in Chile
        "2025-11-29",  # a Saturday
        "2025-12-31",
        "2026-01-01",
    ],
)
def test_every_instrument_is_a_par_trade_on_awkward_dates(day):
    market = world(day)
    assert_every_quote_is_a_par_trade(market)
    assert not [note for note in market_notes(market) if note.startswith("Check")]


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("seed", range(2))
def test_sparse_quote_sets_fit(seed, interpolation):
    quotes, random = quotes_in(shared("markets/chile-2024-06-21.csv")), np.random.default_rng(seed)
    kept = [q for q in quotes.rows if q.tenor in ("SPOT", "10Y") or random.random() < 0.2]
    random.shuffle(kept)
    assert_every_quote_is_a_par_trade(market_of(quotes.but(rows=kept), interpolation=interpolation))


def test_mexicos_curves_lie_near_the_thesis():
    # Pillars at 13x1 and 130x1 from elopezarb/tesina-transicion-tasa-referencia, the source of
    # these quotes. It approximates the discount curve, so they are held to 1 bp of zero rate.
    market = real_market("mexico-2025-02-19", interpolation="log-cubic")
    for curve, day, printed in [
        ("MXN-TIIE28", "2026-02-19", 0.914118),
        ("MXN-TIIE28", "2035-02-08", 0.396543),
        ("MXN-FTIIE", "2026-02-24", 0.915800),
        ("MXN-FTIIE", "2035-02-13", 0.405667),
    ]:
        assert days(day)[0] in market.grid.days[curve]
        gap = market.log_discount(curve, days(day)) - np.log(printed)
        assert abs(gap * 360e4 / (days(day) - market.context.today)) < 1


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_responses_are_the_derivatives_of_a_refit(interpolation):
    market = world(interpolation=interpolation)
    settings = market.context.settings
    for node in range(0, market.grid.size, 5):
        row = market.plan.used[node]
        up, down = (
            build_market(
                market.quotes.moved(row, market.levels[row] + way * market.basis_points[row]),
                CONVENTIONS,
                settings=settings,
                previous=market,
            ).nodes
            for way in (0.1, -0.1)
        )
        assert market.responses[:, node] == pytest.approx((up - down) / 0.2, abs=1e-9)


def test_a_refit_from_the_last_solution_equals_a_fresh_one(comder):
    quotes, settings = COMDER.moved(24, 1.5), comder.context.settings
    warm = build_market(quotes, CONVENTIONS, settings=settings, previous=comder)
    assert warm.plan is comder.plan
    assert warm.nodes == pytest.approx(
        build_market(quotes, CONVENTIONS, settings=settings).nodes, abs=1e-10
    )


def test_each_side_builds_its_own_curve():
    rows = [Quote(instrument="CLP-ICP", tenor="2Y", bid=4.9, ask=5.1)]
    quotes, market = Quotes(date="2025-06-24", rows=rows), None
    for side, expected in {"bid": 4.9, "mid": 5.0, "ask": 5.1}.items():
        market = build_market(quotes, CONVENTIONS, settings=Settings(side=side), previous=market)
        assert par(swap("CLP-ICP", "2Y"), market) == pytest.approx(expected, abs=1e-8)
