"""Which layout a frame, an array or a list has, for `RankingEncoder`."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

from ._read import read_stored
from ._text import (
    Conventions,
    GivenCells,
    RankingFileError,
    find_separator,
    guess_layout,
    option,
    quote,
    ranks_or_ids,
)
from ._text._splitting import Splitter

# A table's first rows show whether it holds something other than orderings.
_ROWS_TO_JUDGE = 1000


def find_layout(X: Any, cells: GivenCells, conventions: Conventions) -> str:
    """Give the layout of `X`, whose cells these are. Refuse a table that only seems orderings."""
    layout = _layout_of(cells, conventions)
    if layout == "orderings" and cells.form == "table":
        _refuse_several_questions(cells, conventions)
        _refuse_comparisons(X, cells)
    return layout


def _layout_of(cells: GivenCells, conventions: Conventions) -> str:
    if cells.form in ("ragged", "records", "texts"):
        return {"ragged": "orderings", "records": "ranks", "texts": "delimited"}[cells.form]
    if cells.values is not None:
        return ranks_or_ids(cells.values, cells.labels)
    layout = guess_layout(cells.columns, cells.labels, conventions)
    if layout == "delimited" and cells.form == "lists":
        return layout if find_separator(cells.columns[0].texts, conventions.items) else "orderings"
    return layout


def _refuse_several_questions(cells: GivenCells, conventions: Conventions) -> None:
    """Refuse a table in which a column's cells are whole rankings, not items."""
    columns = [column.texts[:_ROWS_TO_JUDGE] for column in cells.columns]
    for index, column in enumerate(columns if len(columns) > 1 else ()):
        others = chain.from_iterable(columns[:index] + columns[index + 1 :])
        if _hold_rankings(column, conventions) or _keep_to_themselves(column, others):
            name = quote(cells.labels[index]) if cells.labels else index
            raise ValueError(
                f"Column {name} holds a whole ranking in each cell, and X has other columns. Give "
                "each ranking question its own RankingEncoder, as in a ColumnTransformer. If "
                f"each column is one place, pass {option('layout', 'orderings')}."
            )


def _keep_to_themselves(cells: Sequence[Any], others: Iterable[Any]) -> bool:
    """Whether all cells are lists, of items that no other column names. Ties would move about."""
    if not all(isinstance(cell, tuple) for cell in cells if cell) or max(map(len, cells)) < 2:
        return False
    elsewhere = {name for cell in others for name in (cell if isinstance(cell, tuple) else [cell])}
    return elsewhere.isdisjoint(chain.from_iterable(cells))


def _hold_rankings(cells: Sequence[Any], conventions: Conventions) -> bool:
    """Whether the cells are lists joined by ">", or that put some pair of names in both orders."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    separator = find_separator(texts, conventions.items)
    if separator is None:
        return False
    split = Splitter(separator, conventions.items)
    pairs = {(a[0], b[0]) for text in texts for a, b in pairwise(split(text))}
    return any(separator == ">" or (b, a) in pairs for a, b in pairs if a != b)


def _refuse_comparisons(X: Any, cells: GivenCells) -> None:
    """Refuse a frame that the file reader knows as battles or a long table.

    A column of winners and then one of losers are orderings as they stand.
    """
    if cells.labels is None:
        return
    try:
        found = read_stored(X[:_ROWS_TO_JUDGE], sparse=True)
    except RankingFileError:
        return
    in_order = cells.shape[1] == 2 and found.options.get("columns") == cells.labels
    if found.layout not in ("orderings", "ranks", "delimited") and not in_order:
        raise ValueError(
            f"The columns of X are laid out as {found.layout!r}, not as items from best to "
            "worst. Pass io.read_rankings(X).data to the next step instead. If they are items "
            f"from best to worst, pass {option('layout', 'orderings')}."
        )


def check_form(cells: GivenCells, layout: str) -> None:
    tied = cells.holds_ties()
    if layout == "delimited":
        fits, need = cells.shape[1] == 1 and not tied, "one string a row"
    elif layout == "orderings":
        fits, need = cells.form not in ("texts", "records"), "a list of items a row"
    else:
        fits = cells.form not in ("ragged", "texts") and not tied
        need = "one cell for each item in every row, with NaN for unranked"
    if not fits:
        raise ValueError(f"{option('layout', layout)} needs {need}. Change X or the `layout`.")
