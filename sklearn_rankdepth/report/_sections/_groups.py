"""The section on whether groups differ."""

from .._document import Block, Details, Figure, Listing, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, isolate, percent, pvalue
from ._order import side_by_side

_MOST_PAIRS, _MOST_DRAWN = 10, 6
_DIFFERENCES = {"location": "in what they prefer", "spread": "in how much their members agree"}
_DD_PLOT = (
    "Each mark is a ranking, placed by how typical it is of each of the two largest groups. If "
    "the groups were alike, both kinds of mark would mix along the diagonal."
)


def groups(found: Findings, say: Wording) -> list[Block]:
    if not (compared := found["comparison"]):
        return []
    everyone = compared["groups"]
    by_size = sorted(range(len(everyone)), key=lambda k: -everyone[k]["n_rankings"])
    drawn = sorted(by_size[:_MOST_DRAWN])
    orders = [(f"{isolate(g['name'])} ({g['n_rankings']:,})", g["consensus"]) for g in everyone]
    blocks: list[Block] = [
        Paragraph(_verdict(compared, say)),
        *side_by_side(say, [("Overall", found["consensus"]), *(orders[k] for k in drawn)]),
    ]
    if others := [orders[k] for k in by_size[_MOST_DRAWN:]]:
        rows = [[name, say.change(found["consensus"], order)] for name, order in others]
        blocks.append(Details("The smaller groups", [Listing(["Group", "In its order"], rows)]))
    if compared["pairs"]:
        head = ["Share that puts", *(isolate(everyone[k]["name"]) for k in drawn), "Evidence"]
        pairs = [
            [_pair(pair, say), *(percent(pair["shares"][k]) for k in drawn), pvalue(pair["pvalue"])]
            for pair in compared["pairs"][:_MOST_PAIRS]
        ]
        blocks.append(Details("The pairs on which they differ", [Listing(head, pairs)]))
    method = "A p-value is the chance of so large a gap if the groups were really alike."
    if clusters := compared["allows_for"]:
        method += f" It allows for rows that share “{isolate(clusters)}”."
    if n_ungrouped := compared["n_ungrouped"]:
        method += f" Left out for lack of a group: {counted(n_ungrouped, 'ranking')}."
    plot = Details("How far the groups overlap", [Figure("groups", _DD_PLOT)])
    return [*blocks, plot, Paragraph(method, "quiet")]


def _pair(pair: Findings, say: Wording) -> str:
    return f"{say.item(pair['prefers'])} above {say.item(pair['to'])}"


def _verdict(compared: Findings, say: Wording) -> str:
    """The pair that differs most surely comes first, since that is what a reader can use."""
    evidence, sentences = pvalue(compared["pvalue"]), []
    for pair in compared["pairs"][:1]:
        names = (isolate(group["name"]) for group in compared["groups"])
        (low, least), *_, (high, most) = sorted(zip(pair["shares"], names, strict=True))
        sentences.append(
            f"In “{most}”, {percent(high)} put {_pair(pair, say)}; in “{least}”, {percent(low)} do."
        )
    if not compared["differs_in"]:
        overall = "Over all pairs there" if sentences else "There"
        sentences.append(f"{overall} is no clear evidence that the groups differ ({evidence}).")
        return " ".join(sentences)
    how = " and ".join(_DIFFERENCES[kind] for kind in compared["differs_in"])
    sentences.append(
        f"The groups differ {how} ({evidence}), which accounts for "
        f"{compared['effect_size']:.1%} of the variation in answers."
    )
    if "location" not in compared["differs_in"]:
        sentences.append("They may also differ in what they prefer, though that is not shown.")
    return " ".join(sentences)
