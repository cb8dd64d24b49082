"""The standard swaptions and FX options that a ticket can start from, as they would be typed."""

from ui.desktop.tickets.fields import UNKNOWN

_CAMARA = {"instrument": "CLP-ICP", "notional": "10bn", "expiry": "1y", "end": "5y"}
_SOFR = {"instrument": "USD-SOFR", "notional": "25mm"}
_PAYER = {"product": "swaption", **_CAMARA, "side": "sell", "right": "payer", "rate": "5.5"}
_BOUGHT = _PAYER | {"side": "buy", "end": "4y", UNKNOWN: "running_premium"}

SWAPTIONS = {
    "Cámara payer": _PAYER,
    "Cámara receiver": _PAYER | {"right": "receiver", "rate": "4.75"},
    "Settled in cash": _PAYER | {"delivery": "cash"},
    "Amortising": _PAYER | {"amortisation": "german"},
    "Bermudan": _PAYER | {"style": "bermudan", "exercise_every": "1Y"},
    "Zero-cost collar": _CAMARA
    | {"product": "swaption-collar", "side": "sell", "rate": "5.75", UNKNOWN: "floor_rate"},
    "Cheaper floating loan: sells a receiver": _BOUGHT
    | {"right": "receiver", "rate": "4.75", "loan_rate": "1.5"},
    "Cheaper fixed loan: sells a payer": _BOUGHT | {"loan_rate": "6.5"},
    "SOFR payer": _PAYER | _SOFR | {"rate": "4"},
    "SOFR Bermudan": _PAYER | _SOFR | {"rate": "4", "end": "9y", "style": "bermudan"},
    "UF payer (set the volatility)": _PAYER
    | {"instrument": "CLF-ICP", "notional": "300k", "rate": "2.25", "vol": "70"},
    "F-TIIE payer": _PAYER
    | {"instrument": "MXN-FTIIE", "notional": "200mm", "end": "65x1", "rate": "8"},
}

_CANCELLABLE = {"product": "cancellable-swap", **_CAMARA, "side": "receive"}

CALLABLES = {
    "Cancellable, once": _CANCELLABLE,
    "Cancellable, every year": _CANCELLABLE | {"style": "bermudan", "exercise_every": "1Y"},
    "Cancellable by the desk": _CANCELLABLE | {"holder": "desk"},
    "Extendable": _CANCELLABLE | {"product": "extendable-swap"},
    "Extendable by the desk": _CANCELLABLE | {"product": "extendable-swap", "holder": "desk"},
    "SOFR cancellable": _CANCELLABLE | _SOFR | {"expiry": "2y", "end": "10y", "style": "bermudan"},
}

_CALL = {"instrument": "USDCLP", "side": "sell", "right": "call", "notional": "5mm", "expiry": "3m"}
_NET = _CALL | {"settlement": "CLP"}

FX_OPTIONS = {
    "USD/CLP call, non-deliverable": _NET | {"rate": "950"},
    "USD/CLP put, non-deliverable": _NET | {"right": "put", "rate": "900"},
    "USD/CLP call, delivered": _CALL | {"rate": "950"},
    "Strike for a premium": _NET | {"premium": "50mm", UNKNOWN: "rate"},
    "USD/MXN call": _CALL | {"instrument": "USDMXN", "rate": "18.5"},
}
