"""The standard structured credit deals, as they would be typed. Stated levels are made up."""

from ui.desktop.tickets.fields import UNKNOWN

_ANDES = {"names": "chile peru colombia brazil", "correlation": "50"}
_REGION = {"names": "chile peru mexico colombia brazil", "count": "100"}
_STATED = {"count": "100", "spread": "60", "recovery": "40", "correlation": "30"}


def _deal(product: str, side: str, **terms: str) -> dict[str, str]:
    return {"product": product, "side": side, "notional": "10mm", "end": "5y", **terms}


def _tranche(attachment: str, detachment: str, **terms: str) -> dict[str, str]:
    return _deal("tranche", "sell", attachment=attachment, detachment=detachment, **terms)


BASKET = {
    "First to default, four sovereigns": _deal("basket", "sell", **_ANDES),
    "Second to default": _deal("basket", "sell", nth="2", **_ANDES),
    "First to default, stated spreads": _deal(
        "basket", "sell", spreads="50 80 120 200", recoveries="40 40 25 25", correlation="40"
    ),
    "Mezzanine 3-7%, 100 equal names": _tranche("3", "7", **_STATED),
    "Equity 0-3%, upfront and 500 bp": _tranche("0", "3", rate="500", **_STATED)
    | {UNKNOWN: "upfront"},
    "Senior 15-30%, sovereign curves": _tranche("15", "30", correlation="35", **_REGION),
    "7-15% with base correlations": _tranche(
        "7", "15", base_points="3 7 15 30", base_correlations="25 33 45 62", **_REGION
    ),
    "Implied correlation of a senior": _tranche("15", "30", rate="40", **_STATED)
    | {UNKNOWN: "correlation"},
}

NOTE = {
    "First to default": _deal("credit-note", "sell", index="SOFR", **_ANDES),
    "On Brazil, over SOFR": _deal("credit-note", "sell", names="CDS-BRAZIL", index="SOFR"),
    "On Mexico, fixed coupon": _deal(
        "credit-note", "sell", names="CDS-MEXICO", frequency="6M", day_count="30/360"
    ),
    "Funded tranche 4.5-5.5%": _deal(
        "credit-note", "sell", index="SOFR", attachment="4.5", detachment="5.5", **_STATED
    ),
    "Guaranteed, first to default": _deal("guaranteed-note", "sell", index="SOFR", **_ANDES)
    | {"end": "10y"},
    "Guaranteed, on a portfolio": _deal(
        "guaranteed-note", "sell", index="SOFR", detachment="100", correlation="35", **_REGION
    )
    | {"end": "10y"},
}

_INTO_FIXED = {"other.index": "FIXED", "other.day_count": "30/360", "end": "7y"}

SWAPPED_BOND = {
    "Mexico in USD, into UF": {"instrument": "CLF-SOFR", "side": "pay", "notional": "250k"}
    | {"reference_name": "CDS-MEXICO", "other_rate": "5.5", "recovery": "30", **_INTO_FIXED},
    "Stated spread, into CLP": {"instrument": "CLP-SOFR", "side": "pay", "notional": "10bn"}
    | {"spread": "180", "other_rate": "6", "recovery": "30", **_INTO_FIXED},
}

_PESOS = {"instrument": "CLP-ICP-SOFR", "quoted.index": "FIXED", "side": "pay"}
_PESOS |= {"notional": "10bn", "end": "10y"}

VANISHING = {
    "Fixed CLP against SOFR": _PESOS | {"reference_name": "CDS-CHILE"},
    "With a devaluation of 30%": _PESOS | {"reference_name": "CDS-CHILE", "devaluation": "30"},
    "Fixed against fixed, stated spread": _PESOS
    | {"spread": "250", "recovery": "25", "other.index": "FIXED", "other_rate": "4"},
    "Fixed MXN against SOFR": {"instrument": "MXN-FTIIE-SOFR", "side": "pay", "notional": "200mm"}
    | {"end": "65x1", "quoted.index": "FIXED", "reference_name": "CDS-MEXICO"},
}
