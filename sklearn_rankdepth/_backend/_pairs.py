"""The path under which format-1 pickles look for `PairSummary`."""

from ._summary import PairSummary

__all__ = ["PairSummary"]
