"""The command's flags."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from .. import __version__
from .._backend import METRICS
from ..io._read import CHOICES
from ..io._options import Options

# Each option of `io.read_rankings` is a flag of the same name: its value's name, and its help.
_READER_FLAGS = {
    "columns": ("COLUMN", "the ranking: names, a question's text, or positions such as 3-6"),
    "layout": (None, "how the file lays rankings out (default: found from the file)"),
    "items": ("ITEM", "every item; any other name in the ranking is then an error"),
    "unranked_codes": ("CODE", "cells that mean unranked, such as 0 or -99"),
    "separator": ("TEXT", "what stands between the items of a cell such as A;B;C"),
    "duplicates": (None, "an item ranked twice keeps its best place, or is an error"),
    "overvotes": (None, "what to do with several items in one position (default: tie)"),
    "bad_rows": (None, "stop at a row that can't be read (default), or drop and list it"),
    "weight_column": ("COLUMN", "the column of counts or weights, or none"),
    "id_column": ("COLUMN", "the column of ids, or none"),
    "header_line": ("LINE", "the line on which the header starts, or none"),
    "delimiter": ("CHAR", "what stands between columns: a character, tab or space"),
    "encoding": ("NAME", "the text encoding, such as cp1250"),
    "sheet": ("SHEET", "the sheet of a workbook, by name or position"),
}
_LISTS = ("columns", "items", "unranked_codes")


def parse(argv: Sequence[str] | None) -> Namespace:
    parser = ArgumentParser(
        prog="rankdepth",
        usage="rankdepth FILE [options]",
        description="Find the consensus of a file of rankings, who stands out, and whether "
        "groups differ.",
        epilog="example: rankdepth survey.csv --group Region --html report.html",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV, xlsx or PrefLib file")
    parser.add_argument("--version", action="version", version=f"rankdepth {__version__}")

    add = parser.add_argument_group("analysis").add_argument
    add("--group", metavar="COLUMN", help="test whether the groups in this column differ")
    add("--metric", choices=METRICS, default="kendall", help="the distance (default: kendall)")
    add(
        "--trim",
        type=_trim,
        default=0.3,
        metavar="SHARE",
        help="the largest share of unusual rankings to set aside (default: 0.3), or transitive",
    )
    add(
        "--unranked",
        choices=("last", "ignore", "raise"),
        default="last",
        help="unranked items are tied last (default), not compared, or an error",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the text")
    add("--output", metavar="CSV", help="write each respondent's id, depth and flag")
    add("--html", metavar="PAGE", help="write a self-contained report")

    add = parser.add_argument_group("reading the file").add_argument
    for name, (metavar, text) in _READER_FLAGS.items():
        add(
            f"--{name.replace('_', '-')}",
            nargs="+" if name in _LISTS else None,
            choices=CHOICES.get(name),
            metavar=metavar,
            help=text,
        )
    return parser.parse_args(argv)


def reader_options(args: Namespace) -> dict[str, Any]:
    given = {field.name: getattr(args, field.name, None) for field in fields(Options)}
    return {name: value for name, value in given.items() if value is not None}


def _trim(text: str) -> float | str:
    if text == "transitive":
        return text
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = -1.0
    if not 0 <= share < 1:
        raise ArgumentTypeError(f"give a share below 1, such as 0.2 or 20%, not {text!r}")
    return share
