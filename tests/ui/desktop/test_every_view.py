"""Every pane and tab on the sample, in Spanish at 1366×768."""

import re

import pytest

from storage.samples import ILLUSTRATIVE
from tests import messages
from tests.support import CONVENTIONS, ROOT, csv_rows
from tests.ui.desktop.walking import every_stop, readable
from ui.desktop.catalogue import PANES
from ui.desktop.counterparties.studies import ChargeLine
from ui.desktop.panes.pane import Pane
from ui.desktop.window import saved_preferences
from ui.reports.display import shown
from ui.reports.quick_entry import EXAMPLES, read_line

_WORD = re.compile(r"[^\W\d_]{3,}")
# Qt's own, for Undo and Redo.
_QT = "deshacer rehacer"


def known_words():
    """Those of the translations, and the sample's names."""
    paths = (messages.CATALOGUES / "es").glob("*.po")
    spanish = [text for path in paths for text in messages.entries_of(path).values()]
    names = [f"{trade.counterparty} {trade.book}" for trade in ILLUSTRATIVE.trades()]
    for path in (ROOT / "resources/samples/costa-rica").glob("illustrative-*.csv"):
        names += [
            row.get(key) or "" for row in csv_rows(path) for key in ("name", "client", "group")
        ]
    return set(_WORD.findall(" ".join([*spanish, *names, _QT]).lower().replace("&", "")))


@pytest.mark.parametrize("pane", [name for name in PANES if name not in ("quotes", "curves")])
def test_each_view_fills_fits_and_has_no_english(pane, launch, settle):
    saved = saved_preferences()
    saved.setValue("language", "es")
    saved.setValue("numbers", "comma")
    saved.sync()
    window, known, english = launch(), known_words(), {}
    titles = [*PANES[pane].views, *["Fixings"] * (pane == "blotter")]
    for path, view in every_stop(window, settle, titles):
        for inner in (view, *view.findChildren(Pane)):
            if inner.isVisible() and not isinstance(inner, ChargeLine):
                assert not inner.is_stale, path
                assert inner.banner.property("role") != "error", (path, inner.banner.text())
        assert window.size().toTuple() == (1366, 768), path
        for text in readable(window):
            words = _WORD.findall(re.sub(r"&|\S*[/\\]\S*\.toml", "", text))
            if any(not word.isupper() and word.lower() not in known for word in words):
                english.setdefault(text, path)
    assert not english, "\n".join(f"{path}: {text}" for text, path in english.items())
    assert all(read_line(shown(line), CONVENTIONS) for line in EXAMPLES.values())
