"""`RankingEncoder`: orderings, delimited cells, text ranks and scores to ranks."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import issparse
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._backend import Rule
from ._base import StoredEstimator, all_or_nothing
from ._typing import Floats
from ._utils import warn
from ._validation import check_choice, check_flag, check_rankings
from .io._containers import check_form, find_layout
from .io._text import (
    MISSING_NUMBERS,
    Column,
    Conventions,
    GivenCells,
    Log,
    RankingFileError,
    Ranks,
    Remedy,
    by_position,
    choose_separator,
    clean,
    common_question,
    first_repeat,
    frame_columns,
    gather,
    is_frame,
    join_groups,
    mentions_of,
    natural_order,
    number_codes,
    option,
    orderings_of,
    parts_of,
    quote,
    rank_fit,
    rank_mentions,
    read_matrix,
    refusal,
    remedy,
    sample_rows,
    to_dense,
    to_ranks,
    values_to_ranks,
    with_gap_words,
    without,
)

# The encoder's layouts with a column for each item.
_BY_ITEM = ("ranks", "scores")

# If this share of the rows in `fit` are ranks from 1, a 0 in `transform` is not taken on trust.
_SURELY_FROM_ONE = 0.9


class RankingEncoder(TransformerMixin, StoredEstimator):
    """Turn orderings, delimited cells, text ranks and scores into a matrix of ranks.

    The output has a row for each ranking and a column for each item, which is what the
    estimators take: ranks start at 1, tied items share the best rank that they span, and NaN is
    unranked. See :doc:`/files`.

    Parameters
    ----------
    layout : {"auto", "orderings", "delimited", "ranks", "scores"}, default="auto"
        What a row of `X` is. ``"orderings"``: items, best first, as a list of any length or as
        a column for each position; a nested list is a tie. ``"delimited"``: one string such as
        ``A;B;C`` or ``A > B = C``. ``"ranks"``: a column, or a dict entry, for each item,
        holding ``2`` or ``2nd``. ``"scores"``: the same, where higher is better. ``"auto"``
        never chooses scores, and refuses numbers that may be either ranks or item ids.
    items : list of str or int, default=None
        Every item, in the order of the output. By default the columns of ranks or scores, or
        the names seen in `fit`, sorted. Stray spaces and letter case do not tell names apart.
    unranked_codes : list of str or numbers, default=None
        Cells that mean unranked, beside missing values and phrases such as ``No opinion`` and
        ``undervote``. When it is given, ``0`` and an item named ``NA`` or ``None`` are taken at
        their word unless listed; otherwise `fit` judges them from the data. With ``[""]``,
        ``-99`` and ``-999`` are numbers too.
    separator : str, default=None
        What stands between the items of a delimited cell. Found in `fit` by default.
    duplicates : {"raise", "first"}, default="raise"
        For an item that a row ranks twice: refuse, or keep its best place.
    overvotes : {"tie", "skip", "truncate", "raise"}, default="tie"
        For several items at one place: tie them, pass over the place, end the ranking there, or
        refuse. The mark ``overvote`` names no items, so ``"tie"`` passes over it.
    handle_unknown : {"error", "ignore"}, default="error"
        For an item that is not in `items_`: refuse, or leave it out.
    sparse_output : bool, default=False
        Give a SciPy ``csr_array`` that stores only the ranked cells. Use it for short lists of
        many items, which a dense array would fill with NaN.

    Attributes
    ----------
    layout_ : str
        The layout that was given or found.
    items_ : ndarray of shape (n_items,)
        The item of each output column: strings, or integers where the orderings held integers.
    separator_ : str or None
        The separator, for delimited cells.
    unranked_codes_ : list of float
        The numbers that mean unranked, for ranks and scores.
    n_features_in_ : int
        The number of columns seen in `fit`. Not set for lists of items or of strings.
    feature_names_in_ : ndarray of shape (n_columns,)
        The names of those columns, if they are all strings.

    See Also
    --------
    sklearn_rankdepth.io.read_rankings : Read the same layouts from a file.

    References
    ----------
    - J. I. Marden, "Analyzing and Modeling Rank Data", Chapman & Hall, 1995. On the difference
      between a ranking and an ordering.

    Examples
    --------
    >>> from sklearn_rankdepth import RankingEncoder
    >>> encoder = RankingEncoder()
    >>> ranks = encoder.fit_transform([["tea", "milk", "juice"], [["milk", "tea"]], ["juice"]])
    >>> encoder.items_.tolist()
    ['juice', 'milk', 'tea']
    >>> ranks
    array([[ 3.,  2.,  1.],
           [nan,  1.,  1.],
           [ 1., nan, nan]])
    >>> encoder.inverse_transform(ranks)
    [['tea', 'milk', 'juice'], [['milk', 'tea']], ['juice']]
    >>> RankingEncoder().fit_transform(["A > B = C", "C > A"])
    array([[ 1.,  2.,  2.],
           [ 2., nan,  1.]])

    Bare numbers may be ranks or item ids, and only you know which:

    >>> RankingEncoder().fit([[2, 3, 1], [1, 2, 3]])
    Traceback (most recent call last):
    ValueError: The numbers may be ranks ... or orderings ...
    >>> RankingEncoder(layout="orderings").fit_transform([[2, 3, 1]])
    array([[3., 1., 2.]])
    """

    # The numbers that mean no answer. An encoder stored by 0.1.0 always took these.
    _missing: tuple[float, ...] = MISSING_NUMBERS

    def __init__(
        self,
        *,
        layout: str = "auto",
        items: Any = None,
        unranked_codes: Any = None,
        separator: str | None = None,
        duplicates: str = "raise",
        overvotes: str = "tie",
        handle_unknown: str = "error",
        sparse_output: bool = False,
    ) -> None:
        self.layout = layout
        self.items = items
        self.unranked_codes = unranked_codes
        self.separator = separator
        self.duplicates = duplicates
        self.overvotes = overvotes
        self.handle_unknown = handle_unknown
        self.sparse_output = sparse_output

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

    @all_or_nothing
    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the layout and the items.

        Parameters
        ----------
        X : frame, array-like, or list of lists, dicts or strings
            One ranking a row. Each cell of ranks or scores is checked by `transform`.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted encoder.
        """
        log = Log()
        with _naming_rows():
            conventions, cells = self._conventions(), gather(X)
            layout = find_layout(X, cells, conventions) if self.layout == "auto" else self.layout
            check_form(cells, layout)
            learn = _learn_columns if layout in _BY_ITEM else _learn_names
            fitted = learn(cells, layout, conventions, log)
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        if _has_fixed_columns(cells, layout):
            validate_data(self, _outline(X, cells), skip_check_array=True)
        self.layout_ = layout
        self.items_, self.separator_, self.unranked_codes_ = fitted[:3]
        self._one_based, self._missing = fitted.one_based, fitted.missing
        self._named = cells.labels is not None
        for note in log.notes:
            if note.kind == "assumed":
                warn(note.message)
        return self

    @all_or_nothing
    def fit_transform(self, X: Any, y: Any = None, **fit_params: Any) -> Ranks:
        """Learn the layout and the items, and give the ranks.

        If either step fails, the encoder is left as it was.

        Parameters
        ----------
        X : frame, array-like, or list of lists, dicts or strings
            One ranking a row.
        y : None
            Ignored.
        **fit_params : dict
            Passed to `fit`, which takes none.

        Returns
        -------
        ndarray or csr_array of shape (n_rankings, n_items)
            The ranks, as `transform` gives them.
        """
        return super().fit_transform(X, y, **fit_params)

    def transform(self, X: Any) -> Ranks:
        """Give the ranks.

        Parameters
        ----------
        X : frame, array-like, or list of lists, dicts or strings
            Rankings in the layout seen in `fit`. Lists may have any length.

        Returns
        -------
        ndarray or csr_array of shape (n_rankings, n_items)
            The ranks. An unranked item is NaN, or absent if `sparse_output` is set.
        """
        check_is_fitted(self)
        log, layout = Log(), self.layout_
        with _naming_rows():
            conventions, cells = (
                replace(self._conventions(), items=list(map(str, self.items_))),
                gather(X),
            )
            by_name = layout in _BY_ITEM and self._named and cells.labels is not None
            free = by_name and (conventions.ignore_unknown or not hasattr(self, "n_features_in_"))
            if _has_fixed_columns(cells, layout) and not free:
                validate_data(self, _outline(X, cells), skip_check_array=True, reset=False)
            check_form(cells, layout)
            if layout in _BY_ITEM:
                ranks = self._rank_columns(cells, by_name, conventions, log)
            else:
                mentions = mentions_of(_best_first(cells), self.separator_, conventions, log)
                ranks, _ = rank_mentions(mentions, conventions, log)
            _raise_first_fault(log)
        return ranks

    def inverse_transform(self, X: ArrayLike) -> list[Any] | Floats:
        """Give rankings in the fitted layout.

        Parameters
        ----------
        X : array-like or sparse array of shape (n_rankings, n_items)
            Ranks, with the columns of `items_`.

        Returns
        -------
        list or ndarray
            For orderings, a list of items for each row, with a nested list for each tie. For
            delimited cells, a string for each row. For ranks, the ranks; for scores,
            ``n_items + 1 - rank``.
        """
        check_is_fitted(self)
        ranks, items = self._in_fitted_order(X), self.items_.tolist()
        if self.layout_ in _BY_ITEM:
            ranks = to_ranks(to_dense(ranks))
            return ranks if self.layout_ == "ranks" else len(items) + 1 - ranks
        rows = orderings_of(ranks, items)
        if self.separator_ is not None:
            return [join_groups(groups, self.separator_) for groups in rows]
        return [[group if len(group) > 1 else group[0] for group in groups] for groups in rows]

    def _in_fitted_order(self, X: Any) -> Ranks:
        ranks = X.tocsr() if issparse(X) else check_rankings(X, Rule(unranked="last")).astype(float)
        expected = list(self.get_feature_names_out())
        if ranks.shape[1] != len(expected):
            raise ValueError(
                f"X has {ranks.shape[1]} columns, but there are {len(expected)} items."
            )
        names = frame_columns(X)[0] if is_frame(X) else []
        if names != expected and set(names) == set(expected):
            ranks = ranks[:, [names.index(name) for name in expected]]
        return ranks if issparse(ranks) else to_ranks(ranks)

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray:
        """Give the names of the items.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input columns. They name the items if nothing else does.

        Returns
        -------
        ndarray of str objects
            The name of each output column.
        """
        check_is_fitted(self)
        if hasattr(self, "n_features_in_"):
            given = OneToOneFeatureMixin.get_feature_names_out(self, input_features)
            if self.layout_ in _BY_ITEM and not self._named and self.items is None:
                return given
        return np.array(list(map(str, self.items_)), dtype=object)

    def _conventions(self) -> Conventions:
        check_choice(self.layout, "`layout`", ("auto", "orderings", "delimited", *_BY_ITEM))
        check_choice(self.handle_unknown, "`handle_unknown`", ("error", "ignore"))
        sparse = check_flag(self.sparse_output, "sparse_output")
        unknown = f"List it in `items`, or leave it out with {option('handle_unknown', 'ignore')}."
        return replace(
            Conventions.of(self, sparse),
            unknown=unknown,
            ignore_unknown=self.handle_unknown != "error",
        )

    def _rank_columns(
        self, cells: GivenCells, by_name: bool, conventions: Conventions, log: Log
    ) -> Ranks:
        labels = cells.labels if by_name else getattr(self, "feature_names_in_", None)
        names = list(conventions.items or ())
        if labels is not None:
            names = _item_names(list(labels), conventions)
        if len(names) != cells.shape[1]:
            raise ValueError(f"X has {cells.shape[1]} columns, but there are {len(names)} items.")
        codes = [*self._missing, *self.unranked_codes_]
        values = without(_values_of(cells, names, conventions, log), codes)
        if self._one_based and (values <= 0).any():
            row = (values <= 0).any(axis=1).argmax()
            low = float(np.nanmin(values[row]))
            log.fault(
                f"The ranks seen in fit start at 1, so {low:g} may be a rank or mean unranked.",
                row,
                remedy("If it is a rank", unranked_codes=[]),
                remedy("If not", unranked_codes=[low]),
            )
        return values_to_ranks(values, names, self.layout_ == "scores", conventions, log)


