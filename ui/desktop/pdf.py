"""Term sheets drawn on A4 pages. It needs an application, but no window."""

import sys
from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPageSize, QPainter, QPdfWriter, QTextDocument
from PySide6.QtWidgets import QApplication

from models.errors import InputError
from ui.reports.termsheet.page import sheet_html
from ui.reports.termsheet.sheet import Sheet

# In the template's px, which are 96ths of an inch whatever the screen.
_BODY = QRectF(52, 48, 690, 1010)
_FOOTER = QRectF(52, 1072, 690, 16)
_PAGE_NUMBER_WIDTH = 110
# Pictures are drawn at the writer's resolution, so it is finer than the layout's.
_DOTS_PER_PX = 6


def start_without_display() -> None:
    if QApplication.instance() is None:
        # Elsewhere the native platform needs no display, and only it knows the fonts.
        QApplication(["pizarra", *["-platform", "offscreen"] * (sys.platform == "linux")])


def pdf(sheets: Sequence[Sheet]) -> bytes:
    """Each sheet starts on a new page, and numbers its own."""
    letterhead = sheets[0].edition.letterhead
    if letterhead.logo and QImage.fromData(letterhead.logo).isNull():
        raise InputError("the picture is damaged. Choose it again", "logo")
    data = QBuffer()
    data.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(data)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96 * _DOTS_PER_PX)
    writer.setCreator("Pizarra")
    writer.setTitle(sheets[0].footer if len(sheets) == 1 else sheets[0].status)
    with QPainter(writer) as painter:
        painter.scale(_DOTS_PER_PX, _DOTS_PER_PX)
        for at, sheet in enumerate(sheets):
            document = _laid_out(sheet_html(sheet))
            for page in range(pages := document.pageCount()):
                if at or page:
                    writer.newPage()
                _draw_page(painter, document, page)
                _draw_footer(painter, sheet, page + 1, pages)
    return bytes(data.data().data())


def _font() -> QFont:
    font = QFont(["Arial", "Liberation Sans", "DejaVu Sans"])
    # Letters fitted to a screen's pixels are unevenly spaced on paper.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setPixelSize(9)
    return font


def _laid_out(html: str) -> QTextDocument:
    document = QTextDocument(documentMargin=0, useDesignMetrics=True, defaultFont=_font())
    document.setPageSize(_BODY.size())
    document.setHtml(html)
    # A table that is too wide gets a larger page, which is then drawn smaller.
    if (excess := document.size().width() / _BODY.width()) > 1:
        document.setPageSize(QSizeF(_BODY.width() * excess, round(_BODY.height() * excess)))
    return document


def _draw_page(painter: QPainter, document: QTextDocument, page: int) -> None:
    size = document.pageSize()
    scale, top = _BODY.width() / size.width(), page * size.height()
    painter.save()
    painter.translate(_BODY.topLeft())
    painter.scale(scale, scale)
    painter.translate(0, -top)
    document.drawContents(painter, QRectF(0, top, size.width(), size.height()))
    painter.restore()


def _draw_footer(painter: QPainter, sheet: Sheet, page: int, pages: int) -> None:
    _, room = sheet.edition.language, int(_FOOTER.width()) - _PAGE_NUMBER_WIDTH
    painter.setFont(_font())
    painter.setPen(QColor("#555f6b"))
    about = painter.fontMetrics().elidedText(sheet.footer, Qt.TextElideMode.ElideMiddle, room)
    painter.drawText(_FOOTER, Qt.AlignmentFlag.AlignLeft, about)
    number = _("Page %(page)d of %(pages)d", page=page, pages=pages)
    painter.drawText(_FOOTER, Qt.AlignmentFlag.AlignRight, number)
