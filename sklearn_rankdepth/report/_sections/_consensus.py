"""The sections on the consensus, on trimming, and on blocs and camps."""

from ...consensus._majorities import LEVEL
from .._analysis import N_RESAMPLES
from .._findings import Findings
from .._rendering import Block, Entries, Figure, Paragraph, Table
from .._wording import Wording, counted, percent, pvalue, span

_MOST_BLOCS = 5
_NEARLY_ALL = 0.99
_METHODS = {
    "borda": "Items are ordered by mean rank (Borda).",
    "strength": "Items are ordered by strength (Bradley-Terry for battles, else Plackett-Luce), "
    "which allows for whom each item met and how often. An item that leads by 1 takes about 73% "
    "of the points, with a tie as half.",
}
_BLOCS = {
    "bloc": "form a tight bloc around this order",
    "camp": "hold an opinion of their own",
    "scattered": "answer almost at random",
    "promotes": "put {item} far higher than the rest do",
    "buries": "put {item} far lower than the rest do",
}
_INTERVALS = "A bar covers the places that the data leaves open for the item."
_PAIRS = (
    "Head to head, with everyone counted: the share that puts the item of the row above the item "
    "of the column. Ties count half for each. A grey pair was never compared."
)
_PATH = (
    "Trimming step by step. Left: how far the consensus is from its final form, and how many "
    "trios of items beat each other in a circle. Right: how typical the consensus is of those "
    "who remain, and how much they disagree."
)


def consensus(found: Findings, say: Wording, most_items: int) -> list[Block]:
    blocks: list[Block] = [Paragraph(text, "warning") for text in found["warnings"]]
    blocks.append(_table(found, say, most_items))
    if (n_items := len(found["items"])) > most_items:
        text = f"These are the first {most_items} of {n_items:,} items; --json lists all."
        blocks.append(Paragraph(text, "quiet"))
    paragraphs = (
        _margin(found, say),
        _method(found, say),
        _agreement(found),
        _places(found),
        _second_opinion(found),
    )
    blocks += [Paragraph(text) for text in paragraphs if text]
    return [*blocks, Figure("intervals", _INTERVALS), Figure("pairs", _PAIRS)]


def _table(found: Findings, say: Wording, most_items: int) -> Table:
    names = found["consensus"][:most_items]
    width = len(str(len(names)))
    columns = {"Item": [f"{k:>{width}}. {say.item(name)}" for k, name in enumerate(names, 1)]}
    if intervals := found["intervals"]:
        columns["Tier"] = [str(one["tier"]) for one in intervals]
        columns["Place (95%)" if found["interval_method"] == "tests" else "Place (approx.)"] = [
            span(one["low"], one["high"]) for one in intervals
        ]
    if strengths := found["strengths"]:
        columns["Strength" if strengths[0]["low"] is None else "Strength (95%)"] = [
            _strength(one) for one in strengths[:most_items]
        ]
    statistics = found["item_statistics"][:most_items]
    battles = found["layout"] == "battles"
    if any(one["n_ranked"] < _NEARLY_ALL * found["n_rankings"] for one in statistics):
        columns["Battles" if battles else "Ranked in"] = [f"{s['n_ranked']:,}" for s in statistics]
    shares = [one["first_share"] for one in statistics]
    shown = ["" if share is None else percent(share) for share in shares]
    if battles:
        columns["Won (tie ½)"] = shown
    else:
        ranks = [one["mean_rank"] for one in statistics]
        columns["Mean rank"] = ["" if rank is None else f"{rank:,.2f}" for rank in ranks]
        columns["First"] = shown
    return Table(list(columns), [list(row) for row in zip(*columns.values(), strict=False)])


def _strength(one: Findings) -> str:
    if one["low"] is None:
        return f"{one['score']:+.2f}"
    return f"{one['score']:+.2f} ({one['low']:+.2f} to {one['high']:+.2f})"


def _method(found: Findings, say: Wording) -> str:
    sentences = []
    if found["head_to_head_winner"] == found["consensus"][0]:
        caveat = found["n_partial"] and found["unranked"] == "last"
        sentences.append(
            f"{say.item(found['consensus'][0])} beats every other item head to head"
            f"{', with missing items counted as last' if caveat else ''}."
        )
    if found["aggregator"] in _METHODS:
        return " ".join([*sentences, _METHODS[found["aggregator"]]])
    whom = "the rankings that were kept" if found["n_trimmed"] else "all the rankings"
    if found["optimal"]:
        sentences.append(f"No order is closer to {whom}.")
    else:
        sentences.append(f"This is the closest order to {whom} that a limited search found.")
    if found["unique"] is False:
        sentences.append("It is not unique: at least one other order fits them equally well.")
    return " ".join(sentences)


