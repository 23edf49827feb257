"""The analysis that the `rankdepth` command prints, for use from Python."""

from ._report import RankingReport

__all__ = ["RankingReport"]
