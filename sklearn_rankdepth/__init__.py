"""Statistical depth for rankings, for scikit-learn.

Each public name is imported when it is first used, so that `rankdepth --help` need not wait for
scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._legacy import register_old_modules
from ._version import __version__ as __version__

__all__ = [
    "CovariateResult",
    "DepthHomogeneityTest",
    "DepthOutlierDetector",
    "DepthTrimmingMedian",
    "DepthTrimmingSampler",
    "Explanation",
    "HomogeneityResult",
    "Move",
    "PairwiseEncoder",
    "RankingDepth",
    "RankingEncoder",
    "RankingReport",
    "RaterDepthResult",
    "consensus",
    "covariate_test",
    "datasets",
    "homogeneity_test",
    "io",
    "metrics",
    "models",
    "plot",
    "rater_depth",
    "regions",
]

_SUBMODULES = ("consensus", "datasets", "io", "metrics", "models", "plot", "regions", "report")
_HOMES = {
    "DepthHomogeneityTest": "_homogeneity",
    "DepthOutlierDetector": "_outliers",
    "DepthTrimmingMedian": "_median",
    "DepthTrimmingSampler": "_sampler",
    "Explanation": "_explanation",
    "HomogeneityResult": "_homogeneity",
    "Move": "_homogeneity",
    "CovariateResult": "_homogeneity",
    "covariate_test": "_homogeneity",
    "PairwiseEncoder": "_pairwise_encoder",
    "RankingDepth": "_depth",
    "RankingEncoder": "_encoder",
    "RankingReport": "report",
    "RaterDepthResult": "_raters",
    "homogeneity_test": "_homogeneity",
    "rater_depth": "_raters",
}

if TYPE_CHECKING:
    from . import consensus, datasets, io, metrics, models, plot, regions
    from ._depth import RankingDepth
    from ._encoder import RankingEncoder
    from ._explanation import Explanation
    from ._homogeneity import (
        CovariateResult,
        DepthHomogeneityTest,
        HomogeneityResult,
        Move,
        covariate_test,
        homogeneity_test,
    )
    from ._median import DepthTrimmingMedian
    from ._outliers import DepthOutlierDetector
    from ._pairwise_encoder import PairwiseEncoder
    from ._raters import RaterDepthResult, rater_depth
    from ._sampler import DepthTrimmingSampler
    from .report import RankingReport
else:  # Hidden from type checkers, which would otherwise accept any name.

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]


def __dir__() -> list[str]:
    special = (name for name in globals() if name.startswith("__"))
    return sorted({*special, *_SUBMODULES, *_HOMES})


register_old_modules()
