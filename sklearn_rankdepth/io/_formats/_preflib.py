"""PrefLib's files of orders, in the current and the legacy format.

The header is read line by line. The orders may be millions, so they are parsed as arrays of bytes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack

from ..._typing import Floats, Integers
from .._plan import Options
from .._result import Reading, Stored
from .._text._assemble import (
    Entries,
    Ranks,
    assemble,
    check_size,
    count_ranked,
    settle_ties,
    wants_sparse,
)
from .._text._cells import Conventions
from .._text._messages import Log, RankingFileError, quote, refusal, remedy
from .._text._names import distinct_names
from ._source import HEAD_LENGTH, Source

ORDER_TYPES = ("soc", "soi", "toc", "toi")
_OTHER_TYPES = ("cat", "wmd", "tog", "mjg", "wmg", "pwg")
_KEY = re.compile(r"^\s?#\s*(ALTERNATIVE NAME|NUMBER ALTERNATIVES|DATA TYPE)", re.M | re.I)
_LEGACY_START = re.compile(r"\s*(\d{1,9})[ \t]*\n\s*[01][ \t]*,")
_TOTALS = re.compile(r"\s*(\d{1,18}) *, *(\d{1,18}) *, *(\d{1,18})[ \t]*(?:\n|$)")
_NAME_LINE = re.compile(r"\s*(\d{1,9})[ \t]*,(.*)\n")
_TOTAL_KEYS = {
    "NUMBER ALTERNATIVES": "n_items",
    "NUMBER VOTERS": "n_voters",
    "NUMBER UNIQUE ORDERS": "n_orders",
}
_COMMENT = re.compile(r"\s*#(.*)(?:\n|$)")
# The kinds of byte in a line of orders. `_KINDS` gives each byte's kind, and 0 for any other byte.
_N_KINDS = 8
_NUMBER, _COMMA, _COLON, _OPEN, _CLOSE, _END, _SPACE = range(1, _N_KINDS)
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
# A table for `bytes.translate`: 1 for two tokens that may not follow each other, where the pair is
# coded as `first * _N_KINDS + second`.
_FORBIDDEN = bytes(
    pair % _N_KINDS not in _MAY_FOLLOW.get(pair // _N_KINDS, ()) for pair in range(256)
)
# The orders are parsed in blocks of about this size, so that the working arrays stay in the cache.
_BLOCK_BYTES = 2**17
# A float holds any count of so many digits exactly.
MAX_DIGITS = 15

# Any number of so many digits fits in 64 bits.
_HEADER_DIGITS = 18


class _Orders(NamedTuple):
    """Parsed lines, which count from 0. The items of `entries` are ids as written."""

    lines: Integers
    counts: Integers
    entries: Entries
    malformed: Integers


@dataclass
class _Metadata:
    legacy: bool
    data_type: str
    end: int = 0
    names: dict[int, str] = field(default_factory=dict)
    title: str | None = None
    n_items: int | None = None
    n_voters: int | None = None
    n_orders: int | None = None


def is_preflib(source: Source, options: Options) -> bool:
    """Tell a PrefLib file from a table."""
    text, suffix = source.text(options.encoding), source.suffix
    if suffix in ORDER_TYPES + _OTHER_TYPES and options.layout == "auto":
        return True
    if _KEY.search(text, 0, HEAD_LENGTH):
        return True
    try:
        return bool(_LEGACY_START.match(text)) and _has_named_items(_legacy_header(text, suffix))
    except RankingFileError:
        return False


def _has_named_items(header: _Metadata) -> bool:
    return not all(re.fullmatch(r"[\d, ]*", name) for name in header.names.values())


def read_preflib(source: Source, options: Options, conventions: Conventions, log: Log) -> Stored:
    """Read the lines of a PrefLib file with their counts."""
    text, suffix = source.text(options.encoding).replace("\xa0", " "), source.suffix
    legacy = not text.lstrip().startswith("#")
    header = _legacy_header(text, suffix) if legacy else _current_header(text, suffix)
    _check_header(header)
    first_line = text.count("\n", 0, header.end) + 1
    body = text[header.end :]
    if "#" in body:
        body = re.sub(r"(?m)^[ \t]*#.*", "", body)
    blocks = list(_parse_orders(body.encode("utf-8", "replace"), legacy=legacy))
    if not blocks:
        raise RankingFileError("The file has a PrefLib header but no orders.", first_line)
    found = Log()
    if any(len(block.malformed) for block in blocks):
        blocks.append(_malformed_rows(blocks, body, legacy, found))
    lines = np.concatenate([block.lines for block in blocks]) + first_line
    counts = np.concatenate([block.counts for block in blocks]).astype(np.float64)
    ranks, names = _ranks(blocks, header, conventions, found)
    _check_type(ranks, header, found)
    ranks = settle_ties(ranks, names, conventions, found)
    _note_empty_groups(body, first_line, log)
    if not found.faults:
        _check_totals(header, counts, options, log)
    return Stored(Reading(ranks, names, header.title, weights=counts), "preflib", lines, found)


def _current_header(text: str, suffix: str) -> _Metadata:
    header = _Metadata(legacy=False, data_type=suffix)
    while match := _COMMENT.match(text, header.end):
        header.end = match.end()
        key, _, value = match[1].partition(":")
        key, value = " ".join(key.upper().split()), value.strip()
        try:
            _take_key(header, key, value)
        except ValueError:
            raise RankingFileError(
                f"{quote(match[0].strip())} needs a whole number, and an item's number may be "
                "used only once. Correct the line.",
                text.count("\n", 0, match.start(1)) + 1,
            ) from None
    if not header.names and header.n_items:
        check_size(0, header.n_items)
        header.names = {item: str(item) for item in range(1, header.n_items + 1)}
    return header


def _take_key(header: _Metadata, key: str, value: str) -> None:
    if key.startswith("ALTERNATIVE NAME"):
        item = _whole(key.removeprefix("ALTERNATIVE NAME").strip())
        if item in header.names:
            raise ValueError(key)
        header.names[item] = value
    elif key == "TITLE":
        header.title = value or None
    elif key == "DATA TYPE" and value:
        header.data_type = value.lower()
    elif key in _TOTAL_KEYS and value:
        setattr(header, _TOTAL_KEYS[key], _whole(value))


def _whole(text: str) -> int:
    if not text.isdecimal() or len(text) > _HEADER_DIGITS:
        raise ValueError(text)
    return int(text)


def _legacy_header(text: str, suffix: str) -> _Metadata:
    def refuse(expected: str, at: int) -> RankingFileError:
        return RankingFileError(
            f"A PrefLib file without '#' lines should have {expected} here. Correct the file "
            "or, if it is a table, name its `layout`.",
            text.count("\n", 0, at) + 1,
        )

    start = re.match(r"\s*(\d{1,9})[ \t]*\n", text)
    if start is None:
        raise refuse("the number of items", 0)
    header = _Metadata(legacy=True, data_type=suffix, end=start.end(), n_items=int(start[1]))
    for _ in range(int(start[1])):
        match = _NAME_LINE.match(text, header.end)
        if match is None or int(match[1]) in header.names:
            raise refuse("a new item, as 'id,name',", header.end)
        header.names[int(match[1])], header.end = match[2].strip(), match.end()
    totals = _TOTALS.match(text, header.end)
    if totals is None:
        raise refuse("three totals, as 'voters,sum of counts,orders',", header.end)
    header.end, header.n_voters, header.n_orders = totals.end(), int(totals[2]), int(totals[3])
    return header


def _check_header(header: _Metadata) -> None:
    if header.data_type in _OTHER_TYPES:
        raise RankingFileError(
            f"PrefLib's type {quote(header.data_type)} does not hold orders. Use a soc, soi, toc "
            "or toi file."
        )
    if not header.names:
        raise RankingFileError(
            "The header names no item. Add a line such as '# ALTERNATIVE NAME 1: Apple' for each."
        )
    if header.n_items not in (None, len(header.names)):
        raise RankingFileError(
            f"The header announces {header.n_items:,} items but names {len(header.names):,}. "
            "Correct NUMBER ALTERNATIVES or the ALTERNATIVE NAME lines."
        )


def _ranks(
    blocks: list[_Orders], header: _Metadata, conventions: Conventions, log: Log
) -> tuple[Ranks, list[str]]:
    if header.legacy:
        _declare_missing_ids(blocks, header, log)
    ids = np.array(sorted(header.names))
    names = distinct_names({item: header.names[item] for item in ids.tolist()}, log)
    n_rows = sum(len(block.lines) for block in blocks)
    n_ranked = sum(len(block.entries.rows) for block in blocks)
    sparse = wants_sparse(conventions.sparse, n_ranked, n_rows * len(names))
    parts = _ranks_by_block(blocks, ids, names, replace(conventions, sparse=sparse), log)
    if sparse:
        return vstack([part for _, part in parts], format="csr"), names
    check_size(n_rows, len(names))
    ranks = np.empty((n_rows, len(names)))
    for rows, part in parts:
        ranks[rows] = part
    return ranks, names


def _ranks_by_block(
    blocks: list[_Orders], ids: Integers, names: list[str], conventions: Conventions, log: Log
) -> Iterator[tuple[slice, Ranks]]:
    start = 0
    for block in blocks:
        found, size = Log(), len(block.lines)
        entries = _to_columns(block.entries, ids, found)
        yield slice(start, start + size), assemble(entries, size, names, conventions, found)
        log.include(found, range(start, start + size))
        start += size


def _to_columns(entries: Entries, ids: Integers, log: Log) -> Entries:
    if ids[-1] - ids[0] == len(ids) - 1:
        columns = np.clip(entries.items - ids[0], 0, len(ids) - 1)
    else:
        columns = np.minimum(np.searchsorted(ids, entries.items), len(ids) - 1)
    known = ids[columns] == entries.items
    if known.all():
        return entries._replace(items=columns)
    for row, item in zip(entries.rows[~known], entries.items[~known], strict=True):
        log.fault(f"The header has no item {item}. Correct the id, or declare it.", row)
    return entries._replace(items=columns).take(known)


def _declare_missing_ids(blocks: list[_Orders], header: _Metadata, log: Log) -> None:
    """Keep ids that a legacy header leaves out, as PrefLib's own files do that."""
    used = np.unique(np.concatenate([np.unique(block.entries.items) for block in blocks]))
    for item in sorted(set(used.tolist()) - set(header.names)):
        header.names[item] = str(item)
        log.corrected(f"The header has no item {item}; it was kept, with its id as its name.")


