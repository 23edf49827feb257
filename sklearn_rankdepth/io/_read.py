"""`read_rankings`: from a source to a grid, a Plan, a layout's reading, and the result."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._choices import READER_CHOICES
from .._utils import require, warn
from .._validation import check_choice
from ._advice import with_tried_advice
from ._detect._checks import check_reading
from ._detect._choice import likely_sheets
from ._detect._doubts import what_columns_hold
from ._detect._header import find_header
from ._detect._planning import make_plan
from ._formats import Source, SourceLike, format_of, index_at
from ._headings import spell_columns
from ._layouts import LAYOUTS
from ._layouts._long_finder import remedies_for_repeats
from ._plan import Options, Plan
from ._result import MAX_COUNT, RankingData, Reading, Stored, compressed, expanded, usable_rankings
from ._table import Grid, Table, cut_table, unloaded_fields
from ._text._assemble import MAX_ITEMS
from ._text._cells import Column, Conventions, key
from ._text._messages import Log, RankingFileError, parts_of, quote, quote_all, refusal, remedy
from ._text._numbers import POOLING, read_numbers


def read_rankings(
    path: SourceLike,
    *,
    columns: Any = None,
    layout: str = "auto",
    transpose: bool | None = None,
    exclude: Any = None,
    lower_is_better: Any = None,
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
        Delimited text, a workbook (xlsx, xls, ods), JSON, JSON Lines, Parquet, a TREC run, or
        PrefLib, BLT or Debian ballots, told from the content and gzipped or not; or a pandas,
        Polars or pyarrow table.
    columns : str, int or list of them, default=None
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
        - ``"win-matrix"``: the names, then a column for each item with each row's wins over it.
        - ``"pick-one"``: the item in each slot, then the best.
        - ``"slots"``, ``"slot-scores"``: the item in each slot, then each slot's rank or score.
        - ``"best-worst"``: the item in each slot, then the best and the worst; or MaxDiff's
          marks, in a column for each task and item, or after the respondent, task and item.
        - ``"marks"``: a column of 0 and 1 for each candidate and rank.
        - ``"preflib"``, ``"blt"``, ``"debian"``: not a table, but that format of ballots.
    transpose : bool, default=None
        True if the items are in rows, and each column is a ranking. `columns` and `exclude`
        still name the file's columns, and `id_column` is the column of items. By default a
        table is read so only if nothing but its columns are rankings.
    exclude : str, int or list of them, default=None
        Columns that are no part of the ranking, such as a mean, named as in `columns`.
    lower_is_better : str, int or list of them, default=None
        The rankings of scores that point the other way: columns, named as in `columns`, or rows
        by their ids. Those headed ``↓`` or "lower is better" are turned too, unless it is
        ``"none"``.
    compress : bool, default=False
        Give distinct rankings with counts in `sample_weight`, rather than a row for each voter.
    as_frame : bool, default=False
        Give `data` as a pandas frame with the item names as columns. It keeps the index of a
        pandas frame that is read, so results can be joined back even if rows were dropped.
    sparse : bool or "auto", default=False
        Give `data` as a SciPy ``csr_array`` that stores only the ranked cells. ``"auto"`` does
        so from a million cells, if at most a tenth of them are ranked.
    items : list of str, default=None
        Every item, in the order wanted. Any other name in the ranking is then an error.
    unranked_codes : list of str or numbers, default=None
        Cells that mean unranked, beside blanks and phrases such as ``No opinion``. When it is
        given, ``0``, ``-1``, ``99`` and an item named ``NA`` or ``None`` are taken at their word
        unless listed. With ``[""]``, so are ``-99`` and ``-999``.
    separator : str, default=None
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
    weight_column : str or int, default=None
        The column of counts or weights, or ``"none"``. By default, one named like ``count``.
    id_column : str or int, default=None
        The column of ids, or ``"none"``. By default, one named like ``id`` or ``respondent``.
    header_line : int or str, default=None
        The line of the header, counted from 1; its lines, such as ``"1-2"``; or ``"none"``.
    delimiter : str, default=None
        The character between columns, or ``"tab"``, ``"space"`` or ``"none"``.
    encoding : str, default=None
        By default, what a byte-order mark says, else UTF-8, else Windows-1252 with a note.
    sheet : str or int, default=None
        The sheet of a workbook, by name or by position counted from 1, or the key of a list of
        records in JSON.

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

    Warns
    -----
    UserWarning
        If a reading that the options force fails a check, or a column does not look like a score.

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
    for note in result.notes:
        if note["kind"] == "doubtful":
            warn(note["message"])
    result = compressed(result) if compress else expanded(result)
    if pandas is not None:
        index = None
        if hasattr(path, "iloc"):
            transposed = result.options.get("transpose")
            index = result.ids if transposed else index_at(path, result.lines)
        result.data = pandas.DataFrame(result.data, index, result.feature_names, copy=False)
    return result


def read_stored(
    path: SourceLike, *, verbose: int = 0, wanted: Sequence[Any] = (), **options: Any
) -> RankingData:
    """Read the rows as the file stores them, with their counts as `sample_weight`.

    Takes the options of `read_rankings` other than `compress` and `as_frame`. `wanted` are the
    caller's own arguments that may name columns.
    """
    checked = _checked(**options)
    naming = [options.get(name) for name in ("columns", "id_column", "weight_column")]
    source = Source(path, verbose, _names_among([*naming, *wanted]))
    forced = _forces(checked[0].given())
    try:
        return _read(source, *checked, forced)
    except RankingFileError as error:
        refused = error.with_traceback(None)

    def read_with(added: dict[str, Any]) -> RankingData:
        return _read(source, *_checked(**options | added), forced and not _forces(added))

    raise with_tried_advice(refused, read_with)


def _names_among(arguments: list[Any]) -> list[str]:
    """Give the names in arguments, of which each may be a name, a list or something else."""
    listed = [each if isinstance(each, list | tuple) else [each] for each in arguments]
    return [name for name in chain.from_iterable(listed) if isinstance(name, str)]


def _forces(options: dict[str, Any]) -> bool:
    """Whether options choose the reading, which is then obeyed even if it fails a check."""
    return "layout" in options or "columns" in options or bool(options.get("transpose"))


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


def _read(source: Source, options: Options, conventions: Conventions, forced: bool) -> RankingData:
    log = Log()
    content = format_of(source, options).read(source, options, conventions, log)
    if isinstance(content, Stored):
        stored = content
        stored.options = {"layout": stored.layout}
    else:
        grid = _choose_sheet(content, options, conventions, log)
        if options.layout == "auto" and options.columns is None:
            options = replace(options, **grid.implied)
        conventions = replace(conventions, exact_names=grid.exact_names)
        stored = _read_table(grid, options, conventions, log, forced)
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


def _read_table(
    grid: Grid, options: Options, conventions: Conventions, log: Log, forced: bool
) -> Stored:
    """Read the one ranking question of a grid. `log` is the file's, and goes by lines."""
    if len(grid.columns) > MAX_ITEMS and options.columns is None:
        raise RankingFileError(
            f"The table has {len(grid.columns):,} columns, and a ranking is sought among at most "
            f"{MAX_ITEMS:,}. Name its `columns`, and its `layout`."
        )
    header = find_header(grid, options, conventions, log)
    table = cut_table(grid, header, log)
    try:
        plan = make_plan(grid, header, table, options, conventions)
        reading = _carry_out(plan, table)
        check_reading(reading, grid, table, plan, options, forced)
        others = _attach_columns(reading, table, plan)
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        line = error.line if row is None else table.lines[row]
        if grid.unloaded and line is None:
            cause += f" {unloaded_fields(grid.unloaded)}"
        refused = refusal(cause, *remedies, line=line)
        if line is None and options.columns is None and "`columns`" not in cause:
            refused._otherwise = what_columns_hold(table, conventions)
        raise refused from None
    if grid.row_labels is not None:
        _keep_labels_of_frame(reading, grid, table, plan)
    reading.question = table.title if grid.made_up else reading.question or table.title
    chosen = _spelled(plan, grid, table, reading.names) | grid.options
    blank_lines = [] if plan.transpose else table.blank_lines
    return Stored(reading, plan.layout, table.lines, table.log, others, blank_lines, chosen)


