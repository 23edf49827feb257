"""What a reader gives back, and the steps from that to what `read_rankings` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, issparse
from sklearn.utils import Bunch

from .._backend import as_sparse, divide, is_whole, row_of_cells
from .._typing import Floats, Integers
from ._text._assemble import MAX_CELLS, Ranks, count_ranked, count_true, first_equal_rows
from ._text._messages import Log, RankingFileError, Remedy, quote_all, refusal, remedy

if TYPE_CHECKING:
    from pandas import DataFrame

# Counts are not expanded into more rows than this, since each row also gets an id and a line.
MAX_ROWS = 50_000_000
# Counts are below this, so that a float holds them exactly.
MAX_COUNT = 1e15
# Rankings share a scale if the largest score of each is within this factor of the others'.
_ONE_SCALE = 10


@dataclass
class Reading:
    """The rankings in the rows of a source, before those that are empty or faulty are taken out.

    Ranking `i` starts in row `rows[i]`, or in row `i` if `rows` is None. Where several rows make
    one ranking, `owners` gives the ranking of each row, or -1 if it has a part in all of them.
    `ids` is set where something other than a column names the rankings, and `others` are columns
    that the layout makes up, such as the number of each task. `scores` are the file's own numbers,
    in the shape of `ranks`, if they are scores that all point one way.
    """

    ranks: Ranks
    names: list[str]
    question: str | None = None
    rows: Integers | None = None
    owners: Integers | None = None
    weights: Floats | None = None
    ids: NDArray | None = None
    unranked: str | None = None
    slots: Integers | None = None
    slot_names: list[str] | None = None
    others: dict[str, NDArray] = field(default_factory=dict)
    scores: Floats | csr_array | None = None


@dataclass
class Stored:
    """A reading, with its place in the file. `lines` and `log` go by the source's rows.

    `others` are the columns outside the ranking, and `options` those that repeat the reading.
    """

    reading: Reading
    layout: str
    lines: Integers
    log: Log
    others: dict[str, NDArray] = field(default_factory=dict)
    blank_lines: list[int] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)


class PublishedNote(TypedDict):
    kind: str
    line: int | None
    message: str


class RankingData(Bunch):
    """The rankings of a file, as :func:`read_rankings` gives them.

    It is a dict whose keys are also attributes.

    Parameters
    ----------
    **kwargs : dict
        The attributes below.

    Attributes
    ----------
    data : ndarray, DataFrame or csr_array of shape (n_rankings, n_items)
        Ranks from 1. Tied items share the best rank that they span. An unranked item is NaN, or
        absent from a sparse array. A frame that was read from a pandas frame has the index
        label of the row in which each ranking starts. The arrays below follow it row by row.
    feature_names : list of str
        The items.
    sample_weight : ndarray of shape (n_rankings,)
        Ones, unless `compress` is set or the file has weights that are not whole numbers.
    other_columns : dict of str to ndarray of shape (n_rankings,)
        The text of the file's other columns, with "" for a blank.
    ids : ndarray of shape (n_rankings,)
        Each ranking's id as text, or else its line number, or its label in a data frame.
    lines : ndarray of shape (n_rankings,)
        The line on which each ranking starts.
    layout : str
        The layout that was read.
    question : str or None
        The title of the question or of the data set.
    notes : list of dict
        The ``kind`` ("dropped", "mended", "skipped", "assumed" or "doubtful"), ``line`` (or None)
        and ``message`` of everything that was not simply read as written. Each doubtful note is
        also issued as a ``UserWarning``.
    n_dropped : int
        How many voters were dropped, as they rank nothing or as their rows are bad.
    unranked : {"ignore"} or None
        ``"ignore"`` where an absent item was not offered, as in battles. None where the file does
        not say what an absent item means. Either can be passed on to the estimators, which take
        None as ``"raise"``: if any item is absent, they ask you to choose.
    options : dict
        Arguments of `read_rankings` that repeat this reading, with each choice spelled out.
    slots : ndarray of shape (n_rankings, n_slots) or None
        The item shown on each side or in each slot, as its column in `data`, or -1 for none.
        None if the file does not record where items were shown.
    slot_names : list of str or None
        The headings of those sides or slots.
    mean_scores : ndarray of shape (n_items,) or None
        Each item's mean over the scores that it has. None unless the file holds scores that all
        point one way, on what seems to be one scale.

    Examples
    --------
    >>> from io import StringIO
    >>> from sklearn_rankdepth.io import read_rankings
    >>> battles = read_rankings(StringIO("left,right,winner\\nAsh,Elm,left\\nOak,Ash,tie\\n"))
    >>> battles.layout, battles.unranked, battles.feature_names
    ('battles', 'ignore', ['Ash', 'Elm', 'Oak'])
    >>> battles.slots.tolist()
    [[0, 1], [2, 0]]
    """

    data: "NDArray[np.float64] | DataFrame | csr_array"
    feature_names: list[str]
    sample_weight: NDArray[np.float64]
    other_columns: dict[str, NDArray[np.object_]]
    ids: NDArray[np.object_]
    lines: NDArray[np.intp]
    layout: str
    question: str | None
    notes: list[PublishedNote]
    n_dropped: int
    unranked: str | None
    options: dict[str, Any]
    slots: NDArray[np.intp] | None
    slot_names: list[str] | None
    mean_scores: NDArray[np.float64] | None


def usable_rankings(stored: Stored, bad_rows: str, log: Log) -> RankingData:
    """Take out the rankings that are bad, empty or count for nobody, and say so in `log`."""
    reading = stored.reading
    if bad_rows == "raise":
        _refuse_faults(stored)
    _check_items(reading.names)
    n_rankings = reading.ranks.shape[0]
    lines = stored.lines if reading.rows is None else stored.lines[reading.rows]
    weights = np.ones(n_rankings) if reading.weights is None else reading.weights
    n_unread = len(stored.blank_lines) + sum(note.kind == "dropped" for note in log.notes)
    dropped = _dropped(stored, lines, weights, log)
    if len(dropped) == n_rankings:
        raise RankingFileError("No row of the file holds a usable ranking.")
    for line in stored.blank_lines:
        log.add("dropped", "The row is blank.", line)
    log.include(Log(stored.log.notes), stored.lines)
    _note_all_tied(reading, lines, log)
    _note_lone_items(reading, lines, log)
    n_dropped = int(weights[dropped].sum()) if is_whole(weights) else len(dropped)
    kept = np.delete(np.arange(n_rankings), dropped)
    result = RankingData(
        data=reading.ranks,
        feature_names=reading.names,
        sample_weight=weights,
        other_columns=stored.others,
        ids=_ids(reading.ids, lines),
        lines=lines,
        layout=stored.layout,
        question=reading.question,
        notes=_published(log),
        n_dropped=n_dropped + n_unread,
        unranked=reading.unranked,
        options=stored.options,
        slots=reading.slots,
        slot_names=reading.slot_names,
        mean_scores=None if reading.scores is None else _means(reading.scores[kept], weights[kept]),
    )
    return _take(result, kept) if dropped else result


def _means(scores: Floats | csr_array, weights: Floats) -> Floats | None:
    """Give each item's mean score, unless a ranking's scores are on a scale of their own."""
    cells = as_sparse(scores)
    sizes = abs(cells).max(axis=1).toarray()
    sizes = sizes[sizes > 0]
    if sizes.max(initial=0) > _ONE_SCALE * sizes.min(initial=np.inf):
        return None
    mass, n_items = weights[row_of_cells(cells)], cells.shape[1]
    totals = np.bincount(cells.indices, mass * cells.data, n_items)
    return divide(totals, np.bincount(cells.indices, mass, n_items), np.nan)


def _refuse_faults(stored: Stored) -> None:
    faults = stored.log.faults
    if faults:
        row = min(faults, key=stored.lines.__getitem__)
        drop = remedy(f"To leave out bad rows ({len(faults):,} here)", bad_rows="drop")
        # A reading under which most rows are bad, or most rankings, does not account for the file.
        lost = {ranking for bad in faults for ranking in _rankings_of(stored.reading, bad)}
        share = max(
            len(faults) / len(stored.lines), len(lost) / max(1, stored.reading.ranks.shape[0])
        )
        drops = [drop] if 2 * share <= 1 else []
        remedies = [each for each in faults[row].remedies if not _unranks_an_item(each, stored)]
        raise refusal(faults[row].message, *remedies, *drops, line=stored.lines[row])


def _unranks_an_item(offer: Remedy, stored: Stored) -> bool:
    """Whether an offer would call unranked what is, elsewhere in the file, an item's name."""
    named = offer.options.get("unranked_codes", [""])[-1]
    return not named.isdecimal() and named in stored.reading.names


