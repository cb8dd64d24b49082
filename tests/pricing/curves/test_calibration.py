import numpy as np
import pytest

from models.errors import InputError, QuoteError
from pricing.curves.checks import market_notes, repricing
from tests.pricing.markets import CHILE, COMDER, market_from, par
from tests.support import INTERPOLATIONS, market_of, quotes_of, swap

DAY = "2025-06-24"


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize(
    "rates",
    [(-0.9, -0.8, -0.6, -0.3, -0.1), (0, 0, 0, 0, 0), (95, 80, 62, 48, 45), (1, 3, 6, 9, 10)],
)
def test_negative_zero_and_very_high_rates_fit(rates, interpolation):
    tenors = ["1M", "1Y", "2Y", "5Y", "10Y"]
    rows = [("CLP-ICP", tenor, rate) for tenor, rate in zip(tenors, rates, strict=True)]
    market = market_of(quotes_of(DAY, rows), interpolation=interpolation)
    assert [par(swap("CLP-ICP", tenor), market) for tenor in tenors] == pytest.approx(
        rates, abs=1e-8
    )


@pytest.mark.parametrize(
    ("right", "wrong", "culprit"),
    [
        ("5Y=5 ", "5Y=535 ", ("CLP-ICP", "5Y")),
        ("3M=4.95", "6M=4000", ("CLP-ICP", "6M")),
        ("2Y=3.9", "2Y=390", ("USD-SOFR", "2Y")),
        ("10Y=5.3", "10Y=53", ("CLP-ICP", "10Y")),
        ("5Y=1.9", "5Y=190", ("CLF-ICP", "5Y")),
        ("6M=2.2", "6M=-2200", ("USDCLP", "6M")),
        ("SPOT=950", "SPOT=0", ("USDCLP", "SPOT")),
        ("6M=39650", "6M=-39650", ("CLFCLP", "6M")),
    ],
)
def test_an_impossible_quote_is_named(right, wrong, culprit):
    with pytest.raises(QuoteError, match=" ".join(culprit)) as refused:
        market_from(DAY, CHILE.replace(right, wrong))
    assert culprit in refused.value.quotes
    assert len(refused.value.quotes) <= 4


@pytest.mark.parametrize("row", [9, 57, 95])
def test_a_slipped_decimal_point_never_passes_in_silence(row):
    quote = COMDER.rows[row]
    try:
        said = " ".join(
            market_notes(
                market_of(COMDER.moved(row, 5350 if "-LIBOR6M" in quote.instrument else 535))
            )
        )
    except QuoteError as error:
        said = str(error)
    assert f"{quote.instrument} {quote.tenor}" in said


def test_a_sound_market_has_nothing_to_check():
    market = market_from(DAY, CHILE)
    assert market_notes(market) == []
    assert np.abs(repricing(market).gap).max() < 1e-6


@pytest.mark.parametrize(
    ("text", "message", "named"),
    [
        ("CLP-ICP 12M=5 1Y=5.1", "both set the CLP-ICP node", ["12M", "1Y"]),
        ("USD-SOFR 1Y=4\nCLP-ICP 1Y=5\nUSDCLP SPOT=950 T+1=950", "spot rate", ["SPOT", "T+1"]),
        ("CLP-ICP 1Y=5\nCLP-ICP-SOFR 2Y=-10", "no USD-SOFR curve", ["2Y"]),
        ("USD-SOFR 1Y=4\nUSDCLP 1M=0.4", "add a USDCLP SPOT quote", ["1M"]),
        ("CLP-IPC 1Y=5", "Did you mean CLP-ICP", ["1Y"]),
        ("CLP-ICP H26=95", "has no futures", ["H26"]),
        ("CLP-ICP SPOT=5 1Y=5", "only a currency pair", ["SPOT"]),
        ("CLF-TRA 1Y=2", "builds no curve", ["1Y"]),
        ("CLP-ICP 2024-01-15=5 1Y=5", "not after the start", ["2024-01-15"]),
        ("CLP-ICP 1Y=5\nCLFCLP SPOT=39000 2025-06-09=38900", "ended on", ["2025-06-09"]),
        ("USD-SOFR M25=95.7 2Y=4", "SOFR fixing of 2025-06-18", ["M25"]),
    ],
)
def test_quotes_that_make_no_market_are_named(text, message, named):
    with pytest.raises(QuoteError, match=message) as refused:
        market_from(DAY, text)
    assert [tenor for _, tenor in refused.value.quotes] == named


def test_a_spot_rate_alone_is_no_market():
    with pytest.raises(InputError, match="no quotes to build a curve"):
        market_from(DAY, "USDCLP SPOT=950")