def _check_type(ranks: Ranks, header: _Metadata, log: Log) -> None:
    if header.data_type not in ("soc", "toc"):
        return
    problem = f"The order leaves out items, which a {header.data_type} file may not"
    for row in np.flatnonzero(count_ranked(ranks) < ranks.shape[1]).tolist():
        if header.legacy:
            log.assumed(f"{problem}; they were read as unranked.", row)
        else:
            partial = f"{header.data_type[:2]}i"
            log.fault(f"{problem}. Complete it, or set the DATA TYPE to {partial}.", row)


def _note_empty_groups(body: str, line: int, log: Log) -> None:
    start = 0
    for match in re.finditer(r"\{[ \t]*\}.*", body):
        line, start = line + body.count("\n", start, match.start()), match.start()
        log.corrected("An empty group, {}, was passed over.", line)


def _malformed_rows(blocks: list[_Orders], body: str, legacy: bool, log: Log) -> _Orders:
    """Give each line that did not parse an empty, faulty row of its own, after the others."""
    lines = np.concatenate([block.malformed for block in blocks])
    texts = body.split("\n")
    example = "7,2,{1,4},3" if legacy else "7: 2,{1,4},3"
    for row, line in enumerate(lines.tolist(), start=sum(len(block.lines) for block in blocks)):
        log.fault(
            f"{quote(texts[line])} is not a count of at most {MAX_DIGITS} digits followed by "
            f"item ids, such as {example!r}. Correct the line.",
            row,
        )
    nothing = lines[:0]
    return _Orders(lines, np.ones_like(lines), Entries(nothing, nothing, nothing), nothing)


