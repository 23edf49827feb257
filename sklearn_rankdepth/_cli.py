"""The `rankdepth` command: flags in, a `RankingReport` out, and an exit status.

The library is imported only once the flags are parsed, so that help and mistakes are quick.
"""

import errno
import json
import os
import sys
import warnings
from argparse import Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ._choices import (
    AGGREGATOR_NAMES,
    METRIC_NAMES,
    READER_CHOICES,
    TIES_NAMES,
    TRIMMING_NAMES,
    UNRANKED_NAMES,
)
from ._utils import printable, require, same_file, write_all
from ._version import __version__

_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141

# Each option of `io.read_rankings` is a flag of the same name: its value's name, and its help.
_READER_FLAGS = {
    "columns": ("COLUMN", "the ranking: names, a question's text, or positions such as 3-6"),
    "exclude": ("COLUMN", "columns to leave out, such as a mean of the others"),
    "layout": ("LAYOUT", "how the file lays rankings out: %(choices)s"),
    "transpose": (None, "the items are in rows, and each column is a ranking"),
    "lower_is_better": ("NAME", "the columns or rows of scores that point the other way, or none"),
    "repeats": (None, "how to pool several scores of one item, such as runs or seeds"),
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
_LISTS = ("columns", "exclude", "lower_is_better", "items", "unranked_codes")
_NOT_FOR_THE_REPORT = ("file", "json", "output", "html")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    if sys.stdout is None:
        return _fail("Standard output is closed. To discard the text, send it to the null device.")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _say(str(message))
            _run(args)
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        remedy = "Free some space" if error.errno == errno.ENOSPC else "Check the path"
        if error.errno == errno.EISDIR:
            remedy = "Give the path of a file"
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}. {remedy}.")
    except MemoryError:
        return _fail("There is not enough memory for this file. Try fewer rows or items.")
    except (ValueError, ImportError) as error:
        return _fail(_in_terms_of_flags(error, args.file))
    return 0


def _in_terms_of_flags(error: Exception, file: str) -> str:
    from .io import RankingFileError
    from .io._text import with_flags

    if isinstance(error, RankingFileError):
        return f"{printable(file)}: {error.render(flags=True)}"
    return with_flags(str(error))


def _say(message: str) -> None:
    print("rankdepth:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def _fail(message: str, status: int = _BAD_INPUT) -> int:
    _say(message)
    return status


def _run(args: Namespace) -> None:
    from .report import RankingReport

    _check_outputs(args)
    given = {name: value for name, value in vars(args).items() if value is not None}
    options = {name: value for name, value in given.items() if name not in _NOT_FOR_THE_REPORT}
    shows_progress = (
        sys.stderr is not None and sys.stderr.isatty() and find_spec("tqdm") is not None
    )
    report = RankingReport(args.file, n_jobs=-1, verbose=int(shows_progress), **options)
    report._in_flags = True
    # Everything is made before anything is written, so that an error leaves no file behind.
    files = {}
    if args.output:
        files[args.output] = report.to_csv()
    if args.html:
        files[args.html] = report.to_html()
    write_all(files)
    print(json.dumps(report.to_dict(), indent=2, allow_nan=False) if args.json else report)
    sys.stdout.flush()


def _check_outputs(args: Namespace) -> None:
    taken = {"the input file": args.file}
    for flag, path in ("--output", args.output), ("--html", args.html):
        if path is None:
            continue
        if Path(path).is_dir() or not Path(path).resolve().parent.is_dir():
            raise ValueError(f"{flag} must name a file in a folder that exists; got {path!r}.")
        for name, other in taken.items():
            if same_file(path, other):
                raise ValueError(f"{flag} would overwrite {name}, {other}. Choose another name.")
        taken[f"the file of {flag}"] = path
    if args.html:
        require("matplotlib", "cli", "--html")


def _parser() -> ArgumentParser:
    """The flags. One that is not given is None, so the defaults are the report's own."""
    parser = ArgumentParser(
        prog="rankdepth",
        usage="rankdepth FILE [options]",
        description="Find the consensus of a file of rankings, who stands out, and whether "
        "groups differ.",
        epilog="example: rankdepth survey.csv --group Region --html report.html",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", metavar="FILE", help="a table, a workbook, JSON, Parquet or a file of ballots"
    )
    parser.add_argument("--version", action="version", version=f"rankdepth {__version__}")

    add = parser.add_argument_group("analysis").add_argument
    add(
        "--group",
        metavar="COLUMN",
        action=_Once,
        help="test whether the groups in this column differ",
    )
    add("--rater", metavar="COLUMN", help="judge the raters in this column, who each rank often")
    add(
        "--task",
        metavar="COLUMN",
        help="allow for the prompt, scene or data set in this column, which several rankings share",
    )
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
    add("--covariates", **columns, help="test each of these columns, allowing for the others")
    add(
        "--features",
        **columns,
        help="order by strength net of a feature, such as length: a column for each side or slot",
    )
    add("--metric", choices=METRIC_NAMES, help="the distance between rankings (default: kendall)")
    add(
        "--trim",
        type=_trim,
        metavar="SHARE",
        help="what the consensus sets aside: 0 (default), auto for what stands clearly apart, "
        "a share such as 0.3 of the least typical, or transitive",
    )
    add(
        "--ties",
        choices=TIES_NAMES,
        help="a pair that a ranking ties is left out of its depth (default), or counts half",
    )
    add(
        "--unranked",
        choices=("auto", *UNRANKED_NAMES),
        help="unranked items are tied last, not compared, or an error (default: not compared "
        "in battles and slots, else last)",
    )
    add(
        "--aggregator",
        choices=("auto", *AGGREGATOR_NAMES),
        help="order by the median, by mean rank or by strength (default: strength for battles "
        "and slots, else the median)",
    )

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the text")
    add("--output", metavar="CSV", help="write each respondent's id, depth and flag")
    add("--html", metavar="PAGE", help="write a self-contained report")

    add = parser.add_argument_group("reading the file (by default, found from it)").add_argument
    for name, (metavar, text) in _READER_FLAGS.items():
        flag = f"--{name.replace('_', '-')}"
        if name == "transpose":
            add(flag, action=BooleanOptionalAction, help=text)
        else:
            nargs = "+" if name in _LISTS else None
            add(flag, nargs=nargs, choices=READER_CHOICES.get(name), metavar=metavar, help=text)
    return parser


class _Once(Action):
    """A flag that names one column. A second would silently take the place of the first."""

    def __call__(self, parser: ArgumentParser, args: Namespace, value: Any, *_: Any) -> None:
        if getattr(args, self.dest) is not None:
            parser.error(f"--{self.dest} takes one column. To test several, use --covariates.")
        setattr(args, self.dest, value)


def _trim(text: str) -> float | str:
    if text in TRIMMING_NAMES:
        return text
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = -1.0
    if not 0 <= share < 1:
        raise ArgumentTypeError(f"give auto, or a share below 1 such as 0.2 or 20%, not {text!r}")
    return share
