"""The table of the consensus, and the drawing of several orders side by side."""

from collections.abc import Callable, Sequence
from math import floor, log10

import numpy as np

from ...consensus._majorities import LEVEL
from .._analysis import LEAST_VOTERS, N_RESAMPLES
from .._document import Block, Details, Figure, Listing, OrdersSideBySide, Paragraph, Places
from .._findings import Findings
from .._input import traits_of
from .._wording import MOST_IN_ORDER, Wording, highest, movers, percent, pvalue, span

_NEARLY_ALL = 0.99
# A write-in carries much of the agreement if less than this share is left without it.
_LEFT_WITHOUT_WRITE_IN = 2 / 3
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
    about = [
        _method(found),
        _agreement(found),
        write_in_note(found, say),
        _second_opinion(found, say),
    ]
    method = Paragraph(" ".join(filter(None, about)))
    return [
        _table(found, say, most_items, shares),
        Paragraph(" ".join(_key(found, say, most_items, shares)), "quiet"),
        Details("How the order was found", [method, Figure("pairs", _PAIRS)]),
    ]


def _table(
    found: Findings, say: Wording, most_items: int, shares: Sequence[Sequence[float]] | None
) -> Listing:
    statistics = found["item_statistics"][:most_items]
    columns: dict[str, Sequence[str | Places]] = {
        "": _numbers(found["item_statistics"])[:most_items],
        "Item": [say.item(one["item"]) + " †" * one["seldom_seen"] for one in statistics],
        **_place_columns(found, statistics, shares),
    }
    n_main = len(columns)
    if strengths := found["strengths"]:
        columns |= _strength_column(strengths[:most_items], found["too_few_to_test"])
    battles = traits_of(found["layout"]).battles
    if any(one["n_ranked"] < _NEARLY_ALL * found["n_rankings"] for one in statistics):
        columns["Battles" if battles else "Ranked in"] = [f"{s['n_ranked']:,}" for s in statistics]
    if not battles:
        columns["Mean rank"] = _cells(statistics, "mean_rank", "{:,.2f}".format)
    columns["Won" if battles else "First"] = _cells(statistics, "first_share", percent)
    if means := [one["mean_score"] for one in statistics if one["mean_score"] is not None]:
        # Three digits of the leader's.
        decimals = max(2 - floor(log10(abs(means[0]) or 1)), 0)
        columns["Mean score"] = _cells(statistics, "mean_score", f"{{:,.{decimals}f}}".format)
    rows = list(zip(*columns.values(), strict=True))
    return Listing(list(columns), rows, list(columns)[n_main:-1], _dividers(found, most_items))


def _cells(statistics: list[Findings], key: str, write: Callable[[float], str]) -> list[str]:
    return ["" if one[key] is None else write(one[key]) for one in statistics]


def _numbers(statistics: list[Findings]) -> list[str]:
    """Such as "1.", "2=", "2=" and "4."."""
    level = [one["level_with_previous"] for one in statistics] + [False]
    numbers, place = [], 1
    for k in range(len(statistics)):
        place = place if level[k] else k + 1
        numbers.append(f"{place}{'=' if level[k] or level[k + 1] else '.'}")
    return numbers


def _place_columns(
    found: Findings, statistics: list[Findings], shares: Sequence[Sequence[float]] | None
) -> dict[str, Sequence[str | Places]]:
    """Intervals that would all read "1 to 20" give way to the places that each item took."""
    columns: dict[str, Sequence[str | Places]] = {}
    n_items, heading = len(found["items"]), "Place"
    ends: list[tuple[int, int] | None] = [None] * len(statistics)
    if found["any_ahead"]:
        heading += " (95%)" if found["interval_method"] == "tests" else " (approx.)"
        ends = [(one["low"], one["high"]) for one in found["intervals"][: len(statistics)]]
    if found["any_ahead"] or shares:
        columns[heading] = [
            Places(span(*end) if end else "", k + 1, end, n_items, shares[k] if shares else ())
            for k, end in enumerate(ends)
        ]
    if _shows_places_taken(found):
        columns["Places taken"] = [", ".join(map(str, one["places"])) for one in statistics]
    return columns


def _shows_places_taken(found: Findings) -> bool:
    are_listed = found["item_statistics"][0]["places"] is not None
    return are_listed and not found["any_ahead"] and not traits_of(found["layout"]).battles


def _dividers(found: Findings, most_items: int) -> list[int]:
    """The numbers of items from the top that are all clearly ahead of all the rest."""
    if not found["any_ahead"]:
        return []
    low, high = (np.array([one[end] for one in found["intervals"]]) for end in ("low", "high"))
    worst_above = np.maximum.accumulate(high)
    best_below = np.minimum.accumulate(low[::-1])[::-1]
    n_shown = min(len(low), most_items)
    return [k for k in range(1, n_shown) if worst_above[k - 1] <= k < best_below[k]]


def _strength_column(strengths: list[Findings], too_few: bool) -> dict[str, Sequence[str | Places]]:
    if too_few or all(one["low"] is None and one["high"] is None for one in strengths):
        return {"Strength": [f"{one['score']:+.2f}" for one in strengths]}
    cells = [f"{one['score']:+.2f} ({_range(one['low'], one['high'])})" for one in strengths]
    return {"Strength (95%)": cells}


def _range(low: float | None, high: float | None) -> str:
    """An end that the data leaves open is None."""
    if low is None:
        return "any" if high is None else f"{high:+.2f} or less"
    return f"{low:+.2f} or more" if high is None else f"{low:+.2f} to {high:+.2f}"


def _key(
    found: Findings, say: Wording, most_items: int, shares: Sequence[Sequence[float]] | None
) -> list[str]:
    shown, n_items, sentences = found["item_statistics"][:most_items], len(found["items"]), []
    if n_items > most_items:
        sentences.append(
            f"These are the first {most_items} of {n_items:,} items; {say.json} lists all."
        )
    if found["any_ahead"]:
        sentences.append("Place is the range that the data leaves open.")
        if found["interval_method"] == "bootstrap":
            sentences.append(f"It comes from {N_RESAMPLES} resamples, and is approximate.")
        elif found["n_trimmed"]:
            sentences.append("It is for the rankings that were kept.")
    if _dividers(found, most_items):
        sentences.append("All the items above a line are clearly ahead of all those below it.")
    if _shows_places_taken(found):
        sentences.append("Places taken are the item's places in the rankings, best first.")
    if traits_of(found["layout"]).battles:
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


def write_in_note(found: Findings, say: Wording) -> str:
    """Nearly everyone puts "Other" last, which passes for agreement."""
    concordance = found["concordance"]
    without = concordance and concordance["without_write_in"]
    if not without or without["w"] > _LEFT_WITHOUT_WRITE_IN * concordance["w"]:
        return ""
    return (
        f"Much of the agreement is only on where to put “{say.item(without['item'])}”: Kendall's W "
        f"is {concordance['w']:.2f} with it, and {without['w']:.2f} without."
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
    drawing = OrdersSideBySide(
        [heading for heading, _ in orders],
        [say.item(name) for name in among[0]],
        [[one[name] for one in places] for name in among[0]],
        [name in moved for name in among[0]],
    )
    note = f"These are the {MOST_IN_ORDER} items that come highest in any of the orders."
    return [drawing, Paragraph(note, "quiet")] if len(places[0]) > MOST_IN_ORDER else [drawing]
