"""What every distribution on rankings offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from .._backend import (
    CACHE_CELLS,
    Rule,
    Sample,
    Summary,
    all_rankings,
    as_dense,
    blocks,
    doubled_ranks,
    summarise,
    summary_of_places,
)
from .._typing import Array, Floats, Integers, Rows, Seed
from .._validation import (
    as_rows,
    check_count,
    check_flag,
    check_generator,
    check_listable,
    check_rankings,
    check_rule,
    refuse_ties,
)
from ..consensus._comparisons import summary_of_matrix

MAX_WEIGHED_ITEMS = 9
_MAX_SAMPLE_CELLS = 2**33
_MAX_PAIRED_ITEMS = 1000


class RankingModel(ABC):
    """A distribution on the strict rankings of some items.

    Attributes
    ----------
    items : ndarray of shape (n_items,)
        The item names if the parameters or the data had them, or else the column numbers.

    Examples
    --------
    >>> from sklearn_rankdepth.models import PlackettLuce
    >>> model = PlackettLuce([3, 1])
    >>> isinstance(model, RankingModel), model.depth([1, 2])
    (True, array([0.75]))
    """

    items: Array
    # Set by `fit`: the `fingerprint` of the data, and the options, for `goodness_of_fit`.
    _fitted_to: tuple[Array, dict[str, Any]] | None = None
    _meanings_of_nan: ClassVar[tuple[str, ...]] = ("raise",)
    _takes_sparse: ClassVar[bool] = False

    @property
    def n_items(self) -> int:
        """The number of items."""
        return len(self.items)

    @abstractmethod
    def pairwise_matrix(self) -> Floats:
        """Give the probability of each order of each pair of items.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is the probability that item i comes before item j.
        """

    @abstractmethod
    def _draw(self, n_samples: int, rng: np.random.Generator) -> Array:
        """A block of rankings, as 1-based ranks."""

    @abstractmethod
    def _logpmf(self, X: Array, unranked: str) -> Array:
        """Log-probabilities of a checked block."""

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Integers:
        """Draw rankings, exactly.

        Parameters
        ----------
        n_samples : int, default=1
            The number of rankings.
        random_state : int, Generator or RandomState, default=None
            The seed.

        Returns
        -------
        ndarray of shape (n_samples, n_items)
            Ranks, from 1.
        """
        n_samples, rng = check_count(n_samples, "n_samples", 0), check_generator(random_state)
        if n_samples * self.n_items > _MAX_SAMPLE_CELLS:
            raise ValueError(
                f"The limit for one sample is {_MAX_SAMPLE_CELLS:,} ranks. Draw it in batches."
            )
        X = np.empty((n_samples, self.n_items), dtype=np.intp)
        for part in blocks(n_samples, min(self.n_items, 128), CACHE_CELLS):
            X[part] = self._draw(part.stop - part.start, rng)
        return X

    def logpmf(self, X: Any, *, unranked: str = "raise") -> Floats:
        """Give the log-probability of each ranking.

        Where the model takes ties or unranked items, a row stands for all the strict
        rankings that agree with it.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. :doc:`/models` says which model takes ties and unranked items.
        unranked : {"raise", "last", "ignore"}, default="raise"
            What an unranked item means.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The natural logarithms of the probabilities.
        """
        rule = self._check_unranked(unranked)
        # A model that takes no unranked items leaves their refusal to `_check_ties`.
        rule = Rule(unranked="last") if self._meanings_of_nan == ("raise",) else rule
        rankings = check_rankings(
            as_rows(X), rule, "X", self.items, allow_sparse=self._takes_sparse
        )
        self._check_ties(rankings)
        return Sample(rankings).map(lambda block: self._logpmf(block, unranked))

    def depth(
        self, X: Any, *, metric: Any = "kendall", unranked: str = "raise", normalize: bool = True
    ) -> Floats:
        """Give the depth of each ranking in the model's population.

        Kendall depth comes from the pairwise matrix. A metric for which the model has no
        closed form goes through all rankings, of at most 9 items.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        metric : str or metric, default="kendall"
            The distance, as in :class:`~sklearn_rankdepth.RankingDepth`.
        unranked : {"raise", "last", "ignore"}, default="raise"
            What an unranked item means.
        normalize : bool, default=True
            Whether to scale the depths to [0, 1]. Otherwise a depth is the greatest possible
            distance less the mean distance.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The depths.

        References
        ----------
        - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
          ranking distributions: definitions, statistical learning and applications. AISTATS.
        """
        rule = check_rule(metric, unranked)
        rankings = check_rankings(as_rows(X), rule, "X", self.items)
        summary = self._summarise(rule)
        measure = summary.depth if check_flag(normalize, "normalize") else summary.raw_depth
        return Sample(rankings).map(measure, summary.row_cost)

    def _summarise(self, rule: Rule) -> Summary:
        kind = rule.metric.sums_over
        if kind == "pairs":
            return summary_of_matrix(self.pairwise_matrix(), rule)
        if kind == "items" and (shares := self._position_matrix()) is not None:
            return summary_of_places(summary_of_matrix(self.pairwise_matrix(), rule), shares)
        return summarise(rule, *self._listing(f"This model's {rule.metric.name} depth"))

    def _listing(self, purpose: str) -> tuple[Array, Array]:
        """All rankings, and their probabilities."""
        check_listable(self.n_items, purpose, MAX_WEIGHED_ITEMS)
        rankings = all_rankings(self.n_items)
        return rankings, np.exp(self.logpmf(rankings))

    def _position_matrix(self) -> Array | None:
        """[i, r]: the probability that item i has rank r + 1, if that has a closed form."""
        return None

    @classmethod
    def _check_unranked(cls, unranked: str) -> Rule:
        rule = check_rule("kendall", unranked)
        if unranked not in cls._meanings_of_nan:
            raise ValueError(
                f"{cls.__name__} has no closed form under unranked={unranked!r}. Use "
                f"{' or '.join(map(repr, cls._meanings_of_nan))}, or the PlackettLuce model."
            )
        return rule

    def _check_ties(self, X: Array) -> None:
        remedy = "Give complete, strict rankings"
        if (partial := np.isnan(X).any(axis=1)).any():
            raise ValueError(f"X has unranked items in row {partial.argmax()}. {remedy}.")
        refuse_ties(X, "X", f"this {type(self).__name__} model", remedy)

    @classmethod
    def _refit(cls: Any, X: Array, **options: Any) -> "RankingModel":
        """`fit`, made to succeed on any simulated sample."""
        return cls.fit(X, **options)

    def _remember(self, X: Rows, weights: Array | None, **options: Any) -> None:
        by_pairs = X.shape[1] <= _MAX_PAIRED_ITEMS
        self._fitted_to = fingerprint(X, weights, options["unranked"], by_pairs), options


def fingerprint(X: Rows, weights: Array | None, unranked: str, by_pairs: bool) -> Array:
    """Totals by which `goodness_of_fit` knows a sample again: each item's wins over each
    other, or else its sum of ranks. That test takes no short lists, so they get none."""
    if sparse.issparse(X):
        if X.nnz < X.shape[0] * (X.shape[1] - 1):
            return np.empty(0)
        X = as_dense(X)
    if by_pairs:
        pairs = summarise(Rule(unranked=unranked), X, weights).pairs
        return np.where(pairs.wins > pairs.slack, pairs.wins, 0.0)
    weights = np.ones(len(X)) if weights is None else weights
    return np.sum([doubled_ranks(X[part]) @ weights[part] for part in blocks(*X.shape)], axis=0)


def check_parameters(values: Any, name: str) -> Array:
    """A float copy of a vector of positive parameters, one for each of two or more items."""
    try:
        vector = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers, one for each item.") from error
    if vector.ndim != 1 or len(vector) < 2:
        raise ValueError(
            f"{name} must be a vector for two items or more; got shape {vector.shape}."
        )
    bad = ~(np.isfinite(vector) & (vector > 0))
    if bad.any():
        raise ValueError(
            f"{name} must be positive and finite, but item {bad.argmax()} has {vector[bad][0]:g}. "
            "For log-weights, pass numpy.exp of them."
        )
    return vector
