"""Counterparties, their master agreements, and what the desk assumes to measure exposure."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from models.base import Currency, Lower, Value, currency_code, look_up
from models.credits import CreditName, Recovery
from models.errors import InputError
from models.products import PRODUCTS
from models.tenors import Day
from models.trades import MAX_NOTIONAL, Text, Trade

MAX_PATHS = 2_000_000


def _product(name: str) -> str:
    look_up(PRODUCTS, name, "product")
    return name


def _named(text: str) -> str:
    if not text.strip():
        raise InputError("is required")
    return text.strip()


Amount = Annotated[float, Field(ge=0, le=MAX_NOTIONAL)]
Spread = Annotated[float, Field(ge=0, le=50_000)]
Title = Annotated[Text, AfterValidator(_named)]
Event = Literal[
    "insolvency",
    "dissolution",
    "asset-disposal",
    "non-payment",
    "cross-default",
    "cross-acceleration",
    "political-risk",
    "merger",
    "change-of-control",
    "downgrade",
    "specified-entity",
    "pari-passu",
    "equal-security",
    "negative-pledge",
    "covenant",
    "mutual-put",
    "most-favoured-nation",
    "other",
]


class Clause(Value):
    """A ground for early termination. It is kept on record, and not priced."""

    event: Annotated[Event, Lower]
    # False if only the desk may invoke it.
    mutual: bool = True
    detail: Text = ""


class Agreement(Value):
    """A master agreement, and so one netting set. Amounts are in the collateral's currency."""

    name: Title = "Master agreement"
    # The products and the desk's books that it covers; all of them if none is listed.
    products: tuple[Annotated[str, Lower, AfterValidator(_product)], ...] = ()
    books: tuple[Text, ...] = ()
    netting: bool = True
    # With no currency, no margin is exchanged.
    collateral: Currency | None = None
    # What the counterparty, and the desk, may owe before posting.
    threshold: Amount = 0.0
    own_threshold: Amount = 0.0
    # The desk never posts.
    one_way: bool = False
    minimum_transfer: Amount = 0.0
    # Posted by the counterparty, and held apart.
    initial_margin: Amount = 0.0
    # The variation margin that the desk holds; negative if it has posted.
    held: Annotated[float, Field(ge=-MAX_NOTIONAL, le=MAX_NOTIONAL)] = 0.0
    # Calendar days from the last call that is met to the close-out.
    margin_period: Annotated[int, Field(ge=0, le=365)] = 14
    break_dates: Annotated[tuple[Day, ...], Field(max_length=200)] = ()
    clauses: Annotated[tuple[Clause, ...], Field(max_length=100)] = ()

    def covers(self, trade: Trade) -> bool:
        return (not self.products or trade.product in self.products) and (
            not self.books or trade.book in self.books
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.collateral and not self.netting:
            raise InputError("margin is called on a net value, so it needs netting", "collateral")
        for key in ("threshold", "own_threshold", "minimum_transfer", "initial_margin", "held"):
            if getattr(self, key) and not self.collateral:
                raise InputError("needs a collateral currency", key)
        return self


class Credit(Value):
    """A quoted curve of the market, or one flat spread in bp. The recovery is in %."""

    curve: CreditName = ""
    spread: Spread | None = None
    recovery: Recovery | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.curve and self.spread is not None:
            raise InputError("give a credit curve or a flat spread, not both", "spread")
        return self


class Counterparty(Credit):
    name: Title
    # Of the line and of every result. With none, results are in the trades' currency.
    currency: Currency | None = None
    line: Annotated[Amount, Field(gt=0)] | None = None
    # A trade falls under the first that covers it.
    agreements: Annotated[tuple[Agreement, ...], Field(max_length=20)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.line and not self.currency:
            raise InputError("is required with a credit line", "currency")
        for name, count in Counter(each.name for each in self.agreements).items():
            if count > 1:
                raise InputError(f"two are named {name!r}", "agreements")
        return self


def unlisted(name: str) -> Counterparty:
    """One that trades name and the book does not hold. Its name may be empty."""
    return Counterparty.model_construct(name=name)


def driver_name(text: str) -> str:
    """A currency for its rates, or a pair for its exchange rate."""
    name = text.replace("/", "").strip().upper()
    return currency_code(name) if len(name) < 4 else name.replace("UF", "CLF")


Driver = Annotated[str, AfterValidator(driver_name)]


class Correlation(Value):
    first: Driver
    second: Driver
    value: Annotated[float, Field(ge=-1, le=1)]

    @model_validator(mode="after")
    def _of_two(self) -> Self:
        if self.first == self.second:
            raise InputError(f"{self.first} cannot be correlated with itself")
        return self


class Assumptions(Value):
    """A volatility that is left out comes from option quotes, else history, else a default."""

    paths: Annotated[int, Field(ge=2, le=MAX_PATHS)] = 10_000
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    # Of the potential exposure, in %.
    confidence: Annotated[float, Field(ge=50, le=99)] = 95.0
    # Normal in bp a year, and lognormal in %; then those of single currencies and pairs.
    rate_vol: Annotated[float, Field(ge=0, le=1_000)] | None = None
    fx_vol: Annotated[float, Field(ge=0, le=200)] | None = None
    vols: dict[Driver, Annotated[float, Field(ge=0, le=1_000)]] = Field(default_factory=dict)
    # In % a year.
    mean_reversion: Annotated[float, Field(ge=0, le=50)] | None = None
    correlations: tuple[Correlation, ...] = ()
    # The desk's own credit, and what it pays to fund itself over the discount curve, in bp.
    own: Credit = Credit.model_construct()
    funding_spread: Spread | None = None
    # What a price credits the client with for the desk's debt to it. Both would count it twice.
    benefit: Annotated[Literal["dva", "funding", "none"], Lower] = "dva"


class AddOn(Value):
    """Line usage in % of the notional, for trades with up to each of `years` to run."""

    name: str
    # The trades that it is for: any product if none is listed, and likewise for currencies.
    products: tuple[str, ...] = ()
    currencies: tuple[Currency, ...] = ()
    # Whether the trade is in two currencies; either if left out.
    crosses: bool | None = None
    years: Annotated[tuple[float, ...], Field(min_length=1)]
    factors: tuple[Annotated[float, Field(ge=0, le=1_000)], ...]

    @model_validator(mode="after")
    def _in_step(self) -> Self:
        if list(self.years) != sorted(set(self.years)):
            raise InputError("must rise", "years")
        if len(self.factors) != len(self.years):
            raise InputError("give one for each of the years", "factors")
        return self
