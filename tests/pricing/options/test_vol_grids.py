"""Volatility grids in a market: repricing, risk against bumps, fallbacks and refusals."""

import pickle
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.special import ndtri

from models.errors import InputError, QuoteError
from models.marks import parse_cell
from pricing.compiling import compile_trades
from pricing.options.sabr import Sabr
from pricing.options.smiles import caplet_smile, fx_smile, swaption_smile
from pricing.options.vol_views import fitted_grid, quoted_grids, sabr_fit, sections, smile_vols
from pricing.valuation import value_trades
from storage.files import ReadOptions, read_quotes
from storage.samples import ILLUSTRATIVE
from tests.outside import MANUAL, agrees
from tests.pricing.markets import CHILE, WORLD, column, market_from, npv, overlaid, rows_of, valued
from tests.support import CONVENTIONS, market_of, quotes_of, shared, swap

DAY = "2025-06-24"
RATES = f"""{CHILE.strip()}
USD-LIBOR3M 3M=4.55 2Y=4.2 5Y=4.1 10Y=4.3
MXN-TIIE28 1x1=8.26 13x1=7.87 65x1=8.16
CLP-ICP-TAB180 6M=35 5Y=45
"""
CAPS = {
    "CLP-ICP-CAP": "1Y@4=70 1Y@6=80 2Y@4=78 2Y@5=79 2Y@6=85 5Y@3=90 5Y@5.5=88",
    "USD-SOFR-CAP": "1Y=60 3Y=75 5Y=80",
    "USD-LIBOR3M-CAP-BLACK": "1Y=21 1Y@3=26 1Y@5=22 2Y=23 2Y@3=27 2Y@5=23.5 3Y@3=27 3Y@5=23 5Y=22",
    "MXN-TIIE28-CAP": "1Y=100 1Y@9=112 2Y@7=108 2Y@9=118 2Y=109 65x1@8=120",
}
SMILE = "1Yx5Y=80 1Yx5Y@-100bp=82 1Yx5Y@-50bp=80.1 1Yx5Y@+50bp=83 1Yx5Y@+100bp=87.5"
SWAPTIONS = {
    "CLP-ICP-SWAPTION": f"{SMILE} 1Yx1Y=70 5Yx5Y=85 5Yx5Y@-100bp=84 5Yx5Y@6.5=90",
    "CLP-ICP-SWAPTION-BLACK": "1Yx5Y=16 1Yx5Y@-100bp=18.5 1Yx5Y@+50bp=15.7 1Yx5Y@+100bp=15.8",
}
FX = "3M=11 3M@25RR=1.5 3M@25BF=0.4 1Y=12 1Y@25RR=1.8 1Y@25BF=0.45 1Y@10RR=3.4 1Y@10BF=1.5"


def with_grid(name, text, rates=RATES, **more):
    return market_from(DAY, f"{rates}{name} {text}", **more)


def cap_of(grid, place, **terms):
    """The cap that a quote is of."""
    strike = place.strike or terms.pop("money")
    given = {"product": "cap", "frequency": grid.rule.frequency, **terms}
    return swap(grid.rule.on, str(place.expiry), strike, 1e6, "buy", **given)


def assert_reprices(market, name):
    """Through the cap pricer, which lays out its own periods."""
    fitted = fitted_grid(market, name)
    grid, trades = fitted.grid, []
    money = 100 * grid.stripper.strikes(*np.split(fitted.inputs, 2))
    for place, level, strike in zip(grid.places, fitted.levels, money, strict=True):
        at = {} if place.strike else {"money": strike}
        trades += [
            cap_of(grid, place, **at),
            cap_of(grid, place, **at, vol=level, vol_type=grid.rule.vol_type),
        ]
    on_surface, at_flat = value_trades(trades, market).npv.reshape(-1, 2).T
    assert on_surface == pytest.approx(at_flat, rel=1e-9, abs=1e-9)
    assert fitted.repriced == pytest.approx(fitted.levels, rel=1e-10)
    return fitted


