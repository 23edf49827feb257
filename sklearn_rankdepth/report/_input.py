"""What a report is given: rankings from any source, their labels, and its settings."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from .._backend import (
    Distance,
    Rule,
    are_counts,
    as_dense,
    count_voters,
    ordered_pairs,
    ranked_counts,
    row_blocks,
)
from .._choices import LAYOUT_TRAITS, UNRANKED_NAMES, LayoutTraits
from .._typing import Array, Rows
from .._validation import (
    check_choice,
    check_metric,
    check_rankings,
    check_weights,
    column_names,
    distinct_values,
    is_missing,
    unmasked,
)
from ..io import RankingFileError
from ..io._read import read_stored
from ..io._text import WEIGHT, key, option, quote, quote_all, says

# A number that ties for first place in this share of the rows may be a code for unranked.
_SHARE_WITH_CODES = 0.1
_NO_LABEL = ("", "n/a", "#n/a", "nan", "null")
_ELECTION = re.compile(r"\b(?:ballots?|precinct|voter|election|cvr|cast vote record|overvote)\b")
_ARRAY = LayoutTraits("ranks, smaller being better", listed=True)


def traits_of(layout: str) -> LayoutTraits:
    """Those of a layout of the reader, or else of rankings that came as an array."""
    return LAYOUT_TRAITS.get(layout, _ARRAY)


@dataclass
class Survey:
    """What `read_rankings` returns, or the same for an array. Rows are as they were stored."""

    X: Rows
    weights: Array
    items: Array
    ids: Array
    lines: Array
    other_columns: dict[str, Array]
    file: str | None
    question: str | None
    layout: str
    unranked: str | None  # what the layout itself says of an absent item
    options: dict[str, Any]
    slots: Array | None
    slot_names: list[str] | None
    notes: list[dict[str, Any]]
    n_dropped: int
    doubts: list[str]  # about an array, which no reader has checked
    path: str | None = None  # of the file, which no output may replace
    ids_named: bool = False  # whether the user chose the column of ids
    mean_scores: Array | None = None  # of each item

    @cached_property
    def voters(self) -> Array:
        return count_voters(self.weights)

    def count(self, rows: Array | list[int] | slice = slice(None)) -> int:
        return int(self.voters[rows].sum())

    @cached_property
    def lengths(self) -> Array:
        """How many items each row ranks."""
        return ranked_counts(self.X)

    @property
    def may_be_ballots(self) -> bool:
        """Whether the file is in a format for ballots, or its headings or notes speak of one."""
        traits, texts = traits_of(self.layout), [self.question or "", *self.named_columns]
        texts += [note["message"] for note in self.notes if "overvote" in note["message"]][:1]
        return traits.ballots or traits.tallied or any(says(_ELECTION, text) for text in texts)

    def row(self, number: int) -> Array:
        return as_dense(self.X[[number]])[0]

    def labels(self, wanted: Any, argument: str) -> tuple[str, Array]:
        """The name and the text of a column, which is given by its name or by its values."""
        if isinstance(wanted, str):
            return self._column(wanted, argument)
        values = np.asarray(unmasked(wanted), dtype=object)
        if values.shape != self.weights.shape:
            raise ValueError(
                f"`{argument}` must name a column, or hold a label for each of the "
                f"{len(self.weights):,} rankings that were read; it has shape {values.shape}. "
                "Rows that rank nothing are dropped, so with a data frame name a column."
            )
        texts = ["" if is_missing(value) else str(value) for value in values]
        return str(getattr(wanted, "name", None) or argument), np.array(texts, dtype=object)

    def _column(self, wanted: str, argument: str) -> tuple[str, Array]:
        columns = self.named_columns
        found = (
            [name for name in columns if name == wanted]
            or [name for name in columns if key(name) == key(wanted)]
            or [name for name in self.other_columns if key(wanted) and key(wanted) in key(name)]
        )
        if len(found) == 1:
            return found[0], columns[found[0]]
        problem = "matches several columns" if found else "names no column outside the ranking"
        remedy = f"Choose one of {quote_all(found or columns, 40)}." if columns else "Leave it out."
        raise ValueError(f"{option(argument, wanted)} {problem}. {remedy}")

    @property
    def named_columns(self) -> dict[str, Array]:
        """The columns beside the ranking, the ids among them."""
        name = self.options.get("id_column", "none")
        return self.other_columns if name == "none" else {str(name): self.ids, **self.other_columns}


def load_survey(
    source: Any, sample_weight: Any, read_options: dict[str, Any], verbose: int, wanted: list[Any]
) -> Survey:
    """Read a path, an open file or a data frame, or take rankings that are already ranks.

    `wanted` are the arguments that may name columns, so that nested fields among them are loaded.
    """
    is_path = isinstance(source, str | os.PathLike)
    if is_path or hasattr(source, "read") or hasattr(source, "columns"):
        if sample_weight is not None:
            raise ValueError(
                "sample_weight goes with an array of ranks. For a file or a data frame, name "
                "the column of weights with weight_column."
            )
        name = source if is_path else getattr(source, "name", None)
        path = os.path.abspath(name) if isinstance(name, str | os.PathLike) else None
        read = read_stored(
            source, verbose=verbose, wanted=wanted, **{"sparse": "auto", **read_options}
        )
        survey = _from_ranks(read, path and Path(path).name)
        return replace(survey, path=path, ids_named="id_column" in read_options)
    if read_options:
        raise ValueError(
            f"{quote_all(read_options)} can only be given with a file or a data frame, and these "
            "rankings are already read. In an array smaller is preferred, so negate scores."
        )
    given = dict(source) if isinstance(source, Mapping) else {"data": source}
    if "data" not in given:
        raise ValueError(
            f"This mapping has no {quote('data')}. Pass a path, a data frame, an array of ranks "
            "or what read_rankings returns."
        )
    if sample_weight is not None:
        given["sample_weight"] = sample_weight
    return _from_ranks(given, None)


def _from_ranks(given: Mapping[str, Any], file: str | None) -> Survey:
    X, names = given["data"], given.get("feature_names")
    names = column_names(X) if names is None else names
    doubts = []
    if "layout" not in given or hasattr(X, "columns"):
        X = check_rankings(X, Rule(unranked="last"), "source", allow_sparse=True)
        if not sparse.issparse(X):
            doubts, X = _doubt_codes(X), _numbered_from_one(X)
    n_rows, n_items = X.shape
    weights = check_weights(given.get("sample_weight"), n_rows)
    return Survey(
        X=X,
        weights=np.ones(n_rows) if weights is None else weights,
        items=np.array(list(map(str, range(n_items) if names is None else names)), dtype=object),
        ids=given["ids"] if "ids" in given else np.arange(n_rows).astype(str).astype(object),
        lines=given.get("lines", np.arange(n_rows)),
        other_columns=given.get("other_columns", {}),
        file=file,
        question=given.get("question"),
        layout=given.get("layout", "array"),
        unranked=given.get("unranked"),
        options=dict(given.get("options", {})),
        slots=given.get("slots"),
        slot_names=given.get("slot_names"),
        notes=list(given.get("notes", [])),
        n_dropped=given.get("n_dropped", 0),
        doubts=doubts,
        mean_scores=given.get("mean_scores"),
    )


def _numbered_from_one(X: Array) -> Array:
    """Ranks as the reader gives them."""
    absent = np.isnan(X)
    ranks = rankdata(np.where(absent, np.inf, X), method="min", axis=1)
    return np.where(absent, np.nan, ranks)


def _doubt_codes(X: Array) -> list[str]:
    """Warn of a 0 or a negative number that repeats in rows whose other cells count from 1."""
    code = np.fmin.reduce(X, axis=None)
    if not code <= 0 or np.any((code < X) & (X < 1)):
        return []
    repeats = (np.count_nonzero(code == X, axis=1) > 1) & (X == 1).any(axis=1)
    if repeats.mean() < _SHARE_WITH_CODES:
        return []
    return [
        f"Many rows have {code:g} for several items, which ties them for first place. If it "
        "means unranked, put NaN there."
    ]


@dataclass(frozen=True)
class Settings:
    """The arguments of `RankingReport` that the estimators take, with none left to choose."""

    metric: Distance
    trim: float | str
    ties: str
    unranked: str
    aggregator: str
    n_jobs: int | None
    verbose: int

    def for_depth(self) -> dict[str, Any]:
        names = "metric", "ties", "unranked", "n_jobs", "verbose"
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Labels:
    """A column that says to which group, rater or task each row belongs."""

    column: str
    values: Array

    @cached_property
    def codes(self) -> Array:
        """Each row's index among the labels, in sorted order."""
        return distinct_values(self.values)[1]


