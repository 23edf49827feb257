"""What a reader must know before trusting the consensus, worded from the findings."""

from collections.abc import Iterator

from .._findings import Findings
from .._wording import Wording, counted, isolate, listed, percent, pvalue, score

_TOP = 3
_MOST_MAJORITIES = 3
# A large file shows even a lean that changes nothing. This one wins 52.5% of level battles.
_LEAST_LEAN = 0.05
READINGS = {"last": "counted as last", "ignore": "not compared"}


def warnings_for(found: Findings, say: Wording) -> list[str]:
    """The gravest first."""
    checks = (
        _apart,
        _separate_contests,
        _not_independent,
        _never_met,
        _self_votes,
        _other_reading,
        _overruled,
        _favoured_side,
        _split,
        _column_order,
    )
    return [sentence for check in checks for sentence in check(found, say)]


def _apart(found: Findings, say: Wording) -> Iterator[str]:
    if found["lists_share_few_items"]:
        yield (
            "The lists hardly share any items, so their consensus means little. If they answer "
            "different questions, as searches for different queries do, take each question alone."
        )


def _separate_contests(found: Findings, say: Wording) -> Iterator[str]:
    names = [column["name"] for column in found["related_columns"] if column["separates_items"]]
    if names and not found["lists_share_few_items"]:
        yield (
            f"The groups in “{isolate(names[0])}” rank different items, so they may be separate "
            "contests. One order for them all then means little: take each group alone."
        )


def _not_independent(found: Findings, say: Wording) -> Iterator[str]:
    """Names the strongest column that is headed like a rater, and the same for a task."""
    strongest: dict[str, str] = {}
    for column in found["related_columns"]:
        if column["option"] in ("rater", "task"):
            strongest.setdefault(column["option"], column["name"])
    if strongest:
        names = " or ".join(f"“{isolate(name)}”" for name in strongest.values())
        options = listed(say.naming(*given) for given in strongest.items())
        yield (
            f"Rows that share {names} are alike, but were counted as independent, so this report "
            f"may be far too sure. Use {options}."
        )


def _favoured_side(found: Findings, say: Wording) -> Iterator[str]:
    side = found["favoured_side"]
    if not side or side["lean"] < _LEAST_LEAN:
        return
    noun = "side" if found["layout"] == "battles" else "slot"
    yield (
        f"The {noun} “{isolate(side['slot'])}” is favoured, whoever stands there "
        f"({pvalue(side['pvalue'])}). It wins {side['n_won']:,} of its "
        f"{side['n_won'] + side['n_lost']:,} comparisons that are not tied. That lifts any item "
        "that stood there more often than the others."
    )


def _self_votes(found: Findings, say: Wording) -> Iterator[str]:
    if not (votes := found["raters"] and found["raters"]["self_preference"]):
        return
    first, *others = sorted(votes["raters"], key=lambda rater: rater["pvalue"])
    also = f" The same goes for {say.items(one['item'] for one in others)}." if others else ""
    yield (
        f"{say.item(first['item'])} is both a judge and a contestant, and favours itself: it wins "
        f"{percent(first['own_share'])} of its comparisons in its own rankings, and "
        f"{percent(first['others_share'])} in the others'.{also} Without any judge's votes on "
        f"itself, {say.change(found['consensus'], votes['consensus_without'])}"
    )


def _never_met(found: Findings, say: Wording) -> Iterator[str]:
    if not (groups := found["separate_groups"]) or found["lists_share_few_items"]:
        return
    linked = [say.items(group) for group in groups if len(group) > 1]
    alone = [group[0] for group in groups if len(group) == 1]
    sentences = []
    if len(linked) == 2:
        sentences.append(f"{linked[0]} never met {linked[1]}.")
    elif len(linked) > 2:
        examples = "; ".join(linked[:_TOP])
        sentences.append(f"{len(linked):,} groups of items never met each other ({examples}).")
    if alone:
        sentences.append(f"{say.items(alone)} never met any other item.")
    yield (
        f"{' '.join(sentences)} The data can't order items that no chain of comparisons links, "
        "so that part of the consensus is arbitrary."
    )


def _overruled(found: Findings, say: Wording) -> Iterator[str]:
    if not (pairs := found["overruled"]):
        return
    majorities = listed(
        (f"{say.item(p['prefers'])} beats {say.item(p['to'])} by {score(p)}" for p in pairs),
        _MOST_MAJORITIES,
    )
    winner, untrimmed = found["head_to_head_winner"], found["untrimmed_consensus"]
    if untrimmed != found["consensus"] and winner in (None, untrimmed[0]):
        yield (
            f"Trimming overrules a majority. With everyone counted, {majorities}. To count "
            f"everyone, use {say.options(trim=0)}."
        )
    else:
        yield (
            f"This order overrules a majority: {majorities}. {say.item(winner)} beats every other "
            "item head to head, and comes first with "
            f"{say.options(trim=0, metric='kendall', aggregator='exact')}."
        )


def _split(found: Findings, say: Wording) -> Iterator[str]:
    if not (split := found["split"]):
        return
    larger, smaller = split["sides"]
    pair = f"{say.item(split['prefers'])} above {say.item(split['to'])}"
    if split["bloc"]:
        text = (
            f"A tight bloc, {percent(smaller['share'])} of the rankings, keeps close to one "
            f"order, with {say.item(smaller['consensus'][0])} first. It may be a party, or copies "
            "of one answer."
        )
    else:
        text = (
            f"Opinion is split. In one camp ({percent(larger['share'])} of the rankings), "
            f"{percent(larger['share_preferring'])} put {pair}. In another "
            f"({percent(smaller['share'])}), {percent(smaller['share_preferring'])} do. One "
            "consensus may speak for only one side, or for neither."
        )
    if found["other_reading"] and found["unranked"] == "last":
        text += " If missing means not tried, they may only have been given different items."
    yield text


def depends_on_missing(found: Findings) -> bool:
    """Whether the other meaning of a missing item gives another top three."""
    other = found["other_reading"]
    return other is not None and other["consensus"][:_TOP] != found["consensus"][:_TOP]


def _other_reading(found: Findings, say: Wording) -> Iterator[str]:
    if not depends_on_missing(found) or found["lists_share_few_items"]:
        return
    other = found["other_reading"]
    ours, theirs = found["consensus"], other["consensus"]
    leader = ""
    if ours[0] not in theirs[:_TOP]:
        leader = f", and {say.item(ours[0])} falls to place {theirs.index(ours[0]) + 1:,}"
    yield (
        f"The top three depend on what a missing item means. Here it is "
        f"{READINGS[found['unranked']]}. If it is {READINGS[other['unranked']]} "
        f"({say.options(unranked=other['unranked'])}), they are {say.items(theirs[:_TOP])}"
        f"{leader}. Use last if missing "
        "means worse than the rest, and ignore if it means not tried."
    )


def _column_order(found: Findings, say: Wording) -> Iterator[str]:
    if not (repeats := found["column_order"]):
        return
    text = (
        f"{counted(repeats['n_rankings'], 'ranking')} "
        f"({percent(repeats['n_rankings'] / found['n_rankings'])}) repeat the order in which the "
        "items are listed, far more than give any order like it. People may have left the list "
        "as it was shown."
    )
    if without := repeats["consensus_without"]:
        text += f" Without them, {say.change(found['consensus'], without)}"
    yield text
