import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QLineEdit

from models.errors import InputError
from storage.letterhead import load_letterhead, own_template
from tests.support import swap
from ui.desktop.tickets.term_sheet import TermSheetView, letterhead_form


@pytest.fixture
def view(window, settle):
    trade = swap("CLP-ICP", "2Y", 4.85, counterparty="=A1 <b>&")
    made = TermSheetView(window.desk, lambda: lambda: trade)
    made.setParent(window)
    made.show()
    settle(window)
    return made


def test_the_preview_follows_the_choices_and_only_it_is_saved(view, window, settle, tmp_path):
    assert view.minimumSizeHint().width() <= 500
    assert "=A1 <b>&" in view.preview.toPlainText()
    view.copy.choose("desk")
    settle(window)
    assert "Margin" in view.preview.toPlainText()

    view.copy.choose("")
    view.language.choose("es")
    # The desk's copy is still on show, and must not be saved as the client's.
    with pytest.raises(InputError, match="up-to-date"):
        view.save(tmp_path / "s.pdf")
    settle(window)
    view.save(tmp_path / "s.pdf")
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "s.pdf").pages)
    assert "4,85" in text and "Margen" not in text

    own_template().write_text("\n{% for %}")
    view.follow()
    settle(window)
    assert "line 2" in view.banner.text()
    assert not view.preview.toPlainText() and not view.saves[0].isEnabled()


def test_the_letterhead_dialog_keeps_a_bad_entry_and_stores_a_good_one(view, window, settle):
    form = letterhead_form(view)
    logo = form.fields["Logo"].findChild(QLineEdit)
    form.fields["Desk's name"].setText("Mesa Andina")
    form.fields["Language"].choose("es")
    logo.setText(__file__)
    form.accept()
    assert "not a PNG or JPEG" in form.banner.text() and not load_letterhead().name
    logo.clear()
    form.accept()
    view.follow()
    settle(window)
    assert "Mesa Andina" in view.preview.toPlainText() and view.language.value == "es"