def _carry_out(plan: Plan, table: Table) -> Reading:
    """Run the layout's reader. Only a finder can say what else repeats in a long table may mean."""
    try:
        return LAYOUTS[plan.layout].reader(plan)(table, plan, table.log)
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        if remedies != (POOLING,) or plan.layout not in ("long", "long-scores"):
            raise
        raise refusal(cause, *remedies_for_repeats(table, plan), row=row) from None


def _attach_columns(reading: Reading, table: Table, plan: Plan) -> dict[str, NDArray]:
    """Give the reading its ids and weights, and return the columns outside the ranking."""
    if reading.ids is not None:
        return {"id": reading.ids}
    used = set(plan.columns) - set(LAYOUTS[plan.layout].keys(table, plan)) - {plan.id_column}
    free = [index for index in range(len(table.columns)) if index not in used]
    columns = _by_ranking(reading, table, free)
    if plan.weight_column is not None:
        _attach_weights(reading, columns.get(plan.weight_column), table, plan.weight_column)
    texts = {index: column.stripped() for index, column in columns.items()}
    if plan.id_column in columns:
        reading.ids = texts[plan.id_column]
    return reading.others | {
        table.headings[index].label: cells
        for index, cells in texts.items()
        if table.headings[index].item or cells.any()
    }


