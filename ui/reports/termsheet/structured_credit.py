"""The wording of structured credit."""

from ui.reports.termsheet.sheet import Wordings

WORDINGS: Wordings = {}
