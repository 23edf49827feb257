"""Which way scores point, and which columns of a leaderboard may be no scores."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._typing import Floats
from .._headings import is_display_order, select, spell_columns
from .._layouts import LAYOUTS
from .._number_columns import agreements
from .._plan import Options, Plan, means_none
from .._table import Table
from .._text._cells import as_list, clean, key, to_text
from .._text._messages import RankingFileError, option, quote, quote_all
from .._text._words import COST, HIGHER_IS_BETTER, LOWER_IS_BETTER, says
from ._objections import Case, Effect, Objection

# A column is on another scale if its median is so many times the top of a typical column.
_OTHER_SCALE = 10
# It runs against the others if its correlation with them is so many standard errors below 0,
_STANDARD_ERRORS = 2
# and is below this, since in a long table a faint one is significant too.
_AGAINST = -0.5
# Of two columns that differ, neither is the odd one.
_FEWEST_COLUMNS = 3


def with_direction(plan: Plan, table: Table, options: Options) -> Plan:
    """Turn the scores that `lower_is_better` names, and those whose headings say so."""
    given, layout = options.lower_is_better, LAYOUTS[plan.layout]
    if isinstance(given, Mapping):
        given = [name for name, is_lower in given.items() if is_lower]
    wanted = [] if given is None or given is False else as_list(given)
    if given is not None and all(map(means_none, wanted)):
        return plan
    if not layout.scores and plan.layout != "best-worst":
        if wanted:
            raise RankingFileError(
                "`lower_is_better` is for scores, and this is read as "
                f"{option('layout', plan.layout)}. Name a `layout` of scores, or leave it out."
            )
        return plan
    if plan.transpose:
        return _turn_columns(plan, table, wanted)
    return _turn_rows(plan, table, wanted)


def _turn_columns(plan: Plan, table: Table, wanted: list) -> Plan:
    named = select(table.headings, wanted, "lower_is_better")[0] if wanted else []
    if outside := sorted(set(named) - set(plan.columns)):
        raise RankingFileError(
            f"`lower_is_better` names {quote_all(table.labels(outside))}, which is not read as a "
            "ranking. Add it to `columns`, or leave it out."
        )
    turned = [
        c for c in plan.columns if c in named or says(LOWER_IS_BETTER, table.headings[c].label)
    ]
    signs = np.where(np.isin(plan.columns, turned), -1, 1)
    return _turned(plan, table, signs, table.labels(turned))


def _turn_rows(plan: Plan, table: Table, wanted: list) -> Plan:
    """Turn every score if all their columns are named, or else the rankings that are."""
    layout = LAYOUTS[plan.layout]
    keys = layout.keys(table, plan)
    # MaxDiff's marks follow a long table's keys and item, or else are all but display orders.
    numbers = layout.numbers(plan.columns) or plan.columns[len(keys) + bool(keys) :]
    numbers = [c for c in numbers if not is_display_order(table.headings[c])] or numbers
    every = layout.scores and all(says(LOWER_IS_BETTER, label) for label in table.labels(numbers))
    with suppress(RankingFileError):
        every = every or set(numbers) <= set(select(table.headings, wanted)[0])
    if every:
        plan = _turned(plan, table, -1, table.labels(numbers))
        return replace(plan, turned=spell_columns(table.headings, numbers, layout.has_roles))
    first = [0] if 0 not in plan.columns else []
    naming = keys or (first if plan.id_column is None else [plan.id_column])
    words = {key(to_text(name)) for name in wanted}
    rows, names = np.zeros(len(table.lines), dtype=bool), []
    for column in table.cells(naming if layout.scores else []):
        if words or LOWER_IS_BETTER.search("\n".join(column.texts).lower()):
            marks = [key(text) in words or says(LOWER_IS_BETTER, text) for text in column.texts]
            rows |= column.spread(marks, bool)
            names += [clean(text) for text, mark in zip(column.texts, marks, strict=True) if mark]
    if unknown := sorted(words - set(map(key, names))):
        raise RankingFileError(
            f"`lower_is_better` names {quote(unknown[0])}, which is no ranking. Name rankings by "
            "their ids, or else all the columns of scores. If each column is a ranking, use "
            f"{option('transpose', True)}."
        )
    return _turned(plan, table, np.where(rows, -1, 1)[:, None], list(dict.fromkeys(names)))


def _turned(plan: Plan, table: Table, signs: np.ndarray | int, names: list[str]) -> Plan:
    if not names:
        return plan
    if LAYOUTS[plan.layout].scores:
        table.log.assumed(f"Lower was read as better for {quote_all(names, 12)}.")
    return replace(plan, signs=signs, turned=names)


def scores_out_of_scale(case: Case) -> Objection | None:
    """Point out a leaderboard's columns whose numbers are far larger than the others'."""
    if not _is_leaderboard(case.plan):
        return None
    names = np.compress(_out_of_scale(case), case.labels).tolist()
    if not names:
        return None
    return Objection(
        f"{quote_all(names)} does not look like a score: its numbers are far larger than those "
        f"of the other columns. If it is none, use {option('exclude', names)}.",
        Effect.WARNS,
    )


def scores_pointing_down(case: Case) -> Objection | None:
    """Point out a leaderboard's columns in which lower may be better."""
    if not _is_leaderboard(case.plan) or case.options.lower_is_better is not None:
        return None
    labels = case.labels
    headed = np.array([says(COST, label) for label in labels])
    told = [says(LOWER_IS_BETTER, label) or says(HIGHER_IS_BETTER, label) for label in labels]
    suspect = headed | _run_against(case.values * case.plan.signs)
    names = np.compress(suspect & ~(_out_of_scale(case) | told), labels).tolist()
    if not names:
        return None
    return Objection(
        f"Higher was read as better for {quote_all(names)}, though its heading or its numbers "
        f"suggest otherwise. If lower is better, use {option('lower_is_better', names)}; if "
        f"not, {option('lower_is_better', 'none')}.",
        Effect.WARNS,
    )


