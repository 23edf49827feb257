"""The findings on the rankings and the raters that stand out."""

from typing import Any

import numpy as np
from scipy import sparse

from ..._backend import isin_rows
from ..._outliers import excess_in_column_order
from ..._raters import slot_bias
from ...consensus._majorities import defied
from .._analysis import Analysis
from .._input import traits_of
from ._values import Findings, finite, of_majority, row_ordering

_N_LEAST_DEEP = 5
_N_REASONS = 3
_N_IDS = 100


def outlier_findings(analysis: Analysis) -> Findings:
    return {
        "outlier_threshold": analysis.detector.offset_,
        "n_outliers": analysis.survey.count(analysis.outliers),
        "least_deep": _least_deep(analysis),
        "panel": _panel(analysis),
    }


def _least_deep(analysis: Analysis) -> list[Findings]:
    """The least deep distinct rankings, outliers first, each with everyone who gave it."""
    survey, depth = analysis.survey, analysis.depth
    left = survey.weights > 0
    entries: list[Findings] = []
    while left.any() and len(entries) < _N_LEAST_DEEP:
        candidates = left & analysis.outliers if analysis.outliers[left].any() else left
        row = np.flatnonzero(candidates)[depth[candidates].argmin()]
        level = np.flatnonzero(left & (depth == depth[row]))
        same = level[isin_rows(survey.X[level], survey.X[[row]], "ignore")]
        left[same] = False
        entries.append(
            {
                "ordering": row_ordering(analysis, row),
                "depth": float(depth[row]),
                "outlier": bool(analysis.outliers[row]),
                "count": survey.count(same),
                "ids": survey.ids[same[:_N_IDS]].tolist(),
                "lines": survey.lines[same[:_N_IDS]].tolist(),
                "reasons": _reasons(analysis, row),
            }
        )
    return entries


def _reasons(analysis: Analysis, row: int) -> list[Findings]:
    """The pairs that a row orders against the largest majorities."""
    ranking, consensus = analysis.survey.row(row), analysis.ranks
    reasons = []
    for defeat in defied(analysis.everyone, ranking, consensus, _N_REASONS):
        pair = of_majority(analysis, defeat)
        reasons.append(
            {
                "prefers": pair["to"],
                "to": pair["prefers"],
                "n_for": pair["n_against"],
                "n_against": pair["n_for"],
                "share_against": defeat.share,
            }
        )
    return reasons


def _panel(analysis: Analysis) -> list[dict[str, Any]] | None:
    if (panel := analysis.panel) is None:
        return None
    survey = analysis.survey
    return [
        {
            "id": survey.ids[row],
            "line": int(survey.lines[row]),
            "count": survey.count([row]),
            "agreement": finite(panel.agreement[row]),
            "others_agreement": finite(panel.others_agreement[row]),
            "outlier": bool(panel.stands_out[row]),
        }
        for row in np.argsort(panel.agreement, kind="stable")
        if survey.weights[row] > 0
    ]


def column_order_findings(analysis: Analysis) -> Findings | None:
    survey = analysis.survey
    if not traits_of(survey.layout).listed or sparse.issparse(survey.X):
        return None
    if (excess := excess_in_column_order(survey.X, survey.voters)) is None:
        return None
    others = survey.weights * (np.arange(1, len(survey.items) + 1) != survey.X).any(axis=1)
    without = analysis.ordering(analysis.ranks_under(others)) if others.any() else None
    return {"n_rankings": excess.n_rankings, "pvalue": excess.pvalue, "consensus_without": without}


def rater_findings(analysis: Analysis) -> dict[str, Any] | None:
    result, raters, survey = analysis.rater_depth, analysis.raters, analysis.survey
    if result is None or raters is None:
        return None
    codes = raters.codes
    n_rankings = np.bincount(codes, survey.voters)
    agreement, without = analysis.agreement_of_two, None
    if result.unreliable.any():
        ranks = analysis.ranks_under(survey.weights * ~result.unreliable[codes])
        without = analysis.ordering(ranks)
    return {
        "column": raters.column,
        "n_raters": len(result.raters),
        "n_unreliable": int(result.unreliable.sum()),
        "typical_depth": finite(result.typical_depth),
        "raters": [
            {
                "name": result.raters[rater],
                "n_rankings": int(n_rankings[rater]),
                "depth": finite(result.depth[rater]),
                "standard_error": finite(result.standard_error[rater]),
                "pvalue": float(result.pvalue[rater]),
                "unreliable": bool(result.unreliable[rater]),
                "contrary": bool(result.contrary[rater]),
            }
            for rater in np.argsort(result.depth, kind="stable")
        ],
        "consensus_without": without,
        "agreement": agreement and agreement._asdict(),
        "panel_lean": favoured_side(analysis),
        "slot_bias": _slot_bias(analysis),
        "self_preference": _self_preference(analysis),
    }


def _self_preference(analysis: Analysis) -> dict[str, Any] | None:
    if analysis.self_votes is None:
        return None
    found, ranks = analysis.self_votes
    return {
        "raters": [one._asdict() | {"item": analysis.survey.items[one.item]} for one in found],
        "consensus_without": analysis.ordering(ranks),
    }


def favoured_side(analysis: Analysis) -> Findings | None:
    found, names = analysis.favoured_slot, analysis.survey.slot_names
    if found is None or names is None:
        return None
    return found._asdict() | {"slot": names[found.slot]}


def _slot_bias(analysis: Analysis) -> list[Findings] | None:
    survey, names = analysis.survey, analysis.survey.slot_names
    if survey.slots is None or names is None or analysis.raters is None:
        return None
    found = slot_bias(
        survey.X,
        analysis.raters.values,
        survey.slots,
        unranked=analysis.settings.unranked,
        sample_weight=survey.weights,
    )
    biased = [rater for rater in np.argsort(found.pvalue, kind="stable") if found.biased[rater]]
    return [
        {
            "name": found.raters[rater],
            "slot": names[found.slot[rater]],
            "lean": float(found.lean[rater]),
        }
        for rater in biased
    ]
