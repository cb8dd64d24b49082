"""What a product declares to get a ticket. No Qt here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from models.conventions import Conventions
from models.products import PRODUCTS
from models.trades import Trade
from pricing.risk.ladder import Risk
from pricing.valuation import Valuation

if TYPE_CHECKING:
    from ui.desktop.desk import Desk
    from ui.desktop.panes.pane import Pane
    from ui.desktop.tickets.quoting import Source

Choices = Sequence[str | tuple[str, str]]
# A ticket's tabs, by group and then by title. Each is made from the desk and the price on show.
TicketViews = Mapping[str, Mapping[str, Callable[["Desk", "Source"], "Pane"]]]
# The figures of the results strip, by key: a caption, a text and perhaps a tip.
Figures = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Field:
    """One key of the trade. With `choices` it is picked; otherwise it is typed, and `read`."""

    key: str
    label: str
    read: Callable[[str], Any] = str
    choices: Choices | Callable[[Conventions], Choices] = ()
    tip: str = ""
    hint: str = ""
    # It takes the whole row, having nothing to echo.
    wide: bool = False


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
    # Tabs of its own, and the usual ones that do not apply to it.
    views: TicketViews = field(default_factory=dict)
    without: Sequence[str] = ()
    # The tab that it opens on, if not the first.
    first_view: str = ""
    # From the trade's risk and the usual figures, the ones to show.
    figures: Callable[[Risk, Figures], Figures] = lambda risk, usual: usual
    # What it solves for when it opens on a preset; empty to value the terms as they are.
    first_unknown: str = "rate"
    # Where the search for an unknown starts, if not where it usually does.
    seeds: Mapping[str, float] = field(default_factory=dict)

    @property
    def products(self) -> list[str]:
        """A field named `product` lets one ticket serve several."""
        choices = self.all_fields["product"].choices if "product" in self.all_fields else ()
        assert not callable(choices)
        return [each if isinstance(each, str) else each[0] for each in choices] or [self.product]

    def keys_of(self, product: str) -> set[str]:
        """The fields that apply to one of the ticket's products."""
        if not product:
            return set(self.all_fields)
        keys = PRODUCTS[product].model_fields
        return {key for key in self.all_fields if key.partition(".")[0] in keys}

    @property
    def all_fields(self) -> dict[str, Field]:
        of_legs = (*self.leg_fields, *self.more_leg_fields)
        legs = {f"{leg}.{each.key}": each for each in of_legs for leg in LEGS}
        return {each.key: each for each in (*self.fields, *self.more_fields)} | legs


LEGS = ("quoted", "other")
UNKNOWN = "solve for"