@pytest.mark.parametrize("name", CAPS)
def test_stripping_reprices_every_cap(name):
    assert_reprices(with_grid(name, CAPS[name]), name)


def test_a_cap_at_the_money_is_worth_its_floor():
    fitted = fitted_grid(market := with_grid("USD-SOFR-CAP", "3Y=75"), "USD-SOFR-CAP")
    (money,) = 100 * fitted.grid.stripper.par_rates(*np.split(fitted.inputs, 2))
    cap, floor = (
        cap_of(fitted.grid, parse_cell("3Y"), money=money, product=p) for p in ("cap", "floor")
    )
    assert npv(cap, market) == pytest.approx(npv(floor, market), rel=1e-10)


def real_grid(file, name, day, rates):
    options = ReadOptions(date=date.fromisoformat(day), instrument=name)
    (grid,) = read_quotes(shared(file), CONVENTIONS, options).value
    return market_of(grid.but(rows=(*quotes_of(day, rows_of(rates)).rows, *grid.rows)))


# Those days' curves were not published with the grids. These are of about their level.
OCTOBER_2009 = "USD-LIBOR3M 3M=0.28 1Y=0.62 2Y=1.35 3Y=2 5Y=2.8 10Y=3.6 20Y=4.1"
OCTOBER_2020 = "USD-LIBOR3M 3M=0.22 2Y=0.23 3Y=0.26 5Y=0.42 10Y=0.81 20Y=1.18 30Y=1.24"


@pytest.mark.parametrize(
    ("file", "name", "day", "rates", "count"),
    [
        ("methods/tables/usd_cap_vols_2009-10-16.csv", "CAP-BLACK", "2009-10-16", OCTOBER_2009, 78),
        ("data/quotes/20201027_normal_cap_vol.xlsx", "CAP", "2020-10-27", OCTOBER_2020, 270),
    ],
)
def test_real_cap_grids_reprice(file, name, day, rates, count):
    name = f"USD-LIBOR3M-{name}"
    assert len(assert_reprices(real_grid(file, name, day, rates), name).levels) == count


def test_a_real_grid_with_arbitrage_in_its_wing_names_every_quote_to_switch_off():
    name, file = "USD-LIBOR3M-CAP-BLACK", "data/quotes/20201027_bs_cap_vol.xlsx"
    market = real_grid(file, name, "2020-10-27", OCTOBER_2020)
    with pytest.raises(QuoteError, match=r"9Y@6, 9Y@7, .* below their intrinsic value") as failed:
        fitted_grid(market, name)
    rows = [quote.but(use=quote.key not in failed.value.quotes) for quote in market.quotes.rows]
    assert len(assert_reprices(market_of(market.quotes.but(rows=rows)), name).levels) > 240


def test_the_2017_swaption_grid_interpolates_as_quantlib():
    name, file = "USD-LIBOR3M-SWAPTION", "methods/tables/usd_swaption_normal_vols_2017-09-26.csv"
    market = real_grid(file, name, "2017-09-26", "USD-LIBOR3M 3M=1.3 5Y=1.9 30Y=2.5")
    fitted, random = fitted_grid(market, name), np.random.default_rng(3)
    grid = fitted.grid
    cell = fitted.at_the_money(grid.ends[[grid.tenors.index("1Yx4Y")]], np.array([4.003]))
    agrees("OP-19 the 1Y×4Y cell, bp", cell, 66.04, 1e-10, MANUAL)
    table = ql.Matrix(fitted.levels.reshape(16, 11).tolist())
    peer = ql.BilinearInterpolation(grid.spans[:11].tolist(), grid.years[::11].tolist(), table)
    days, tenors = random.integers(40, 7000, 40), random.integers(2, 30, 40) / 2
    theirs = [peer(tenor, day / 365) for tenor, day in zip(tenors, days, strict=True)]
    ours = fitted.at_the_money(grid.today + days, tenors)
    agrees("2017 swaption grid between its nodes, bp", ours, theirs, 1e-10, "QuantLib")