@contextmanager
def _naming_rows() -> Iterator[None]:
    try:
        yield
    except RankingFileError as error:
        _, row, cause, remedies = parts_of(error)
        message = str(refusal(cause, *map(_as_parameters, remedies)))
        raise ValueError(message if row is None else f"Row {row}: {message}") from None


def _as_parameters(advice: Remedy) -> Remedy:
    """Rename the one option that the encoder and the reader call differently."""
    return (
        advice._replace(options={"sparse_output": True}) if "sparse" in advice.options else advice
    )


def _has_fixed_columns(cells: GivenCells, layout: str) -> bool:
    return cells.form == "table" or (cells.form == "lists" and layout in _BY_ITEM)


def _outline(X: Any, cells: GivenCells) -> Any:
    """Give what `validate_data` needs to see: the names and the number of the columns."""
    return X if hasattr(X, "columns") else np.empty((0, cells.shape[1]))


class _Fitted(NamedTuple):
    """`codes` and `missing` mean unranked. If `one_based`, a later 0 is in doubt."""

    items: NDArray
    separator: str | None
    codes: list[float]
    one_based: bool = False
    missing: tuple[float, ...] = MISSING_NUMBERS


def _raise_first_fault(log: Log) -> None:
    if log.faults:
        fault = log.faults[min(log.faults)]
        raise refusal(fault.message, *fault.remedies, row=fault.row)


