"""The book's VaR, and regimes."""

from ui.desktop.desk import Desk
from ui.desktop.panes.pane import Pane
from ui.desktop.panes.tabbed import Views


# Imported on use, since the statistics would slow the window's start.
def _book_var(desk: Desk) -> Pane:
    from ui.desktop.studies.book_var_view import BookVarView  # noqa: PLC0415

    return BookVarView(desk)


def _regimes(desk: Desk) -> Pane:
    from ui.desktop.studies.regimes_view import RegimesView  # noqa: PLC0415

    return RegimesView(desk)


VIEWS: Views = {"Book VaR": _book_var, "Regimes": _regimes}