def scores_taken_for_ids(case: Case) -> Objection | None:
    """Point out a column headed `No` that was taken for an id, but does not count the rows."""
    if not (case.plan.transpose and case.layout.by_item) or case.options.columns is not None:
        return None
    profile = case.profile
    for column in sorted(set(case.unused) - {case.plan.id_column}):
        label = profile.headings[column].label
        if label.lower() not in ("no", "nr") or not profile.counts[column].numeric:
            continue
        values = profile.values[:, column]
        counts_rows = (np.diff(values) > 0).all() or (np.diff(np.sort(values)) == 1).all()
        if profile.kinds[column] == "aside" and not counts_rows:
            return Objection(
                f"{quote(label)} was taken for an id, and left out. If it holds scores, name it "
                "with the others in `columns`; if not, name it in `exclude`.",
                Effect.WARNS,
            )
    return None


def _is_leaderboard(plan: Plan) -> bool:
    return plan.transpose and plan.layout == "scores"


def _out_of_scale(case: Case) -> np.ndarray:
    """Mark the columns with far larger numbers than most, unless the user chose the columns."""
    sizes = np.ma.masked_invalid(abs(case.values))
    large = np.ma.median(sizes, axis=0) > _OTHER_SCALE * np.ma.median(sizes.max(axis=0))
    return np.ma.filled(large, False) & (case.options.columns is None)


def _run_against(values: Floats) -> np.ndarray:
    if values.shape[1] < _FEWEST_COLUMNS:
        return np.zeros(values.shape[1], dtype=bool)
    # By chance, a rank correlation of n pairs has a variance of 1 / (n - 1).
    error = np.maximum(1, (~np.isnan(values)).sum(axis=0) - 1) ** -0.5
    return agreements(values).round(9) <= np.minimum(_AGAINST, -_STANDARD_ERRORS * error)
