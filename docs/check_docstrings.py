"""Run numpydoc's validation on every public function, class and method."""

import inspect
import sys

from numpydoc.validate import validate

import sklearn_rankdepth

# We don't ask for an extended summary or a See Also section, and start on the first line.
NOT_REQUIRED = {"ES01", "SA01", "GL01"}
# A class's example and references serve for its methods.
NOT_REQUIRED_OF_METHODS = {"EX01"}


def public_objects(module):
    """(dotted name, codes that don't apply) for all that a module exports."""
    for name in module.__all__:
        member, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(member):
            yield from public_objects(member)
            continue
        yield path, NOT_REQUIRED
        if inspect.isclass(member):
            for method, code in inspect.getmembers(member, inspect.isroutine):
                if not method.startswith("_") and is_ours(code):
                    yield f"{path}.{method}", NOT_REQUIRED | NOT_REQUIRED_OF_METHODS


def is_ours(function):
    return (getattr(function, "__module__", None) or "").startswith("sklearn_rankdepth")


faults = [
    f"{path}: {code} {message}"
    for path, excused in public_objects(sklearn_rankdepth)
    for code, message in validate(path)["errors"]
    if code not in excused
]
print("\n".join(faults) or "Every public docstring is valid.")
sys.exit(bool(faults))