@pytest.mark.parametrize(
    ("beta", "shift", "normal"),
    [(0.5, 0.0, False), (1.0, 0.0, False), (0.3, 0.02, True), (0.0, 0.0, True)],
)
def test_sabr_is_quantlibs(beta, shift, normal):
    sabr, forward, shape = (
        Sabr(beta, shift, normal),
        0.04,
        (3.0, 0.009 if normal else 0.22, -0.3, 0.5),
    )
    strikes = np.append(np.linspace(0.01, 0.09, 17), forward + np.array([1e-9, 1e-5, -2e-5]))
    alpha = float(sabr.alpha(forward, *shape))
    # QuantLib has no arithmetic form, which is the limit of its own as the shift grows.
    lift, kind = (
        100.0 if sabr.is_arithmetic else shift,
        ql.Normal if normal else ql.ShiftedLognormal,
    )
    theirs = [
        ql.shiftedSabrVolatility(k, forward, 3.0, alpha, beta, 0.5, -0.3, lift, kind)
        for k in strikes
    ]
    name = f"SABR {'normal' if normal else 'lognormal'} volatility, beta {beta:g}"
    agrees(name, sabr.vol(forward, strikes, *shape), theirs, 1e-9, "QuantLib")
    assert sabr.vol(forward, forward, *shape) == pytest.approx(shape[1], rel=1e-13)


@pytest.mark.parametrize("name", SWAPTIONS)
def test_the_fit_finds_the_smile_that_made_the_quotes(name):
    first = fitted_grid(with_grid(name, SWAPTIONS[name]), name)
    grid, random, offsets = (
        first.grid,
        np.random.default_rng(4),
        np.array([-150, -50, 25, 100, 200]),
    )
    forward, money = grid.own(first.inputs, first.levels)[0, :2]
    for rho, nu in zip(random.uniform(-0.85, 0.85, 6), random.uniform(0.1, 1.2, 6), strict=True):
        vols = grid.sabr.vol(forward, forward + offsets / 1e4, 1.0, money, rho, nu) / grid.unit
        text = " ".join(f"1Yx5Y@{o}bp={v}" for o, v in zip(offsets, vols, strict=True))
        fitted = fitted_grid(with_grid(name, f"1Yx5Y={money / grid.unit} {text}", CHILE), name)
        assert np.ravel(sabr_fit(fitted)[1:]) == pytest.approx([rho, nu], abs=1e-8)


@pytest.mark.parametrize("wings", [(80, 80), (70, 90), (78, 79), (120, 60)])
def test_a_smile_with_no_bend_still_fits(wings):
    text = "1Yx5Y=80 1Yx5Y@-100bp={} 1Yx5Y@+100bp={}".format(*wings)
    fitted = fitted_grid(with_grid("CLP-ICP-SWAPTION", text, CHILE), "CLP-ICP-SWAPTION")
    assert fitted.repriced[0] == pytest.approx(80)
    assert fitted.repriced == pytest.approx(fitted.levels, abs=0.07 * max(wings))


def test_a_pairs_smile_meets_its_risk_reversal_and_butterfly():
    market = with_grid("USDCLP-VOL", FX, CHILE)
    grid = fitted_grid(market, "USDCLP-VOL").grid
    vols, root = np.array([11 + 0.4 + 0.75, 11 + 0.4 - 0.75]) / 100, np.sqrt(grid.years[0])
    strikes = 950 * np.exp(vols**2 * root**2 / 2 - ndtri([0.25, 0.75]) * vols * root)
    smile = fx_smile(market.context, "USDCLP", grid.ends[[0, 0]], strikes)
    assert smile_vols(market, smile, np.full(2, 950.0)) == pytest.approx(vols, rel=1e-9)
    days = grid.ends[[0, -1]] - grid.today
    between = fx_smile(market.context, "USDCLP", grid.today + np.array([200]), np.array([np.nan]))
    variance = np.interp(200, days, days * [0.11**2, 0.12**2])
    assert smile_vols(market, between, np.ones(1)) == pytest.approx(np.sqrt(variance / 200))


