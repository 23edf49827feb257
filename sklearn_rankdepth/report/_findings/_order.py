"""The findings on the consensus, and on each item's place in it."""

import numpy as np

from ..._backend import TOLERANCE, are_counts
from ..._typing import Array
from ...consensus._agreement import concordance_pvalue, item_statistics
from ...consensus._connectivity import hardly_share_items
from ...consensus._majorities import MOST_ITEMS, head_to_head_winner, majority, overruled
from .._analysis import LEAST_VOTERS, Analysis
from .._input import traits_of
from ._values import Findings, finite, of_majority


def consensus_findings(analysis: Analysis) -> Findings:
    consensus, everyone, items = analysis.consensus, analysis.everyone, analysis.survey.items
    ranks, untrimmed = analysis.ranks, analysis.untrimmed
    winner, groups = head_to_head_winner(everyone), analysis.item_groups
    defeats = overruled(everyone, ranks, untrimmed)
    if winner is not None and ranks[winner] > 1 and not analysis.features:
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
        "n_trimmed": analysis.survey.count(~analysis.kept),
        "head_to_head_winner": None if winner is None else items[winner],
        "overruled": [of_majority(analysis, one) for one in defeats],
        "separate_groups": _separate_groups(items, groups) if groups.any() else None,
        "lists_share_few_items": _share_few_items(analysis),
    }


def _share_few_items(analysis: Analysis) -> bool:
    """Battles and single picks are no lists, and one list shares nothing with another."""
    survey = analysis.survey
    are_lists = 2 < survey.lengths.max() < len(survey.items) and survey.count() > 1
    return bool(are_lists) and hardly_share_items(survey.X, survey.voters)


def _separate_groups(items: Array, groups: Array) -> list[list[str]]:
    by_group = items[np.argsort(groups, kind="stable")]
    return [names.tolist() for names in np.split(by_group, np.bincount(groups).cumsum()[:-1])]


def _margin(analysis: Analysis) -> Findings | None:
    if analysis.margin is None:
        return None
    (rival, n_rankings), items = analysis.margin, analysis.survey.items
    winner = analysis.ranks.argmin()
    return {
        "winner": items[winner],
        "rival": items[rival],
        "n_rankings": n_rankings,
        "head_to_head": of_majority(analysis, majority(analysis.everyone, rival, int(winner))),
    }


def _intervals(analysis: Analysis) -> list[Findings] | None:
    if (found := analysis.intervals) is None:
        return None
    columns = {"item": found.items, "low": found.low, "high": found.high, "tier": found.tiers}
    rows = zip(
        *(values[np.argsort(found.ranks)].tolist() for values in columns.values()), strict=True
    )
    return [dict(zip(columns, row, strict=True)) for row in rows]


def item_findings(analysis: Analysis) -> Findings:
    survey = analysis.survey
    found, concordance = item_statistics(analysis.sample, analysis.settings.unranked), None
    if found.concordance is not None:
        # Friedman's test needs rankings that are independent, and count equally.
        testable = are_counts(survey.weights) and not (analysis.raters or analysis.tasks)
        pvalue = concordance_pvalue(analysis.sample, found.concordance) if testable else None
        concordance = {"w": float(found.concordance), "pvalue": pvalue}
    order = np.argsort(analysis.ranks)
    level = _level_with_previous(analysis, order, found.mean_rank)
    least = min(LEAST_VOTERS, survey.count()) if analysis.settings.unranked == "ignore" else 0
    seldom = found.n_ranked < least
    return {
        "item_statistics": [
            {
                "item": survey.items[item],
                "n_ranked": int(found.n_ranked[item]),
                "mean_rank": finite(found.mean_rank[item]),
                "first_share": finite(found.first_share[item]),
                "level_with_previous": bool(is_level),
                "seldom_seen": bool(seldom[item]),
            }
            for item, is_level in zip(order, level, strict=True)
        ],
        "concordance": concordance,
    }


def _level_with_previous(analysis: Analysis, order: Array, mean_ranks: Array) -> Array:
    """Which items are exactly level with the one above, in what the order rests on."""
    level, settings = np.zeros(len(order), dtype=bool), analysis.settings
    if analysis.strengths is not None:
        level[1:] = np.diff(analysis.strengths.scores[order]) == 0
    elif not analysis.kept.all():
        pass  # The figures at hand count everyone.
    elif settings.aggregator == "borda" and settings.unranked != "ignore":
        level[1:] = np.abs(np.diff(mean_ranks[order])) < TOLERANCE
    elif settings.aggregator == "exact" and settings.metric.sums_over == "pairs":
        pairs = analysis.everyone.among(order[:MOST_ITEMS])
        tied, start = (pairs.margins() == 0) & (pairs.seen > 0), 0
        for place in range(1, len(tied)):  # A tie with one neighbour is none with the next.
            level[place] = tied[place, start:place].all()
            start = start if level[place] else place
    level[1:] &= np.diff(analysis.item_groups[order]) == 0
    return level


def leaderboard_findings(analysis: Analysis) -> Findings:
    items, order = analysis.survey.items, np.argsort(analysis.ranks)
    found: Findings = dict.fromkeys(["strengths", "not_told_apart", "other_reading", "features"])
    if analysis.features and (fit := analysis.strengths) is not None and fit.effects:
        found["features"] = {
            "effects": [
                {"name": name, "columns": analysis.features.columns.get(name), **effect._asdict()}
                for name, effect in fit.effects.items()
            ],
            "consensus_without": analysis.ordering(analysis.consensus.median_),
        }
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
            "unranked": other[0],
            "consensus": analysis.ordering(other[1]),
        }
    return found