def _check_items(names: list[str]) -> None:
    if not names:
        raise RankingFileError("No row of the file ranks anything.")
    if len(names) < 2:
        only = quote_all(names)
        raise RankingFileError(f"A ranking needs two items or more, but the file has only {only}.")


def _dropped(stored: Stored, lines: Integers, weights: NDArray, log: Log) -> list[int]:
    """List the rankings to take out, with a note for each."""
    reasons = {}
    for ranking in np.flatnonzero(weights == 0).tolist():
        reasons[ranking] = "The row has a count of 0.", lines[ranking]
    for ranking in np.flatnonzero(count_ranked(stored.reading.ranks) == 0).tolist():
        reasons[ranking] = "The row ranks nothing.", lines[ranking]
    for row, fault in sorted(stored.log.faults.items(), reverse=True):
        rankings = _rankings_of(stored.reading, row)
        reasons |= dict.fromkeys(rankings, (fault.message, stored.lines[row]))
        if not rankings:
            log.add("dropped", fault.message, stored.lines[row])
    for message, line in reasons.values():
        log.add("dropped", message, line)
    return list(reasons)


def _rankings_of(reading: Reading, row: int) -> list[int]:
    if reading.owners is not None:
        return [int(reading.owners[row])] if reading.owners[row] >= 0 else []
    if reading.rows is not None:
        return list(range(*np.searchsorted(reading.rows, [row, row + 1])))
    return [row]


