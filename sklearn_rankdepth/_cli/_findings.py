"""The analysis as plain data: what `--json` prints, and what the text and the page say.

The keys are public. Add to them freely, but never rename one or change its meaning.
"""

from pathlib import Path
from typing import Any

import numpy as np

from .._parsing.assemble import tied_groups
from .._parsing.messages import with_flags
from .._typing import Array
from ..metrics import paired_distances
from ..models import Mallows
from ._analysis import Analysis

Findings = dict[str, Any]

_N_LEAST_DEEP = 5
_N_REASONS = 3
_N_PAIRS = 20
_N_IDS = 100
# A camp is worth a warning from this share up: as a split if it reverses this share of the
# largest camp's pairs, or as a bloc if its members stray this many times less than that camp's.
_NOTABLE_SHARE = 0.15
_BLOC_SHARE = 0.08
_SPLIT_DISTANCE = 1 / 3
_BLOC_TIGHTNESS = 4
_BLOC_AGREEMENT = 0.93
_LEAST_AGREEMENT = 0.6


def findings(analysis: Analysis) -> Findings:
    survey, args, trimmed = analysis.survey, analysis.args, analysis.trimmed
    names = np.array(survey.feature_names, dtype=object)
    camps = _camps(analysis, names)
    as_row = trimmed.median_[None]
    return {
        "consensus": names[trimmed.ordering_].tolist(),
        "optimal": trimmed.optimal_,
        "unique": trimmed.unique_,
        "agreement": float(analysis.kendall.score_samples(as_row)[0]),
        "consensus_depth": float(analysis.detector.score_samples(as_row)[0]),
        "intervals": _intervals(analysis, names),
        "untrimmed_consensus": names[analysis.untrimmed.ordering_].tolist(),
        "n_trimmed": analysis.count(~trimmed.support_),
        "outlier_threshold": analysis.detector.offset_,
        "n_outliers": analysis.count(analysis.depth < analysis.detector.offset_),
        "least_deep": _least_deep(analysis, names),
        "camps": camps,
        "comparison": _comparison(analysis, names),
        "warnings": analysis.warnings + _camp_warnings(camps or []),
        "file": Path(args.file).name,
        "question": survey.question,
        "layout": survey.layout,
        "items": names.tolist(),
        "n_rankings": analysis.n_rankings,
        "n_partial": analysis.count(np.isnan(survey.data).any(axis=1)),
        "n_dropped": survey.n_dropped,
        "metric": args.metric,
        "trim": args.trim,
        "unranked": args.unranked,
        "notes": [{**note, "message": with_flags(note["message"])} for note in survey.notes]
        + [{"kind": "limited", "line": None, "message": text} for text in analysis.skipped],
    }


def _intervals(analysis: Analysis, names: Array) -> list[Findings] | None:
    if (found := analysis.intervals) is None:
        return None
    return [
        {"item": names[item], "low": int(found.low[item]), "high": int(found.high[item])}
        for item in analysis.trimmed.ordering_
    ]


def _least_deep(analysis: Analysis, names: Array) -> list[Findings]:
    """The least deep distinct rankings, each with everyone who gave it."""
    survey, depth = analysis.survey, analysis.depth
    left = np.ones(len(depth), dtype=bool)
    entries: list[Findings] = []
    while left.any() and len(entries) < _N_LEAST_DEEP:
        row = np.flatnonzero(left)[depth[left].argmin()]
        ranking, same = survey.data[row], depth == depth[row]
        same[same] = (np.nan_to_num(survey.data[same]) == np.nan_to_num(ranking)).all(axis=1)
        left &= ~same
        entries.append(
            {
                "ordering": [names[group].tolist() for group in tied_groups(ranking)],
                "depth": float(depth[row]),
                "outlier": bool(depth[row] < analysis.detector.offset_),
                "count": analysis.count(same),
                "ids": survey.ids[same][:_N_IDS].tolist(),
                "lines": survey.lines[same][:_N_IDS].tolist(),
                "reasons": _reasons(analysis, ranking, names),
            }
        )
    return entries


def _reasons(analysis: Analysis, ranking: Array, names: Array) -> list[Findings]:
    """The pairs that a ranking strictly orders against the most people."""
    explained = analysis.kendall.explain(ranking)
    place, shares = np.nan_to_num(ranking, nan=np.inf), analysis.kendall.pairwise_matrix_
    return [
        {"prefers": names[i], "to": names[j], "share_against": float(shares[j, i])}
        for i, j, _ in explained.top_pairs(min(len(names) ** 2, 1000))
        if place[i] < place[j] and shares[j, i] > 0.5
    ][:_N_REASONS]


def _camps(analysis: Analysis, names: Array) -> list[Findings] | None:
    if (mixture := analysis.mixture) is None:
        return None
    distances = paired_distances(mixture.centers_, mixture.centers_[0], normalize=True)
    return [
        {
            "share": float(share),
            "consensus": names[np.argsort(center)].tolist(),
            "agreement": float(Mallows(center, phi).depth(center)[0]),
            "distance_from_largest": float(distance),
        }
        for share, center, phi, distance in zip(
            mixture.weights_, mixture.centers_, mixture.phis_, distances, strict=True
        )
    ]


def _camp_warnings(camps: list[Findings]) -> list[str]:
    blocs, rivals = [], []
    for number, camp in enumerate(camps[1:], start=2):
        share, distance = camp["share"], camp["distance_from_largest"]
        loosest = max(1 - other["agreement"] for other in camps[: number - 1])
        tight = camp["agreement"] >= max(1 - loosest / _BLOC_TIGHTNESS, _BLOC_AGREEMENT)
        opposed = distance >= _SPLIT_DISTANCE and camp["agreement"] >= _LEAST_AGREEMENT
        name = f"camp {number} ({share:.0%} of the rankings)"
        if tight and share >= _BLOC_SHARE and distance > 0:
            blocs.append(name)
        elif opposed and share >= _NOTABLE_SHARE:
            rivals.append(f"{name} reverses {distance:.0%}")
    bloc = (
        f"A tight bloc answers almost identically: {' and '.join(blocs)}. A bloc can pull the "
        "consensus its way, and trimming may not remove it. Compare the consensus with the "
        "order of the largest camp."
    )
    split = (
        f"Opinion is split: of the largest camp's pairs of items, {', and '.join(rivals)}. One "
        "consensus may speak for only one side, or for neither."
    )
    return [bloc] * bool(blocs) + [split] * bool(rivals)


def _comparison(analysis: Analysis, names: Array) -> Findings | None:
    test, groups = analysis.test, analysis.groups
    if test is None or groups is None:
        return None
    members = zip(test.classes_, analysis.group_medians, test.dispersion_, strict=True)
    return {
        "column": analysis.group_column,
        "pvalue": test.pvalue_,
        "location_pvalue": test.location_pvalue_,
        "spread_pvalue": test.spread_pvalue_,
        "differs_in": list(test.differs_in()),
        "effect_size": test.effect_size_,
        "n_ungrouped": analysis.count(groups == ""),
        "groups": [
            {
                "name": name,
                "n_rankings": analysis.count(groups == name),
                "consensus": names[median.ordering_].tolist(),
                "dispersion": float(dispersion),
            }
            for name, median, dispersion in members
        ],
        "pairs": [
            {
                "prefers": names[i],
                "to": names[j],
                "shares": test.pairwise_matrices_[:, i, j].tolist(),
                "pvalue": pvalue,
            }
            for *pair, pvalue in test.differing_pairs()[:_N_PAIRS]
            for i, j in [sorted(pair, key=analysis.trimmed.median_.__getitem__)]
        ],
    }
