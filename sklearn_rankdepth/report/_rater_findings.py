"""The findings on raters, and on the members of a small panel."""

from typing import Any

import numpy as np

from .._raters import slot_bias
from ._analysis import Analysis
from ._majorities import LEVEL


def finite(value: float) -> float | None:
    """A number as JSON can hold it."""
    return float(value) if np.isfinite(value) else None


def panel_findings(analysis: Analysis) -> list[dict[str, Any]] | None:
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


def rater_findings(analysis: Analysis) -> dict[str, Any] | None:
    result, raters, survey = analysis.rater_depth, analysis.raters, analysis.survey
    if result is None or raters is None:
        return None
    codes = np.searchsorted(result.raters, raters.values)
    n_rankings = np.bincount(codes, survey.voters)
    without = None
    if result.unreliable.any():
        ranks = analysis.median(survey.weights * ~result.unreliable[codes]).median_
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
        **_slot_findings(analysis),
    }


def _slot_findings(analysis: Analysis) -> dict[str, Any]:
    survey, names = analysis.survey, analysis.survey.slot_names
    if survey.slots is None or names is None:
        return {"panel_lean": None, "slot_bias": None}
    found = slot_bias(
        survey.X,
        analysis.rater_labels,
        survey.slots,
        unranked=analysis.settings.unranked,
        sample_weight=survey.weights,
    )
    panel_lean = None
    if found.panel_pvalue <= LEVEL:
        slot = found.panel_lean.argmax()
        lean = float(found.panel_lean[slot])
        panel_lean = {"slot": names[slot], "lean": lean, "pvalue": found.panel_pvalue}
    biased = [rater for rater in np.argsort(found.pvalue, kind="stable") if found.biased[rater]]
    return {
        "panel_lean": panel_lean,
        "slot_bias": [
            {
                "name": found.raters[rater],
                "slot": names[found.slot[rater]],
                "lean": float(found.lean[rater]),
            }
            for rater in biased
        ],
    }
