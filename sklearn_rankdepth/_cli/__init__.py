"""The `rankdepth` command."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from .._files import atomic_write
from .._optional import require
from ..io import RankingFileError
from ..io._read import read_stored
from ._analysis import analyse
from ._arguments import parse, reader_options
from ._findings import findings
from ._html import render_html
from ._table import render_csv
from ._text import printable, render_text

_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    args = parse(argv)
    try:
        _run(args)
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except RankingFileError as error:
        return _fail(f"{args.file}: {error.render(flags=True)}")
    except OSError as error:
        return _fail(f"{error.filename or args.file}: {error.strerror or error}. Check the path.")
    except MemoryError:
        return _fail("There is not enough memory for this file. Try fewer rows or items.")
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def _fail(message: str, status: int = _BAD_INPUT) -> int:
    print(f"rankdepth: {printable(message)}", file=sys.stderr)
    return status


def _run(args: Namespace) -> None:
    _check_outputs(args)
    analysis = analyse(read_stored(args.file, **reader_options(args)), args)
    found = findings(analysis)
    # Everything is made before anything is written, so that an error leaves no file behind.
    files = {}
    if args.output:
        files[args.output] = render_csv(analysis)
    if args.html:
        files[args.html] = render_html(found, analysis)
    for path, text in files.items():
        with atomic_write(path) as stream:
            stream.write(text)
    print(json.dumps(found, indent=2, allow_nan=False) if args.json else render_text(found))
    sys.stdout.flush()


def _check_outputs(args: Namespace) -> None:
    taken = {"the input file": args.file}
    for flag, path in ("--output", args.output), ("--html", args.html):
        if path is None:
            continue
        if Path(path).is_dir() or not Path(path).resolve().parent.is_dir():
            raise ValueError(f"{flag} must name a file in a folder that exists; got {path!r}.")
        for name, other in taken.items():
            if _same_file(path, other):
                raise ValueError(f"{flag} would overwrite {name}, {other}. Choose another name.")
        taken[f"the file of {flag}"] = path
    if args.html:
        require("matplotlib", "cli", "--html")


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return Path(first).resolve() == Path(second).resolve()
