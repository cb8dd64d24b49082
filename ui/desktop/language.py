"""The window's language and number form, as the user last chose them."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QSettings, QTranslator

from ui.reports.display import LANGUAGE_NAMES, NUMBER_FORMS, Display, choose


def saved_display(saved: QSettings) -> Display:
    """Until the user picks, both follow the system."""
    system = QLocale()
    language = str(saved.value("language", system.name().partition("_")[0]))
    numbers = str(saved.value("numbers", "comma" if system.decimalPoint() == "," else "point"))
    return Display(
        language if language in LANGUAGE_NAMES else "en",
        numbers if numbers in NUMBER_FORMS else "point",
    )


def apply_display(display: Display) -> None:
    """Qt has a catalogue of its own, for buttons such as Cancel and for file dialogs."""
    choose(display)
    application = QCoreApplication.instance()
    assert application is not None
    translator = application.findChild(QTranslator) or QTranslator(application)
    application.removeTranslator(translator)
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if display.language != "en" and translator.load(f"qtbase_{display.language}", folder):
        application.installTranslator(translator)
