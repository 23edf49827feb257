"""The formats: each turns a source into grids of cells, or straight into ballots.

`_source` loads and decodes what the user gave, `_sheet_extras` serves `_workbooks`, `_records`
serves `_json` and `_parquet`, and every other file is a format. `io._read` imports only the names
below, and `io._write` takes PrefLib's limits from `_preflib`. To add a format, write a module with
a function that recognises it and one that reads it, and list them in `FORMATS`.
"""

from collections.abc import Callable
from typing import NamedTuple

from .._plan import Options
from .._result import Stored
from .._table import Grid
from .._text._cells import Conventions
from .._text._messages import Log, RankingFileError
from ._blt import is_blt, read_blt
from ._csv import is_text, read_text
from ._debian import is_tally_sheet, read_tally_sheet
from ._frame import index_at, is_data_frame, read_data_frame
from ._json import is_json, read_json
from ._parquet import is_parquet, read_parquet
from ._preflib import is_preflib, read_preflib
from ._source import Source, SourceLike
from ._trec import is_trec_run, read_trec_run
from ._workbooks import is_xls_or_ods, is_xlsx, read_xls_or_ods, read_xlsx


class Format(NamedTuple):
    """How to recognise and read one format, and which options it `takes` beyond the common ones.

    A format of ballots has no table, and so gives its own name to the `layout`.
    """

    title: str
    recognises: Callable[[Source, Options], bool]
    read: Callable[[Source, Options, Conventions, Log], Stored | list[Grid]]
    takes: tuple[str, ...]
    layout: str | None = None


_COMMON = ("duplicates", "overvotes", "bad_rows")
TABLE_OPTIONS = (
    *("layout", "columns", "exclude", "transpose", "header_line", "id_column", "weight_column"),
    *("items", "unranked_codes", "separator", "repeats", "lower_is_better"),
)
_TEXT = ("encoding",)
_SHEETS = (*TABLE_OPTIONS, "sheet", "encoding", "delimiter")  # The last two are ignored.

# The first format that recognises a source reads it.
FORMATS = [
    Format("A data frame", is_data_frame, read_data_frame, TABLE_OPTIONS),
    Format("A workbook", is_xlsx, read_xlsx, _SHEETS),
    Format("A workbook", is_xls_or_ods, read_xls_or_ods, _SHEETS),
    Format("A Parquet file", is_parquet, read_parquet, TABLE_OPTIONS),
    Format("A JSON file", is_json, read_json, (*TABLE_OPTIONS, *_TEXT, "sheet")),
    Format("A BLT file", is_blt, read_blt, _TEXT, "blt"),
    Format("A PrefLib file", is_preflib, read_preflib, _TEXT, "preflib"),
    Format("A Debian tally sheet", is_tally_sheet, read_tally_sheet, _TEXT, "debian"),
    Format("A TREC run", is_trec_run, read_trec_run, (*TABLE_OPTIONS, *_TEXT)),
    Format("A text file", is_text, read_text, (*TABLE_OPTIONS, *_TEXT, "delimiter")),
]


def format_of(source: Source, options: Options) -> Format:
    """Give the format that `layout` names, or else the one that the content shows."""
    chosen = next((each for each in FORMATS if each.layout == options.layout), None)
    if chosen is None:
        # Only a table has a delimiter.
        possible = [each for each in FORMATS if each.layout is None or options.delimiter is None]
        chosen = next(each for each in possible if each.recognises(source, options))
    _check_options(chosen, options)
    return chosen


def _check_options(chosen: Format, options: Options) -> None:
    implied = {"layout": chosen.layout, "transpose": False}
    for name, value in options.given().items():
        needless = name in implied and implied[name] == value
        if not needless and name not in (*_COMMON, *chosen.takes):
            raise RankingFileError(f"{chosen.title} takes no `{name}`. Leave it out.")
