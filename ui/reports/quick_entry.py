"""A whole deal in one line, in English or Spanish: `rec 5y camara 10bn @ 4.85`."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from models.conventions import Conventions
from models.credits import CREDIT_PREFIX
from models.errors import InputError
from models.products import make_trade
from models.trades import Trade
from storage.files.words import as_name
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
    ("product", "cds"): "cds protection proteccion",
    ("right", "payer"): "payer pagadora",
    ("right", "receiver"): "receiver receptora",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_PARTY = re.compile(r"\s(?:vs|with|con|for|para)\s+(.+)$", re.IGNORECASE)
# Here m is months, so millions are mm.
_WHEN = re.compile(r"(\d+[ymwd]x?)+|\d+x1|\d{4}-\d\d-\d\d")
_COUPON = re.compile(r"\b(?:coupon|cup[oó]n)\s*(\d[\d.,]*)(?:\s*(?:bps?|pb)\b)?")
_STANDARD_COUPON = 100.0
# Of reference names, where Spanish differs by more than an accent.
_SPELLINGS = {"brasil": "brazil"}
# One line for each product that can be typed.
EXAMPLES: dict[str, str] = {
    "swap": "rec 5y camara 10bn @ 4.85",
    "fx-forward": "buy 3m usdclp 5mm @ 930",
    "cap": "buy 5y camara cap 10bn @ 5.5",
    "floor": "buy 5y camara floor 10bn @ 4",
    "collar": "sell 5y camara collar 10bn @ 4/6",
    "swaption": "buy 1y5y camara payer 10bn @ 5.5",
    "cds": "buy 5y cds brazil 10mm 100bp @ 150",
}


@dataclass(frozen=True)
class Line:
    trade: Trade
    # The key to solve for, in which the trade holds a stand-in; empty if the line gives them all.
    unknown: str
    margin: str


def read_line(text: str, conventions: Conventions) -> Line:
    terms, whens, names = _sorted_words(text)
    if "right" in terms and terms.setdefault("product", "swaption") != "swaption":
        raise InputError("The line names two products")
    buys = terms.get("side") in ("buy", "sell")
    product = terms.setdefault("product", "fx-forward" if buys else "swap")
    if names and product != "cds":
        terms["instrument"] = _instrument(list(map(_plain, names)), conventions, product)
    given = {
        "a side": "side" in terms,
        "a tenor": whens,
        "an amount": "notional" in terms,
        "an instrument": names or (product == "cds" and "rate" in terms),
    }
    if (lacking := [name for name in given if not given[name]]) or len(whens) > 2:
        fault = f"needs {' and '.join(lacking)}" if lacking else "has more than two tenors"
        raise InputError(
            f"The line {fault}, as in: {EXAMPLES[product]}. Here 10m is months, and 10mm millions"
        )
    margin, first = terms.pop("margin", ""), "expiry" if product == "swaption" else "start"
    terms |= dict(zip(("end", first), reversed(whens), strict=False))
    if product == "cds":
        return Line(_cds(terms, names), "upfront", margin)
    if "coupon" in terms:
        raise InputError(f"Give the rate after @, as in: {EXAMPLES[product]}")
    if product not in ("swap", "fx-forward"):
        return Line(_option(terms), "", margin)
    if "rate" not in terms:
        return Line(make_trade(terms | {"rate": 1.0}), "rate", margin)
    rate = (parse_number if product == "swap" else parse_level)(terms["rate"])
    return Line(make_trade(terms | {"rate": rate}), "", margin)


def _sorted_words(text: str) -> tuple[dict[str, Any], list[str], list[str]]:
    """The terms that words state, the tenors and dates, and the words that are left."""
    terms: dict[str, Any] = {}
    if party := _PARTY.search(text):
        terms["counterparty"], text = as_name(party[1]), text[: party.start()]
    whens: list[str] = []
    names: list[str] = []
    for typed in re.sub(r"\s*@\s*", " @", _COUPON.sub(r"\1bp", text.lower())).split():
        if not (word := re.sub(r"(?<=\d)a(?=\d|$)", "y", _plain(typed))):
            continue
        if word.startswith(CREDIT_PREFIX.lower()):
            names.append(typed)
            word = "cds"
        if _WHEN.fullmatch(word):
            whens += split_forward_start(word) or [word]
        elif meaning := _meaning(word):
            if terms.setdefault(*meaning) != meaning[1]:
                raise InputError(f"{word!r} gives the {meaning[0]} a second time")
        else:
            names.append(typed)
    return terms, whens, names


def _plain(word: str) -> str:
    return unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode()


def _cds(terms: dict[str, Any], names: list[str]) -> Trade:
    """What follows @ is the quoted spread. A name written as CDS-NAME is taken to the letter."""
    if terms["side"] not in ("buy", "sell"):
        raise InputError(f"Protection is bought or sold, as in: {EXAMPLES['cds']}")
    if (spread := terms.pop("rate", None)) is not None:
        if spread.endswith("%"):
            raise InputError(f"A CDS is quoted in bp, as in: {EXAMPLES['cds']}")
        terms["spread"] = parse_number(spread)
    if not (name := " ".join(names)).startswith(CREDIT_PREFIX.lower()):
        name = _SPELLINGS.get(_plain(name), _plain(name))
    coupon = terms.pop("coupon", _STANDARD_COUPON)
    return make_trade(terms | {"instrument": name, "rate": coupon, "upfront": 0.0})


def _option(terms: dict[str, Any]) -> Trade:
    """A collar gives its floor's strike and then its cap's; a swaption, its expiry first."""
    product, strikes = terms["product"], terms.pop("rate", "").split("/")
    example, keys = EXAMPLES[product], ("floor_rate", "rate") if product == "collar" else ("rate",)
    if terms["side"] not in ("buy", "sell"):
        raise InputError(f"An option is bought or sold, as in: {example}")
    if len(strikes) != len(keys) or not all(strikes):
        raise InputError(f"Give every strike after @, as in: {example}")
    if product == "swaption" and "expiry" not in terms:
        raise InputError(f"Give the expiry and the swap's tenor, as in: {example}")
    return make_trade(terms | dict(zip(keys, map(parse_number, strikes), strict=True)))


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
    if not word[0].isdigit():
        return None
    if word.endswith(("bp", "bps", "pb")):
        return "coupon", parse_number(word)
    return "notional", parse_amount(word)


def _instrument(names: list[str], conventions: Conventions, product: str) -> str:
    name, is_forward = "/".join(names), product == "fx-forward"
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
