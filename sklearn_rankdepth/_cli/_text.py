"""The findings as text for a terminal."""

import unicodedata
from textwrap import wrap

from . import _wording as say
from ._findings import Findings

_MOST_NOTES = 10
_WIDTH = 96
_DIRECTION_MARKS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """Text with the characters that could act on a terminal spelled out, line ends included."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _acts(c) else c for c in text)


def _acts(character: str) -> bool:
    return (
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(character) in _DIRECTION_MARKS
    )


def render_text(found: Findings) -> str:
    title = found["file"] + (f": {found['question']}" if found["question"] else "")
    notes = say.notes(found, _MOST_NOTES)
    sections = [
        [title, *say.overview(found)],
        _consensus(found),
        *(wrap(f"Warning: {warning}", _WIDTH) for warning in found["warnings"]),
        _camps(found["camps"] or []),
        _least_deep(found),
        _comparison(found["comparison"]) if found["comparison"] else [],
        ["Notes", *(f"  {note}" for note in notes)] if notes else [],
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in sections if lines)


def _consensus(found: Findings) -> list[str]:
    lines = ["Consensus, best first"]
    width = len(str(len(found["items"])))
    for k, item in enumerate(found["consensus"]):
        interval = found["intervals"] and found["intervals"][k]
        unsure = interval and interval["low"] != interval["high"]
        doubt = f"  (95% interval: {say.places(interval)})" if unsure else ""
        lines.append(f"  {k + 1:>{width}}. {item}{doubt}")
    lines += ["", *say.caveats(found), *wrap(say.agreement(found), _WIDTH), say.trimming(found)]
    return lines + [f"  {item} would be at {old}, not {new}" for item, old, new in say.moves(found)]


def _camps(camps: list[Findings]) -> list[str]:
    if len(camps) < 2:
        return []
    return ["Camps"] + [
        f"  {number}. {say.percent(camp['share'])} of the rankings, with "
        f"{say.percent(camp['agreement'])} agreement: {say.ordering(camp['consensus'])}"
        for number, camp in enumerate(camps, start=1)
    ]


def _least_deep(found: Findings) -> list[str]:
    lines = ["Least deep rankings (depth 1 is like everyone, 0 is unlike everyone)"]
    for entry in found["least_deep"]:
        flag = ", outlier" * entry["outlier"]
        lines.append(f"  depth {entry['depth']:.3f}{flag}: {say.who(entry, found)}")
        lines.append(f"    {say.ordering(entry['ordering'])}")
        lines += [f"    {say.reason(pair)}" for pair in entry["reasons"][:1]]
    return [*lines, say.outliers(found)]


def _comparison(compared: Findings) -> list[str]:
    lines = [f"Groups by {compared['column']}", *say.comparison(compared)]
    for group in compared["groups"]:
        lines.append(
            f"  {group['name']} ({group['n_rankings']:,}): {say.ordering(group['consensus'])}"
        )
    for pair in compared["pairs"][:5]:
        by_group = zip(compared["groups"], pair["shares"], strict=True)
        shares = ", ".join(f"{group['name']} {say.percent(share)}" for group, share in by_group)
        lines.append(
            f"  {pair['prefers']} above {pair['to']}: {shares} ({say.pvalue(pair['pvalue'])})"
        )
    return lines
