"""Checks on parameters."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_random_state, check_scalar

from .._backend import MAX_LISTED_ITEMS, METRICS, Distance, Metric, Rule
from .._choices import TIES_NAMES, UNRANKED_NAMES
from .._typing import Seed


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def check_number(value: Any, name: str, low: float, high: float, closed: str = "[]") -> float:
    """A real number between two bounds, each included or not as `closed` is written."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        above = number >= low if closed[0] == "[" else number > low
        if above and (number <= high if closed[1] == "]" else number < high):
            return number
    interval = f"{closed[0]}{low:g}, {high:g}{closed[1]}"
    raise ValueError(f"{name} must be a number in {interval}; got {value!r}.")


def check_count(value: Any, name: str, least: int = 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, at least {least}; got {value!r}.")
    return int(value)


def check_flag(value: Any, name: str) -> bool:
    return bool(check_scalar(value, name, (bool, np.bool_)))


def check_generator(random_state: Seed) -> np.random.Generator:
    """A generator from anything that scikit-learn or NumPy takes as a seed."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**32, size=4, dtype=np.uint32))
    if not isinstance(random_state, np.random.Generator):
        check_random_state(random_state)
    return np.random.default_rng(random_state)


def check_listable(n_items: int, purpose: str, limit: int = MAX_LISTED_ITEMS) -> None:
    """Refuse work that would go through all the rankings of too many items."""
    if n_items > limit:
        raise ValueError(
            f"{purpose} goes through all {n_items}! rankings, and the limit is {limit} items. "
            "Use fewer items, or work with a sample of rankings."
        )


def check_metric(metric: Any) -> Distance:
    """The distance that a name, or an object such as `RBO`, stands for."""
    if isinstance(metric, Metric):
        return metric._distance()
    return METRICS[check_choice(metric, "metric", METRICS)]


def check_rule(
    metric: Any, unranked: Any, locality: Any = 1.0, max_reference: Any = None, ties: Any = "half"
) -> Rule:
    """The definition of depth that these parameters make."""
    metric = check_metric(metric)
    # A reading's `unranked` is None where the file does not say what an absent item means.
    unranked = check_choice("raise" if unranked is None else unranked, "unranked", UNRANKED_NAMES)
    check_choice(ties, "ties", TIES_NAMES)
    locality = check_number(locality, "locality", 0, 1, "(]")
    if max_reference is not None:
        max_reference = check_count(max_reference, "max_reference")
    if metric.sums_over != "pairs":
        ties = "half"  # The other metrics compare no pairs, so there are none to skip.
        if unranked == "ignore":
            raise ValueError(
                f"unranked='ignore' is not supported with metric={metric.name!r}, which needs a "
                "place for every item. Use metric='kendall', or unranked='last'."
            )
    for name, value, other in (("unranked", unranked, "last"), ("ties", ties, "half")):
        if value == "ignore" and locality < 1:
            raise ValueError(
                f"{name}='ignore' is not supported with local depth, because rankings that share "
                f"few pairs would pass for neighbours. Use locality=1, or {name}={other!r}."
            )
    return Rule(metric, unranked, locality, max_reference, ties)