def check_settings(
    survey: Survey, *, metric: Any, trim: Any, unranked: str, aggregator: str, **others: Any
) -> Settings:
    """Resolve "auto", and refuse what the estimators would, but in terms of the file's lines."""
    if unranked is None or check_choice(unranked, "unranked", ("auto", *UNRANKED_NAMES)) == "auto":
        unranked = survey.unranked or "last"
    if aggregator == "auto":
        aggregator = "strength" if survey.unranked == "ignore" else "exact"
    metric = check_metric(metric)
    if unranked == "ignore" and metric.sums_over != "pairs":
        kendall = option("metric", "kendall")
        if survey.unranked == "ignore":
            raise ValueError(f"Each ranking here compares only some items, which needs {kendall}.")
        raise ValueError(
            f"{option('unranked', 'ignore')} needs {kendall}. Or use {option('unranked', 'last')}."
        )
    n_items = len(survey.items)
    if unranked == "raise":
        refuse_rows(
            survey,
            survey.lengths < n_items,
            f"The row leaves items unranked. Use {option('unranked', 'last')} to tie them below "
            f"the rest, or {option('unranked', 'ignore')} to leave them uncompared.",
        )
    if not metric.allows_ties:
        ordered = [ordered_pairs(survey.X[part], "last") for part in row_blocks(survey.X)]
        refuse_rows(
            survey,
            np.concatenate(ordered) < n_items * (n_items - 1) // 2,
            f"The row has tied items, or several unranked, which {option('metric', metric.name)} "
            "can't take. Use kendall, footrule, spearman or rbo.",
        )
    trim = trim.item() if isinstance(trim, np.generic) else trim
    return Settings(trim=trim, metric=metric, unranked=unranked, aggregator=aggregator, **others)


