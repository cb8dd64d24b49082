"""The words that people use for columns, months and tenors, in English and Spanish."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from models.errors import InputError


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words, with no accents or punctuation."""
    bare = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z0-9]+", bare.lower()))


def compact(cell: object) -> str:
    return fold(str(cell)).replace(" ", "")


def _names(**spellings: str) -> dict[str, str]:
    return {
        word: key for key, words in spellings.items() for word in [compact(key), *words.split()]
    }


def meaning(header: object, names: Mapping[str, str]) -> str | None:
    """The key that a header stands for. A unit in brackets after it is ignored."""
    return names.get(compact(header)) or names.get(compact(re.split(r"[(\[]", str(header))[0]))


_DATE = "fecha dia day asof asofdate marketdate valuationdate fechavaloracion"
QUOTE_COLUMNS = _names(
    date=_DATE,
    instrument="instrumento",
    tenor="plazo term maturity vencimiento",
    quote="cotizacion mid medio rate tasa price precio value valor",
    bid="compra",
    ask="offer venta",
    use="usar",
    convexity="convexidad",
    label="etiqueta",
)
GRID_COLUMNS = _names(
    expiry="expiration expiracion optionexpiry optiontenor capyears captenor tyears years",
    swap="swaptenor swapterm underlying tail plazoswap plazodelswap subyacente",
    strike="ejercicio tasaejercicio",
    offset="strikeoffset strikespread",
    vol="volatility volatilidad flatvol impliedvol",
)
SERIES_COLUMNS = _names(
    date=f"{_DATE} mes month periodo period effectivedate observationdate fixingdate",
    name="nombre index indice series serie ticker symbol nemotecnico ratetype fixingid "
    "instrument instrumento",
    value="valor price precio close cierre rate tasa fixing fixingvalue level nivel dato "
    "tipocambio tipodecambio quote cotizacion",
    estimated="estimado",
)
TRADE_COLUMNS = _names(
    id="tradeid folio",
    counterparty="contraparte",
    book="libro cartera",
    product="producto",
    instrument="instrumento",
    side="lado sentido",
    notional="nocional monto",
    rate="tasa",
    start="inicio startdate fechainicio fechadeinicio",
    end="fin plazo tenor maturity vencimiento enddate fechavencimiento fechadevencimiento",
    trade_date="fechaoperacion fechadeoperacion",
    collateral="colateral",
    amortisation="amortization amortizacion",
    frequency="frecuencia",
)
SIDES = _names(pay="paga pagar", receive="recibe recibir", buy="compra", sell="venta vende")
_MONTHS = [
    "enero january ene jan",
    "febrero february feb",
    "marzo march mar",
    "abril april abr apr",
    "mayo may",
    "junio june jun",
    "julio july jul",
    "agosto august ago aug",
    "septiembre setiembre september sept sep set",
    "octubre october oct",
    "noviembre november nov",
    "diciembre december dic dec",
]
MONTHS = {word: month for month, words in enumerate(_MONTHS, 1) for word in words.split()}
_UNITS = _names(
    Y="a ano anos yr yrs year years",
    M="mes meses mo month months",
    W="s sem semana semanas wk week weeks",
    D="dia dias day days",
)
_FLAGS = _names(yes="true 1 y si s x verdadero", no="false 0 n falso")
_MISSING = {"", "-", "--", "–", "—", ".", "n/e", "n/a", "n/d", "s/i", "na", "nd", "n.d.", "n.a."}


def is_missing(cell: object) -> bool:
    """Empty, or a publisher's mark for no value."""
    return isinstance(cell, str) and (cell.strip().lower() in _MISSING or cell == "null")


def as_text(cell: object) -> str:
    """A workbook holds a typed 7 as 7.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def as_name(cell: object) -> str:
    """A stray space, or an accent written as two characters, must not make one party two."""
    seen = re.sub("[\u200b\u2060\ufeff]", "", as_text(cell))
    return " ".join(unicodedata.normalize("NFC", seen).split())


def as_flag(cell: object) -> bool:
    word = "" if str(cell).startswith("-") else compact(as_text(cell))
    if word not in _FLAGS:
        raise InputError(f"{as_text(cell)[:40]!r} is not yes or no")
    return _FLAGS[word] == "yes"


@lru_cache(maxsize=4096)
def short_tenor(text: str) -> str:
    """`5 años` as `5Y`. Any other text is left for the model to judge."""
    found = re.fullmatch(r"\s*(\d+)\s*([^\W\d]+)\s*", text)
    unit = found and _UNITS.get(compact(found[2]))
    return f"{found[1]}{unit}" if found and unit else text
