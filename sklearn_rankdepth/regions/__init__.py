"""Depth regions, the distribution of depth, and bounds on its estimation."""

from ._bounds import depth_error_bound, required_sample_size
from ._distribution import DepthDistribution
from ._region import DepthRegion, deepest_rankings, least_deep_rankings

__all__ = [
    "DepthDistribution",
    "DepthRegion",
    "deepest_rankings",
    "depth_error_bound",
    "least_deep_rankings",
    "required_sample_size",
]
