"""Errors that a user can act on. Any other exception is a bug."""

from collections.abc import Iterable
from datetime import date


class InputError(ValueError):
    """Refused input. `field` names the key at fault, where there is one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.reason = message
        self.field = field


class QuoteError(InputError):
    """Quotes that make no market. `quotes` holds their (instrument, tenor) keys."""

    def __init__(self, message: str, quotes: Iterable[tuple[str, str]]) -> None:
        super().__init__(message)
        self.quotes = tuple(quotes)


class MissingFixingError(InputError):
    """A flow still to be paid depends on a past fixing that was not given."""

    def __init__(self, index: str, day: date, advice: str = "") -> None:
        super().__init__(f"The {index} fixing of {day} is missing{advice}")
        self.index = index
        self.day = day


def listed(problems: list[str], most: int = 50) -> str:
    """Problems one to a line, so that a file can be mended in one pass."""
    more = [f"... and {len(problems) - most} more"] if len(problems) > most else []
    return "\n".join(problems[:most] + more)
