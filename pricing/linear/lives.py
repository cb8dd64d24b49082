"""When trades start and end, from the dates and tenors that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.errors import InputError
from models.tenors import FIRST_DATE, LAST_DATE, MAX_YEARS, OVERNIGHTS, Tenor
from pricing.arrays import Mask
from pricing.dates.days import Days, day_number, to_date
from pricing.dates.schedules import Rolling, add_tenor
from pricing.linear.flows import RefusedError

_SPOT = Tenor()


@dataclass(frozen=True)
class Lives:
    """Unadjusted dates, one pair a trade."""

    start: Days
    end: Days


def resolve(
    whens: Sequence[date | Tenor | None], origin: Days, rolling: Rolling
) -> tuple[Days, Mask]:
    """Each date itself or each tenor after its `origin`, unadjusted; and which were tenors."""
    # A book repeats few values, so each distinct one is taken apart once.
    codes: dict[date | Tenor | None, int] = {}
    code = [codes.setdefault(when, len(codes)) for when in whens]
    tenors = [when if isinstance(when, Tenor) else _SPOT for when in codes]
    given = np.array([day_number(when) if isinstance(when, date) else 0 for when in codes])[code]
    months = np.array([tenor.months for tenor in tenors])[code]
    days = np.array([tenor.days for tenor in tenors])[code]
    return np.where(given > 0, given, add_tenor(origin, months, days, rolling)), given == 0


def resolve_lives(
    starts: Sequence[date | Tenor | None], ends: Sequence[date | Tenor], spot: int, rolling: Rolling
) -> Lives:
    """A start tenor counts from spot, and an end tenor from the adjusted start."""
    calendar, roll = rolling.calendar, rolling.roll if rolling.adjusted else "none"
    start, from_spot = resolve(starts, np.full(len(starts), spot), rolling)
    refuse_outside(start, "start")
    begins = calendar.adjust(start, roll)
    start = np.where(from_spot, begins, start)
    end, _ = resolve(ends, begins, rolling)
    refuse_outside(end, "end")
    finishes = calendar.adjust(end, roll)
    errors = {
        int(i): InputError(
            f"{to_date(finishes[i])} is not after the start, {to_date(begins[i])}", "end"
        )
        for i in np.flatnonzero(finishes <= begins)
    } | {
        int(i): InputError(f"the trade is past the limit of {MAX_YEARS} years", "end")
        for i in np.flatnonzero(end - start > MAX_YEARS * 366)
    }
    if errors:
        raise RefusedError(errors)
    return Lives(start, end)


def refuse_outside(days: Days, field: str) -> None:
    outside = np.flatnonzero((days < day_number(FIRST_DATE)) | (days > day_number(LAST_DATE)))
    if len(outside):
        error = InputError(f"falls outside the calendars, {FIRST_DATE} to {LAST_DATE}", field)
        raise RefusedError(dict.fromkeys(outside.tolist(), error))


def overnight_dates(tenor: str, today: int, rolling: Rolling) -> tuple[int, int]:
    """The start and end of ON or TN."""
    start = rolling.calendar.after(today, OVERNIGHTS.index(tenor))
    return start, rolling.calendar.after(start, 1)
