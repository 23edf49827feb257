"""Judging which cells mean unranked: 0, -1, 99, NA and their like."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats, Integers
from ._assemble import Entries
from ._cells import (
    DOUBTFUL_NAMES,
    MISSING_CODES,
    OVERVOTE_MARKS,
    UNRANKED_PHRASES,
    Conventions,
    key,
    plain_number,
)
from ._guess import best_fit, rank_fit, sample_rows
from ._messages import Log, in_rows, option, quote, refusal, remedy
from ._names import Mentions
from ._numbers import without

# What surveys write for no answer, above any likely rank.
HIGH_CODES = (98, 99, 999, 9999)
MISSING_NUMBERS = tuple(sorted(map(float, MISSING_CODES)))
# The usual codes for no answer, and the low end of a scale of ratings.
_LOW_CODES = (*MISSING_NUMBERS, -98, -97, -88, -77, -66, *np.arange(-10, 0, 0.5))
_NOT_ITEMS = DOUBTFUL_NAMES | UNRANKED_PHRASES | MISSING_CODES | OVERVOTE_MARKS
_NO_CODES = option("unranked_codes", [""])

# A usual code is one if it lies beyond the other numbers by so many times their range.
_FAR_OUT = 3
# A survey has few codes for no answer. More odd numbers than this are scores.
_MOST_CODES = 3
# Odd numbers are codes only if this share of the rows are rankings without them.
_RANKS_BESIDE_CODES = 0.5
# 0 can be the best rank if this share of the rows are rankings when counted from it.
_ZERO_FITS = 0.9
# 0 can mean unranked if this share of the rows are rankings without it.
_BLANK_FITS = 0.6


class NumberCodes(NamedTuple):
    """The numbers that mean unranked: `missing` in any table, and `codes` in this one.

    If `judged`, the codes were found from the numbers, and not listed by the user.
    """

    missing: tuple[float, ...]
    codes: list[float]
    judged: bool = False


def number_codes(
    seen: Floats,
    rankings: Callable[[], tuple[Floats, Integers]],
    are_ranks: bool,
    conventions: Conventions,
    log: Log,
) -> NumberCodes:
    """Decide which of the numbers `seen` mean unranked.

    `rankings` gives the numbers with a row for each ranking, and the row of `log` that each is in.
    That is costly for a file, so it is called only if some number may be a code.
    """
    missing = _missing_numbers(seen, conventions)
    if not are_ranks or conventions.codes is not None:
        return NumberCodes(missing, _listed_numbers(conventions))
    others = without(seen, missing)
    if not ((others <= 0) | np.isin(others, HIGH_CODES)).any():
        return NumberCodes(missing, [])
    values, rows = rankings()
    with in_rows(rows, log) as found:
        return NumberCodes(missing, _rank_codes(without(values, missing), found), judged=True)


def codes_among(values: Floats) -> list[float]:
    """Give the numbers of a covariate or a feature that are a survey's codes for no answer."""
    codes = list(_missing_numbers(values, Conventions()))
    usual = [*_LOW_CODES, *HIGH_CODES]
    others = values[~np.isin(values, usual)]
    if len(others) and (reach := _FAR_OUT * np.ptp(others)):
        far_out = (values < others.min() - reach) | (values > others.max() + reach)
        codes += values[far_out & np.isin(values, usual)].tolist()
    return codes


def _listed_numbers(conventions: Conventions) -> list[float]:
    """Give the numbers among the user's `unranked_codes`."""
    return sorted(
        value for value in map(plain_number, conventions.codes or ()) if value is not None
    )


def _missing_numbers(values: Floats, conventions: Conventions) -> tuple[float, ...]:
    """Give -99 and -999, unless the user opted out or other negative numbers make them scores."""
    if "" in (conventions.codes or ()):
        return ()
    explained = np.isin(values[values < 0], [*_LOW_CODES, *_listed_numbers(conventions)])
    return MISSING_NUMBERS if explained.all() else ()


