"""The wording of cds."""

from ui.reports.termsheet.sheet import Wordings

WORDINGS: Wordings = {}
