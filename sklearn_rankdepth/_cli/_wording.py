"""The sentences that the text and the page share. All of them return plain text."""

from itertools import groupby

from ._findings import Findings

_LAYOUTS = {
    "ranks": "a column of ranks for each item",
    "scores": "a column of scores for each item",
    "orderings": "a column for each position",
    "delimited": "one cell for each ranking",
    "long": "a row for each respondent and item",
    "long-scores": "a row for each respondent and scored item",
    "preflib": "PrefLib orders",
}
_UNRANKED = {"last": "count as tied for last place", "ignore": "are not compared"}
_DIFFERENCES = {"location": "in what they prefer", "spread": "in how much their members agree"}
_MOST_ITEMS = 12
_MOST_LINES = 6


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def percent(share: float) -> str:
    """Round a share, but not to none or all when it is neither."""
    text = f"{share:.0%}"
    if 1e-13 < share < 1 - 1e-13:
        return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)
    return text


def overview(found: Findings) -> list[str]:
    sizes = f"{counted(found['n_rankings'], 'ranking')} of {len(found['items']):,} items"
    layout = _LAYOUTS.get(found["layout"], found["layout"])
    sentences = [f"{sizes}, read as {layout}."]
    if found["n_dropped"]:
        sentences.append(f"{found['n_dropped']:,} more could not be used; see the notes.")
    if found["n_partial"]:
        sentences.append(
            f"Unranked items, in {counted(found['n_partial'], 'ranking')}, "
            f"{_UNRANKED[found['unranked']]} (--unranked {found['unranked']})."
        )
    return sentences


def agreement(found: Findings) -> str:
    return (
        f"On average a respondent agrees with the consensus on {percent(found['agreement'])} of "
        "the pairs of items. Random answers would give about 50%, and identical ones 100%."
    )


def caveats(found: Findings) -> list[str]:
    if not found["optimal"]:
        return ["This is the best order that a search found; a slightly better one may exist."]
    if found["unique"] is False:
        return ["It is not unique: at least one other order fits the answers equally well."]
    return []


def trimming(found: Findings) -> str:
    if not found["n_trimmed"]:
        return "No ranking was set aside."
    share = found["n_trimmed"] / found["n_rankings"]
    same = found["consensus"] == found["untrimmed_consensus"]
    return (
        f"The consensus sets aside the least typical {percent(share)} of the rankings "
        f"({found['n_trimmed']:,}). With them it {'is the same' if same else 'would differ'}."
    )


def moves(found: Findings) -> list[tuple[str, int, int]]:
    """The items that trimming moved most: name, place without trimming, place with it."""
    before = {item: place for place, item in enumerate(found["untrimmed_consensus"], start=1)}
    places = [(item, before[item], place) for place, item in enumerate(found["consensus"], start=1)]
    moved = sorted((m for m in places if m[1] != m[2]), key=lambda m: -abs(m[1] - m[2]))
    return sorted(moved[:_MOST_ITEMS], key=lambda m: m[2])


def places(interval: Findings) -> str:
    low, high = interval["low"], interval["high"]
    return str(low) if low == high else f"{low} to {high}"


def outliers(found: Findings) -> str:
    if not found["n_outliers"]:
        return "No ranking is unusual enough to count as an outlier."
    verb = "is an outlier" if found["n_outliers"] == 1 else "are outliers"
    return (
        f"{counted(found['n_outliers'], 'ranking')} {verb}, with a depth below "
        f"{found['outlier_threshold']:.2f}."
    )


def ordering(items: list[str] | list[list[str]]) -> str:
    """Items best first, with "=" between tied ones, cut short if they are many."""
    text = ""
    flat = [
        (" = " if k else " > ", name)
        for group in items
        for k, name in enumerate([group] if isinstance(group, str) else group)
    ]
    for sign, name in flat[:_MOST_ITEMS]:
        text += sign * bool(text) + name
    return text + " ..." * (len(flat) > _MOST_ITEMS)


def who(entry: Findings, found: Findings) -> str:
    if found["layout"] == "preflib":
        return f"{counted(entry['count'], 'voter')} (line {entry['lines'][0]})"
    shown = entry["ids"][:3]
    rest = entry["count"] - len(shown)
    # A row with no id goes by its line.
    kind = "line" if shown == list(map(str, entry["lines"][:3])) else "id"
    return f"{kind}{'s' * (len(shown) > 1)} {', '.join(shown)}" + f" and {rest:,} more" * (rest > 0)


def reason(pair: Findings) -> str:
    return (
        f"Puts {pair['prefers']} above {pair['to']}; {percent(pair['share_against'])} of all "
        "respondents do the opposite."
    )


def pvalue(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def comparison(compared: Findings) -> list[str]:
    evidence, ungrouped = pvalue(compared["pvalue"]), compared["n_ungrouped"]
    sentences = [f"There is no clear evidence that the groups differ ({evidence})."]
    if compared["differs_in"]:
        how = " and ".join(_DIFFERENCES[kind] for kind in compared["differs_in"])
        sentences = [
            f"The groups differ {how} ({evidence}).",
            f"The group accounts for {compared['effect_size']:.1%} of the variation in answers.",
        ]
    if ungrouped:
        sentences.append(f"Left out for lack of a group: {counted(ungrouped, 'ranking')}.")
    return sentences


def notes(found: Findings, most: int) -> list[str]:
    """The notes, with those that say the same put together."""
    sentences = []
    ordered = sorted(found["notes"], key=lambda note: (note["kind"], note["message"]))
    for (kind, message), same in groupby(ordered, key=lambda note: (note["kind"], note["message"])):
        lines = [str(note["line"]) for note in same if note["line"] is not None]
        where = f" line{'s' * (len(lines) > 1)} {', '.join(lines[:_MOST_LINES])}" * bool(lines)
        where += f" and {len(lines) - _MOST_LINES:,} more" * (len(lines) > _MOST_LINES)
        sentences.append(f"{kind.capitalize()}{where}: {message}")
    rest = len(sentences) - most
    return sentences[:most] + [f"There are {rest:,} more notes; --json lists all."] * (rest > 0)
