"""Single values as plain data."""

from typing import Any

import numpy as np

from ...consensus._majorities import Majority
from ...io._text import tied_groups
from .._analysis import Analysis

Findings = dict[str, Any]


def finite(value: float) -> float | None:
    """A number as JSON can hold it."""
    return float(value) if np.isfinite(value) else None


def row_ordering(analysis: Analysis, row: int) -> list[list[str]]:
    survey = analysis.survey
    return [survey.items[group].tolist() for group in tied_groups(survey.row(row))]


def of_majority(analysis: Analysis, majority: Majority) -> Findings:
    items, number = analysis.survey.items, int if analysis.everyone.whole else float
    return {
        "prefers": items[majority.winner],
        "to": items[majority.loser],
        "n_for": number(majority.n_for),
        "n_against": number(majority.n_against),
    }
