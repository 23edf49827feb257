"""The table of the consensus, and the drawing of several orders side by side."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from ...consensus._majorities import LEVEL
from .._analysis import LEAST_VOTERS, N_RESAMPLES
from .._document import Block, Details, Figure, Orders, Paragraph, Places, Table
from .._findings import Findings
from .._wording import MOST_IN_ORDER, Wording, highest, movers, percent, pvalue, span

_NEARLY_ALL = 0.99
_METHODS = {
    "borda": "Items are ordered by mean rank (Borda).",
    "strength": "Items are ordered by strength (Bradley-Terry for battles, else Plackett-Luce), "
    "which allows for whom each item met and how often. An item that leads by 1 takes about 73% "
    "of the points, with a tie as half. The intervals of strengths are approximate.",
}
_PAIRS = (
    "Head to head, with everyone counted: the share that puts the item of the row above the item "
    "of the column. Ties count half for each. A grey pair was never compared."
)


def order(
    found: Findings, say: Wording, most_items: int, shares: Sequence[Sequence[float]] | None
) -> list[Block]:
    about = filter(None, [_method(found), _agreement(found), _second_opinion(found, say)])
    return [
        _table(found, say, most_items, shares),
        Paragraph(" ".join(_key(found, say, most_items, shares)), "quiet"),
        Details("How the order was found", [Paragraph(" ".join(about)), Figure("pairs", _PAIRS)]),
    ]


def _table(
    found: Findings, say: Wording, most_items: int, shares: Sequence[Sequence[float]] | None
) -> Table:
    statistics, intervals = found["item_statistics"][:most_items], found["intervals"]
    level = [one["level_with_previous"] for one in found["item_statistics"]] + [False]
    places = accumulate((0 if level[k] else k + 1 for k in range(len(statistics))), max)
    columns: dict[str, Sequence[str | Places]] = {
        "": [
            f"{place}{'=' if level[k] or level[k + 1] else '.'}" for k, place in enumerate(places)
        ],
        "Item": [say.item(one["item"]) + " †" * one["seldom_seen"] for one in statistics],
    }
    if intervals:
        columns["Tier"] = [str(one["tier"]) for one in intervals]
    if intervals or shares:
        level_of = {"tests": " (95%)", "bootstrap": " (approx.)", None: ""}
        ends: list[Any] = [(one["low"], one["high"]) for one in intervals or ()] or [None] * len(
            statistics
        )
        columns["Place" + level_of[found["interval_method"]]] = [
            Places(
                span(*end) if end else "",
                k + 1,
                end,
                len(found["items"]),
                shares[k] if shares else (),
            )
            for k, end in enumerate(ends[:most_items])
        ]
    main = len(columns)
    if strengths := found["strengths"]:
        columns["Strength" if strengths[0]["low"] is None else "Strength (95%)"] = [
            _strength(one) for one in strengths[:most_items]
        ]
    battles = found["layout"] == "battles"
    if any(one["n_ranked"] < _NEARLY_ALL * found["n_rankings"] for one in statistics):
        columns["Battles" if battles else "Ranked in"] = [f"{s['n_ranked']:,}" for s in statistics]
    firsts = [
        "" if one["first_share"] is None else percent(one["first_share"]) for one in statistics
    ]
    if not battles:
        ranks = [one["mean_rank"] for one in statistics]
        columns["Mean rank"] = ["" if rank is None else f"{rank:,.2f}" for rank in ranks]
    columns["Won" if battles else "First"] = firsts
    return Table(list(columns), list(zip(*columns.values(), strict=False)), list(columns)[main:-1])


def _strength(one: Findings) -> str:
    if one["low"] is None:
        return f"{one['score']:+.2f}"
    return f"{one['score']:+.2f} ({one['low']:+.2f} to {one['high']:+.2f})"


def _key(
    found: Findings, say: Wording, most_items: int, shares: Sequence[Sequence[float]] | None
) -> list[str]:
    shown, n_items, sentences = found["item_statistics"][:most_items], len(found["items"]), []
    if n_items > most_items:
        sentences.append(
            f"These are the first {most_items} of {n_items:,} items; {say.json} lists all."
        )
    if found["intervals"]:
        sentences.append(
            "Tier 1 holds the items that no other is clearly ahead of, tier 2 the same among the "
            "rest, and so on. Place is the range that the data leaves open."
        )
    if found["interval_method"] == "bootstrap":
        sentences.append(f"It comes from {N_RESAMPLES} resamples, and is approximate.")
    if found["layout"] == "battles":
        sentences.append("A tie is half a win.")
    if shares:
        sentences.append("The grey bars show where the rankings put the item, first to last.")
    if any(one["level_with_previous"] for one in shown):
        sentences.append("= is exactly level with a neighbour.")
    if any(one["seldom_seen"] for one in shown):
        sentences.append(f"† is in fewer than {LEAST_VOTERS} rankings, too few to place it.")
    return sentences


def _method(found: Findings) -> str:
    if found["aggregator"] in _METHODS:
        return _METHODS[found["aggregator"]]
    whom = "the rankings that were kept" if found["n_trimmed"] else "all the rankings"
    if not found["optimal"]:
        return f"This is the closest order to {whom} that a limited search found."
    equal = ", though at least one other is as close" if found["unique"] is False else ""
    return f"No order is closer to {whom}{equal}."


def _agreement(found: Findings) -> str:
    pairs = "the pairs that it orders" if found["ties"] == "ignore" else "the pairs of items"
    text = (
        f"On average a ranking agrees with this order on {percent(found['agreement'])} of {pairs}."
    )
    if not (concordance := found["concordance"]):
        return text
    measure = f"Kendall's W, from 0 for no agreement to 1 for full, is {concordance['w']:.2f}"
    if concordance["pvalue"] is None:
        return f"{text} {measure}."
    verdict = "more" if concordance["pvalue"] <= LEVEL else "not clearly more"
    return (
        f"{text} {measure}, which is {verdict} than chance gives ({pvalue(concordance['pvalue'])})."
    )


def _second_opinion(found: Findings, say: Wording) -> str:
    """What the search for blocs found, where that earns no section of its own."""
    if not (second := found["second_opinion"]) or found["trim"] == "auto" or found["split"]:
        return ""
    if not second["blocs"]:
        return "No bloc was found, though one that blends in with the rest would not be seen."
    if second["consensus"] != found["untrimmed_consensus"]:
        return ""
    share = percent(second["n_trimmed"] / found["n_rankings"])
    return (
        f"The order is the same without the {share} that stand apart ({say.options(trim='auto')})."
    )


def side_by_side(say: Wording, orders: Sequence[tuple[str, Sequence[str]]]) -> list[Block]:
    """Headed orders, of the items that come highest in any of them."""
    places = [{name: k for k, name in enumerate(names, start=1)} for _, names in orders]
    among = highest([names for _, names in orders])
    moved = {name for names in among[1:] for name in movers(among[0], names)}
    drawing = Orders(
        [heading for heading, _ in orders],
        [say.item(name) for name in among[0]],
        [[one[name] for one in places] for name in among[0]],
        [name in moved for name in among[0]],
    )
    note = f"These are the {MOST_IN_ORDER} items that come highest in any of the orders."
    return [drawing, Paragraph(note, "quiet")] if len(places[0]) > MOST_IN_ORDER else [drawing]
