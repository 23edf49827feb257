"""What a report says of its data: the overview, how it was read, and the notes."""

import re
from collections import defaultdict

from ...io._text import as_flags
from .._findings import Findings
from .._input import traits_of
from .._rendering import Block, Entries
from .._wording import QUOTED, Wording, counted, isolate, isolate_quoted, listed

_UNRANKED = {"last": "count as tied for last place", "ignore": "are not compared"}
_MOST_LINES = 6
_PARTICULARS = re.compile(rf"{QUOTED.pattern}|\d[\d,.]*")


def overview(found: Findings, say: Wording) -> str:
    sizes = f"{counted(found['n_rankings'], 'ranking')} of {len(found['items']):,} items"
    layout = traits_of(say.layout).description
    if found["reading"]["options"].get("transpose"):
        layout = layout.replace("a column", "a row")
    sentences = [f"{sizes}, read as {layout}."]
    if found["n_dropped"]:
        sentences.append(f"{found['n_dropped']:,} more could not be used; see the notes.")
    if found["n_partial"] and (found["layout"], found["unranked"]) != ("battles", "ignore"):
        sentences.append(
            f"Unranked items, in {counted(found['n_partial'], 'ranking')}, "
            f"{_UNRANKED[found['unranked']]} (--unranked {found['unranked']})."
        )
    if say.prefix:
        sentences.append(f"Names are shown without their start, “{isolate(say.prefix.strip())}”.")
    return " ".join(sentences)


def reading(found: Findings, say: Wording) -> list[Block]:
    first = found["reading"]
    where = f"{say.row_noun} {first['line']}"
    if first["options"].get("transpose"):
        where = f"the column {isolate(first['id'])}"
    elif first["id"] != str(first["line"]):
        where = f"id {isolate(first['id'])}, {where}"
    entries = [[f"The first ranking ({where}), best first:", say.order(first["ordering"])]]
    if first["options"]:
        entries.append(["To read it this way again:", isolate_quoted(as_flags(first["options"]))])
    return [Entries(entries)]


def notes(found: Findings, most: int) -> list[Block]:
    """The notes, with those put together that differ only in a name or a number."""
    alike = defaultdict(list)
    for note in found["notes"]:
        alike[note["kind"], _PARTICULARS.sub("", note["message"])].append(note)
    sentences = [_merged(same) for same in alike.values()]
    if len(sentences) > most:
        sentences[most:] = [f"There are {len(sentences) - most:,} more notes; --json lists all."]
    return [Entries([[sentence] for sentence in sentences])] if sentences else []


def _merged(notes: list[Findings]) -> str:
    first = notes[0]
    text = first["kind"].capitalize()
    if lines := list(dict.fromkeys(str(n["line"]) for n in notes if n["line"] is not None)):
        text += f" {'line' if len(lines) == 1 else 'lines'} {listed(lines, _MOST_LINES)}"
    text += f": {isolate_quoted(first['message'])}"
    if n_others := len({note["message"] for note in notes}) - 1:
        text += f" (And {n_others:,} more like it; --json lists all.)"
    return text
