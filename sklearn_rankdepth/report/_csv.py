"""Each respondent's depth and flag, as CSV."""

import csv
import io
import re

from .._utils import printable
from ._analysis import Analysis

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def render_csv(analysis: Analysis) -> str:
    """A row for each usable row of the file. `weight` is the count of a PrefLib line."""
    survey, depth = analysis.survey, analysis.depth
    columns = {
        "id": map(_as_text, survey.ids),
        "depth": depth.tolist(),
        "outlier": analysis.outliers.tolist(),
        "trimmed": (~analysis.kept).tolist(),
        "weight": (f"{weight:.16g}" for weight in survey.weights.tolist()),
        "line": survey.lines.tolist(),
    }
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    # Excel needs a byte-order mark to see UTF-8, and some other readers stumble on one.
    text = stream.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _as_text(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    # Spreadsheets that split at semicolons would start a cell after one, quotes or not.
    text = re.sub(r";(?=\s*[=+\-@])", ";'", printable(cell))
    is_formula = _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{text}" if is_formula else text
