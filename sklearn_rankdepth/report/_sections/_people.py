"""The sections on the rankings and the raters that stand out."""

from .._document import Block, Bullets, Details, Figure, Listing, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, isolate, listed, percent

_LEAST_RATERS_SHOWN, _MOST_RATERS_SHOWN = 10, 25
_DEPTH = (
    "Depth says how typical a ranking is: 1 if everyone agrees with it, and near 0 if all the "
    "others say the opposite."
)
_DEPTH_PLOT = "Everyone's depth, from the least typical on the left to the most typical."
_RATER_PLOT = "Each rater's depth among the others. With few rankings it is uncertain."


def outliers(found: Findings, say: Wording) -> list[Block]:
    flagged, threshold = (
        [one for one in found["least_deep"] if one["outlier"]],
        found["outlier_threshold"],
    )
    decimals = _decimals_to_part([one["depth"] for one in flagged], threshold)
    entries = [_entry(entry, decimals, found, say) for entry in flagged]
    if found["panel"]:
        return _panel(found, say) + ([Bullets(entries)] if entries else [])
    if not entries:
        return []
    verb = "is an outlier" if found["n_outliers"] == 1 else "are outliers"
    text = (
        f"{counted(found['n_outliers'], 'ranking')} {verb}, with a depth below "
        f"{threshold:.{decimals}f}. {_DEPTH} An unusual answer need not be a wrong one."
    )
    if sum(entry["count"] for entry in found["least_deep"]) < found["n_outliers"]:
        text += f" To list them all, use {say.csv}."
    least: list[Block] = [Bullets(entries), Figure("depth", _DEPTH_PLOT)]
    return [Paragraph(text), Details("The least typical", least)]


def _decimals_to_part(depths: list[float], threshold: float) -> int:
    """Enough that none of the depths is printed as the threshold that it lies below."""
    decimals = 2
    while any(
        depth < threshold and round(depth, decimals) == round(threshold, decimals)
        for depth in depths
    ):
        decimals += 1
    return decimals


def _entry(entry: Findings, decimals: int, found: Findings, say: Wording) -> str:
    who = say.who(entry["ids"], entry["lines"], entry["count"])
    moved = say.departure(entry["ordering"], found["consensus"])
    return f"{who[0].upper()}{who[1:]}, depth {entry['depth']:.{decimals}f}: {moved}"


def _panel(found: Findings, say: Wording) -> list[Block]:
    if len({member["agreement"] for member in found["panel"]}) == 1:
        return []
    rows = [
        [
            say.who([member["id"]], [member["line"]], member["count"]),
            _share(member["agreement"]),
            _share(member["others_agreement"]),
            "stands out" if member["outlier"] else "",
        ]
        for member in found["panel"]
    ]
    text = (
        "In so small a panel, each member is judged against the others alone, by the share of "
        "pairs on which they typically agree."
    )
    return [
        Paragraph(text if found["n_outliers"] else f"{text} Nobody stands out."),
        Listing(["Member", "With the others", "Among the others", ""], rows),
    ]


def _share(share: float | None) -> str:
    return "no pair in common" if share is None else percent(share)


def raters(found: Findings, say: Wording) -> list[Block]:
    if not (judged := found["raters"]):
        return []
    if judged["agreement"]:
        text = (
            "Of two raters, neither can be called unreliable: either may be the one who is right."
        )
        return [Paragraph(text), *_slot_bias(judged)]
    flagged = [rater for rater in judged["raters"] if rater["unreliable"]]
    # Those with the most evidence against them, since a few battles make any depth extreme.
    others = [rater for rater in judged["raters"] if not rater["unreliable"]]
    others.sort(key=lambda rater: rater["pvalue"])
    shown = flagged[:_MOST_RATERS_SHOWN] + others[: max(_LEAST_RATERS_SHOWN - len(flagged), 0)]
    rows = [
        [isolate(rater["name"]), f"{rater['n_rankings']:,}", _depth(rater), _verdict(rater)]
        for rater in shown
    ]
    text = (
        f"The column “{isolate(judged['column'])}” has {counted(judged['n_raters'], 'rater')}. A "
        "rater's depth, shown with its standard error, says how well they agree with the others: "
        "0.5 is chance, and ties earn nothing. "
    )
    if any(clusters["kind"] == "task" for clusters in found["clusters"]):
        text += "Each ranking is set against the others' on the same task, where there are any. "
    if judged["typical_depth"] is not None:
        text += f"A typical rater here has {judged['typical_depth']:.2f}. "
    if flagged:
        without = say.change(found["consensus"], judged["consensus_without"])
        text += f"The evidence shows {len(flagged):,} to be unreliable. Without them, {without}"
    else:
        text += "None is shown to be unreliable."
    blocks: list[Block] = [
        Paragraph(text),
        Listing(["Least reliable", "Rankings", "Depth", "Verdict"], rows),
    ]
    plot = Details("Every rater", [Figure("raters", _RATER_PLOT)])
    return [*blocks, *_slot_bias(judged), plot]


def _depth(rater: Findings) -> str:
    if rater["standard_error"] is None:
        return "unknown"
    return f"{rater['depth']:.2f} ± {rater['standard_error']:.2f}"


def _verdict(rater: Findings) -> str:
    if rater["contrary"]:
        return "contrary"
    return "no better than chance" if rater["unreliable"] else ""


def _slot_bias(judged: Findings) -> list[Block]:
    if not (biased := judged["slot_bias"]):
        return []
    names = [f"{isolate(one['name'])} ({isolate(one['slot'])})" for one in biased]
    text = (
        "These raters favour one side or slot, beyond what the items shown there explain: "
        f"{listed(names, _MOST_RATERS_SHOWN)}."
    )
    return [Paragraph(text)]


def agreement_of_two(judged: Findings | None) -> str:
    if not judged or not (counts := judged["agreement"]):
        return ""
    names = listed(sorted(isolate(one["name"]) for one in judged["raters"] if one["n_rankings"]))
    if not counts["n_compared"]:
        return f"The two raters, {names}, never compared the same items on the same task."
    text = (
        f"The two raters, {names}, agree on {counts['n_agreed']:,} of the "
        f"{counted(counts['n_compared'], 'comparison')} that both made on the same task "
        f"({percent(counts['n_agreed'] / counts['n_compared'])})."
    )
    if 0 < counts["n_untied"] < counts["n_compared"]:
        share = percent(counts["n_untied_agreed"] / counts["n_untied"])
        text += f" Of the {counts['n_untied']:,} that neither calls a tie, they agree on {share}."
    return text
