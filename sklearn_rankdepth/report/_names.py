"""Users' text in a report: kept as text, kept apart from our sentences, and kept short."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import takewhile

# Unicode's "first strong isolate" and its end. Without them, two right-to-left names in one
# sentence swap places and take the words and numbers between them along.
START, END = "\u2068", "\u2069"

_ISOLATED = re.compile(f"{START}([^{END}]*){END}")
QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*")(?!\w)""")
_DIRECTION_MARKS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
_UP_TO_PUNCTUATION = re.compile(r".*(?:[:?/_]| [-–—|])\s*", re.DOTALL)
_UP_TO_SPACE = re.compile(r".{12,}\s", re.DOTALL)
_SHORTEST_PREFIX = 5
_SHORTEST_NAME = 3


def printable(text: str) -> str:
    """Text with the characters that could act on a terminal spelled out, line ends included."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_control(c) else c for c in text)


def _is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(character) in _DIRECTION_MARKS
    )


def isolate(text: object) -> str:
    """A user's text, ready to stand in one of our sentences."""
    return f"{START}{printable(str(text))}{END}"


def isolate_quoted(message: str) -> str:
    """The same for a finished message, in which users' text stands between quotes."""
    return QUOTED.sub(lambda match: START + match[0] + END, printable(message))


def without_isolates(sentence: str) -> str:
    return _ISOLATED.sub(r"\1", sentence)


def for_terminal(sentence: str) -> str:
    """Keep isolates only where they are needed, since some terminals draw them."""
    return _ISOLATED.sub(
        lambda match: match[0] if _has_right_to_left(match[1]) else match[1], sentence
    )


def _has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)


def shared_prefix(names: Sequence[str]) -> str:
    """A start that all names share and can do without, such as "Star Wars: ", or "".

    It ends at punctuation, or is long and ends at a space. What is left must still be a name,
    so "Candidate 1" and "llama_7b" stay whole.
    """
    letters = zip(min(names), max(names), strict=False)
    common = "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], letters))
    for pattern in _UP_TO_PUNCTUATION, _UP_TO_SPACE:
        match = pattern.match(common)
        if match and match.end() >= _SHORTEST_PREFIX:
            rests = [name[match.end() :] for name in names]
            if all(len(rest) >= _SHORTEST_NAME and rest[0].isalpha() for rest in rests):
                return match[0]
    return ""