def _note_all_tied(reading: Reading, lines: Integers, log: Log) -> None:
    """Point out the rows that tie every item, as a form's untouched defaults do."""
    if reading.unranked is not None:
        return
    first = reading.ranks == 1
    n_first = first.sum(axis=1) if issparse(first) else count_true(first)
    rows = np.flatnonzero(n_first == len(reading.names))
    if len(rows):
        message = (
            f"Rows that tie all the items were kept: {len(rows):,}, of which this is the first."
        )
        log.assumed(message, lines[rows[0]])


def _note_lone_items(reading: Reading, lines: Integers, log: Log) -> None:
    """Point out the rankings that compare nothing. A mistyped rater or round leaves one."""
    if reading.unranked != "ignore":
        return
    rows = np.flatnonzero(count_ranked(reading.ranks) == 1)
    if len(rows):
        message = (
            f"Rankings of a single item compare nothing: {len(rows):,}, of which this is the "
            "first. Check for a mistyped or missing cell."
        )
        log.assumed(message, lines[rows[0]])


def _ids(given: NDArray | None, lines: Integers) -> NDArray:
    if given is None:
        return np.array(list(map(str, lines.tolist())), dtype=object)
    ids, blank = given.copy(), given == ""
    ids[blank] = list(map(str, lines[blank].tolist()))
    return ids


def _published(log: Log) -> list[PublishedNote]:
    notes = sorted(log.notes, key=lambda note: note.row or 0)
    return [{"kind": note.kind, "line": note.row, "message": note.message} for note in notes]


def _take(result: RankingData, rows: Integers) -> RankingData:
    result.data = result.data[rows] if issparse(result.data) else result.data.take(rows, axis=0)
    for name in ("sample_weight", "ids", "lines", "slots"):
        if result[name] is not None:
            result[name] = result[name].take(rows, axis=0)
    result.other_columns = {name: cells[rows] for name, cells in result.other_columns.items()}
    return result


def expanded(result: RankingData) -> RankingData:
    """Repeat each row for each of its voters. Weights that are not counts stay weights."""
    weights = result.sample_weight
    if (weights == 1).all() or not is_whole(weights):
        return result
    voters = int(weights.sum())
    if issparse(result.data):
        n_cells = int(weights @ count_ranked(result.data))
    else:
        n_cells = voters * len(result.feature_names)
    if voters > MAX_ROWS or n_cells + voters * len(result.other_columns) > MAX_CELLS:
        raise refusal(
            f"A row for each of {voters:,} voters is over the limit of {MAX_ROWS:,} rows or "
            f"{MAX_CELLS:,} cells.",
            remedy("To get the counts as sample_weight", compress=True),
            line=result.lines[weights.argmax()],
        )
    result = _take(result, np.repeat(np.arange(len(weights)), weights.astype(np.intp)))
    result.sample_weight = np.ones(voters)
    return result


def compressed(result: RankingData) -> RankingData:
    """Merge equal rankings into the first of them, if they were also shown in the same slots."""
    leaders = first_equal_rows(result.data, result.slots)
    lost = [name for name, cells in result.other_columns.items() if (cells != cells[leaders]).any()]
    for name in lost:
        del result.other_columns[name]
    if lost:
        message = f"Columns that differ among equal rankings were left out: {quote_all(lost)}."
        result.notes.insert(0, {"kind": "skipped", "line": None, "message": message})
    result.sample_weight = np.bincount(leaders, result.sample_weight, len(leaders)).astype(float)
    return _take(result, np.unique(leaders))
