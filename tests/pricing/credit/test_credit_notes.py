import numpy as np
import pytest

from models.credits import CreditEvent
from models.errors import InputError
from pricing.booking import pin
from pricing.cashflows import cash_flows
from pricing.credit.note_analysis import FX_MOVES, on_default, outcomes_of, plain_swap
from pricing.credit.survival import survival
from pricing.structuring.solving import solve
from tests.outside import MANUAL, agrees
from tests.pricing.credit.pools_support import NAMES, credit_market, deal, flat_dollars
from tests.pricing.markets import FLAT, npv, par, valued
from tests.support import days, market_of, quotes_of

EVENT = CreditEvent.of({"date": "2026-02-02", "price": 35, "settles": "2026-03-02"})
INTO_UF = {"instrument": "CLF-SOFR", "side": "receive", "notional": 2e5, "rate": 3}
INTO_UF |= {"other": {"index": "FIXED", "pay_lag": 0}, "other_rate": 6, "reference_name": "B"}
PESOS = {"instrument": "CLP-SOFR", "side": "pay", "notional": 1e10, "rate": 5}


def test_a_note_on_one_name_has_the_standard_value():
    market, note = credit_market(), deal("credit-note", names=["B"], rate=6)
    flows = cash_flows([note], market)
    coupons, start = flows.kind == "interest", flows.pay.min()
    ends, fractions = flows.end[coupons], (flows.end - flows.start)[coupons] / 360
    alive, factors = survival(market, "CDS-B", ends), np.exp(market.log_discount("USD-SOFR", ends))
    value = factors @ (0.06 * fractions * alive - 0.4 * np.diff(alive, prepend=1))
    value += factors[-1] * alive[-1] - np.exp(market.log_discount("USD-SOFR", np.array([start])))[0]
    agrees("Credit-linked note, USD", npv(note, market), 1e7 * value, 1e-3, "The standard formula")


@pytest.mark.parametrize(
    ("product", "pool"),
    [
        ("basket", {"names": NAMES, "correlation": 40}),
        (
            "tranche",
            {"count": 50, "spread": 60, "correlation": 30, "attachment": 7, "detachment": 15},
        ),
    ],
)
def test_a_funded_note_pays_about_the_unfunded_spread(product, pool):
    market, end = credit_market(), "2030-06-20"
    funded = par(deal("credit-note", index="SOFR", end=end, **pool), market)
    # Its holder also forgoes the interest of the period that a default falls in.
    assert 1 < funded / par(deal(product, end=end, **pool), market) < 1.03


def test_a_note_after_a_default_pays_its_recovery_and_no_more():
    market = credit_market()
    note = pin(deal("credit-note", names=NAMES, correlation=30, rate=8), market)
    flows = cash_flows([note.after_event("CDS-C", EVENT)], credit_market("2026-04-01"))
    assert sorted(flows.amount[flows.kind == "principal"]) == [-1e7, 3.5e6]
    assert (flows.kind == "interest").sum() == 2 and not flows.value.any()


def test_the_par_coupon_of_an_issued_note_gives_its_issue_price():
    market = credit_market()
    note = deal("credit-note", names=["B"], rate=6, start="2025-02-03", end="2029-02-03")
    assert valued(note.but(rate=par(note, market)), market).clean[0] == pytest.approx(1e7)


def test_cr_22_capital_guaranteed_note():
    # Issued on 25 June 2025, for fifteen years.
    market = flat_dollars(-np.log(0.49) / (np.diff(days("2025-06-25", "2040-06-25"))[0] / 365))
    terms = {
        "notional": 1e8,
        "start": "2025-06-25",
        "end": "15Y",
        "index": "SOFR",
        "correlation": 30,
    }
    note = deal("guaranteed-note", spreads=[60, 90, 150], recovery=40, **terms)
    found = outcomes_of(note, market)
    agrees("CR-22 amount at risk, USD", found.note.split[1], 51e6, 0.01, MANUAL)
    redemptions = 100 * found.redemptions[[-1, 0]]
    agrees("CR-22 redemption without and with default, %", redemptions, [151, 120.4], 1e-6, MANUAL)
    years = np.diff(days("2025-06-25", "2040-06-25"))[0] / 365
    assert found.returns[0] == pytest.approx(1.204 ** (1 / years) - 1)
    assert (np.diff(found.returns) > 0).all() and found.chances.sum() == pytest.approx(1)
    assert npv(found.note, market) == pytest.approx(npv(note, market), abs=1)


def test_a_guaranteed_note_with_no_credit_risk_is_worth_par_at_no_margin():
    market = credit_market()
    note = deal("guaranteed-note", spread=0, index="SOFR", rate=0)
    assert npv(note, market) == pytest.approx(0, abs=1e-3)
    assert solve(note.but(spread=200), market, "issue_price").issue_price < 100
    with pytest.raises(InputError, match="at_risk: is required once the note has been issued"):
        npv(note.but(start="2025-01-02", index=None), market)


