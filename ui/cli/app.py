"""The `pizarra` command. Each command's module is imported only when it is called or listed."""

import gc
import sys
from importlib import import_module
from typing import Any

import click

from models.errors import InputError
from ui.reports.display import LANGUAGE_NAMES, NUMBER_FORMS, Display, choose, shown

# By task, each module's commands.
_TASKS = {
    "The window": {"window": ["window"]},
    "Markets": {
        "market": ["curves", "forwards", "matrix", "constructions"],
        "volatility": ["vols", "implied"],
        "credit": ["credit-curves"],
    },
    "Prices and quotes": {
        "trades": ["price", "collateral", "margin"],
        "quoting": ["solve", "client-quotes"],
        "termsheet": ["termsheet"],
    },
    "Structuring": {"structuring": ["bond", "funding", "prehedge", "recoupon", "split"]},
    "Caps and swaptions": {"caps": ["caplets", "parts", "payoff"], "greeks": ["greeks"]},
    "Credit": {"credit": ["cds"], "structured_credit": ["basket", "note", "simulate"]},
    "Risk": {"risk": ["risk", "hedge", "scenarios"], "book_var": ["book-var", "regimes"]},
    "Counterparties": {"exposure": ["exposure", "counterparties", "collateral-call"]},
    "The book": {
        "book": ["import", "blotter", "diary"],
        "changes": ["change", "exercise", "credit-event", "versions"],
        "days": ["snapshot", "pnl", "history"],
        "upkeep": ["fixings", "holidays", "backup"],
    },
    "Costa Rica": {"regulatory": ["var", "saar", "series"]},
}
_HOMES = {name: home for task in _TASKS.values() for home, names in task.items() for name in names}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _HOMES:
            return None
        found = vars(import_module(f"ui.cli.{_HOMES[cmd_name]}")).values()
        return next(c for c in found if isinstance(c, click.Command) and c.name == cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _HOMES))
        for task, homes in _TASKS.items():
            found = [self.get_command(ctx, name) for names in homes.values() for name in names]
            rows = [(f"{c.name:{width}}", c.get_short_help_str(200)) for c in found if c]
            with formatter.section(task):
                formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        # Reading a large book makes millions of objects and no cycles worth looking for.
        if gc.isenabled():
            gc.disable()
            ctx.call_on_close(gc.enable)
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(shown(f"{error}{_choices(error)}")) from None


def _choices(error: InputError) -> str:
    """Where a file has two readings, the options that choose between them."""
    choices = getattr(error, "choices", {})
    option = getattr(error, "option", "")
    lines = [f"\n  --{option} {value}: {meaning}" for value, meaning in choices.items()]
    return "".join(lines) or (f"\nGive it with --{option}" if option else "")


@click.group(
    cls=_Commands, invoke_without_command=True, context_settings={"max_content_width": 100}
)
@click.version_option(package_name="pizarra")
@click.option(
    "--language",
    type=click.Choice(list(LANGUAGE_NAMES)),
    default="en",
    help="Of a command's tables and messages.",
)
@click.option(
    "--numbers",
    type=click.Choice(list(NUMBER_FORMS)),
    default="point",
    help="The decimal mark of its tables and of typed shorthand.",
)
@click.pass_context
def pizarra(ctx: click.Context, language: str, numbers: str) -> None:
    """A pricer for Latin American rates desks. With no command, opens the window.

    With no files named, a command uses the bundled illustrative sample."""
    choose(Display(language, numbers))
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks a character should not stop a report.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    if ctx.invoked_subcommand is None:
        ctx.invoke(import_module("ui.cli.window").window)
