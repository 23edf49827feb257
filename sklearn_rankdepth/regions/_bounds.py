"""How far sample depth can be from population depth."""

from math import ceil, lgamma, log, sqrt

from .._validation import check_choice, check_count, check_number


def depth_error_bound(
    n_rankings: int, n_items: int, *, confidence_level: float = 0.95, method: str = "union"
) -> float:
    """A bound on the error of sample depth that holds for all strict rankings at once.

    The sample is independent and identically distributed, and depth is on the scale of 0 to 1.

    Parameters
    ----------
    n_rankings, n_items : int
        The size of the sample.
    confidence_level : float in (0, 1), default=0.95
        The bound holds with at least this probability, 1 - δ.
    method : {"union", "pairwise"}, default="union"
        "union" is the paper's bound, for any metric: Hoeffding's inequality for each of the
        n! rankings gives ``sqrt(log(2 n! / δ) / 2N)``. "pairwise" is for Kendall depth, and
        does not grow with the items. The error is at most the mean error of the pairwise
        shares, whose expectation is at most ``1 / (2 sqrt(N))`` and which one ranking moves
        by at most 1/N, so McDiarmid's inequality adds ``sqrt(log(1 / δ) / 2N)``.

    Returns
    -------
    float
        The bound on the difference between sample depth and population depth.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.
    - C. McDiarmid (1989). On the method of bounded differences. Surveys in Combinatorics.

    Examples
    --------
    >>> round(depth_error_bound(1000, 10), 3)
    0.097
    >>> round(depth_error_bound(1000, 10, method="pairwise"), 3)
    0.055
    """
    size = check_count(n_rankings, "n_rankings")
    return _constant(n_items, confidence_level, method) / sqrt(size)


def required_sample_size(
    error: float, n_items: int, *, confidence_level: float = 0.95, method: str = "union"
) -> int:
    """The fewest rankings for which :func:`depth_error_bound` is at most `error`.

    Parameters
    ----------
    error : float in (0, 1]
        The largest error of depth to allow.
    n_items : int
        The number of items.
    confidence_level : float in (0, 1), default=0.95
        The probability that the bound holds.
    method : {"union", "pairwise"}, default="union"
        The bound, as in :func:`depth_error_bound`.

    Returns
    -------
    int
        The number of rankings.

    See Also
    --------
    depth_error_bound : The bound that this inverts.

    Notes
    -----
    This is not the number of respondents that a survey needs. It is the number at which the depths
    of all possible rankings are known to within `error` at once, whatever the population. Finding
    a winner usually takes far fewer. For that, see
    :ref:`how many respondents are needed <how-many-respondents>`.

    Examples
    --------
    >>> required_sample_size(0.05, 10)
    3759
    """
    error = check_number(error, "error", 1e-100, 1)
    return ceil((_constant(n_items, confidence_level, method) / error) ** 2)


def _constant(n_items: int, confidence_level: float, method: str) -> float:
    n_items = check_count(n_items, "n_items", 2)
    delta = 1 - check_number(confidence_level, "confidence_level", 0, 1, "()")
    if check_choice(method, "method", ("union", "pairwise")) == "union":
        return sqrt((log(2 / delta) + lgamma(n_items + 1)) / 2)
    return 0.5 + sqrt(log(1 / delta) / 2)
