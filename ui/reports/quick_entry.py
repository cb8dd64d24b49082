"""A whole deal in one line, in English or Spanish: `rec 5y camara 10bn @ 4.85`."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from models.conventions import Conventions
from models.errors import InputError
from models.products import make_trade
from models.trades import Trade
from ui.reports.shorthand import (
    parse_amount,
    parse_level,
    parse_margin,
    parse_number,
    split_forward_start,
)

_MEANINGS: dict[tuple[str, str], str] = {
    ("side", "receive"): "rec receive receives r recibo recibe recibir",
    ("side", "pay"): "pay pays p pago paga pagar",
    ("side", "buy"): "buy buys compro compra comprar",
    ("side", "sell"): "sell sells vendo vende venta vender",
    ("amortisation", "german"): "german aleman amortising amortizing amortizable amort",
    ("amortisation", "french"): "french frances",
    ("amortisation", "bullet"): "bullet",
    ("frequency", "once"): "zero cero",
    ("frequency", "1M"): "monthly mensual",
    ("frequency", "3M"): "quarterly trimestral",
    ("frequency", "6M"): "semi semestral",
    ("frequency", "1Y"): "annual anual",
    ("collateral", "none"): "nocsa sincsa",
    ("product", "cap"): "cap techo",
    ("product", "floor"): "floor piso",
    ("product", "collar"): "collar",
    ("right", "payer"): "payer pagadora",
    ("right", "receiver"): "receiver receptora",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_PARTY = re.compile(r"\s(?:vs|with|con|for|para)\s+(.+)$", re.IGNORECASE)
# Here m is months, so millions are mm.
_WHEN = re.compile(r"(\d+[ymwd]x?)+|\d+x1|\d{4}-\d\d-\d\d")
EXAMPLE = "rec 5y camara 10bn @ 4.85"
_OPTION_EXAMPLES = {
    "cap": "buy 5y camara cap 10bn @ 5.5",
    "floor": "buy 5y camara floor 10bn @ 4",
    "collar": "sell 5y camara collar 10bn @ 4/6",
    "swaption": "buy 1y5y camara payer 10bn @ 5.5",
}


@dataclass(frozen=True)
class Line:
    trade: Trade
    # With no rate given, the trade holds a stand-in, and the rate is to be solved for.
    has_rate: bool
    margin: str


def read_line(text: str, conventions: Conventions) -> Line:
    terms: dict[str, Any] = {}
    if party := _PARTY.search(text):
        terms["counterparty"], text = party[1].strip(), text[: party.start()]
    plain = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()
    words = re.sub(r"\s*@\s*", " @", plain).split()
    whens: list[str] = []
    names: list[str] = []
    for word in (re.sub(r"(?<=\d)a(?=\d|$)", "y", word) for word in words):
        if _WHEN.fullmatch(word):
            whens += split_forward_start(word) or [word]
        elif meaning := _meaning(word):
            if terms.setdefault(*meaning) != meaning[1]:
                raise InputError(f"{word!r} gives the {meaning[0]} a second time")
        else:
            names.append(word)
    lacking = [
        name
        for name, given in (
            ("a side", "side" in terms),
            ("a tenor", whens),
            ("an amount", "notional" in terms),
            ("an instrument", names),
        )
        if not given
    ]
    if "right" in terms and terms.setdefault("product", "swaption") != "swaption":
        raise InputError("The line names two products")
    is_option = "product" in terms
    is_forward = not is_option and terms.get("side") in ("buy", "sell")
    instrument = _instrument(names, conventions, is_forward) if names else None
    if lacking or len(whens) > 2:
        fault = f"needs {' and '.join(lacking)}" if lacking else "has more than two tenors"
        raise InputError(
            f"The line {fault}, as in: {EXAMPLE}. Here 10m is months, and 10mm millions"
        )
    if is_option:
        return _option(terms | {"instrument": instrument}, whens)
    if "rate" in terms:
        terms["rate"] = (parse_level if is_forward else parse_number)(terms["rate"])
    margin = terms.pop("margin", "")
    terms |= dict(zip(("end", "start"), reversed(whens), strict=False))
    product = "fx-forward" if is_forward else "swap"
    trade = make_trade({"product": product, "instrument": instrument, "rate": 1.0, **terms})
    return Line(trade, "rate" in terms, margin)


def _option(terms: dict[str, Any], whens: list[str]) -> Line:
    """A collar gives its floor's strike and then its cap's; a swaption, its expiry first."""
    product, margin = terms["product"], terms.pop("margin", "")
    example, strikes = _OPTION_EXAMPLES[product], terms.pop("rate", "").split("/")
    keys = ("floor_rate", "rate") if product == "collar" else ("rate",)
    if terms["side"] not in ("buy", "sell"):
        raise InputError(f"An option is bought or sold, as in: {example}")
    if len(strikes) != len(keys) or not all(strikes):
        raise InputError(f"Give every strike after @, as in: {example}")
    if product == "swaption" and len(whens) < 2:
        raise InputError(f"Give the expiry and the swap's tenor, as in: {example}")
    terms |= dict(zip(keys, map(parse_number, strikes), strict=True))
    first = "expiry" if product == "swaption" else "start"
    terms |= dict(zip(("end", first), reversed(whens), strict=False))
    return Line(make_trade(terms), True, margin)


def _meaning(word: str) -> tuple[str, Any] | None:
    if word in _WORDS:
        return _WORDS[word]
    if word.startswith("csa:"):
        return "collateral", word.removeprefix("csa:")
    if word.startswith("@") or word.endswith("%"):
        return "rate", word.removeprefix("@")
    if word.startswith("+"):
        parse_margin(word)
        return "margin", word[1:]
    return ("notional", parse_amount(word)) if word[0].isdigit() else None


def _instrument(names: list[str], conventions: Conventions, is_forward: bool) -> str:
    name = "/".join(names)
    rules = conventions.pairs if is_forward else conventions.swaps
    for instrument, rule in rules.items():
        if name == instrument.lower() or name in rule.words:
            return instrument
    pair = name.replace("uf", "clf").replace("/", "").upper()
    if is_forward and {pair[:3], pair[3:]} <= set(conventions.currencies):
        return pair
    known = ", ".join(
        rule.words[0] if rule.words else key.lower()
        for key, rule in rules.items()
        if rule.words or is_forward
    )
    kind = "pair to buy or sell" if is_forward else "swap to pay or receive"
    raise InputError(f"{' '.join(names)!r} is not a {kind}. Try {known}")
