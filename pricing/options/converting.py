"""One option's price, and its volatility under each model."""

from typing import NamedTuple

import numpy as np

from models.errors import InputError
from models.volatility import OptionQuote
from pricing.linear.legs import BASIS_POINT, PERCENT
from pricing.options.formulas import NORMAL, option_value
from pricing.options.historical import TRADING_DAYS
from pricing.options.implied import converted_deviation, implied_deviation


class Converted(NamedTuple):
    # In bp of notional.
    price: float
    intrinsic: float
    # In bp a year and a day.
    normal: float
    daily: float
    # In %. NaN where the model cannot give the price.
    black: float
    shifted: float
    # Of the annuity's fixed payments, in % of notional.
    price_vol: float


def convert(quote: OptionQuote) -> Converted:
    forward = quote.forward * PERCENT
    strike = forward if quote.strike is None else quote.strike * PERCENT
    sign, root = 1.0 if quote.right == "call" else -1.0, np.sqrt(quote.expiry.years)
    intrinsic, scale = max(sign * (forward - strike), 0.0), quote.annuity / BASIS_POINT
    shifts = np.array([NORMAL, 0.0, quote.to_shift * PERCENT])
    if quote.vol is not None:
        normal = quote.vol_type == "normal"
        shift = NORMAL if normal else quote.shift * PERCENT
        if (lowest := min(forward, strike)) + shift <= 0:
            raise InputError(
                "a lognormal volatility needs the shifted forward and strike above zero. "
                f"Give a shift above {abs(lowest) / PERCENT:g}%, or a normal volatility",
                "shift",
            )
        deviation = quote.vol * (BASIS_POINT if normal else PERCENT) * root
        price = float(option_value(forward, strike, deviation, shift, sign))
        found = converted_deviation(deviation, forward, strike, shift, shifts)
    else:
        assert quote.price is not None
        price = quote.price / scale
        found = implied_deviation(price, forward, strike, shifts, sign)
        if np.isnan(found[0]):
            raise InputError(
                f"{quote.price:g} bp is below the intrinsic value, {intrinsic * scale:.6g} bp. "
                "Raise it, or check the forward, the strike and the right",
                "price",
            )
    bachelier, black, shifted = found / root / [BASIS_POINT, PERCENT, PERCENT]
    daily, price_vol = bachelier / np.sqrt(TRADING_DAYS), bachelier * quote.annuity * PERCENT
    return Converted(price * scale, intrinsic * scale, bachelier, daily, black, shifted, price_vol)
