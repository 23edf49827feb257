"""Statistical depth for rankings, for scikit-learn."""

from . import _legacy, consensus, datasets, io, metrics, models, plot, regions
from ._depth import RankingDepth
from ._encoder import RankingEncoder
from ._explanation import Explanation
from ._homogeneity import DepthHomogeneityTest, HomogeneityResult, homogeneity_test
from ._median import DepthTrimmingMedian
from ._outliers import DepthOutlierDetector
from ._raters import RaterDepthResult, rater_depth
from ._sampler import DepthTrimmingSampler
from ._version import __version__ as __version__
from .report import RankingReport

_legacy.register_old_modules()

__all__ = [
    "DepthHomogeneityTest",
    "DepthOutlierDetector",
    "DepthTrimmingMedian",
    "DepthTrimmingSampler",
    "Explanation",
    "HomogeneityResult",
    "RankingDepth",
    "RankingEncoder",
    "RankingReport",
    "RaterDepthResult",
    "consensus",
    "datasets",
    "homogeneity_test",
    "io",
    "metrics",
    "models",
    "plot",
    "rater_depth",
    "regions",
]