def _item_names(labels: list[str], conventions: Conventions) -> list[str]:
    names = list(map(clean, labels))
    if not set(names) & set(conventions.items or ()):
        names = common_question(names)[1]
    if (twice := first_repeat(names)) is not None:
        raise ValueError(f"Two columns are called {quote(twice)}. Rename one.")
    return names


def _values_of(cells: GivenCells, names: list[str], conventions: Conventions, log: Log) -> Floats:
    if cells.values is None:
        return read_matrix(cells.columns, names, conventions, log)
    return cells.values


def _learn_columns(cells: GivenCells, layout: str, conventions: Conventions, log: Log) -> _Fitted:
    """Learn from a column of ranks or scores for each item."""
    names = _column_names(cells, conventions)
    values = _values_of(cells, names, conventions, Log())
    are_ranks, rows = layout == "ranks", np.arange(len(values))
    missing, codes, _ = number_codes(values, lambda: (values, rows), are_ranks, conventions, log)
    values = without(values, [*missing, *codes])
    sample = values[sample_rows(*values.shape)]
    values_to_ranks(sample[:1], names, False, conventions, Log())  # refuses unknown columns
    positive = are_ranks and conventions.codes is None and not (values <= 0).any()
    one_based = positive and rank_fit(sample).valid >= _SURELY_FROM_ONE
    items = np.array(conventions.items or names, dtype=object)
    return _Fitted(items, None, codes, one_based, missing)


