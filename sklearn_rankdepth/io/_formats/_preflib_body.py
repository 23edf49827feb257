"""The order lines of a PrefLib file, checked and parsed as arrays of bytes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Integers
from .._text._assemble import Entries

_OTHER, _NUMBER, _COMMA, _COLON, _OPEN, _CLOSE, _END, _SPACE = range(8)
_KINDS = bytearray(256)
for _kind, _characters in enumerate([b"", b"0123456789", b",", b":", b"{", b"}", b"\n", b" \t"]):
    for _byte in _characters:
        _KINDS[_byte] = _kind

_MAY_FOLLOW = {
    _NUMBER: (_COMMA, _COLON, _CLOSE, _END),
    _COMMA: (_NUMBER, _OPEN, _END),
    _COLON: (_NUMBER, _OPEN, _END),
    _OPEN: (_NUMBER, _CLOSE),
    _CLOSE: (_COMMA, _END),
    _END: (_NUMBER, _END),
}
_FORBIDDEN = bytes(pair % 8 not in _MAY_FOLLOW.get(pair // 8, ()) for pair in range(256))
_BLOCK_BYTES = 2**17
MAX_DIGITS = 15


class Orders(NamedTuple):
    """Parsed lines, which count from 0. The items of `entries` are ids as written."""

    lines: Integers
    counts: Integers
    entries: Entries
    malformed: Integers


def parse_orders(body: bytes, *, legacy: bool) -> Iterator[Orders]:
    """Parse whole lines a block at a time, so that the working arrays stay in the cache."""
    start = first_line = 0
    while start < len(body):
        stop = body.find(b"\n", start + _BLOCK_BYTES) + 1 or len(body)
        block = body[start:stop]
        orders = _parse_block(b"\n" + block + b"\n", legacy)
        yield orders._replace(
            lines=orders.lines + first_line, malformed=orders.malformed + first_line
        )
        start, first_line = stop, first_line + block.count(b"\n")


def _parse_block(block: bytes, legacy: bool) -> Orders:
    tokens, values, digits = _tokenize(block)
    ends = np.flatnonzero(tokens == _END)
    numbers = np.flatnonzero(tokens == _NUMBER)
    is_count = tokens[numbers - 1] == _END
    counts = numbers[is_count]
    wrong = [_wrong_pairs(tokens), numbers[digits > MAX_DIGITS]]
    wrong.append(_wrong_colons(tokens, counts, legacy))
    places = numbers
    if b"{" in block or b"}" in block:
        depth = _depth(tokens, ends)
        wrong.append(np.flatnonzero((depth < 0) | (depth > (tokens != _END))))
        places = np.cumsum((tokens == _COMMA) & (depth == 0))[numbers]
    lines = np.searchsorted(ends, counts) - 1
    malformed = np.unique(np.searchsorted(ends, np.concatenate(wrong)) - 1)
    if len(malformed):
        return _parse_block(_emptied(block, malformed), legacy)._replace(malformed=malformed)
    entries = Entries(np.cumsum(is_count) - 1, values, places).take(~is_count)
    return Orders(lines, values[is_count], entries, malformed)


def _tokenize(block: bytes) -> tuple[NDArray[np.uint8], Integers, Integers]:
    """Give the kind of each token, and the value and length of each number."""
    kinds = np.frombuffer(block.translate(_KINDS), dtype=np.uint8)
    is_digit = kinds == _NUMBER
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1]) + 1
    starts, digits = edges[::2], edges[1::2] - edges[::2]
    figures = np.frombuffer(block, dtype=np.uint8) - ord("0")
    values = figures[starts].astype(np.intp)
    longer = np.flatnonzero(digits > 1)
    for offset in range(1, min(MAX_DIGITS, digits.max(initial=0))):
        values[longer] = values[longer] * 10 + figures[starts[longer] + offset]
        longer = longer[digits[longer] > offset + 1]
    is_token = kinds != _SPACE
    is_token[1:] &= ~(is_digit[1:] & is_digit[:-1])
    return kinds[is_token], values, digits


def _wrong_pairs(tokens: NDArray[np.uint8]) -> Integers:
    pairs = (tokens[:-1] * 8 + tokens[1:]).tobytes().translate(_FORBIDDEN)
    return np.flatnonzero(np.frombuffer(pairs, dtype=bool)) + 1


def _wrong_colons(tokens: NDArray[np.uint8], counts: Integers, legacy: bool) -> Integers:
    """Find colons that follow no count and, in the current format, counts without one."""
    wrong = tokens == _COLON
    if not legacy:
        wrong[counts + 1] ^= True
    return np.flatnonzero(wrong)


def _depth(tokens: NDArray[np.uint8], ends: Integers) -> Integers:
    """Count the braces open at each token, afresh on each line."""
    depth = np.cumsum((tokens == _OPEN).astype(np.intp) - (tokens == _CLOSE))
    depth[1:] -= np.repeat(depth[ends[:-1]], np.diff(ends))
    return depth


def _emptied(block: bytes, lines: Integers) -> bytes:
    parts = block.split(b"\n")
    for line in lines.tolist():
        parts[line + 1] = b""
    return b"\n".join(parts)
