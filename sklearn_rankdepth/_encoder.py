"""`RankingEncoder`: orderings, delimited cells, text ranks and scores to ranks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._backend import Rule
from ._parsing.assemble import Floats, tied_groups, to_ranks
from ._parsing.cells import Rules, clean, first_repeat
from ._parsing.guess import by_position, common_question, guess_layout, numeric_layout
from ._parsing.inputs import Cells, gather
from ._parsing.messages import CellError, Report, check_choice, option, quote
from ._parsing.names import choose_separator, natural_order, read_delimited, read_positions
from ._parsing.numbers import (
    numeric_codes,
    rank_fit,
    read_matrix,
    sample_rows,
    values_to_ranks,
    without,
)
from ._parsing.splitting import find_separator, join_groups
from ._validation import check_rankings

_BY_ITEM = ("ranks", "scores")


class RankingEncoder(TransformerMixin, BaseEstimator):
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
    items : list of str or int, optional
        Every item, in the order of the output. By default the columns of ranks or scores, or
        the names seen in `fit`, sorted. Stray spaces and letter case do not tell names apart.
    unranked_codes : list of str or numbers, optional
        Cells that mean unranked, beside missing values and phrases such as ``No opinion`` and
        ``undervote``. When it is given, ``0`` and an item named ``NA`` or ``None`` are taken at
        their word unless listed; otherwise `fit` judges them from the data.
    separator : str, optional
        What stands between the items of a delimited cell. Found in `fit` by default.
    duplicates : {"raise", "first"}, default="raise"
        For an item that a row ranks twice: refuse, or keep its best place.
    overvotes : {"tie", "skip", "truncate", "raise"}, default="tie"
        For several items at one place: tie them, pass over the place, end the ranking there, or
        refuse. The mark ``overvote`` names no items, so ``"tie"`` passes over it.
    handle_unknown : {"error", "ignore"}, default="error"
        For an item that is not in `items_`: refuse, or leave it out.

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
    ) -> None:
        self.layout = layout
        self.items = items
        self.unranked_codes = unranked_codes
        self.separator = separator
        self.duplicates = duplicates
        self.overvotes = overvotes
        self.handle_unknown = handle_unknown

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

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
        report = Report()
        with _naming_rows():
            rules, cells = self._rules(), gather(X)
            layout = _layout_of(cells, rules) if self.layout == "auto" else self.layout
            _check_form(cells, layout)
            learn = _learn_columns if layout in _BY_ITEM else _learn_names
            fitted = learn(cells, layout, rules, report)
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        if _has_fixed_columns(cells, layout):
            validate_data(self, _outline(X, cells), skip_check_array=True)
        self.layout_ = layout
        self.items_, self.separator_, self.unranked_codes_, self._one_based = fitted
        self._named = cells.labels is not None
        for kind, _, message in report.notes:
            if kind == "assumed" and not message.startswith("0 was read as the best"):
                warnings.warn(message, UserWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> Floats:
        """Give the ranks.

        Parameters
        ----------
        X : frame, array-like, or list of lists, dicts or strings
            Rankings in the layout seen in `fit`. Lists may have any length.

        Returns
        -------
        ndarray of shape (n_rankings, n_items)
            The ranks. A row that ranks nothing is all NaN.
        """
        check_is_fitted(self)
        report, layout = Report(), self.layout_
        with _naming_rows():
            rules, cells = replace(self._rules(), items=list(map(str, self.items_))), gather(X)
            by_name = layout in _BY_ITEM and self._named and cells.labels is not None
            free = by_name and (rules.ignore_unknown or not hasattr(self, "n_features_in_"))
            if _has_fixed_columns(cells, layout) and not free:
                validate_data(self, _outline(X, cells), skip_check_array=True, reset=False)
            _check_form(cells, layout)
            if layout in _BY_ITEM:
                ranks = self._rank_columns(cells, by_name, rules, report)
            else:
                ranks, _ = _read_names(cells, self.separator_, rules, report)
            _raise_first_fault(report)
        return ranks

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Give rankings in the fitted layout.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks, with the columns of `items_`.

        Returns
        -------
        list or ndarray
            For orderings, a list of items for each row, with a nested list for each tie. For
            delimited cells, a string for each row. For ranks, the ranks; for scores,
            ``n_items + 1 - rank``.
        """
        check_is_fitted(self)
        ranks = to_ranks(check_rankings(X, Rule(unranked="last")).astype(float))
        items = self.items_.tolist()
        if ranks.shape[1] != len(items):
            raise ValueError(f"X has {ranks.shape[1]} columns, but there are {len(items)} items.")
        names, expected = list(getattr(X, "columns", ())), list(self.get_feature_names_out())
        if names != expected and set(names) == set(expected):
            ranks = ranks[:, [names.index(name) for name in expected]]
        if self.layout_ in _BY_ITEM:
            return ranks if self.layout_ == "ranks" else len(items) + 1 - ranks
        rows = [[[items[item] for item in group] for group in tied_groups(row)] for row in ranks]
        if self.separator_ is not None:
            return [join_groups(groups, self.separator_) for groups in rows]
        return [[group if len(group) > 1 else group[0] for group in groups] for groups in rows]

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray:
        """Give the names of the items.

        Parameters
        ----------
        input_features : array-like of str, optional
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

    def _rules(self) -> Rules:
        check_choice("layout", self.layout, ("auto", "orderings", "delimited", *_BY_ITEM))
        check_choice("handle_unknown", self.handle_unknown, ("error", "ignore"))
        remedy = f"List it in `items`, or leave it out with {option('handle_unknown', 'ignore')}."
        return replace(
            Rules.of(self), unknown=remedy, ignore_unknown=self.handle_unknown != "error"
        )

    def _rank_columns(self, cells: Cells, by_name: bool, rules: Rules, report: Report) -> Floats:
        labels = cells.labels if by_name else getattr(self, "feature_names_in_", None)
        names = list(rules.items or ()) if labels is None else _item_names(list(labels), rules)
        if len(names) != cells.shape[1]:
            raise CellError(f"X has {cells.shape[1]} columns, but there are {len(names)} items.")
        values = without(_values(cells, names, rules, report), self.unranked_codes_)
        for row in np.flatnonzero((values <= 0).any(axis=1))[:1] if self._one_based else ():
            low = float(np.nanmin(values[row]))
            report.fault(
                f"The ranks seen in fit start at 1, so {low:g} may be a rank or mean unranked. "
                f"Use {option('unranked_codes', [])} or {option('unranked_codes', [low])}.",
                row,
            )
        return values_to_ranks(values, names, self.layout_ == "scores", rules, report)


_Fitted = tuple[NDArray, str | None, list[float], bool]


@contextmanager
def _naming_rows() -> Iterator[None]:
    try:
        yield
    except CellError as error:
        raise ValueError(str(error) if error.row is None else f"Row {error.row}: {error}") from None


def _raise_first_fault(report: Report) -> None:
    if report.faults:
        row = min(report.faults)
        raise CellError(report.faults[row], row)


def _layout_of(cells: Cells, rules: Rules) -> str:
    if cells.form in ("ragged", "records", "texts"):
        return {"ragged": "orderings", "records": "ranks", "texts": "delimited"}[cells.form]
    if cells.values is not None:
        return numeric_layout(cells.values, cells.labels)
    layout = guess_layout(cells.columns, cells.labels, rules)
    if layout == "delimited" and cells.form == "lists":
        return layout if find_separator(cells.columns[0].texts, rules.items) else "orderings"
    return layout


def _check_form(cells: Cells, layout: str) -> None:
    tied = cells.values is None and any(
        isinstance(t, tuple) for c in cells.columns for t in c.texts
    )
    if layout == "delimited":
        fits, need = cells.shape[1] == 1 and not tied, "one string a row"
    elif layout == "orderings":
        fits, need = cells.form not in ("texts", "records"), "a list of items a row"
    else:
        fits = cells.form not in ("ragged", "texts") and not tied
        need = "one cell for each item in every row, with NaN for unranked"
    if not fits:
        raise CellError(f"{option('layout', layout)} needs {need}. Change X or the `layout`.")


def _has_fixed_columns(cells: Cells, layout: str) -> bool:
    return cells.form == "table" or (cells.form == "lists" and layout in _BY_ITEM)


def _outline(X: Any, cells: Cells) -> Any:
    """Give what `validate_data` needs to see: the names and the number of the columns."""
    return X if hasattr(X, "columns") else np.empty((0, cells.shape[1]))


def _item_names(labels: list[str], rules: Rules) -> list[str]:
    names = list(map(clean, labels))
    if not set(names) & set(rules.items or ()):
        names = common_question(names)[1]
    if (twice := first_repeat(names)) is not None:
        raise CellError(f"Two columns are called {quote(twice)}. Rename one.")
    return names


def _values(cells: Cells, names: list[str], rules: Rules, report: Report) -> Floats:
    if cells.values is None:
        return read_matrix(cells.columns, names, rules, report)
    return without(cells.values, [-99, -999])


def _learn_columns(cells: Cells, layout: str, rules: Rules, report: Report) -> _Fitted:
    width = cells.shape[1]
    names = rules.items or [f"x{index}" for index in range(width)]
    if cells.labels is not None:
        names = _item_names(cells.labels, rules)
    if len(names) != width:
        raise CellError(f"X has {width} unnamed columns, but there are {len(names)} `items`.")
    if len(rules.items or names) < 2:
        raise CellError("A ranking needs two items or more, but X has 1 feature(s).")
    values = _values(cells, names, rules, Report())
    codes = numeric_codes(values, layout == "scores", rules, report)
    values = without(values, codes)
    sample = values[sample_rows(*values.shape)]
    values_to_ranks(sample[:1], names, False, rules, Report())  # refuses unknown columns
    one_based = layout == "ranks" and rules.codes is None and not (values <= 0).any()
    one_based = one_based and rank_fit(sample).valid >= 0.9
    return np.array(rules.items or names, dtype=object), None, codes, one_based


def _learn_names(cells: Cells, layout: str, rules: Rules, report: Report) -> _Fitted:
    separator = choose_separator(cells.columns[0], rules) if layout == "delimited" else None
    _, names = _read_names(cells, separator, rules, report)
    _raise_first_fault(report)
    if len(names) < 2:
        raise CellError("A ranking needs two items or more. Fit on more rows, or list `items`.")
    items: list[Any] = rules.items or sorted(names, key=natural_order)
    if not cells.holds_text() and all(re.fullmatch(r"0|-?[1-9]\d*", item) for item in items):
        items = list(map(int, items))
    return np.array(items, dtype=object), separator, [], False


def _read_names(
    cells: Cells, separator: str | None, rules: Rules, report: Report
) -> tuple[Floats, list[str]]:
    if separator is not None:
        return read_delimited(cells.columns[0], separator, rules, report)
    return read_positions(
        [cells.columns[i] for i in by_position(cells.labels, cells.shape[1])], rules, report
    )
