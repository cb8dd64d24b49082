"""What an option is after its expiry."""

from datetime import date

import pytest

from models.errors import InputError
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.dates.days import to_date
from pricing.history.diary import diary
from pricing.options.decisions import decided
from pricing.valuation import value_trades
from tests.pricing.markets import flat_fixings, flat_market, fx_rate, npv, valued, without
from tests.pricing.options.swaption_support import callable_swap, fx_option, swaption
from tests.support import forward, swap

BEFORE, EXPIRY, NEXT_DAY, LATER = map(
    flat_market, ("2024-03-05", "2024-06-05", "2024-06-06", "2025-08-05")
)
PAYER = pin(swaption(instrument="CLP-ICP", expiry="3M", rate=5), BEFORE)
ITS_SWAP = swap("CLP-ICP", "2028-06-07", 5, 5e7, "pay", start="2024-06-07")


def test_with_no_record_it_is_never_silently_worthless():
    assert npv(PAYER, EXPIRY) == pytest.approx(npv(ITS_SWAP, EXPIRY))
    waiting = valued(PAYER, NEXT_DAY)
    assert waiting.npv[0] == pytest.approx(npv(ITS_SWAP, NEXT_DAY))
    assert "no exercise or lapse recorded" in waiting.book.notes[0][0]
    both = value_trades([PAYER, PAYER.but(expiry="2026-06-05")], LATER)
    assert "expired on 2024-06-05, and no exercise" in str(both.book.error(0))
    assert both.npv[1] > 0


def test_an_exercised_swaption_is_its_swap_and_a_lapsed_one_is_nothing():
    exercised, lapsed = (decided(PAYER, EXPIRY, each) for each in ("exercised", "lapsed"))
    ours, theirs = (cash_flows([each], LATER) for each in (exercised, ITS_SWAP))
    assert ours.amount.tolist() == theirs.amount.tolist()
    both = value_trades([exercised, ITS_SWAP, lapsed], LATER)
    assert (both.npv[0], both.par[0], both.accrued[0]) == (
        both.npv[1],
        both.par[1],
        both.accrued[1],
    )
    assert (both.npv[2], to_date(both.book.facts.last_payment[2])) == (0, EXPIRY.date)
    assert npv(exercised, BEFORE) == npv(lapsed, BEFORE) == npv(PAYER, BEFORE)
    with pytest.raises(InputError, match="already recorded"):
        decided(exercised, LATER, "lapsed")
    with pytest.raises(InputError, match="cannot be exercised until 2024-06-05"):
        decided(PAYER, BEFORE, "exercised")


@pytest.mark.parametrize(
    "terms",
    [
        {"delivery": "cash"},
        {"delivery": "cash-price", "side": "sell"},
        {"delivery": "cash-price", "style": "bermudan", "rate": 1, "vol": 20},
        {"instrument": "CLF-ICP", "rate": 1},
        {"instrument": "USD-SOFR", "rate": 1, "delivery": "cash", "amortisation": "german"},
    ],
)
def test_an_exercise_leaves_the_value_as_it_was(terms):
    option = PAYER.but(**terms)
    exercised = decided(option, EXPIRY, "exercised")
    assert npv(exercised, EXPIRY) == pytest.approx(npv(option, EXPIRY), rel=1e-6)
    if option.delivery == "physical":
        assert exercised.fx == pytest.approx(fx_rate("CLFCLP", date(2024, 6, 7)))
        return
    assert cash_flows([exercised], LATER).paid.tolist() == [option.sign * exercised.cash_amount]
    assert npv(exercised, LATER) == 0
    with pytest.raises(InputError, match="cash_amount: is needed"):
        decided(option, NEXT_DAY, "exercised")


def test_a_collar_becomes_the_swap_of_the_option_exercised():
    terms = {"product": "swaption-collar", "right": None, "instrument": "CLP-ICP", "expiry": "3M"}
    collar = pin(swaption(rate=7, floor_rate=5, **terms), BEFORE)
    assert npv(decided(collar, EXPIRY, "receiver"), LATER) == npv(ITS_SWAP, LATER)
    assert npv(decided(collar, EXPIRY, "payer"), LATER) == npv(ITS_SWAP.but(rate=7), LATER)