@pytest.mark.parametrize(("name", "text"), [*CAPS.items(), *SWAPTIONS.items(), ("USDCLP-VOL", FX)])
def test_a_fits_slopes_match_bumps(name, text):
    fitted = fitted_grid(with_grid(name, text), name)
    grid, inputs, levels = pickle.loads(pickle.dumps(fitted.grid)), fitted.inputs, fitted.levels
    by_input, by_level = grid.slopes(inputs, levels, fitted.logs)
    move = np.random.default_rng(5).normal(size=len(inputs)) * 1e-7
    bumped = (grid.fit(inputs + move, levels) - grid.fit(inputs - move, levels)) / 2
    assert by_input @ move == pytest.approx(bumped, rel=1e-5, abs=1e-12)
    for at, move in enumerate(1e-4 * np.eye(len(levels))):
        bumped = (grid.fit(inputs, levels + move) - grid.fit(inputs, levels - move)) / 2e-4
        assert by_level[:, at] == pytest.approx(bumped, rel=1e-5, abs=1e-7)
    assert np.isfinite(sections(fitted).vols).all()


CMS = swap("CLP-ICP", "5Y", 5, other={"cms": "5Y"})
ARREARS = swap("CLP-ICP", "3Y", 5, other={"index": "TAB180", "in_arrears": True})


@pytest.mark.parametrize(
    ("trade", "name"),
    [
        (CMS, "CLP-ICP-SWAPTION"),
        (CMS, "CLP-ICP-SWAPTION-BLACK"),
        (ARREARS, "CLP-ICP-CAP"),
        (
            swap("USD-LIBOR3M", "4Y", 4.4, side="buy", product="cap", start="1M"),
            "USD-LIBOR3M-CAP-BLACK",
        ),
    ],
)
def test_delta_and_vega_match_bumps(trade, name):
    market = with_grid(name, (CAPS | SWAPTIONS)[name])
    evaluator, nodes = compile_trades(market.context, [trade])[0].on(market.grid), market.nodes
    ladder = market.by_pillar(evaluator.jacobian(nodes, evaluator.kernel.amounts))[0]
    is_mark = np.isin(np.arange(len(ladder)), market.plan.marked)
    for chosen in (is_mark, ~is_mark):
        move = np.random.default_rng(6).normal(size=len(ladder)) * chosen
        # In bp: far above what the fit of the curves leaves, 5e-9.
        step = 0.01 * move * np.nan_to_num(market.basis_points)
        up, down = (evaluator.values(market.at(market.levels + s).nodes)[0] for s in (step, -step))
        assert ladder @ move == pytest.approx((up - down) / 0.02, rel=1e-5)
    assert abs(ladder[is_mark]).max() > 1_000


@pytest.mark.parametrize(
    ("trade", "name", "text"), [(CMS, "SWAPTION", "1Yx5Y=90"), (ARREARS, "CAP", "5Y=90")]
)
def test_a_flat_grid_gives_the_convexity_of_a_stated_volatility(trade, name, text):
    market = with_grid(f"CLP-ICP-{name}", text)
    assert npv(trade, market) == pytest.approx(npv(trade.but(vol=90), market), rel=1e-12)
    assert npv(trade, market) < npv(trade.but(vol=0), market) - 10_000


