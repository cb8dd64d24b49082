"""The wording of swaptions."""

from ui.reports.termsheet.sheet import Wordings

WORDINGS: Wordings = {}