def test_a_bermudan_runs_on_until_it_is_exercised():
    option = PAYER.but(style="bermudan")
    assert "taken to have run on" in valued(option, LATER).book.notes[0][0]
    passed = decided(option, LATER, "lapsed")
    assert (passed.outcome_date, valued(passed, LATER).book.notes[0]) == (date(2025, 6, 5), ())
    assert npv(passed, LATER) == pytest.approx(npv(option.but(expiry="2025-12-04"), LATER))
    exercised = decided(option, LATER, "exercised", date(2024, 12, 5))
    assert cash_flows([exercised], LATER).amount.tolist() == pytest.approx(
        cash_flows([ITS_SWAP.but(start="2024-12-09")], LATER).amount.tolist()
    )
    with pytest.raises(InputError, match="not an open exercise date"):
        decided(option, LATER, "exercised", date(2024, 12, 6))


@pytest.mark.parametrize("delivery", ["physical", "cash-price"])
def test_a_uf_bermudan_that_is_exercised_late_takes_that_days_uf(delivery):
    terms = {"instrument": "CLF-ICP", "rate": -3, "vol": 10, "amortisation": "german"}
    option, market = (
        PAYER.but(style="bermudan", delivery=delivery, **terms),
        flat_market("2024-12-05"),
    )
    exercised = decided(option, market, "exercised")
    assert npv(exercised, market) == pytest.approx(npv(option, market), rel=1e-6)
    if delivery == "physical":
        assert exercised.fx == pytest.approx(fx_rate("CLFCLP", date(2024, 12, 9)))
        fresh = swap("CLF-ICP", option.end, -3, 5e7 * 7 / 8, "pay", start="2024-12-09")
        assert npv(exercised, LATER) == pytest.approx(npv(fresh.but(amortisation="german"), LATER))


@pytest.mark.parametrize(
    ("product", "stops", "runs"),
    [("cancellable-swap", "exercised", "lapsed"), ("extendable-swap", "lapsed", "exercised")],
)
def test_a_callable_swap_stops_or_runs_on(product, stops, runs):
    trade = pin(callable_swap(product), BEFORE)
    assert npv(decided(trade, LATER, runs), LATER) == npv(trade.swap(), LATER)
    stopped = decided(trade, LATER, stops)
    assert to_date(cash_flows([stopped], LATER).pay.max()) == date(2025, 3, 7)
    assert npv(stopped, LATER) == 0


def test_a_deliverable_fx_option_becomes_its_forward():
    put = pin(fx_option(expiry="3M", right="put", rate=1_000), BEFORE)
    sold = forward("USDCLP", "2024-06-07", 1_000, side="sell")
    assert npv(decided(put, EXPIRY, "exercised"), NEXT_DAY) == npv(sold, NEXT_DAY)
    assert npv(decided(put, EXPIRY, "lapsed"), NEXT_DAY) == 0
    with pytest.raises(InputError, match="no exercise or lapse"):
        npv(put, LATER)


def test_a_non_deliverable_fx_option_is_settled_by_its_fixing():
    call = pin(fx_option(expiry="3M", rate=900, settlement="CLP"), BEFORE)
    fixing = flat_fixings().series["USDCLP"][NEXT_DAY.date].value
    both = cash_flows([call, call.but(right="put")], LATER)
    assert both.paid.tolist() == [round(1e6 * (fixing - 900)), 0]
    assert npv(call, LATER) == 0
    lacking = flat_market("2024-06-07", without(flat_fixings(), "USDCLP", "2024-06-06"))
    with pytest.raises(InputError, match="USDCLP fixing of 2024-06-06 is missing"):
        npv(call.but(end="2024-06-10", fx_fixing_lag=2), lacking)
    with pytest.raises(InputError, match="settled by its fixing"):
        decided(call, EXPIRY, "exercised")


def test_the_diary_lists_expiries_and_no_payment_for_them():
    trades = [PAYER.but(id="A"), PAYER.but(id="B", style="bermudan"), fx_option(id="C")]
    entries = diary(value_trades(trades, BEFORE), 300)
    assert [(str(to_date(e.day)), e.kind, e.trades) for e in entries] == [
        ("2024-06-05", "expiry", ("A", "B")),
        ("2024-09-05", "expiry", ("C",)),
        ("2024-12-05", "expiry", ("B",)),
    ]
