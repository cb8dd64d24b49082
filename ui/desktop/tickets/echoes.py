"""What a ticket's shorthand and defaults came to, in full. No Qt here."""

from datetime import date

import numpy as np

from models.forwards import Fra, FxForward
from models.swaps import Swap
from pricing.booking import pin
from pricing.dates.days import to_date
from pricing.linear.fras import fra_index
from pricing.linear.swaps import spell_out, swap_legs, swap_lives, swap_schedules
from pricing.valuation import Valuation
from ui.reports.table import number, trimmed

# The system's own names would follow its locale, and not the user's choice.
_WEEKDAYS = ("Mon {0}", "Tue {0}", "Wed {0}", "Thu {0}", "Fri {0}", "Sat {0}", "Sun {0}")


def day_echo(day: int | np.integer | date) -> str:
    when = day if isinstance(day, date) else to_date(day)
    return _WEEKDAYS[when.weekday()].format(when)


def common_echo(valuation: Valuation, currency: str) -> dict[str, str]:
    facts, trade = valuation.book.facts, valuation.book.trades[0]
    return {
        "notional": f"{currency} {trimmed(trade.notional, 4)}",
        "start": day_echo(facts.start[0]),
        "end": day_echo(facts.end[0]),
        "rate": str(facts.rate_unit[0]),
    }


def swap_echo(valuation: Valuation) -> dict[str, str]:
    market, swap = valuation.market, valuation.book.trades[0]
    assert isinstance(swap, Swap)
    conventions = market.context.conventions
    quoted, other = legs = swap_legs(market.context, swap := spell_out(market.context, swap))
    echo = common_echo(valuation, quoted.currency)
    echo["side"] = f"{quoted.index_name} + spread" if quoted.index else f"{quoted.currency} fixed"
    echo["rate"] = f"bp over {quoted.index_name}" if quoted.index else "% fixed"
    echo["other_rate"] = f"bp over {other.index_name}" if other.index else "% fixed"
    echo["roll"] = quoted.rolling.roll.replace("-", " ").capitalize()
    echo["end_of_month"] = "Yes" if quoted.rolling.end_of_month else "No"
    if swap.upfront:
        echo["upfront"] = f"{quoted.currency} {trimmed(swap.upfront, 2)}"
    schedules = swap_schedules(
        market.context, [swap], legs, swap_lives(market.context, [swap], quoted.rolling)
    )
    periods = min(len(schedule.trade) for schedule in schedules)
    echo |= dict.fromkeys(("notionals", "amortisations"), f"{periods} period{'s' * (periods > 1)}")
    for leg, side, schedule in zip(legs, (swap.sign, -swap.sign), schedules, strict=True):
        frequency = (
            "As dated" if swap.dates else "Once" if len(schedule.trade) == 1 else str(leg.frequency)
        )
        echo |= {
            leg.name: "Receive" if side > 0 else "Pay",
            f"{leg.name}.currency": leg.currency,
            f"{leg.name}.index": leg.index_name or "Fixed",
            f"{leg.name}.frequency": frequency,
            f"{leg.name}.day_count": leg.day_count,
            f"{leg.name}.pay_lag": str(leg.pay_lag),
            f"{leg.name}.decimals": "Unrounded" if leg.decimals is None else str(leg.decimals),
        }
    if quoted.currency != other.currency:
        pair = conventions.pair_of(quoted.currency, other.currency)
        if all(
            link.name in market.context.spots
            for link in market.context.path(pair.first, pair.second)
        ):
            pinned = pin(swap, market)
            assert isinstance(pinned, Swap) and pinned.fx is not None
            amount = number(
                pinned.other_notional(conventions), conventions.currencies[other.currency].decimals
            )
            echo["fx"] = f"{other.currency} {amount}"
            echo["fx hint"] = f"{trimmed(pinned.fx, 4)} {pair.first}/{pair.second}"
    return echo


def forward_echo(valuation: Valuation) -> dict[str, str]:
    forward = valuation.book.trades[0]
    assert isinstance(forward, FxForward)
    pair = valuation.market.context.conventions.pair(forward.instrument)
    return common_echo(valuation, pair.first) | {
        "side": f"{pair.first} against {pair.second}",
        "start": "",
    }


def future_echo(valuation: Valuation) -> dict[str, str]:
    facts = valuation.book.facts
    period = f"{to_date(facts.start[0])} to {to_date(facts.end[0])}"
    return common_echo(valuation, valuation.book.currency(0)) | {"contract": period}


def fra_echo(valuation: Valuation) -> dict[str, str]:
    fra = valuation.book.trades[0]
    assert isinstance(fra, Fra)
    side = "pays the fixed rate" if fra.sign > 0 else "receives the fixed rate"
    index = fra_index(valuation.market.context, fra)
    return common_echo(valuation, valuation.book.currency(0)) | {"side": side, "index": index}
