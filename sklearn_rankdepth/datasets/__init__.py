"""Simulated samples, and PrefLib's real ones."""

from ._generators import make_contaminated, make_mixture, make_shifted_ranking
from ._preflib import fetch_preflib

__all__ = ["fetch_preflib", "make_contaminated", "make_mixture", "make_shifted_ranking"]
