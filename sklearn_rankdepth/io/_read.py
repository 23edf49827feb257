"""`read_rankings`: the public door for files."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._optional import require
from .._parsing.assemble import MAX_CELLS, Ints, first_equal_rows
from .._parsing.messages import CellError, check_choice, option, quote, quote_all
from ._excel import is_workbook, read_sheets
from ._preflib import is_preflib, read_preflib
from ._records import NoRankingError, Note, Options, RankingFileError, Stored, note
from ._survey import read_survey
from ._table import Grid, split_text
from ._text import decode, read_bytes

MAX_ROWS = 50_000_000
CHOICES = {
    "layout": (
        "auto",
        "ranks",
        "scores",
        "orderings",
        "delimited",
        "long",
        "long-scores",
        "preflib",
    ),
    "duplicates": ("first", "raise"),
    "overvotes": ("tie", "skip", "truncate", "raise"),
    "bad_rows": ("raise", "drop"),
}
_PREFLIB_OPTIONS = ("layout", "duplicates", "overvotes", "bad_rows", "encoding")


def read_rankings(
    path: str | os.PathLike[str],
    *,
    columns: Any = None,
    layout: str = "auto",
    compress: bool = False,
    as_frame: bool = False,
    items: Any = None,
    unranked_codes: Any = None,
    separator: str | None = None,
    duplicates: str = "first",
    overvotes: str = "tie",
    bad_rows: str = "raise",
    weight_column: str | int | None = None,
    id_column: str | int | None = None,
    header_line: int | str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Bunch:
    """Read rankings from a PrefLib, CSV, TSV or xlsx file.

    The ranking question is found among the other columns. A file that can mean two things is
    refused with an error that names the option which chooses. See :doc:`/files`.

    Parameters
    ----------
    path : str or path-like
        The file, which may be gzipped. Its format is told from its content.
    columns : str, int or list of them, optional
        The columns of the ranking: names, the question's text or a part of it, positions
        counted from 1, or ranges such as ``"3-6"`` and ``"Price:Speed"``. For the long layouts,
        the respondent, the item and the rank, in that order.
    layout : str, default="auto"
        ``"ranks"`` or ``"scores"`` (higher is better) for a column for each item,
        ``"orderings"`` for a column for each position, ``"delimited"`` for one cell such as
        ``A > B = C``, ``"long"`` or ``"long-scores"`` for a row for each respondent and item,
        or ``"preflib"``.
    compress : bool, default=False
        Give distinct rankings with counts in `sample_weight`, rather than a row for each voter.
    as_frame : bool, default=False
        Give `data` as a pandas frame with the item names as columns.
    items : list of str, optional
        Every item, in the order wanted. Any other name in the ranking is then an error.
    unranked_codes : list of str or numbers, optional
        Cells that mean unranked, beside blanks and phrases such as ``No opinion``. When it is
        given, ``0``, negative numbers and an item named ``NA`` or ``None`` are taken at their
        word unless listed.
    separator : str, optional
        What stands between the items of a delimited cell. Found from the cells by default.
    duplicates : {"first", "raise"}, default="first"
        For an item that a row ranks twice: keep its best place, or treat the row as bad.
    overvotes : {"tie", "skip", "truncate", "raise"}, default="tie"
        For several items at one position of an ordering: tie them, pass over the position, end
        the ranking there, or treat the row as bad.
    bad_rows : {"raise", "drop"}, default="raise"
        Stop at a row that cannot be read, or drop it with a note.
    weight_column : str or int, optional
        The column of counts or weights, or ``"none"``. By default, one named like ``count``.
    id_column : str or int, optional
        The column of ids, or ``"none"``. By default, one named like ``id`` or ``respondent``.
    header_line : int or "none", optional
        The line on which the header starts, counted from 1. Found by default.
    delimiter : str, optional
        The character between columns, or ``"tab"`` or ``"space"``. Found by default.
    encoding : str, optional
        By default, what a byte-order mark says, else UTF-8, else Windows-1252 with a note.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position counted from 1.

    Returns
    -------
    Bunch
        data : ndarray or DataFrame of shape (n_rankings, n_items)
            1-based ranks. Tied items share the best rank that they span; NaN is unranked.
        feature_names : list of str
            The items.
        sample_weight : ndarray of shape (n_rankings,)
            Ones, unless `compress` is set or the file has weights that are not whole numbers.
        other_columns : dict of str to ndarray of shape (n_rankings,)
            The text of the file's other columns, with "" for a blank.
        ids : ndarray of shape (n_rankings,)
            Each row's id as text, or its line number where the file has no ids.
        lines : ndarray of shape (n_rankings,)
            The line on which each row starts.
        layout : str
            The layout that was read.
        question : str or None
            The title of the question or of the data set.
        notes : list of dict
            The ``kind`` ("dropped", "mended", "skipped" or "assumed"), ``line`` (or None) and
            ``message`` of everything that was not simply read as written.
        n_dropped : int
            How many voters were dropped, as they rank nothing or as their rows are bad.

    Raises
    ------
    RankingFileError
        If the content is malformed, ambiguous or over a limit.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_rankdepth.io import read_rankings
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "drinks.csv")
    ...     _ = path.write_text("Region,Tea,Milk,Juice\\nNorth,1,2,3\\nSouth,2,,1\\nEast,,,\\n")
    ...     survey = read_rankings(path)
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
    pandas = require("pandas", "pandas", "as_frame=True") if as_frame else None
    result = read_stored(path, **{field.name: given[field.name] for field in fields(Options)})
    result = _compressed(result) if compress else _expanded(result)
    if pandas is not None:
        result.data = pandas.DataFrame(result.data, columns=result.feature_names, copy=False)
    return result


