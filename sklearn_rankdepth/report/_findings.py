"""The analysis as plain data: what `to_dict` returns, and what the text and the page say.

The keys are public. Add to them freely, but never rename one or change its meaning.
"""

from typing import Any

import numpy as np
from scipy import sparse

from .._backend import are_counts, isin_rows, summarise
from .._outliers import excess_in_column_order
from .._raters import slot_bias
from .._typing import Array
from ..consensus._agreement import concordance_pvalue, item_statistics
from ..consensus._majorities import (
    LEVEL,
    Majority,
    defied,
    head_to_head_winner,
    majority,
    overruled,
)
from ..io._text import tied_groups, with_flags
from ..metrics import paired_distances
from ..models import Mallows
from ._analysis import Analysis
from ._input import traits_of

Findings = dict[str, Any]

_N_LEAST_DEEP = 5
_N_REASONS = 3
_N_PAIRS = 20
_N_IDS = 100


def findings(analysis: Analysis) -> Findings:
    """All but the warnings, which are worded from the rest."""
    found = {
        **_consensus(analysis),
        **_item_statistics(analysis),
        **_leaderboard(analysis),
        **_outliers(analysis),
        **_opinion(analysis),
        "column_order": _column_order(analysis),
        "comparison": _comparison(analysis),
        "raters": rater_findings(analysis),
        **_source(analysis),
    }
    notes = [{**note, "message": with_flags(note["message"])} for note in analysis.survey.notes]
    limits = [
        {"kind": "limited", "line": None, "message": text}
        for text in dict.fromkeys(analysis.limits)
    ]
    return {**found, "notes": notes + limits}


def _row_ordering(analysis: Analysis, row: int) -> list[list[str]]:
    survey = analysis.survey
    return [survey.items[group].tolist() for group in tied_groups(survey.row(row))]


def _majority(analysis: Analysis, majority: Majority) -> Findings:
    items, number = analysis.survey.items, int if analysis.everyone.whole else float
    return {
        "prefers": items[majority.winner],
        "to": items[majority.loser],
        "n_for": number(majority.n_for),
        "n_against": number(majority.n_against),
    }


def _consensus(analysis: Analysis) -> Findings:
    consensus, everyone, items = analysis.consensus, analysis.everyone, analysis.survey.items
    ranks, untrimmed = consensus.median_, analysis.untrimmed.median_
    winner, groups = head_to_head_winner(everyone), analysis.item_groups
    defeats = overruled(everyone, ranks, untrimmed)
    if winner is not None and ranks[winner] > 1:
        over_leader = majority(everyone, winner, int(ranks.argmin()))
        defeats = list(dict.fromkeys([over_leader, *defeats]))
    return {
        "consensus": analysis.ordering(ranks),
        "optimal": consensus.optimal_,
        "unique": consensus.unique_,
        "agreement": analysis.agreement,
        "consensus_depth": float(analysis.detector.score_samples(ranks[None])[0]),
        "margin_of_victory": _margin(analysis),
        "intervals": _intervals(analysis),
        "interval_method": None if analysis.intervals is None else analysis.intervals.method,
        "untrimmed_consensus": analysis.ordering(untrimmed),
        "n_trimmed": analysis.survey.count(~consensus.support_),
        "head_to_head_winner": None if winner is None else items[winner],
        "overruled": [_majority(analysis, one) for one in defeats],
        "separate_groups": _separate_groups(items, groups) if groups.any() else None,
    }


def _separate_groups(items: Array, groups: Array) -> list[list[str]]:
    by_group = items[np.argsort(groups, kind="stable")]
    return [names.tolist() for names in np.split(by_group, np.bincount(groups).cumsum()[:-1])]


def _margin(analysis: Analysis) -> Findings | None:
    if analysis.margin is None:
        return None
    (rival, n_rankings), items = analysis.margin, analysis.survey.items
    winner = analysis.consensus.median_.argmin()
    return {"winner": items[winner], "rival": items[rival], "n_rankings": n_rankings}


def _intervals(analysis: Analysis) -> list[Findings] | None:
    if (found := analysis.intervals) is None:
        return None
    columns = {"item": found.items, "low": found.low, "high": found.high, "tier": found.tiers}
    rows = zip(
        *(values[np.argsort(found.ranks)].tolist() for values in columns.values()), strict=True
    )
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _item_statistics(analysis: Analysis) -> Findings:
    survey = analysis.survey
    found, concordance = item_statistics(analysis.sample, analysis.settings.unranked), None
    if found.concordance is not None:
        # Friedman's test needs rankings that are independent, and count equally.
        testable = are_counts(survey.weights) and analysis.raters is None
        pvalue = concordance_pvalue(analysis.sample, found.concordance) if testable else None
        concordance = {"w": float(found.concordance), "pvalue": pvalue}
    return {
        "item_statistics": [
            {
                "item": survey.items[item],
                "n_ranked": int(found.n_ranked[item]),
                "mean_rank": finite(found.mean_rank[item]),
                "first_share": finite(found.first_share[item]),
            }
            for item in np.argsort(analysis.consensus.median_)
        ],
        "concordance": concordance,
    }