def _keep_labels_of_frame(reading: Reading, grid: Grid, table: Table, plan: Plan) -> None:
    """Call unnamed rows and items what a data frame calls them, and not by lines and places."""
    if reading.ids is None:
        lines = table.lines if reading.rows is None else table.lines[reading.rows]
        labels = np.array(list(map(str, grid.row_labels)), dtype=object)
        # Counted from the end, since the lines include the header and the labels do not.
        reading.ids = labels[lines - 1 - len(grid.lines)]
    items_in_columns = LAYOUTS[plan.layout].by_item and not plan.transpose
    if items_in_columns and not table.has_header and plan.conventions.items is None:
        reading.names = list(map(str, plan.columns))


def _by_ranking(reading: Reading, table: Table, wanted: list[int]) -> dict[int, Column]:
    """Give columns a cell for each ranking. Those that vary within a ranking are left out."""
    if reading.rows is None:
        return {index: table.columns[index] for index in wanted}
    if reading.owners is None:
        return {index: table.columns[index].take(reading.rows) for index in wanted}
    columns, varying = {}, []
    for index in wanted:
        words = table.columns[index].merged(key)
        filled = np.flatnonzero(words.spread(list(map(bool, words.texts))))
        rows = reading.rows.copy()
        # Each ranking's first filled row: the last write wins, so the rows go in reverse.
        rows[reading.owners[filled[::-1]]] = filled[::-1]
        if (words.codes[filled] == words.codes[rows][reading.owners[filled]]).all():
            columns[index] = table.columns[index].take(rows)
        else:
            varying.append(index)
    if varying:
        labels = quote_all(table.labels(varying))
        table.log.skipped(f"Columns that vary within a ranking were left out: {labels}.")
    return columns


def _attach_weights(reading: Reading, column: Column | None, table: Table, index: int) -> None:
    if column is None:
        raise RankingFileError(
            "The `weight_column` must lie outside the ranking, and be the same on all of a "
            "respondent's rows."
        )
    label, found, log = table.headings[index].label, Log(), Log()
    weights = read_numbers(column, label, Conventions(), found)
    wrong = ~((weights >= 0) & (weights < MAX_COUNT))
    for row in np.flatnonzero(wrong).tolist():
        log.fault(
            f"{quote(column.texts[column.codes[row]])} under {quote(label)} is not a count or "
            f"weight from 0 to {MAX_COUNT:.0e}. Correct it.",
            row,
            remedy("To count each row once", weight_column="none"),
        )
    log.include(found, range(len(weights)))
    table.log.include(log, range(len(weights)) if reading.rows is None else reading.rows)
    weights[wrong] = 1
    reading.weights = weights if reading.weights is None else weights * reading.weights


def _spelled(plan: Plan, grid: Grid, table: Table, names: list[str]) -> dict[str, Any]:
    """Give the options that state a Plan."""
    by_name = LAYOUTS[plan.layout].has_roles and table.has_header
    codes = plan.conventions.all_codes()
    options = {
        "layout": plan.layout,
        "transpose": plan.transpose or None,
        "columns": spell_columns(table.headings, plan.columns, by_name),
        "lower_is_better": plan.turned,
        "id_column": _label(table, plan.id_column),
        "weight_column": _label(table, plan.weight_column),
        "header_line": _header_line(plan, grid),
        "separator": plan.conventions.separator,
        # The option applies to names too, so it cannot list a code that is also an item's id.
        "unranked_codes": codes if codes and set(codes).isdisjoint(names) else None,
    }
    if plan.highest_rank and table.log.faults:
        # Stating these would bring back the rows that were dropped for impossible ranks.
        options["layout"] = options["columns"] = options["unranked_codes"] = None
    return {name: value for name, value in options.items() if value is not None}


def _label(table: Table, column: int | None) -> str | int | None:
    if column is None:
        return None
    label = table.headings[column].label
    return column + 1 if label == "none" else label


def _header_line(plan: Plan, grid: Grid) -> int | str | None:
    """Give None where the option cannot say it: for a title over a table with no header."""
    if not plan.header.rows:
        return None if plan.header.start else "none"
    first, last = int(grid.lines[plan.header.rows[0]]), int(grid.lines[plan.header.start - 1])
    return (first or None) if first == last else f"{first}-{last}"