def read_stored(path: str | os.PathLike[str], **options: Any) -> Bunch:
    """Read the rows as the file stores them, with their counts as `sample_weight`.

    Takes the options of `read_rankings` other than `compress` and `as_frame`.
    """
    chosen = Options(**options)
    notes: list[Note] = []
    try:
        for name, choices in CHOICES.items():
            check_choice(name, getattr(chosen, name), choices)
        stored = _read_format(Path(path), chosen, notes)
    except CellError as error:
        raise RankingFileError(str(error)) from None
    return _usable_rows(stored, chosen, notes)


def _read_format(path: Path, options: Options, notes: list[Note]) -> Stored:
    raw = read_bytes(path)
    if is_workbook(raw):
        return _read_workbook(read_sheets(raw, options.sheet), options, notes)
    if options.sheet is not None:
        raise RankingFileError("Only an xlsx file has a `sheet`. Leave it out.")
    text = decode(raw, options.encoding, notes)
    del raw
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix[1:]
    if options.layout == "preflib" or (options.layout == "auto" and is_preflib(text, suffix)):
        for field in fields(Options):
            value = getattr(options, field.name)
            given = value is not None and (field.default is None or value != field.default)
            if given and field.name not in _PREFLIB_OPTIONS:
                raise RankingFileError(f"A PrefLib file takes no `{field.name}`. Leave it out.")
        return read_preflib(text, suffix, options, notes)
    return read_survey(split_text(text, options), options, notes)


def _read_workbook(sheets: dict[str, Grid], options: Options, notes: list[Note]) -> Stored:
    """Read the one sheet that holds rankings."""
    if options.layout == "preflib":
        raise RankingFileError("A workbook is not a PrefLib file. Leave out `layout`.")
    if len(sheets) == 1:
        return read_survey(next(iter(sheets.values())), options, notes)
    found, failures = {}, []
    for title, grid in sheets.items():
        own: list[Note] = []
        try:
            found[title] = read_survey(grid, options, own), own
        except NoRankingError:
            continue
        except RankingFileError:
            failures.append(title)
    if len(found) != 1 or failures:
        titles = [*found, *failures] or list(sheets)
        if len(titles) == 1:
            return read_survey(sheets[titles[0]], options, notes)
        raise RankingFileError(
            f"The rankings may be on any of the sheets {quote_all(titles)}. Choose one, as in "
            f"{option('sheet', titles[0])}."
        )
    ((title, (stored, own)),) = found.items()
    notes += [note("assumed", None, f"Only the sheet {quote(title)} holds a ranking."), *own]
    return stored