def _leaderboard(analysis: Analysis) -> Findings:
    items, order = analysis.survey.items, np.argsort(analysis.consensus.median_)
    found: Findings = dict.fromkeys(["strengths", "not_told_apart", "other_reading"])
    if (fit := analysis.strengths) is not None:
        found["strengths"] = [
            {
                "item": items[item],
                "score": float(fit.scores[item]),
                "low": None if fit.low is None else finite(fit.low[item]),
                "high": None if fit.high is None else finite(fit.high[item]),
            }
            for item in order
        ]
    is_board = fit is not None or traits_of(analysis.survey.layout).scores
    if is_board and analysis.intervals is not None:
        ahead = analysis.intervals.ahead(simultaneous=False)[np.ix_(order, order)]
        close = ~(ahead | ahead.T | np.eye(len(order), dtype=bool))
        found["not_told_apart"] = [
            {"item": item, "places": (np.flatnonzero(others) + 1).tolist()}
            for item, others in zip(items[order], close, strict=True)
        ]
    if (other := analysis.other_reading) is not None:
        found["other_reading"] = {
            "unranked": other.unranked,
            "consensus": analysis.ordering(other.median_),
        }
    return found


def _outliers(analysis: Analysis) -> Findings:
    return {
        "outlier_threshold": analysis.detector.offset_,
        "n_outliers": analysis.survey.count(analysis.outliers),
        "least_deep": _least_deep(analysis),
        "panel": panel_findings(analysis),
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
                "ordering": _row_ordering(analysis, row),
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
    ranking, consensus = analysis.survey.row(row), analysis.consensus.median_
    reasons = []
    for defeat in defied(analysis.everyone, ranking, consensus, _N_REASONS):
        pair = _majority(analysis, defeat)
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


def _opinion(analysis: Analysis) -> Findings:
    if analysis.second_opinion is None:
        return dict.fromkeys(["second_opinion", "split", "camps"])
    robust, opinion = analysis.second_opinion
    items, split = analysis.survey.items, None
    if opinion.split is not None:
        sides = zip(opinion.split.sides, opinion.split.prefer_first, strict=True)
        split = {
            "bloc": bool(opinion.split.bloc),
            "prefers": items[opinion.split.pair[0]],
            "to": items[opinion.split.pair[1]],
            "sides": [
                {
                    "share": float(side.share),
                    "consensus": analysis.ordering(side.median),
                    "share_preferring": float(share),
                }
                for side, share in sides
            ],
        }
    largest = opinion.camps[0].median
    return {
        "second_opinion": {
            "consensus": analysis.ordering(robust.median_),
            "n_trimmed": analysis.survey.count(~robust.support_),
            "blocs": [
                {
                    "share": float(bloc.share),
                    "kind": bloc.kind,
                    "item": None if bloc.item is None else items[bloc.item],
                    "consensus": analysis.ordering(bloc.median),
                }
                for bloc in robust.blocs_
            ],
        },
        "split": split,
        "camps": [
            {
                "share": float(camp.share),
                "consensus": analysis.ordering(camp.median),
                "agreement": float(Mallows(camp.median, camp.phi).depth(camp.median)[0]),
                "distance_from_largest": float(
                    paired_distances(camp.median, largest, normalize=True)
                ),
            }
            for camp in opinion.camps
        ],
    }


def _column_order(analysis: Analysis) -> Findings | None:
    survey = analysis.survey
    if not traits_of(survey.layout).listed or sparse.issparse(survey.X):
        return None
    if (excess := excess_in_column_order(survey.X, survey.voters)) is None:
        return None
    others = survey.weights * (np.arange(1, len(survey.items) + 1) != survey.X).any(axis=1)
    without = analysis.ordering(analysis.median(others).median_) if others.any() else None
    return {"n_rankings": excess.n_rankings, "pvalue": excess.pvalue, "consensus_without": without}


def _comparison(analysis: Analysis) -> Findings | None:
    test, survey = analysis.test, analysis.survey
    if test is None or analysis.groups is None:
        return None
    members = [analysis.groups.values == name for name in test.classes_]
    return {
        "column": analysis.groups.column,
        "pvalue": test.pvalue_,
        "location_pvalue": test.location_pvalue_,
        "spread_pvalue": test.spread_pvalue_,
        "differs_in": list(test.differs_in()),
        "effect_size": test.effect_size_,
        "n_ungrouped": survey.count(analysis.groups.values == ""),
        "groups": [
            {
                "name": name,
                "n_rankings": survey.count(rows),
                "consensus": analysis.ordering(analysis.median(survey.weights * rows).median_),
                "dispersion": float(dispersion),
            }
            for name, rows, dispersion in zip(test.classes_, members, test.dispersion_, strict=True)
        ],
        "pairs": _differing_pairs(analysis, members),
    }


def _differing_pairs(analysis: Analysis, members: list[Array]) -> list[Findings]:
    survey, ranks, pairs = analysis.survey, analysis.consensus.median_, []
    for *pair, pvalue in analysis.differing_pairs[:_N_PAIRS]:
        first, second = sorted(pair, key=ranks.__getitem__)
        X = survey.X[:, [first, second]]
        by_group = [summarise(analysis.everyone.rule, X, survey.weights * rows) for rows in members]
        pairs.append(
            {
                "prefers": survey.items[first],
                "to": survey.items[second],
                "shares": [float(group.pairs.matrix()[0, 1]) for group in by_group],
                "pvalue": pvalue,
            }
        )
    return pairs


def _source(analysis: Analysis) -> Findings:
    survey, settings = analysis.survey, analysis.settings
    return {
        "file": survey.file,
        "question": survey.question,
        "layout": survey.layout,
        "reading": {
            "id": survey.ids[0],
            "line": int(survey.lines[0]),
            "ordering": _row_ordering(analysis, 0),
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
    if survey.slots is None or names is None or analysis.raters is None:
        return {"panel_lean": None, "slot_bias": None}
    found = slot_bias(
        survey.X,
        analysis.raters.values,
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
