"""All the findings, in the order in which they are computed."""

from ..._utils import progress
from .._analysis import Analysis
from ._differences import camp_findings, covariate_findings, design_findings, group_findings
from ._order import consensus_findings, item_findings, leaderboard_findings
from ._people import column_order_findings, favoured_side, outlier_findings, rater_findings
from ._values import Findings, row_ordering


def findings(analysis: Analysis) -> Findings:
    """All but the warnings, which are worded from the rest."""
    steps = (
        consensus_findings,
        item_findings,
        leaderboard_findings,
        outlier_findings,
        camp_findings,
        lambda _: {"column_order": column_order_findings(analysis)},
        lambda _: {"comparison": group_findings(analysis)},
        covariate_findings,
        lambda _: {"raters": rater_findings(analysis)},
        lambda _: {"favoured_side": favoured_side(analysis)},
        design_findings,
        _source,
    )
    found: Findings = {}
    with progress(analysis.settings.verbose, "Analysing", len(steps)) as advance:
        for step in steps:
            found |= step(analysis)
            advance(1)
    limits = [
        {"kind": "limited", "line": None, "message": text}
        for text in dict.fromkeys(analysis.limits)
    ]
    return {**found, "notes": [*map(dict, analysis.survey.notes), *limits]}


def _source(analysis: Analysis) -> Findings:
    survey, settings = analysis.survey, analysis.settings
    return {
        "file": survey.file,
        "question": survey.question,
        "layout": survey.layout,
        "may_be_ballots": survey.may_be_ballots,
        "reading": {
            "id": survey.ids[0],
            "line": int(survey.lines[0]),
            "ordering": row_ordering(analysis, 0),
            "options": survey.options,
        },
        "items": survey.items.tolist(),
        "n_rankings": survey.count(),
        "n_partial": survey.count(survey.lengths < len(survey.items)),
        "n_dropped": survey.n_dropped,
        "metric": settings.metric.name,
        "trim": settings.trim,
        "ties": settings.ties,
        "unranked": settings.unranked,
        "aggregator": settings.aggregator,
    }