def _usable_rows(stored: Stored, options: Options, notes: list[Note]) -> Bunch:
    """Take out the rows that are bad, rank nothing or count for nobody, and say so."""
    lines, faults = stored.lines, stored.report.faults
    if faults and options.bad_rows == "raise":
        row = min(faults, key=stored.line_of_fault)
        remedy = f"To leave out bad rows ({len(faults):,} here), use {option('bad_rows', 'drop')}."
        raise RankingFileError(f"{faults[row]} {remedy}", stored.line_of_fault(row))
    if len(stored.names) < 2:
        raise RankingFileError(
            f"A ranking needs two items or more, but the file has only {quote_all(stored.names)}."
            if stored.names
            else "No row of the file ranks anything."
        )
    weights = np.ones(len(lines)) if stored.weights is None else stored.weights
    dropped = dict.fromkeys(np.flatnonzero(weights == 0).tolist(), "The row has a count of 0.")
    empty = np.flatnonzero(np.isnan(stored.ranks).all(axis=1))
    dropped |= dict.fromkeys(empty.tolist(), "The row ranks nothing.") | faults
    if len(dropped) == len(lines):
        raise RankingFileError("No row of the file holds a usable ranking.")
    notes += [note("dropped", stored.line_of_fault(row), why) for row, why in dropped.items()]
    notes += [note("dropped", line, "The row is blank.") for line in stored.blank_lines]
    notes += [
        note(kind, None if row is None else lines[row], message)
        for kind, row, message in stored.report.notes
    ]
    notes += _all_tied(stored)
    n_dropped = int(weights[list(dropped)].sum()) if _are_counts(weights) else len(dropped)
    ids = np.array(list(map(str, lines.tolist())), dtype=object)
    result = Bunch(
        data=stored.ranks,
        feature_names=stored.names,
        sample_weight=weights,
        other_columns=stored.others,
        ids=ids if stored.ids is None else np.where(stored.ids == "", ids, stored.ids),
        lines=lines,
        layout=stored.layout,
        question=stored.question,
        notes=sorted(notes, key=lambda entry: entry["line"] or 0),
        n_dropped=n_dropped + len(stored.blank_lines),
    )
    return _take(result, np.delete(np.arange(len(lines)), list(dropped))) if dropped else result


def _all_tied(stored: Stored) -> list[Note]:
    """Point out the rows that tie every item, as a form's untouched defaults do."""
    rows = np.flatnonzero((stored.ranks == 1).all(axis=1))
    message = f"Rows that tie all the items were kept: {len(rows):,}, of which this is the first."
    return [note("assumed", stored.lines[row], message) for row in rows[:1]]


def _are_counts(weights: np.ndarray) -> bool:
    return bool((weights == np.round(weights)).all())


def _take(result: Bunch, rows: Ints) -> Bunch:
    for key in ("data", "sample_weight", "ids", "lines"):
        result[key] = result[key].take(rows, axis=0)
    result.other_columns = {name: cells[rows] for name, cells in result.other_columns.items()}
    return result


def _expanded(result: Bunch) -> Bunch:
    """Repeat each row for each of its voters. Weights that are not counts stay weights."""
    weights = result.sample_weight
    if (weights == 1).all() or not _are_counts(weights):
        return result
    voters, width = int(weights.sum()), len(result.feature_names) + len(result.other_columns)
    if voters > MAX_ROWS or voters * width > MAX_CELLS:
        raise RankingFileError(
            f"A row for each of {voters:,} voters is over the limit of {MAX_ROWS:,} rows or "
            f"{MAX_CELLS:,} cells. Use {option('compress', True)} and pass on sample_weight.",
            result.lines[weights.argmax()],
        )
    result = _take(result, np.repeat(np.arange(len(weights)), weights.astype(np.intp)))
    result.sample_weight = np.ones(voters)
    return result


def _compressed(result: Bunch) -> Bunch:
    """Merge equal rankings into the first of them."""
    leaders = first_equal_rows(result.data)
    lost = [name for name, cells in result.other_columns.items() if (cells != cells[leaders]).any()]
    for name in lost:
        del result.other_columns[name]
    if lost:
        message = f"Columns that differ among equal rankings were left out: {quote_all(lost)}."
        result.notes.insert(0, note("skipped", None, message))
    result.sample_weight = np.bincount(leaders, result.sample_weight, len(leaders))
    return _take(result, np.unique(leaders))
