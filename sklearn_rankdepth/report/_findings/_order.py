"""The findings on the consensus, and on each item's place in it."""

import re
from dataclasses import replace

import numpy as np

from ..._backend import TOLERANCE, Cells
from ..._typing import Array
from ...consensus._agreement import item_statistics
from ...consensus._majorities import MOST_ITEMS, head_to_head_winner, majority, overruled
from .._analysis import LEAST_VOTERS, Analysis
from .._input import traits_of
from ._values import Findings, finite, of_majority

_MOST_PLACES_LISTED = 10
_WRITE_IN = re.compile(r"^(?:others?|something else|write ?-?ins?)\W*(?:$|\(|please|specify)", re.I)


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
        "too_few_to_test": analysis.too_few_to_test,
        "any_ahead": analysis.any_ahead,
        "clear_winner": analysis.clear_winner,
        "interval_method": None if analysis.intervals is None else analysis.intervals.method,
        "untrimmed_consensus": analysis.ordering(untrimmed),
        "n_trimmed": analysis.survey.count(~analysis.kept),
        "head_to_head_winner": None if winner is None else items[winner],
        "overruled": [of_majority(analysis, one) for one in defeats],
        "separate_groups": _separate_groups(items, groups) if groups.any() else None,
        "lists_share_few_items": analysis.lists_share_few_items,
    }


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
    found, places = analysis.item_statistics, _places_taken(analysis)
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
                "mean_score": None
                if survey.mean_scores is None
                else finite(survey.mean_scores[item]),
                "places": None if places is None else places[item],
                "level_with_previous": bool(is_level),
                "seldom_seen": bool(seldom[item]),
            }
            for item, is_level in zip(order, level, strict=True)
        ],
        "concordance": _concordance(analysis),
    }


def _places_taken(analysis: Analysis) -> list[list[int]] | None:
    """Each item's places in a few rankings, best first. Tied items share the better place."""
    survey = analysis.survey
    if survey.count() > _MOST_PLACES_LISTED:
        return None
    rows = np.repeat(np.arange(len(survey.voters)), survey.voters.astype(np.intp))
    cells = Cells.of(survey.X[rows], "ignore")
    by_item = cells.with_values(cells.ranks - cells.tie_sizes() + 1).tocsc()
    return [sorted(places.tolist()) for places in np.split(by_item.data, by_item.indptr[1:-1])]


def _concordance(analysis: Analysis) -> Findings | None:
    if (w := analysis.item_statistics.concordance) is None:
        return None
    items, sample, without = analysis.survey.items, analysis.sample, None
    is_write_in = np.array([bool(_WRITE_IN.match(name)) for name in items])
    if is_write_in.sum() == 1 and len(items) > 2:
        rest = replace(sample, X=sample.X[:, np.flatnonzero(~is_write_in)])
        w_of_rest = item_statistics(rest, analysis.settings.unranked).concordance
        without = {"item": items[is_write_in.argmax()], "w": float(w_of_rest or 0)}
    return {"w": float(w), "pvalue": analysis.concordance_pvalue, "without_write_in": without}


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
        ahead[0, 1:] |= analysis.clear_winner is not None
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