def test_a_swapped_bond_is_its_swap_and_a_credit_note():
    market = credit_market()
    package = pin(deal("swapped-bond", issue_price=97, recovery=30, **INTO_UF), market)
    dollars = package.notional * package.fx
    terms = {"start": package.start, "end": package.end, "frequency": "6M", "issue_price": 97}
    bond = deal("credit-note", names=["B"], recovery=30, rate=6, notional=dollars, **terms)
    parts = npv(plain_swap(package), market) + npv(bond, market) * market.spot("USD", "CLF")
    # Santiago's holidays move a few of the swap's dates.
    assert npv(package, market) == pytest.approx(parts, abs=2e-5 * package.notional)
    struck = cash_flows([package.after_event("CDS-B", EVENT)], market)
    assert struck.amount[struck.leg == "recovery"] == pytest.approx([0.35 * dollars])
    assert (struck.leg == "bond").sum() == 2 and (struck.leg == "quoted").sum() == 12


def test_a_swapped_bond_can_be_worth_less_than_nothing_on_default():
    market = credit_market()
    package = deal("swapped-bond", recovery=30, **INTO_UF)
    package = package.but(rate=par(plain_swap(package), market))
    found, moves = on_default(package, market), np.array(FX_MOVES) / 100
    # At par the swap is worth nothing, and then loses as the dollars that it owes grow dearer.
    assert found.recovered == pytest.approx(0.3 * 2e5 * (1 + moves), rel=1e-3)
    assert found.swap[moves == 0] == pytest.approx(0, abs=1e-6)
    assert found.total[0] > 0 > found.total[-1]
    with pytest.raises(InputError, match="default_on: must fall between"):
        on_default(package, market, int(days("2040-01-01")[0]))


@pytest.mark.parametrize(("recovery", "recomputed"), [(25, 3.39), (40, 3.48)])
def test_sw_67_vanishing_swap(recovery, recomputed):
    def zero(percent):
        """Compounded twice a year on ACT/360, as the example's curves are."""
        return 100 * ((1 + percent / 100 * 365 / 720) ** (720 / 365) - 1)

    rows = [("Z-USD-SOFR", "30Y", zero(3)), ("Z-CLP@USD", "30Y", zero(6)), ("USDCLP", "T+0", 600)]
    market = market_of(quotes_of("2025-06-24", rows), conventions=FLAT)
    legs = {"quoted": {"currency": "USD", "pay_lag": 0}}
    legs |= {"other": {"index": "FIXED", "currency": "CLP", "pay_lag": 0}}
    terms = {"side": "receive", "notional": 1e8, "end": "10Y", "other_rate": 6, "fx": 600}
    swap = deal(
        "vanishing-swap", instrument="CLP-SOFR", spread=250, recovery=recovery, **legs, **terms
    )
    assert par(plain_swap(swap), market) == pytest.approx(3, abs=2e-3)
    name = f"SW-67 vanishing swap's rate at a recovery of {recovery}%, %"
    agrees(name, par(swap, market), recomputed, 0.01, MANUAL, slip="below 3%")


@pytest.mark.parametrize("devaluation", [0, 30])
def test_a_vanishing_swap_weights_each_flow_by_survival(devaluation):
    market = credit_market()
    swap = deal("vanishing-swap", reference_name="C", devaluation=devaluation, **PESOS)
    flows = cash_flows([plain_swap(swap)], market)
    # Until the default the peso must drift up, to make its forward the market's.
    alive = survival(market, "CDS-C", flows.pay)
    drift = np.where(flows.currency == "CLP", alive ** (-devaluation / 100), 1)
    assert npv(swap, market) == pytest.approx(flows.value @ (alive * drift), rel=1e-10)


def test_a_vanishing_swap_ends_with_its_name():
    market = credit_market()
    swap = pin(deal("vanishing-swap", reference_name="C", **PESOS), market)
    struck = swap.after_event("CDS-C", EVENT)
    assert cash_flows([struck], market).pay.max() < days(EVENT.date)[0]
    assert npv(struck, credit_market("2026-04-01")) == 0
    assert npv(swap.but(spread=0), market) == pytest.approx(npv(plain_swap(swap), market))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"reference_name": None}, "reference_name: give the name"),
        ({"reference_name": "Z"}, "reference_name: The market has no CDS-Z"),
        ({"devaluation": 100}, "devaluation: should be less than 100"),
        ({"devaluation": 5, "other": {"resets": True}}, "devaluation: cannot be valued"),
        ({"other": {"cms": "5Y"}, "vol": 80}, "reference_name: a CMS or in-arrears rate"),
        ({"product": "swapped-bond", "instrument": "CLF-ICP"}, "instrument: the other leg is the"),
        ({"product": "swapped-bond", "exchange": "none"}, "exchange: the bond's principal"),
        ({"product": "swapped-bond", "final_price": 20}, "final_price: a default needs both"),
    ],
)
def test_bad_swaps_are_refused_by_their_field(terms, message):
    given = {"product": "vanishing-swap", "reference_name": "C", **PESOS, **terms}
    with pytest.raises(InputError, match=message):
        npv(deal(**given), credit_market())
