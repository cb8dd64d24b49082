"""The standard caps and structures that a ticket can start from, as they would be typed."""

from ui.desktop.tickets.fields import UNKNOWN


def _sold(product: str, solve: str = "", **terms: str) -> dict[str, str]:
    usual = {"instrument": "CLP-ICP", "side": "sell", "notional": "10bn", "end": "5y"}
    return {"product": product, **usual, **terms, **({UNKNOWN: solve} if solve else {})}


def _cap(rate: str = "5.5", **terms: str) -> dict[str, str]:
    return _sold("cap", rate=rate, **terms)


_PESOS = {"notional": "200mm", "end": "39x1"}
_SOFR = {"instrument": "USD-SOFR", "notional": "25mm", "frequency": "3M"}

CAPS = {
    "Cámara cap": _cap(),
    "Cámara floor": _sold("floor", rate="4"),
    "Zero-cost collar": _sold("collar", "floor_rate", rate="6"),
    "Running premium": _cap(solve="running_premium"),
    "Strike for a premium": _sold("cap", "rate", premium="100mm"),
    "Amortising": _cap(amortisation="german"),
    "Rising strike": _cap("5", step="0.1"),
    "Forward start": _cap(start="1y", end="4y"),
    "SOFR cap": _cap("4.5", **_SOFR),
    "F-TIIE cap": _cap("8.5", instrument="MXN-FTIIE", **_PESOS),
    "TIIE 28 cap": _cap("8.5", instrument="MXN-TIIE28", **_PESOS),
    "Cámara UF cap (set the volatility)": _cap(
        "2.5", instrument="CLF-TRA", notional="300k", vol="110"
    ),
    "TAB cap": _cap("6", index="TAB180"),
    "In arrears": _cap("6", index="TAB180", in_arrears="true"),
    "CMS cap": _cap("6", cms="5y"),
    "Quanto: SOFR paid in CLP": _cap(
        "4.5", instrument="USD-SOFR", quanto="CLP", fx_vol="12", correlation="0.2"
    ),
    "Digital cap": _sold("digital-cap", rate="6", payout="1"),
    "Digital floor": _sold("digital-floor", rate="4", payout="1"),
}

STRUCTURES = {
    "Knock-out swap": _sold("knock-out-swap", upper="7"),
    "Knock-out swap: the barrier": _sold("knock-out-swap", "upper", rate="4.7"),
    "KIKO collar": _sold("kiko-collar", lower="3.5", upper="7", penalty="1"),
    "Step swap": _sold("step-swap", upper="6"),
    "Participating swap": _sold("participating-swap", participation="50"),
    "Range accrual": _sold("range-accrual", end="3y", lower="3.5", upper="6.5"),
    "SOFR knock-out swap": _sold("knock-out-swap", upper="5.5", **_SOFR),
}
