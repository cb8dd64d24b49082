"""A fraction typed where a percentage is due is a possible figure, so it is used and queried."""

from typing import Literal


def fraction_notes(
    what: str, *given: float | None, unit: Literal["%", "bp"] = "%"
) -> tuple[str, ...]:
    """A note on the first of `given` that lies between zero and one."""
    if (low := next((each for each in given if each and 0 < each < 1), None)) is None:
        return ()
    if unit == "bp":
        return (f"{what} is read as {low:g} bp. For {100 * low:g}%, write {10_000 * low:g}",)
    return (f"{what} is read as {low:g}%. For {100 * low:g}%, write {100 * low:g}",)