def _margin(found: Findings, say: Wording) -> str:
    if not (margin := found["margin_of_victory"]):
        return ""
    winner, rival = say.item(margin["winner"]), say.item(margin["rival"])
    if not margin["n_rankings"]:
        return f"With everyone counted, {winner} has no lead over {rival}."
    return (
        f"The lead of {winner} rests on {margin['n_rankings']:,} of the "
        f"{counted(found['n_rankings'], 'ranking')}: without those, {rival} is level or ahead."
    )


def _places(found: Findings) -> str:
    if not found["intervals"]:
        return ""
    text = "No item is clearly ahead of those in tier 1, only those are of tier 2, and so on."
    if found["interval_method"] == "tests":
        return text
    return f"{text} The places come from {N_RESAMPLES} resamples, and are approximate."


def _agreement(found: Findings) -> str:
    pairs = "the pairs that it orders" if found["ties"] == "ignore" else "the pairs of items"
    text = (
        f"On average a ranking agrees with the consensus on {percent(found['agreement'])} of "
        f"{pairs}."
    )
    if not (concordance := found["concordance"]):
        return text
    measure = f"Kendall's W, from 0 for no agreement to 1 for full, is {concordance['w']:.2f}"
    if concordance["pvalue"] is None:
        return f"{text} {measure}."
    verdict = "more" if concordance["pvalue"] <= LEVEL else "no more"
    return (
        f"{text} {measure}, which is {verdict} than chance gives ({pvalue(concordance['pvalue'])})."
    )


def _second_opinion(found: Findings) -> str:
    if not (second := found["second_opinion"]) or found["trim"] == "auto":
        return ""
    if not second["blocs"] and found["split"]:
        return "Neither side stands far enough apart for --trim auto to set it aside."
    if not second["blocs"]:
        return "No bloc was found, though one that blends in with the rest would not be seen."
    share = percent(second["n_trimmed"] / found["n_rankings"])
    if second["consensus"] == found["untrimmed_consensus"]:
        return f"The order is the same without the {share} that stand apart (--trim auto)."
    return f"The order changes without the {share} that stand apart; see “Blocs and camps”."


def trimming(found: Findings, say: Wording) -> list[Block]:
    if found["trim"] == 0:
        return []
    if not found["n_trimmed"]:
        return [Paragraph(f"Nothing: --trim {found['trim']} set no ranking aside.")]
    share = percent(found["n_trimmed"] / found["n_rankings"])
    which = "that stand apart" if found["trim"] == "auto" else "that are least typical"
    text = (
        f"The consensus leaves out the {counted(found['n_trimmed'], 'ranking')} ({share}) "
        f"{which}. With them {say.change(found['consensus'], found['untrimmed_consensus'])}"
    )
    moved = found["consensus"] != found["untrimmed_consensus"]
    return [Paragraph(text), Figure("path", _PATH)] if moved else [Paragraph(text)]


def camps(found: Findings, say: Wording) -> list[Block]:
    second, split = found["second_opinion"], found["split"]
    blocks: list[Block] = []
    if split and not split["bloc"]:
        rows = [[percent(side["share"]), say.order(side["consensus"])] for side in split["sides"]]
        blocks += [
            Paragraph("The two camps that oppose each other:"),
            Table(["Share", "Order"], rows),
        ]
    if not second or not second["blocs"]:
        return blocks
    everyone = found["untrimmed_consensus"]
    if not split and found["trim"] != "auto" and second["consensus"] == everyone:
        return blocks
    return [
        *blocks,
        Paragraph("These stand clearly apart from the rest:"),
        Entries([_bloc(bloc, say) for bloc in second["blocs"][:_MOST_BLOCS]]),
        Paragraph(
            f"Without them (--trim auto) {say.change(everyone, second['consensus'])} The data "
            "can't say whether they are a fault in it or an honest minority."
        ),
    ]


def _bloc(bloc: Findings, say: Wording) -> list[str]:
    behaviour = _BLOCS[bloc["kind"]].format(item=say.item(bloc["item"] or ""))
    text = f"{percent(bloc['share']).capitalize()} of the rankings {behaviour}"
    return (
        [f"{text}."] if bloc["kind"] == "scattered" else [f"{text}:", say.order(bloc["consensus"])]
    )
