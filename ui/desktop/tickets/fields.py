"""What a product declares to get a ticket. No Qt here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from models.conventions import Conventions
from models.trades import Trade
from pricing.valuation import Valuation

Choices = Sequence[str | tuple[str, str]]


@dataclass(frozen=True)
class Field:
    """One key of the trade. With `choices` it is picked; otherwise it is typed, and `read`."""

    key: str
    label: str
    read: Callable[[str], Any] = str
    choices: Choices | Callable[[Conventions], Choices] = ()
    tip: str = ""
    hint: str = ""


@dataclass(frozen=True)
class TicketKind:
    name: str
    title: str
    product: str
    fields: Sequence[Field]
    # Starting terms by name, as typed. The first is the default.
    presets: Mapping[str, Mapping[str, str]]
    # What each field came to, by key, to be shown beside it.
    echo: Callable[[Valuation], dict[str, str]]
    # Keys that each of the two legs has, shown side by side.
    leg_fields: Sequence[Field] = ()
    more_fields: Sequence[Field] = ()
    more_leg_fields: Sequence[Field] = ()
    # Kinds with the same pane share it, a tab each.
    pane: str = ""
    # The keys that can be solved for, with their names.
    unknowns: Mapping[str, str] = field(default_factory=lambda: {"rate": "Rate"})
    # Whether a trade of this product belongs on this ticket rather than on a sibling.
    suits: Callable[[Trade, Conventions], bool] = lambda trade, conventions: True

    @property
    def all_fields(self) -> dict[str, Field]:
        of_legs = (*self.leg_fields, *self.more_leg_fields)
        legs = {f"{leg}.{each.key}": each for each in of_legs for leg in LEGS}
        return {each.key: each for each in (*self.fields, *self.more_fields)} | legs


LEGS = ("quoted", "other")
