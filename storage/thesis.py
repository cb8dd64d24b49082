"""The figures of Valdovinos (2020) that ship as examples."""

import json
from importlib.resources import files

from models.base import Value


class ThesisExamples(Value):
    source: str
    # Of the five-year discount rate, for the era before and the era after. In bp².
    factors: list[str]
    sensitivities: list[list[float]]
    covariances: list[list[list[float]]]
    # A wrong curve, the right one, and the mean gap between their zero rates in points.
    years: float
    gaps: list[tuple[str, str, float]]


def thesis_examples() -> ThesisExamples:
    text = files("resources").joinpath("samples", "thesis-examples.json").read_text("utf-8")
    return ThesisExamples.of(json.loads(text))
