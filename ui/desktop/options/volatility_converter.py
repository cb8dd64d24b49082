"""The converter: one option's price, and its volatility under each model."""

from models.errors import InputError
from models.volatility import OptionQuote
from storage.files.table import field
from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.tickets.fields import Field, TicketKind
from ui.desktop.tickets.form import TicketForm
from ui.desktop.widgets.basics import row, stack
from ui.desktop.widgets.grid import Grid
from ui.reports.shorthand import parse_number
from ui.reports.table import EMPTY
from ui.reports.volatility import converter_table

_EXAMPLE = {"forward": "5", "expiry": "1y", "vol": "100"}
_KIND = TicketKind(
    "converter",
    "Converter",
    "swap",
    (
        Field("forward", "Forward, %", parse_number, tip="The rate that the option is on"),
        Field(
            "strike", "Strike, %", parse_number, hint="At the money", tip="Left empty, the forward"
        ),
        Field("expiry", "Expiry", tip="A tenor, such as 6m or 400d"),
        Field(
            "right",
            "Right",
            choices=[("call", "Call, cap, payer"), ("put", "Put, floor, receiver")],
        ),
        Field("vol", "Volatility", parse_number, tip="In bp a year if normal, and else in %"),
        Field(
            "vol_type",
            "Volatility type",
            choices=[("normal", "Normal"), ("lognormal", "Lognormal")],
        ),
        Field("shift", "Shift, %", parse_number, hint="0", tip="Added to both rates, if lognormal"),
        Field("price", "Or price, bp", parse_number, tip="Of notional, to find its volatilities"),
    ),
    {"Converter": _EXAMPLE},
    lambda _: {},
    more_fields=(
        Field(
            "annuity",
            "Annuity",
            parse_number,
            tip="Accrual times discount factor, summed",
            hint="1",
        ),
        Field(
            "to_shift",
            "Shift wanted, %",
            parse_number,
            hint="2",
            tip="Of the shifted volatility shown",
        ),
    ),
)
# Typing either of these empties the other.
_RIVALS = {"vol": "price", "price": "vol"}


class ConverterTab(Pane):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.form, self.grid = TicketForm(_KIND), Grid(by_rows=True)
        self.form.offer(desk.inputs.conventions)
        self.form.fill(_EXAMPLE)
        self.form.edited.connect(self._edited)
        stack(row(self.form, self.grid), self.banner, owner=self, margin=2)

    def _edited(self, key: str) -> None:
        if key in _RIVALS and self.form.texts.get(key, "").strip():
            self.form.put(_RIVALS[key], "")
        self.refresh()

    def refresh(self) -> None:
        """It reads no market, so it is never stale."""
        fields, problem = _KIND.all_fields, None
        try:
            typed = {key: text.strip() for key, text in self.form.texts.items()}
            terms = {k: field(k, fields[k].read, text) for k, text in typed.items() if text}
            table = converter_table(OptionQuote.of(terms)).without("key")
        except InputError as error:
            table, problem = EMPTY, error
        self.grid.show_table(table)
        self.banner.say("" if self.form.show_error(problem) else problem or "", table.notes)
        self.is_stale = False
