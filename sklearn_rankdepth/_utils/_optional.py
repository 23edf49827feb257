"""Optional dependencies, imported on use."""

from importlib import import_module
from types import ModuleType

# The packages that pip knows by another name than Python does.
_DISTRIBUTIONS = {"dateutil": "python-dateutil"}


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or raise an error that names the extra which brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        package = _DISTRIBUTIONS.get(package, package)
        raise ImportError(
            f"{purpose} needs {package}. Install it with `pip install {package}`, or install "
            f"sklearn-rankdepth with its '{extra}' extra: sklearn-rankdepth[{extra}]."
        ) from error
