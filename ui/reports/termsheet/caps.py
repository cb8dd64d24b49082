"""The wording of caps."""

from ui.reports.termsheet.sheet import Wordings

WORDINGS: Wordings = {}
