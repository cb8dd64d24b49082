"""One trade of each product, with inputs of the desk's whose figures are easy to find."""

from models.products import make_trade

CLIENT = "Viña Ltda"
_STRIP = {"instrument": "CLP-ICP", "end": "2Y", "notional": 5e9, "rate": 5.0, "vol": 91.25}
_ON_SWAP = _STRIP | {"expiry": "1Y", "mean_reversion": 2.125}
_CREDIT = {"end": "2Y", "notional": 1e7, "rate": 100}
_POOL = _CREDIT | {"names": ["CDS-CHILE", "CDS-PERU", "CDS-BRAZIL"], "correlation": 43.25}
_LINKED = _CREDIT | {
    "instrument": "CLP-SOFR", "notional": 5e9, "rate": 4.3, "other_rate": 4, "fx": 920,
    "other": {"index": "FIXED"}, "reference_name": "CDS-PERU", "side": "pay",
}  # fmt: skip
_TERMS = {
    "swap": {"instrument": "CLP-ICP", "end": "2Y", "notional": 5e9, "rate": 5.0, "side": "pay"},
    "fx-forward": {"instrument": "USDCLP", "end": "6M", "notional": 1e6, "rate": 920},
    "fra": {"instrument": "CLP-ICP-TAB180", "start": "6M", "end": "6M", "notional": 5e9, "rate": 5},
    "future": {"instrument": "USD-SOFR", "contract": "H27", "notional": 1e6, "rate": 96},
    "cap": _STRIP | {"premium": 2e7},
    "floor": _STRIP | {"running_premium": 15},
    "collar": _STRIP | {"floor_rate": 4},
    "digital-cap": _STRIP | {"payout": 1, "call_spread": 7.125},
    "digital-floor": _STRIP | {"payout": 1},
    "knock-out-swap": _STRIP | {"upper": 7},
    "kiko-collar": _STRIP | {"lower": 3.5, "upper": 7, "penalty": 0.25},
    "step-swap": _STRIP | {"upper": 6},
    "participating-swap": _STRIP | {"participation": 50},
    "range-accrual": _STRIP | {"lower": 3.5, "upper": 6},
    "swaption": _ON_SWAP | {"right": "payer", "style": "bermudan", "premium": 2e7},
    "swaption-collar": _ON_SWAP | {"floor_rate": 4},
    "cancellable-swap": _ON_SWAP | {"side": "receive"},
    "extendable-swap": _ON_SWAP | {"side": "receive"},
    "fx-option": {
        "instrument": "USDCLP", "expiry": "6M", "right": "put", "notional": 1e6, "rate": 920,
        "vol": 12.75, "premium": 2e7,
    },
    "cds": _CREDIT | {
        "instrument": "CDS-BRAZIL", "spread": 151.25, "recovery": 27.5, "upfront": 9e4,
    },
    "cds-option": _CREDIT | {
        "instrument": "CDS-BRAZIL", "expiry": "3M", "right": "payer", "vol": 48.25, "premium": 2e4,
    },
    "basket": _POOL | {"upfront": 5e4},
    "tranche": _CREDIT | {
        "attachment": 3, "detachment": 30, "spreads": [81.25, 93.75], "recoveries": [31.5, 36.5],
        "base_points": [3, 30], "base_correlations": [21.25, 44.75],
    },
    "credit-note": _CREDIT | {"names": ["CDS-MEXICO"], "rate": 4.55},
    "guaranteed-note": _POOL | {"rate": 6, "at_risk": 8},
    "vanishing-swap": _LINKED | {"devaluation": 12.25},
    "swapped-bond": _LINKED,
}  # fmt: skip
_DEAL = {"side": "sell", "counterparty": CLIENT, "id": "T1", "book": "Libro7"}
EVERY = {name: make_trade({"product": name} | _DEAL | terms) for name, terms in _TERMS.items()}
