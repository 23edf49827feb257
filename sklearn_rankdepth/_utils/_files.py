"""Files that are written whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any


@contextmanager
def atomic_write(
    path: str | os.PathLike[str], mode: str = "w", *, encoding: str = "utf-8"
) -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block ends without an error.

    `mode` is "w" or "wb"; line ends are written as given. A symbolic link is followed, and a
    file that is replaced keeps its permissions. A device or a pipe cannot be replaced, so it is
    written to directly.
    """
    text: dict[str, Any] = {} if "b" in mode else {"encoding": encoding, "newline": ""}
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, mode, **text) as stream:
                yield stream
            return
        with open(draft, mode.replace("w", "x"), **text) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        if draft.exists():
            draft.unlink()


def write_all(texts: Mapping[Any, str]) -> None:
    """Write a text to each path. No file is replaced until all are written."""
    with ExitStack() as drafts:
        for path, text in texts.items():
            stream = drafts.enter_context(atomic_write(path))
            stream.write(text)
            stream.flush()


def same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return Path(first).resolve() == Path(second).resolve()
