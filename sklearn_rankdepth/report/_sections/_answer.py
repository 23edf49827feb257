"""The top of a report: who is ahead, how surely, and the one thing most worth knowing."""

from collections.abc import Iterator
from itertools import takewhile

from ...consensus._majorities import LEVEL
from .._document import Block, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, isolate, listed, score
from ._people import agreement_of_two

_MOST_RIVALS = 3
WARNINGS_ON_TOP = 2
_SCORES = {"borda": "mean rank", "strength": "strength"}


def answer(found: Findings, say: Wording, warnings: list[str]) -> list[Block]:
    on_top = [Paragraph(text, "warning") for text in warnings[:WARNINGS_ON_TOP]]
    if found["lists_share_few_items"]:
        return [Paragraph("These lists have no meaningful winner.", "lead"), *on_top]
    blocks: list[Block] = [Paragraph(_leader(found, say), "lead")]
    if basis := " ".join(filter(None, [_head_to_head(found), _margin(found, say)])):
        blocks.append(Paragraph(basis))
    if found["clusters"]:
        blocks.append(Paragraph(" ".join(_whom(found))))
    if found["raters"] and found["raters"]["agreement"]:
        blocks.append(Paragraph(agreement_of_two(found["raters"])))
    if warnings:
        blocks += on_top
    elif news := next(_news(found, say), None):
        blocks.append(Paragraph(news))
    return blocks


def _leader(found: Findings, say: Wording) -> str:
    first, *others = found["item_statistics"]
    name = say.item(first["item"])
    if level := list(takewhile(lambda one: one["level_with_previous"], others)):
        names = say.items((one["item"] for one in [first, *level]), _MOST_RIVALS)
        return f"{names} are level at the top."
    if found["features"]:
        names = listed(isolate(effect["name"]) for effect in found["features"]["effects"])
        name = f"Allowing for {names}, {name}"
    elif found["n_trimmed"]:
        name = f"After trimming, {name}"
    if first["seldom_seen"]:
        return f"{name} is first, but was seen too seldom to place."
    if not (intervals := found["intervals"]):
        return f"{name} is first. How surely was not tested, as the notes explain."
    rivals = [one["item"] for one in intervals[1:] if one["low"] == 1]
    if len(rivals) > _MOST_RIVALS:
        return f"{name} is first, but not surely: {len(rivals):,} other items could be."
    if rivals:
        return f"{name} is first, but not surely: {say.items(rivals)} could be."
    if intervals[0]["high"] > 1:
        return f"{name} is first, but is not clearly ahead of every other item."
    return f"{name} is first, and clearly ahead of every other item."


def _whom(found: Findings) -> Iterator[str]:
    """Whom the claims are about: these raters and tasks, or others like them too."""
    sampled: list[str] = []
    few: list[str] = []
    for clusters in found["clusters"]:
        phrase = (
            f"{counted(clusters['count'], clusters['kind'])} in “{isolate(clusters['column'])}”"
        )
        (sampled if clusters["speak_for_others"] else few).append(f"the {phrase}")
    if few:
        yield f"These claims hold only for {listed(few)}, which are too few to speak for others."
    if sampled:
        yield f"The tests take {listed(sampled)} as a sample of others like them."


def _head_to_head(found: Findings) -> str:
    if found["head_to_head_winner"] != found["consensus"][0] or found["features"]:
        return ""
    caveat = found["n_partial"] and found["unranked"] == "last"
    return f"It wins every head-to-head{', with missing items counted as last' if caveat else ''}."


def _margin(found: Findings, say: Wording) -> str:
    if not (margin := found["margin_of_victory"]):
        return ""
    rival = say.item(margin["rival"])
    if not margin["n_rankings"]:
        if found["item_statistics"][1]["level_with_previous"]:
            return ""
        if found["aggregator"] in _SCORES:
            score_name = _SCORES[found["aggregator"]]
            return f"With everyone counted, {rival} is level with it or ahead in {score_name}."
        pair = margin["head_to_head"]
        verb = "beats it" if pair["n_for"] > pair["n_against"] else "ties with it"
        text = f"With everyone counted, {rival} {verb} head to head, by {score(pair)}."
        return text if found["head_to_head_winner"] else f"{text} No item beats every other."
    return (
        f"Its lead rests on {margin['n_rankings']:,} of the "
        f"{counted(found['n_rankings'], 'ranking')}: without those, {rival} is level or ahead."
    )


def _news(found: Findings, say: Wording) -> Iterator[str]:
    """What else was found, the most telling first. Each has its own section below."""
    leader, second = found["consensus"][0], found["second_opinion"]
    if second and second["consensus"][0] != leader and not found["n_trimmed"]:
        yield f"Without the rankings that stand apart, {say.item(second['consensus'][0])} is first."
    if found["features"] and (plain := found["features"]["consensus_without"][0]) != leader:
        yield f"With no such allowance, {say.item(plain)} is first."
    if (compared := found["comparison"]) and compared["differs_in"]:
        yield f"The rankings differ by {isolate(compared['column'])}."
    if names := [isolate(c["name"]) for c in found["covariates"] or () if c["pvalue"] <= LEVEL]:
        yield f"The rankings depend on {listed(names)}."
    if (judged := found["raters"]) and judged["n_unreliable"]:
        yield f"Unreliable raters: {judged['n_unreliable']:,} of {judged['n_raters']:,}."
    for column in found["related_columns"][:1]:
        yield f"The rankings go with the column “{isolate(column['name'])}”, which was not used."
    if (concordance := found["concordance"]) and (concordance["pvalue"] or 0) > LEVEL:
        yield "The rankings agree no more than chance could explain."