def test_a_cms_is_replicated_on_the_smile():
    """Against adaptive quadrature over QuantLib's option prices, with the payoff's own bend."""
    market = with_grid("CLP-ICP-SWAPTION", SMILE, CHILE)
    fitted = fitted_grid(market, "CLP-ICP-SWAPTION")
    trade = swap("CLP-ICP", "6M", 5, start="4Y", other={"cms": "5Y"})
    forward, ours = (column(t, market, "rate")[0] / 100 for t in (trade.but(vol=0), trade))
    start, pay = (column(trade, market, key)[0] for key in ("start", "pay"))
    calendar = market.context.calendar(("Santiago",))
    years = (calendar.after(start, -2) - market.context.today) / 365
    _, (rho,), (nu,) = sabr_fit(fitted)
    days = calendar.after(int(np.datetime64("2034-06-26").astype(int)) - 1, 1) - start

    def weight(rate):
        each = rate * days / 3600
        return each / (1 - (1 + each) ** -10) * (1 + each) ** -((pay - start) * 10 / days)

    def replicating(strike):
        paid = [
            (k - forward) * weight(k) / weight(forward) for k in strike + np.array([-1e-4, 0, 1e-4])
        ]
        vol = float(fitted.grid.sabr.vol(forward, strike, years, 0.008, rho, nu))
        right = ql.Option.Call if strike > forward else ql.Option.Put
        return (
            np.diff(paid, 2)[0]
            / 1e-8
            * ql.bachelierBlackFormula(right, strike, forward, vol * years**0.5)
        )

    reach = 6 * 0.008 * years**0.5
    theirs = sum(
        quad(replicating, a, a + reach, epsrel=1e-6)[0] for a in (forward - reach, forward)
    )
    agrees(
        "CMS adjustment on a SABR smile, bp",
        1e4 * (ours - forward),
        1e4 * theirs,
        0.005,
        "Quadrature of QuantLib's prices",
    )
    assert ours > column(trade.but(vol=80), market, "rate")[0] / 100 + 1e-4


def test_what_lies_outside_a_grid_is_held_flat_and_said():
    market = with_grid("CLP-ICP-CAP", CAPS["CLP-ICP-CAP"], CHILE)
    days = market.context.today + np.array([300, 300, 1800, 4000])
    smile = caplet_smile(market.context, "ICP", days, np.array([0.05, 0.09, 0.04, 0.04]))
    first, second, last, beyond = smile_vols(market, smile, np.full(4, 0.05))
    assert [first, second, beyond] == pytest.approx([0.0075, 0.008, last])
    assert [(note.split("beyond ")[1][:12], [*at]) for note, at in smile.notes] == [
        ("its quoted s", [1]),
        ("its last cap", [3]),
    ]


def test_a_related_grid_stands_in_and_says_so():
    market = with_grid("CLP-ICP-SWAPTION", "1Yx1Y=70 1Yx5Y=80")
    notes = valued(ARREARS, market).book.facts.notes[0]
    assert "TAB180 has no cap volatilities, and takes those of CLP-ICP-SWAPTION" in notes
    assert npv(ARREARS, market) == pytest.approx(npv(ARREARS.but(vol=70), market))
    one = np.ones(1)
    with pytest.raises(
        InputError, match=r"vol: .* on USD-SOFR\. Give one, or add USD-SOFR-SWAPTION"
    ):
        swaption_smile(market.context, "USD-SOFR", market.context.today + np.array([9]), one, one)


