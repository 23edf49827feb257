"""The findings on who differs from whom: camps, groups, covariates and the unused columns."""

from ..._backend import summarise
from ..._typing import Array
from ...consensus._majorities import LEVEL
from ...metrics import paired_distances
from ...models import Mallows
from .._analysis import SIDE_EFFORT, Analysis
from .._columns import label_of
from ._values import Findings

_N_PAIRS = 20


def camp_findings(analysis: Analysis) -> Findings:
    if analysis.second_opinion is None:
        return dict.fromkeys(["second_opinion", "split", "camps"])
    ranks, n_trimmed, blocs, opinion = analysis.second_opinion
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
            "consensus": analysis.ordering(ranks),
            "n_trimmed": n_trimmed,
            "blocs": [
                {
                    "share": float(bloc.share),
                    "kind": bloc.kind,
                    "item": None if bloc.item is None else items[bloc.item],
                    "consensus": analysis.ordering(bloc.median),
                }
                for bloc in blocs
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


def group_findings(analysis: Analysis) -> Findings | None:
    test, survey = analysis.test, analysis.survey
    if test is None or analysis.groups is None:
        return None
    members = [analysis.groups.values == name for name in test.classes_]
    # However many the groups, their medians share the work that two would get.
    effort = 2 * SIDE_EFFORT / len(members)
    return {
        "column": analysis.groups.column,
        "pvalue": test.pvalue_,
        "location_pvalue": test.location_pvalue_,
        "spread_pvalue": test.spread_pvalue_,
        "differs_in": list(test.differs_in()),
        "effect_size": test.effect_size_,
        "allows_for": analysis.group_clusters and analysis.group_clusters.column,
        "n_ungrouped": survey.count(analysis.groups.values == ""),
        "groups": [
            {
                "name": name,
                "n_rankings": survey.count(rows),
                "consensus": analysis.ordering(
                    analysis.ranks_under(survey.weights * rows, effort=effort)
                ),
                "dispersion": float(dispersion),
            }
            for name, rows, dispersion in zip(test.classes_, members, test.dispersion_, strict=True)
        ],
        "pairs": _differing_pairs(analysis, members),
    }


def _differing_pairs(analysis: Analysis, members: list[Array]) -> list[Findings]:
    survey, ranks, pairs = analysis.survey, analysis.ranks, []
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


def covariate_findings(analysis: Analysis) -> Findings:
    if (result := analysis.dependence) is None:
        return {"covariates": None, "n_without_covariates": None}
    moves, clusters = result.moves(LEVEL), analysis.covariate_clusters
    entries: list[Findings] = [
        {
            "name": str(column.name),
            "pvalue": float(pvalue),
            "effect_size": float(effect_size),
            "kind": column.kind,
            "allows_for": clusters and clusters.column,
            "moves": [
                {
                    "item": move.item,
                    "category": None if move.category is None else label_of(move.category),
                    "rise": move.rise,
                    "pvalue": move.pvalue,
                }
                for move in moves
                if move.covariate == column.name
            ],
        }
        for column, pvalue, effect_size in zip(
            analysis.covariates, result.pvalues, result.effect_sizes, strict=True
        )
    ]
    entries.sort(key=lambda entry: (entry["pvalue"] > LEVEL, -entry["effect_size"]))
    return {"covariates": entries, "n_without_covariates": result.n_left_out}


def design_findings(analysis: Analysis) -> Findings:
    design = analysis.design
    return {
        "clusters": [
            {
                "kind": kind,
                "column": labels.column,
                "count": design.count(labels),
                "speak_for_others": design.sampled(labels) is not None,
            }
            for kind, labels in (("rater", design.raters), ("task", design.tasks))
            if labels
        ],
        "related_columns": [column._asdict() for column in analysis.related_columns],
    }
