"""`read_rankings`: source, grid, Plan, layout, result."""

from dataclasses import fields
from typing import Any, Literal

from .._choices import READER_CHOICES
from .._utils import require
from .._validation import check_choice
from ._advice import with_tried_advice
from ._detect import likely_sheets
from ._formats import Source, SourceLike, format_of
from ._grid import Grid
from ._options import Options
from ._read_table import read_table
from ._result import RankingData, compressed, expanded, usable_rankings
from ._stored import Stored
from ._text._cells import Conventions
from ._text._messages import Log, RankingFileError, quote, quote_all, refusal, remedy


def read_rankings(
    path: SourceLike,
    *,
    columns: Any = None,
    layout: str = "auto",
    transpose: bool | None = None,
    exclude: Any = None,
    compress: bool = False,
    as_frame: bool = False,
    sparse: bool | Literal["auto"] = False,
    items: Any = None,
    unranked_codes: Any = None,
    separator: str | None = None,
    duplicates: str = "first",
    overvotes: str = "tie",
    repeats: str = "raise",
    bad_rows: str = "raise",
    weight_column: str | int | None = None,
    id_column: str | int | None = None,
    header_line: int | str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> RankingData:
    """Read rankings from a survey, an election, a leaderboard or a list of battles.

    Options that you give are obeyed, and the rest are found from the content. A file that can
    mean two things is refused, with the options that read it each way. See :doc:`/files`.

    Parameters
    ----------
    path : str, path-like, open file or data frame
        Delimited text, a workbook (xlsx, xls, ods), or PrefLib, BLT or Debian ballots, told from
        the content and gzipped or not; or a pandas, Polars or pyarrow table.
    columns : str, int or list of them, optional
        The columns of the ranking: names, the question's text or a part of it, positions
        counted from 1, or ranges such as ``"3-6"`` and ``"Price:Speed"``. Their order is the
        one given under `layout`.
    layout : str, default="auto"
        What the columns hold.

        - ``"ranks"``, ``"scores"``: a column for each item. A higher score is better.
        - ``"orderings"``: a column for each position, the best first.
        - ``"delimited"``: one cell such as ``A > B = C``.
        - ``"long"``, ``"long-scores"``: the respondent (and round), the item, its rank or score.
        - ``"battles"``: the winner and the loser; or two contestants and the outcome.
        - ``"slots"``, ``"slot-scores"``: the item in each slot, then each slot's rank or score.
        - ``"best-worst"``: the item in each slot, then the best and the worst.
        - ``"marks"``: a column of 0 and 1 for each candidate and rank.
        - ``"preflib"``, ``"blt"``, ``"debian"``: not a table, but that format of ballots.
    transpose : bool, optional
        True if the items are in rows, and each column is a ranking. `columns` and `exclude`
        still name the file's columns, and `id_column` is the column of items. By default a
        table is read so only if nothing but its columns are rankings.
    exclude : str, int or list of them, optional
        Columns that are no part of the ranking, such as a mean, named as in `columns`.
    compress : bool, default=False
        Give distinct rankings with counts in `sample_weight`, rather than a row for each voter.
    as_frame : bool, default=False
        Give `data` as a pandas frame with the item names as columns.
    sparse : bool or "auto", default=False
        Give `data` as a SciPy ``csr_array`` that stores only the ranked cells. ``"auto"`` does
        so from a million cells, if at most a tenth of them are ranked.
    items : list of str, optional
        Every item, in the order wanted. Any other name in the ranking is then an error.
    unranked_codes : list of str or numbers, optional
        Cells that mean unranked, beside blanks and phrases such as ``No opinion``. When it is
        given, ``0``, ``-1``, ``99`` and an item named ``NA`` or ``None`` are taken at their word
        unless listed. With ``[""]``, so are ``-99`` and ``-999``.
    separator : str, optional
        What stands between the items of a delimited cell. Found from the cells by default.
    duplicates : {"first", "raise"}, default="first"
        For an item that a row ranks twice: keep its best place, or treat the row as bad.
    overvotes : {"tie", "skip", "truncate", "raise"}, default="tie"
        For several items at one position of an ordering: tie them, pass over the position, end
        the ranking there, or treat the row as bad.
    repeats : {"raise", "mean", "median"}, default="raise"
        For an item with several scores in one ranking, as from several runs: refuse, or pool
        them. In a table of ranks or scores, the rows with one id are pooled.
    bad_rows : {"raise", "drop"}, default="raise"
        Stop at a row that cannot be read, or drop it with a note.
    weight_column : str or int, optional
        The column of counts or weights, or ``"none"``. By default, one named like ``count``.
    id_column : str or int, optional
        The column of ids, or ``"none"``. By default, one named like ``id`` or ``respondent``.
    header_line : int or str, optional
        The line of the header, counted from 1; its lines, such as ``"1-2"``; or ``"none"``.
    delimiter : str, optional
        The character between columns, or ``"tab"``, ``"space"`` or ``"none"``.
    encoding : str, optional
        By default, what a byte-order mark says, else UTF-8, else Windows-1252 with a note.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position counted from 1.

    Returns
    -------
    RankingData
        The ranks as `data` and the items as `feature_names`, with the weights, the other
        columns, the `notes` on what was assumed, and the `options` that repeat the reading.

    Raises
    ------
    RankingFileError
        If the content is malformed, ambiguous or over a limit.
    OSError
        If the file cannot be opened.

    See Also
    --------
    sklearn_rankdepth.RankingEncoder : Read lists and columns as a step of a pipeline.

    References
    ----------
    - N. Mattei and T. Walsh, "PrefLib: A library for preferences", Algorithmic Decision Theory,
      2013.
    - I. D. Hill, B. A. Wichmann and D. R. Woodall, "Algorithm 123: Single transferable vote by
      Meek's method", The Computer Journal 30, 1987. The source of the BLT format.

    Examples
    --------
    >>> from io import StringIO
    >>> from sklearn_rankdepth.io import read_rankings
    >>> text = "Region,Tea,Milk,Juice\\nNorth,1,2,3\\nSouth,2,,1\\nEast,,,"
    >>> survey = read_rankings(StringIO(text))
    >>> survey.feature_names
    ['Tea', 'Milk', 'Juice']
    >>> survey.data
    array([[ 1.,  2.,  3.],
           [ 2., nan,  1.]])
    >>> survey.other_columns["Region"].tolist()
    ['North', 'South']
    >>> survey.notes
    [{'kind': 'dropped', 'line': 4, 'message': 'The row ranks nothing.'}]
    """
    given = locals()
    if as_frame and sparse:
        raise RankingFileError("A frame is dense. Give either `as_frame` or `sparse`, not both.")
    pandas = require("pandas", "pandas", "as_frame=True") if as_frame else None
    options = {field.name: given[field.name] for field in fields(Options)}
    result = read_stored(path, sparse=sparse, **options)
    result = compressed(result) if compress else expanded(result)
    if pandas is not None:
        result.data = pandas.DataFrame(result.data, columns=result.feature_names, copy=False)
    return result


def read_stored(path: SourceLike, **options: Any) -> RankingData:
    """Read the rows as the file stores them, with their counts as `sample_weight`.

    Takes the options of `read_rankings` other than `compress` and `as_frame`.
    """
    checked, source = _checked(**options), Source(path)
    try:
        return _read(source, *checked)
    except RankingFileError as error:
        refused = error.with_traceback(None)
    raise with_tried_advice(refused, lambda added: _read(source, *_checked(**options | added)))


def _checked(sparse: Any = False, **given: Any) -> tuple[Options, Conventions]:
    options = Options(**given)
    try:
        for name, choices in READER_CHOICES.items():
            check_choice(getattr(options, name), f"`{name}`", choices)
    except ValueError as error:
        raise RankingFileError(str(error)) from None
    if options.transpose not in (None, False, True):
        raise RankingFileError(f"`transpose` must be True or False; got {options.transpose!r}.")
    return options, Conventions.of(options, sparse)


def _read(source: Source, options: Options, conventions: Conventions) -> RankingData:
    log = Log()
    content = format_of(source, options).read(source, options, conventions, log)
    if isinstance(content, Stored):
        stored = content
        stored.options = {"layout": stored.layout}
    else:
        grid = _choose_sheet(content, options, conventions, log)
        stored = read_table(grid, options, conventions, log)
    log.notes[:0] = source.notes
    found = stored.options | source.options
    stored.options = found | {
        name: value for name, value in options.given().items() if name not in found
    }
    if "columns" in found:
        stored.options.pop("exclude", None)
    return usable_rankings(stored, options.bad_rows, log)


def _choose_sheet(grids: list[Grid], options: Options, conventions: Conventions, log: Log) -> Grid:
    """Give the only grid, or the only sheet that may hold rankings."""
    if len(grids) == 1:
        return grids[0]
    likely = likely_sheets(grids, options, conventions)
    titles = [grid.options["sheet"] for grid in likely or grids]
    if len(titles) == 1:
        log.assumed(f"Only the sheet {quote(titles[0])} holds a ranking.")
        return likely[0]
    raise refusal(
        f"The rankings may be on any of the sheets {quote_all(titles)}. Choose one with `sheet`.",
        *(remedy(f"For {quote(title)}", sheet=title) for title in titles),
    )
