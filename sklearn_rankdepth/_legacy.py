"""Where the classes and functions that old pickles name now live.

A pickle names each by the module that defined it. When one moves, add its old module here, or,
if that has become a folder, export the name from the folder's `__init__`.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

MOVED = {
    "_backend._conformal": "_outliers._conformal",
    "_backend._lists": "_backend.summaries._lists",
    "_backend._pairs": "_backend.summaries._summary",
    "_backend._panel": "_outliers._small_panels",
    "_backend._permutation": "_homogeneity._permutation",
    "_backend._positions": "_backend.summaries._places",
    "_backend._rows": "_backend.summaries._rows",
    "_backend._rule": "_backend._metrics",
    "_backend._scores": "_backend.summaries._places",
    "_backend._summary": "_backend.summaries._summary",
    "_opinion": "_legacy",
    "_parsing": "io._text",
    "_parsing.messages": "io._text._messages",
    "_two_sample": "_homogeneity._two_sample",
    "consensus._blocs": "_camps._blocs",
    "consensus._bootstrap": "consensus._intervals",
    "consensus._mixture": "_likelihood._mixture",
    "consensus._path": "consensus._trimming._path",
    "consensus._pushed_item": "_camps._pushed_item",
    "consensus._result": "consensus._median",
    "io._records": "io",
    "report._settings": "report._input",
    "report._survey": "report._input",
}


class _Unused(tuple):
    """A part of a 0.2.0 report, which is made again from its data when it is loaded."""

    def __new__(cls, *fields: Any) -> "_Unused":
        return super().__new__(cls, fields)


Opinion = Camp = Side = Split = _Unused


class _OldModule(ModuleType):
    """Stands in for a module that has moved, and imports the new one only when it is asked."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # Tools ask every loaded module for `__file__` and the like.
            raise AttributeError(name)
        new = MOVED[self.__name__.removeprefix(f"{__package__}.")]
        return getattr(import_module(f".{new}", __package__), name)


def register_old_modules() -> None:
    for old in MOVED:
        name = f"{__package__}.{old}"
        sys.modules[name] = _OldModule(name)
