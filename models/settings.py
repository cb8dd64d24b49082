"""The desk's choices about how quotes become values."""

from typing import Literal

from models.base import Currency, Name, Value
from models.quotes import Side
from models.tenors import Span, parse_tenor

Interpolation = Literal["log-linear", "linear-df", "log-cubic"]


class Settings(Value):
    interpolation: Interpolation = "log-linear"
    side: Side = "mid"
    # A trade with no collateral is discounted as under this one, unless a funding curve is chosen.
    home_collateral: Currency = "CLP"
    funding_curve: Name | None = None
    # The forward points that set the rate paid on variation margin.
    margin_tenor: Span = parse_tenor("1M")


DEFAULT_SETTINGS = Settings()