NEGATIVE = "USD-SOFR 1Y=-0.5 5Y=-0.3\n"


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("CAP", "1Y@4=100 2Y@4=20", "2Y@4: the caplets added .* below their intrinsic"),
        ("CAP-BLACK", "4Y@4=20 5Y@4=290", "5Y@4: no volatility makes"),
        ("CAP", "1Y=0.008", "1Y: a normal volatility is in bp"),
        ("SWAPTION-BLACK", "1Yx5Y=0.25", "1Yx5Y: a lognormal volatility is in %"),
        ("CAP", "1Y=80 12M=81", "1Y and 12M are one quote"),
        ("CAP", "1Yx5Y=80", "write a cap's maturity"),
        ("CAP", "1Y@450=80", "a cap's strike is in %"),
        ("CAP", "2020-01-02=80", "2020-01-02: .* is not after the start"),
        ("CAP-BLACK", "1Y@-1=30", "needs a higher strike"),
        ("SWAPTION", "5Y=80", "write a swaption's expiry"),
        ("SWAPTION", "-1Mx5Y=80", "it has expired"),
        ("SWAPTION", "1Yx5Y@+50bp=80", "needs its quote at the money"),
        ("SWAPTION", "1Yx5Y=80 1Yx5Y@+50bp=80", "two quotes or more"),
        ("SWAPTION", "1Yx5Y=80 1Yx5Y@+50bp=2 1Yx5Y@-50bp=-1", "not its difference"),
        (
            "SWAPTION-BLACK",
            "1Yx5Y=20 1Yx5Y@+50bp=20 1Yx5Y@-500bp=40",
            "too low for the grid's shift",
        ),
    ],
)
def test_a_bad_grid_says_what_to_change(name, text, said):
    market = with_grid(f"USD-SOFR-{name}", text, "USD-SOFR 1Y=4 10Y=4\n")
    with pytest.raises(InputError, match=said):
        fitted_grid(market, f"USD-SOFR-{name}")


@pytest.mark.parametrize(
    ("name", "text"), [("CAP", "2Y=30"), ("SWAPTION", "1Yx2Y=30 1Yx2Y@+50bp=30 1Yx2Y@+100bp=31")]
)
def test_a_negative_forward_needs_a_shift(name, text):
    name = f"USD-SOFR-{name}-BLACK"
    with pytest.raises(InputError, match=r"its forward rate is -0\.\d+%.* raise the grid's shift"):
        fitted_grid(with_grid(name, text, NEGATIVE), name)
    shifted = overlaid(vols={name: {"shift": 3}})
    fitted = fitted_grid(with_grid(name, text, NEGATIVE, conventions=shifted), name)
    assert fitted.repriced == pytest.approx(fitted.levels)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        # The manual's teaching smile at ten years.
        (
            "USD-SOFR-CAP-BLACK",
            "10Y@5=40.3 10Y@6=52.4 10Y@7=68.1",
            "10Y@7: it costs more than 10Y@6",
        ),
        ("USD-SOFR-CAP", "5Y@3=80 5Y@3.5=100 5Y@4=80", "5Y@3.5: its price is not convex"),
        ("USD-SOFR-SWAPTION", "1Yx5Y=100 2Yx5Y=60 2Yx1Y=50", "2Yx5Y: its total variance is less"),
        ("USDCLP-VOL", "6M=15 1Y=10", "1Y: its total variance is less than that of 6M"),
    ],
)
def test_arbitrage_is_warned_of(name, text, said):
    assert any(
        said in str(each) for each in fitted_grid(with_grid(name, text, CHILE), name).warnings
    )


def test_every_bundled_grid_fits():
    smile = "1Yx5Y=30 1Yx5Y@-50bp=31 1Yx5Y@+50bp=30.5"
    texts = {"cap": "2Y=30 3Y@4=31 3Y=30", "swaption": smile, "fx": FX}
    grids = "".join(f"{name} {texts[rule.kind]}\n" for name, rule in CONVENTIONS.vols.items())
    market = market_from(DAY, WORLD + grids)
    for name in CONVENTIONS.vols:
        fitted = fitted_grid(market, name)
        assert fitted.repriced == pytest.approx(fitted.levels, abs=0.1), name


def test_the_sample_fits_without_arbitrage():
    for quotes in ILLUSTRATIVE.quotes(CONVENTIONS)[::4]:
        market = market_of(quotes)
        for name in quoted_grids(market):
            fitted = fitted_grid(market, name)
            assert fitted.warnings == []
            assert fitted.repriced == pytest.approx(fitted.levels, abs=0.25)
        assert len(quoted_grids(market)) == 8