def refuse_rows(survey: Survey, bad: Array, message: str) -> None:
    if not bad.any():
        return
    if survey.layout == "array":
        raise ValueError(f"Row {bad.argmax()}: {message}")
    raise RankingFileError(message, int(survey.lines[bad.argmax()]))


def drop_or_refuse_rows(survey: Survey, bad: Array, cause: str) -> Survey:
    """Treat rows as the reader does those that it cannot read."""
    if not bad.any():
        return survey
    if survey.options.get("bad_rows") != "drop" or bad.all():
        can_drop = "layout" in survey.options and not bad.all()
        remedy = f"use {option('bad_rows', 'drop')}" if can_drop else "take the row out"
        refuse_rows(survey, bad, f"{cause} Fill it in, or {remedy}.")
    kept = np.flatnonzero(~bad)
    dropped = [
        {"kind": "dropped", "line": line, "message": cause} for line in survey.lines[bad].tolist()
    ]
    return replace(
        survey,
        X=survey.X[kept],
        weights=survey.weights[kept],
        ids=survey.ids[kept],
        lines=survey.lines[kept],
        other_columns={name: cells[kept] for name, cells in survey.other_columns.items()},
        slots=None if survey.slots is None else survey.slots[kept],
        notes=sorted(survey.notes + dropped, key=lambda note: note["line"] or 0),
        n_dropped=survey.n_dropped + survey.count(bad),
    )


def tidy_labels(cells: Array) -> tuple[Array, Array]:
    """Each distinct cell in its commonest spelling, or "" for no label, and each row's index."""
    written, inverse = distinct_values(cells)
    by_use = written[np.argsort(np.bincount(inverse), kind="stable")]
    commonest = {key(text): text.strip() for text in by_use} | dict.fromkeys(_NO_LABEL, "")
    return np.array([commonest[key(text)] for text in written], dtype=object), inverse


def doubts_about(survey: Survey) -> list[str]:
    """Warnings, to stand above the consensus."""
    doubts = survey.doubts + [n["message"] for n in survey.notes if n["kind"] == "doubtful"]
    column = survey.options.get("weight_column")
    counted = are_counts(survey.weights) and survey.weights.max() > 1
    if counted and isinstance(column, str) and says(WEIGHT, column):
        doubts.append(
            f"The weights in {quote(column)} are whole numbers, so each counts as that many "
            "respondents. If they are survey weights, the intervals and p-values are far too sure: "
            "divide the weights by their mean."
        )
    return doubts