def _check_totals(header: _Metadata, counts: Floats, options: Options, log: Log) -> None:
    voters = int(counts.sum())
    if header.n_voters in (None, voters):
        return
    problem = f"The header announces {header.n_voters:,} voters, but the orders hold {voters:,}"
    short = voters < (header.n_voters or 0) and len(counts) != header.n_orders
    if short and options.bad_rows == "raise":
        raise refusal(
            f"{problem}: the file seems cut short. Copy it again, or correct the header.",
            remedy("To read what is there", bad_rows="drop"),
        )
    log.assumed(f"{problem}; the orders were believed.")


def _parse_orders(body: bytes, *, legacy: bool) -> Iterator[_Orders]:
    """Parse whole lines, a block at a time."""
    start = first_line = 0
    while start < len(body):
        stop = body.find(b"\n", start + _BLOCK_BYTES) + 1 or len(body)
        block = body[start:stop]
        orders = _parse_block(b"\n" + block + b"\n", legacy)
        yield orders._replace(
            lines=orders.lines + first_line, malformed=orders.malformed + first_line
        )
        start, first_line = stop, first_line + block.count(b"\n")


def _parse_block(block: bytes, legacy: bool) -> _Orders:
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
        # Braces do not nest, and none is open at the end of a line.
        wrong.append(np.flatnonzero((depth < 0) | (depth > (tokens != _END))))
        places = np.cumsum((tokens == _COMMA) & (depth == 0))[numbers]
    lines = np.searchsorted(ends, counts) - 1
    malformed = np.unique(np.searchsorted(ends, np.concatenate(wrong)) - 1)
    if len(malformed):
        return _parse_block(_emptied(block, malformed), legacy)._replace(malformed=malformed)
    entries = Entries(np.cumsum(is_count) - 1, values, places).take(~is_count)
    return _Orders(lines, values[is_count], entries, malformed)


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
    pairs = (tokens[:-1] * _N_KINDS + tokens[1:]).tobytes().translate(_FORBIDDEN)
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
