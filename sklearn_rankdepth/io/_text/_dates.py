"""Dates as people write them. Whether the day or the month is first is decided for a column."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import import_module
from typing import Any

from ..._utils import require
from ._cells import clean
from ._messages import quote

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)\b")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=/)\d\d)\b")
# Any other three numbers, such as 24-01-31 or 1.2.10, may have the year first or be no date.
_THREE_NUMBERS = re.compile(r"\d+([-/.])\d+\1\d+")
_TIMES = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")
# dateutil follows POSIX, in which GMT+1 is west of Greenwich. Nobody else means that.
_ZONE_BEFORE_OFFSET = re.compile(r"(?:GMT|UTC)(?=[+-])")
# dateutil fills in what a text leaves out. A date gives the same month with either of these.
_FILLERS = datetime(2001, 1, 1), datetime(2002, 2, 1)
# So many cells show whether a column holds dates, before all are read.
_SAMPLE = 200
# As in POSIX, a year of two digits is in the 1900s from this one.
_PIVOT_YEAR = 69


def read_dates(name: str, texts: Collection[str]) -> dict[str, datetime]:
    """Give the texts that read as dates, if most do. Times with an offset are brought to UTC."""
    sample = sorted(texts)[:: len(texts) // _SAMPLE + 1]
    if 2 * len(max(_readings(sample), key=len)) <= len(sample):
        return {}
    readings = _readings(texts)
    best = max(readings, key=len)
    orders = {tuple(sorted(one, key=one.__getitem__)) for one in readings if len(one) == len(best)}
    if len(orders) > 1:
        raise ValueError(
            f"The dates in {quote(name)}, such as {quote(min(best))}, may have the day or the "
            "month first. Write them as 2024-01-31."
        )
    return best


def require_dateutil_for(texts: Collection[str]) -> None:
    """Name the missing extra, if texts that were not read begin as dates do."""
    if any(_YEAR_FIRST.match(text) or _YEAR_LAST.match(text) for text in texts):
        require("dateutil", "dates", f"Reading dates such as {quote(min(texts))}")


def _readings(texts: Collection[str]) -> list[dict[str, datetime]]:
    """Read the texts with the month first and, if that can matter, with the day first."""
    readings = []
    for day_first in [False, True] if any(map(_YEAR_LAST.match, texts)) else [False]:
        dates = {}
        for text in texts:
            with suppress(ValueError, OverflowError):
                read = _read_date(clean(text), day_first)
                dates[text] = read.astimezone(UTC).replace(tzinfo=None) if read.tzinfo else read
        readings.append(dates)
    return readings


def _read_date(text: str, day_first: bool) -> datetime:
    text = _with_iso_day(text, day_first)
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    for time in _TIMES:
        with suppress(ValueError):
            return datetime.strptime(text, f"%Y-%m-%d {time}")
    if _dateutil() is None:
        raise ValueError(text)
    text = _ZONE_BEFORE_OFFSET.sub("", text)
    first, second = (
        _dateutil().parse(text, default=filler, tzinfos=lambda _, offset: offset)
        for filler in _FILLERS
    )
    if first != second:
        raise ValueError(text)
    return first


def _with_iso_day(text: str, day_first: bool) -> str:
    """Respell a day in digits as 2024-01-31, so that no parser can swap the day and the month."""
    if match := _YEAR_FIRST.match(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.match(text):
        first, second, year = map(int, match.group(1, 3, 4))
        day, month = (first, second) if day_first or match[2] == "." else (second, first)
        if len(match[4]) == 2:
            year += 1900 if year >= _PIVOT_YEAR else 2000
    elif _THREE_NUMBERS.match(text):
        raise ValueError(text)
    else:
        return text
    return datetime(year, month, day).date().isoformat() + text[match.end() :]


@cache
def _dateutil() -> Any:
    try:
        return import_module("dateutil.parser")
    except ImportError:
        return None
