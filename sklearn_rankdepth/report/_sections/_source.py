"""What a report says of its data: the overview, how it was read, and the notes."""

import re
from collections import defaultdict

from .._document import Block, Bullets, Paragraph
from .._findings import Findings
from .._input import traits_of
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
    plain_battles = traits_of(found["layout"]).battles and found["unranked"] == "ignore"
    if found["n_partial"] and not plain_battles:
        sentences.append(
            f"Unranked items, in {counted(found['n_partial'], 'ranking')}, "
            f"{_UNRANKED[found['unranked']]} ({say.options(unranked=found['unranked'])})."
        )
    if say.prefix:
        sentences.append(f"Names are shown without their start, “{isolate(say.prefix.strip())}”.")
    return " ".join(sentences)


def reading(found: Findings, say: Wording) -> list[Block]:
    first = found["reading"]
    where = f"{say.row_noun} {first['line']}"
    if first["options"].get("transpose") and not say.hide_ids:
        where = f"the column {isolate(first['id'])}"
    elif first["id"] != str(first["line"]) and not say.hide_ids:
        where = f"id {isolate(first['id'])}, {where}"
    text = f"The first ranking ({where}), best first: {say.order(first['ordering'])}."
    if not first["options"]:
        return [Paragraph(text)]
    options = isolate_quoted(say.options(**first["options"]))
    return [Paragraph(f"{text} To read it this way again:"), Paragraph(options, "typed")]


def notes(found: Findings, say: Wording, most: int) -> list[Block]:
    """The notes, with those put together that differ only in a name or a number."""
    alike = defaultdict(list)
    for note in found["notes"]:
        if note["kind"] != "doubtful":  # Those are among the warnings.
            alike[note["kind"], _PARTICULARS.sub("", note["message"])].append(note)
    sentences = [_merged(same, say) for same in alike.values()]
    if len(sentences) > most:
        sentences[most:] = [
            f"There are {len(sentences) - most:,} more notes; {say.json} lists all."
        ]
    return [Bullets(sentences)] if sentences else []


def _merged(notes: list[Findings], say: Wording) -> str:
    first = notes[0]
    text = first["kind"].capitalize()
    if lines := list(dict.fromkeys(str(n["line"]) for n in notes if n["line"] is not None)):
        text += f" {'line' if len(lines) == 1 else 'lines'} {listed(lines, _MOST_LINES)}"
    text += f": {say.message(first['message'])}"
    if n_others := len({note["message"] for note in notes}) - 1:
        text += f" (And {n_others:,} more like it; {say.json} lists all.)"
    return text
