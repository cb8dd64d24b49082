"""The standard deals that each ticket can start from, as they would be typed."""


def _deal(instrument: str, notional: str, end: str, **terms: str) -> dict[str, str]:
    """A double underscore in a key stands for the dot of a leg's term."""
    given = {key.replace("__", "."): value for key, value in terms.items()}
    return {"instrument": instrument, "notional": notional, "end": end, **given}


def _camara(end: str = "5y", **terms: str) -> dict[str, str]:
    return _deal("CLP-ICP", "10bn", end, **terms)


def _uf_usd(**terms: str) -> dict[str, str]:
    return _deal("CLF-SOFR", "500k", "10y", **terms)


# How Chilean UF bonds pay.
_BOND = {"quoted__interest": "compounded", "quoted__day_count": "30/360"}

IRS = {
    "Cámara CLP": _camara(),
    "Cámara UF (TRA)": _deal("CLF-TRA", "300k", "5y"),
    "F-TIIE": _deal("MXN-FTIIE", "200mm", "65x1"),
    "TIIE 28": _deal("MXN-TIIE28", "200mm", "65x1"),
    "SOFR": _deal("USD-SOFR", "10mm", "5y"),
    "Forward start": _camara("3y", start="2y"),
    "Back start": _camara(start="-3m"),
    "Zero coupon": _camara(frequency="once", quoted__interest="compounded"),
    "Step-up": _camara(step="0.10"),
    "German: equal principal": _camara(amortisation="german"),
    "French: equal instalments": _camara(amortisation="french"),
    "Roller-coaster": _camara(amortisations="4x-25 2x0 4x50"),
    "Custom balances": _camara(notionals="4x10bn 3x7bn 3x3bn"),
    "Upfront fee": _camara(upfront="50mm"),
    "Fixed against TAB CLP": _camara(other__index="TAB180"),
    "Fixed against TAB UF": _deal("CLF-TRA", "300k", "5y", other__index="TABUF180"),
    "Basis: Cámara against TAB": _deal("CLP-ICP-TAB180", "10bn", "5y"),
    "Basis: F-TIIE against TIIE 28": _deal(
        "MXN-FTIIE", "200mm", "65x1", quoted__index="FTIIE", other__index="TIIE28"
    ),
    "In arrears": _camara(other__index="TAB180", other__in_arrears="true"),
    "CMS": _camara(other__cms="5y"),
}

CCS = {
    "ICP against SOFR": _deal("CLP-ICP-SOFR", "10bn", "10y"),
    "UF against ICP": _deal("CLF-ICP", "300k", "10y"),
    "UF against SOFR": _uf_usd(),
    "UF bond into fixed USD": _uf_usd(**_BOND, other__index="FIXED", other_rate="5"),
    "UF against SOFR, amortising": _uf_usd(amortisation="german"),
    "UF against SOFR, net in CLP": _uf_usd(settlement="CLP"),
    "UF against SOFR, with withholding": _uf_usd(other__withholding="4"),
    "UF against fixed CLP": _deal("CLF-ICP", "300k", "10y", other__index="FIXED", other_rate="5"),
    "Fixed CLP against SOFR": _deal("CLP-SOFR", "10bn", "5y"),
    "ICP against SOFR, resetting": _deal("CLP-ICP-SOFR", "10bn", "5y", other__resets="true"),
    "F-TIIE against SOFR": _deal("MXN-FTIIE-SOFR", "200mm", "65x1"),
    "Fixed MXN against SOFR": _deal("MXN-FTIIE-SOFR", "200mm", "65x1", quoted__index="FIXED"),
    "Fixed EUR against SOFR": _deal("EUR-ESTR-SOFR", "10mm", "5y", quoted__index="FIXED"),
    "Fixed CLP against fixed JPY": _deal(
        "CLP-SOFR", "10bn", "10y", other__index="FIXED", other__currency="JPY", other_rate="1.5"
    ),
}

FORWARD = {
    "USD/CLP, non-deliverable": _deal("USDCLP", "5mm", "3m", settlement="CLP"),
    "UF (seguro de inflación)": _deal("CLFCLP", "200k", "1y", settlement="CLP"),
    "USD/MXN": _deal("USDMXN", "5mm", "3m"),
}

FRA = {
    "TAB 180, 6 into 6 months": _deal("CLP-ICP-TAB180", "10bn", "6m", start="6m"),
    "TIIE 28, 3 into 1 period": _deal("MXN-TIIE28", "500mm", "1x1", start="3x1"),
    "Libor, 3 into 3 months": _deal("USD-LIBOR3M", "25mm", "3m", start="3m"),
}

FUTURE = {"Three-month SOFR": {"instrument": "USD-SOFR", "notional": "100mm", "contract": "Z27"}}