def _column_names(cells: GivenCells, conventions: Conventions) -> list[str]:
    width = cells.shape[1]
    names = conventions.items or [f"x{index}" for index in range(width)]
    if cells.labels is not None:
        names = _item_names(cells.labels, conventions)
    if len(names) != width:
        raise ValueError(f"X has {width} unnamed columns, but there are {len(names)} `items`.")
    if len(conventions.items or names) < 2:
        raise ValueError("A ranking needs two items or more, but X has 1 feature(s).")
    return names


def _learn_names(cells: GivenCells, layout: str, conventions: Conventions, log: Log) -> _Fitted:
    separator = choose_separator(cells.columns[0], conventions) if layout == "delimited" else None
    mentions = mentions_of(_best_first(cells), separator, conventions, log)
    conventions = with_gap_words(mentions, separator is not None, conventions, log)
    _, names = rank_mentions(mentions, replace(conventions, sparse="auto"), log)
    _raise_first_fault(log)
    if len(names) < 2:
        raise ValueError("A ranking needs two items or more. Fit on more rows, or list `items`.")
    items: list[Any] = conventions.items or sorted(names, key=natural_order)
    if not cells.holds_text() and all(re.fullmatch(r"0|-?[1-9]\d*", item) for item in items):
        items = list(map(int, items))
    return _Fitted(np.array(items, dtype=object), separator, [])


def _best_first(cells: GivenCells) -> list[Column]:
    return [cells.columns[index] for index in by_position(cells.labels, cells.shape[1])]