def _rank_codes(values: Floats, log: Log) -> list[float]:
    """Give the numbers that must mean unranked if the others are ranks."""
    odd = values[(values < 0) | (values > values.shape[1])]
    codes = np.unique(odd).tolist() if np.isin(odd, (*HIGH_CODES, *range(-99, 0))).all() else []
    sample = without(values[sample_rows(*values.shape)], codes)
    if len(codes) > _MOST_CODES or (codes and best_fit(sample).valid < _RANKS_BESIDE_CODES):
        return []
    if (values == 0).any() and _zero_is_unranked(values, sample):
        codes.append(0.0)
    for code in codes:
        row = (values == code).any(axis=1).argmax()
        log.assumed(f"{code:g} was read as unranked. To take it as a rank, use {_NO_CODES}.", row)
    return codes


def _zero_is_unranked(values: Floats, sample: Floats) -> bool:
    as_best, as_unranked = rank_fit(sample + 1), rank_fit(without(sample, [0]))
    if as_best.strict >= _ZERO_FITS or as_unranked.valid < max(_BLANK_FITS, as_best.valid):
        return False
    if as_best.valid < _ZERO_FITS:
        return True
    raise refusal(
        "0 may be the best rank, shared by tied items, or mean unranked.",
        remedy("If 0 means unranked", unranked_codes=[0]),
        remedy("If 0 is a rank", unranked_codes=[""]),
        row=(values == 0).sum(axis=1).argmax(),
    )


def with_gap_words(
    mentions: Mentions, delimited: bool, conventions: Conventions, log: Log
) -> Conventions:
    """Decide for each of NA, None, 0 and their like whether it is an item or a gap."""
    keys = np.array(list(map(key, mentions.spellings)), dtype=object)
    doubtful = set(keys) & DOUBTFUL_NAMES
    if conventions.items is not None or conventions.codes is not None or not doubtful:
        return conventions
    gaps = [word for word in sorted(doubtful) if _is_gap(word, keys, mentions, delimited, log)]
    return replace(conventions, codes=frozenset(gaps or [""]))


def _is_gap(word: str, keys: NDArray, mentions: Mentions, delimited: bool, log: Log) -> bool:
    entries = mentions.entries
    is_item = np.array([each not in _NOT_ITEMS for each in keys])[entries.items]
    is_word, n_items = (keys == word)[entries.items], len(set(keys) - _NOT_ITEMS)
    verdict = _is_item(entries, is_word, is_item, n_items)
    # A list has no empty positions to fill, and 0 is a common id.
    if verdict is None and (delimited or word == "0"):
        verdict = True
    # Ids that count from 0 leave no doubt when every row lists every one of them.
    if not (verdict and word == "0" and (np.bincount(entries.rows[is_item]) == n_items).all()):
        _log_verdict(mentions, is_word, verdict, log)
    return not verdict


def _log_verdict(mentions: Mentions, is_word: NDArray, is_item: bool | None, log: Log) -> None:
    first = is_word.argmax()
    row, word = mentions.entries.rows[first], mentions.spellings[mentions.entries.items[first]]
    if is_item is None:
        raise refusal(
            f"{quote(word)} may be an item, or a position left empty.",
            remedy("If it is an item", unranked_codes=[""]),
            remedy("If it is not", unranked_codes=[word]),
            row=row,
        )
    if is_item is False:
        log.assumed(f"{quote(word)} was read as a gap. If an item, use {_NO_CODES}.", row)
    else:
        as_gap = option("unranked_codes", [word])
        log.assumed(f"{quote(word)} was read as an item. If a gap, use {as_gap}.", row)


def _is_item(entries: Entries, is_word: NDArray, is_item: NDArray, n_items: int) -> bool | None:
    """Judge a word by where it stands: a gap repeats in a row, or only ever trails."""
    rows = entries.rows[is_word]
    if (rows[1:] == rows[:-1]).any():
        return False
    lengths = np.bincount(entries.rows)
    with_word = np.bincount(entries.rows[is_item], minlength=len(lengths))[rows]
    if (with_word == n_items).any():
        return True
    last_item = np.full(len(lengths), -1)
    last_item[entries.rows[is_item]] = entries.places[is_item]
    if not (entries.places[is_word] <= last_item[rows]).any():
        return False
    return True if len(np.unique(lengths[lengths > 0])) > 1 else None
