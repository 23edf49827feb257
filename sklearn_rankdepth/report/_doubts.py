"""Signs that the data means something other than what the report takes it to mean."""

import re

from .._backend import is_whole
from ..io._text._messages import quote
from ..io._words import WEIGHT, says
from ._survey import Survey

_RATER_HEADING = re.compile(r"(rater|judge|worker|annotator|assessor|reviewer)[ _]?(id|name)?")


def doubts_about(survey: Survey) -> list[str]:
    """Warnings, to stand above the consensus."""
    doubts = list(survey.doubts)
    column = survey.options.get("weight_column")
    counted = is_whole(survey.weights) and survey.weights.max() > 1
    if counted and isinstance(column, str) and says(WEIGHT, column):
        doubts.append(
            f"The weights in {quote(column)} are whole numbers, so each counts as that many "
            "respondents. If they are survey weights, the intervals and p-values are far too sure: "
            "divide the weights by their mean."
        )
    return doubts


def likely_rater_column(survey: Survey) -> str | None:
    """A column that is named for raters, and in which three or more come up again and again."""
    for name, cells in survey.named_columns.items():
        if (
            _RATER_HEADING.fullmatch(name.strip().lower())
            and 3 <= len(set(cells)) <= len(cells) / 2
        ):
            return name
    return None
