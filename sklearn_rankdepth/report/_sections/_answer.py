"""The top of a report: what is known of who is ahead, and the one thing most worth knowing."""

from collections.abc import Iterator
from itertools import takewhile

from ...consensus._majorities import LEVEL
from .._document import Block, Paragraph
from .._findings import Findings
from .._wording import Wording, counted, isolate, listed, ordinal, percent, score
from ._order import write_in_note
from ._people import agreement_of_two
from ._warnings import READINGS, depends_on_missing

_MOST_RIVALS = 3
WARNINGS_ON_TOP = 2
_SCORES = {"borda": "mean rank", "strength": "strength"}


def answer(found: Findings, say: Wording, warnings: list[str]) -> list[Block]:
    on_top = [Paragraph(text, "warning") for text in warnings[:WARNINGS_ON_TOP]]
    if found["lists_share_few_items"]:
        return [Paragraph("These lists have no meaningful winner.", "lead"), *on_top]
    paragraphs = [
        [_head_to_head(found), _margin(found, say), _surer_item(found, say)],
        [_official_count(found, say), _best_mean_score(found, say)],
        [*_whom(found), agreement_of_two(found["raters"])],
        [] if warnings else [next(_news(found, say), "")],
    ]
    texts = [" ".join(filter(None, sentences)) for sentences in paragraphs]
    lead = Paragraph(_headline(found, say), "lead")
    return [lead, *(Paragraph(text) for text in texts if text), *on_top]


def _headline(found: Findings, say: Wording) -> str:
    """What can't be known comes before who leads, since a reader may stop after one sentence."""
    first, *others = found["item_statistics"]
    level = list(takewhile(lambda one: one["level_with_previous"], others))
    leaders = say.items((one["item"] for one in [first, *level]), _MOST_RIVALS)
    leads = f"{leaders} {'are level at the top of' if level else 'leads'} this count."
    proviso = _proviso(found)
    if found["too_few_to_test"]:
        verb = "is" if found["n_rankings"] == 1 else "are"
        return f"{counted(found['n_rankings'], 'ranking')} {verb} too few to test. {proviso}{leads}"
    if found["intervals"] and not found["any_ahead"]:
        return f"{proviso}{'no' if proviso else 'No'} item is clearly ahead of any other. {leads}"
    if level:
        return f"{proviso}{leaders} are level at the top."
    return f"{proviso}{leaders} is first{_how_surely(found, say)}"


def _proviso(found: Findings) -> str:
    """The start of a sentence, where the answer rests on a choice."""
    if found["features"]:
        names = listed(isolate(effect["name"]) for effect in found["features"]["effects"])
        return f"Allowing for {names}, "
    if found["n_trimmed"]:
        return "After trimming, "
    if depends_on_missing(found):
        return f"With missing items {READINGS[found['unranked']]}, "
    return ""


def _how_surely(found: Findings, say: Wording) -> str:
    """The end of a sentence that starts "X is first"."""
    first, intervals = found["item_statistics"][0], found["intervals"]
    if found["clear_winner"] is not None:
        return ", and clearly ahead of every other item."
    if _leader_is_seldom_seen(found):
        return f", but was seen too seldom to place: in {counted(first['n_ranked'], 'ranking')}."
    if not intervals:
        return ". How surely was not tested, as the notes explain."
    rivals = [one["item"] for one in intervals[1:] if one["low"] == 1]
    if len(rivals) > _MOST_RIVALS:
        seldom = {one["item"] for one in found["item_statistics"] if one["seldom_seen"]}
        n_seldom = len(seldom.intersection(rivals))
        of_which = f", {n_seldom:,} of them seen too seldom to place" if n_seldom else ""
        return f", but not surely: {len(rivals):,} other items could be{of_which}."
    if rivals:
        return f", but not surely: {say.items(rivals)} could be."
    return ", but is not clearly ahead of every other item."


def _best_that_is_ahead(found: Findings) -> int | None:
    """The place, from 0, of the highest item that is clearly ahead of any other."""
    if not found["any_ahead"]:
        return None
    n_items = len(found["items"])
    return next((k for k, one in enumerate(found["intervals"]) if one["high"] < n_items), None)


def _leader_is_seldom_seen(found: Findings) -> bool:
    """Whether it is ahead of nothing, while an item that was seen twice as often is."""
    statistics, best = found["item_statistics"], _best_that_is_ahead(found)
    if statistics[0]["seldom_seen"]:
        return True
    if not best or found["unranked"] != "ignore":
        return False
    return 2 * statistics[0]["n_ranked"] <= statistics[best]["n_ranked"]


def _surer_item(found: Findings, say: Wording) -> str:
    if not (best := _best_that_is_ahead(found)):
        return ""
    one, n_items = found["intervals"][best], len(found["items"])
    return (
        f"The best item that is clearly ahead of any other is {say.item(one['item'])}, in "
        f"{ordinal(best + 1)} place. It is ahead of at least {n_items - one['high']:,} of the "
        f"other {n_items - 1:,}."
    )


def _head_to_head(found: Findings) -> str:
    first = found["item_statistics"][0]
    if first["first_share"] == 1 and first["n_ranked"] == found["n_rankings"]:
        return "It is first in every ranking."
    if found["head_to_head_winner"] != found["consensus"][0] or found["features"]:
        return ""
    caveat = found["n_partial"] and found["unranked"] == "last" and not depends_on_missing(found)
    return f"It wins every head-to-head{', with missing items counted as last' if caveat else ''}."


def _margin(found: Findings, say: Wording) -> str:
    margin = found["margin_of_victory"]
    if not margin or margin["n_rankings"] == found["n_rankings"]:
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


def _official_count(found: Findings, say: Wording) -> str:
    if not found["may_be_ballots"]:
        return ""
    text = "This is not an official count: a contest's own rules may pick another winner."
    statistics = found["item_statistics"]
    most = max(statistics, key=lambda one: one["first_share"] or 0)
    if most is statistics[0]:
        return text
    share = percent(most["first_share"])
    return f"{text} {say.item(most['item'])} has the most first places ({share})."


def _best_mean_score(found: Findings, say: Wording) -> str:
    """The owner of a table of scores knows who has that, and would wonder."""
    leader = found["item_statistics"][0]
    if leader["mean_score"] is None or found["separate_groups"]:
        return ""
    sign = -1 if found["reading"]["options"].get("lower_is_better") else 1
    # A mean over fewer scores may be over the easier ones.
    as_often = [one for one in found["item_statistics"] if one["n_ranked"] >= leader["n_ranked"]]
    best = max(as_often, key=lambda one: sign * one["mean_score"])
    if best is leader:
        return ""
    return f"{say.item(best['item'])} has a better mean score, but this order goes by places."


def _whom(found: Findings) -> Iterator[str]:
    """Whom the claims are about: these raters and tasks, or others like them too."""
    sampled: list[str] = []
    few: list[str] = []
    for one in found["clusters"]:
        phrase = f"the {counted(one['count'], one['kind'])} in “{isolate(one['column'])}”"
        (sampled if one["speak_for_others"] else few).append(phrase)
    if few:
        yield f"These claims hold only for {listed(few)}, which are too few to speak for others."
    if sampled:
        yield f"The tests take {listed(sampled)} as a sample of others like them."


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
    if note := write_in_note(found, say):
        yield note
    for column in found["related_columns"][:1]:
        yield f"The rankings go with the column “{isolate(column['name'])}”, which was not used."
    concordance = found["concordance"]
    if concordance and (concordance["pvalue"] or 0) > LEVEL and found["n_rankings"] > 1:
        yield "The rankings agree no more than chance could explain."
