"""The sections on trimming, and on blocs and camps."""

from .._document import Block, Bullets, Details, Figure, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, percent
from ._order import side_by_side

_MOST_BLOCS = 3
_BLOCS = {
    "bloc": "form a tight bloc, with {first} first",
    "camp": "hold an opinion of their own, with {first} first",
    "promotes": "put {item} far higher than the rest do",
    "buries": "put {item} far lower than the rest do",
}
_PATH = (
    "Left: how far the consensus is from its final form, and how many trios of items beat each "
    "other in a circle. Right: how typical the consensus is of those who remain, and how much they "
    "disagree."
)


def trimming(found: Findings, say: Wording) -> list[Block]:
    if found["trim"] == 0:
        return []
    if not found["n_trimmed"]:
        return [Paragraph(f"Nothing: {say.options(trim=found['trim'])} set no ranking aside.")]
    share = percent(found["n_trimmed"] / found["n_rankings"])
    which = "that stand apart" if found["trim"] == "auto" else "that are least typical"
    text = (
        f"The consensus leaves out the {counted(found['n_trimmed'], 'ranking')} ({share}) "
        f"{which}. With them, {say.change(found['consensus'], found['untrimmed_consensus'])}"
    )
    if found["consensus"] == found["untrimmed_consensus"]:
        return [Paragraph(text)]
    return [Paragraph(text), Details("Trimming step by step", [Figure("path", _PATH)])]


def camps(found: Findings, say: Wording) -> list[Block]:
    second, split, everyone = found["second_opinion"], found["split"], found["untrimmed_consensus"]
    if not second:
        return []
    auto, blocs = say.options(trim="auto"), second["blocs"]
    if not split and not (blocs and (found["trim"] == "auto" or second["consensus"] != everyone)):
        return []
    blocks: list[Block] = []
    united = [bloc for bloc in blocs if bloc["kind"] != "scattered"]
    if split:
        nouns = "Camp", "Bloc" if split["bloc"] else "Camp"
        parts = list(zip(nouns, split["sides"], strict=True))
    else:
        parts = [("Bloc", bloc) for bloc in united[:_MOST_BLOCS]]
    if parts:
        orders = [(f"{noun} of {percent(one['share'])}", one["consensus"]) for noun, one in parts]
        blocks += side_by_side(say, [("Everyone", everyone), *orders])
    if not blocs:
        return [
            *blocks,
            Paragraph(f"Neither side stands far enough apart for {auto} to set it aside."),
        ]
    entries = [_bloc(bloc, say) for bloc in united[:_MOST_BLOCS]]
    if others := sum(bloc["share"] for bloc in united[_MOST_BLOCS:]):
        entries.append(f"{percent(others).capitalize()} form smaller blocs.")
    if scattered := sum(bloc["share"] for bloc in blocs if bloc["kind"] == "scattered"):
        entries.append(f"{percent(scattered).capitalize()} answer almost at random.")
    text = "The data can't say whether they are a fault in it or an honest minority."
    if found["trim"] != "auto":
        text = f"Without them ({auto}), {say.change(everyone, second['consensus'])} {text}"
    lead = Paragraph("Some of the rankings stand clearly apart from the rest:")
    return [*blocks, lead, Bullets(entries), Paragraph(text)]


def _bloc(bloc: Findings, say: Wording) -> str:
    names = {"item": say.item(bloc["item"] or ""), "first": say.item(bloc["consensus"][0])}
    return f"{percent(bloc['share']).capitalize()} {_BLOCS[bloc['kind']].format(**names)}."
