"""The section on whether groups differ."""

from .._findings import Findings
from .._rendering import Block, Figure, Paragraph, Table
from .._wording import Wording, counted, isolate, percent, pvalue

_MOST_PAIRS = 10
_DIFFERENCES = {"location": "in what they prefer", "spread": "in how much their members agree"}
_DD_PLOT = (
    "Each mark is a ranking, placed by how typical it is of each of the two largest groups. If "
    "the groups were alike, both kinds of mark would mix along the diagonal."
)


def groups(found: Findings, say: Wording) -> list[Block]:
    if not (compared := found["comparison"]):
        return []
    rows = [
        [isolate(group["name"]), f"{group['n_rankings']:,}", say.order(group["consensus"])]
        for group in compared["groups"]
    ]
    blocks: list[Block] = [
        Paragraph(_verdict(compared, by_rater=found["raters"] is not None)),
        Table(["Group", "Rankings", "Its consensus"], rows),
    ]
    if compared["pairs"]:
        head = ["Share that puts", *(row[0] for row in rows), "Evidence"]
        pairs = [
            [
                f"{say.item(pair['prefers'])} above {say.item(pair['to'])}",
                *map(percent, pair["shares"]),
                pvalue(pair["pvalue"]),
            ]
            for pair in compared["pairs"][:_MOST_PAIRS]
        ]
        lead = "On these pairs the gap is too large for chance, even with so many to look at."
        blocks += [Paragraph(lead), Table(head, pairs)]
    return [*blocks, Figure("groups", _DD_PLOT)]


def _verdict(compared: Findings, by_rater: bool) -> str:
    evidence = pvalue(compared["pvalue"])
    sentences = [f"There is no clear evidence that the groups differ ({evidence})."]
    if compared["differs_in"]:
        how = " and ".join(_DIFFERENCES[kind] for kind in compared["differs_in"])
        sentences = [
            f"The groups differ {how} ({evidence}).",
            f"The group accounts for {compared['effect_size']:.1%} of the variation in answers.",
        ]
    if compared["pairs"] and "location" not in compared["differs_in"]:
        sentences.append("Their preferences do differ on the pairs of items listed below.")
    sentences.append("The p-value is the chance of so large a gap if the groups were really alike.")
    if by_rater:
        sentences.append("It allows for each rater's giving several rankings.")
    if n_ungrouped := compared["n_ungrouped"]:
        sentences.append(f"Left out for lack of a group: {counted(n_ungrouped, 'ranking')}.")
    return " ".join(sentences)
