"""A source: the bytes and the text of a path or an open file, or a data frame."""

import codecs
import errno
import gzip
import os
import re
import zlib
from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import PurePath
from typing import IO, Any, Protocol, TypeAlias, TypeVar

from .._text._inputs import is_frame
from .._text._messages import Log, Note, RankingFileError, quote, refusal, remedy

# A file is held in memory whole, several times over while it is decoded and split.
MAX_BYTES = 512 * 2**20

PARQUET_START = b"PAR1\x15"
_BINARY_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", PARQUET_START)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows itself reads the five bytes that its code page leaves undefined as Latin-1.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_CODE_PAGES = {
    "cp1251": "Cyrillic",
    "cp1250": "Central European",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "mac_roman": "an old Mac",
    "cp1252": "Western",
}
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
_STRAY = re.compile("[\udc80-\udcff]+")
# What the letters of other code pages turn into, and Western text hardly ever holds.
_UNLIKELY = re.compile("[\x80-\x9f¤¦¨¬¯¸ƒˆ‡˜‚Ž]|[¼½¾¹²³±].|.[¼½¾¹²³±]")


_Result = TypeVar("_Result")

# A stream is read in parts, so that one over the limit is refused before it fills the memory.
_CHUNK_BYTES = 2**20
# The script is judged on so many characters from the first that is not UTF-8.
_SCRIPT_SAMPLE = 100_000
# Western words hardly ever have so many accented letters in a row.
_FOREIGN_RUN = 4
# UTF-16 without a mark is known by the zeros in so many bytes: Latin letters have one each.
_UTF16_SAMPLE = 2000
# More than one byte in so many must be zero,
_BYTES_PER_ZERO = 8
# and so many times more at even places than at odd ones, or the reverse.
_ONE_SIDED = 10
# A format shows its marks within so many characters of the start.
HEAD_LENGTH = 20_000


class Frame(Protocol):
    """A table of pandas, Polars or pyarrow."""

    @property
    def columns(self) -> Any: ...


SourceLike: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes] | Frame


class Source:
    """What the user gave, loaded once however many readings are tried.

    `notes` and `options` tell how the text was last decoded. With `verbose`, a long text shows
    a bar while it is read. `wanted` are the names of the columns that the user asks for. A Parquet
    file is read by column, so it keeps its `path`, and `raw` holds only its first bytes.
    """

    def __init__(self, given: Any, verbose: int = 0, wanted: Sequence[str] = ()) -> None:
        self.verbose, self.wanted = verbose, wanted
        self.path: str | None = None
        self.frame: Any = given if is_frame(given) else None
        self.raw, self.suffix, self._decoded = b"", "", False
        self.notes: list[Note] = []
        self.options: dict[str, Any] = {}
        self._results: dict[Any, Any] = {}
        if self.frame is None:
            self._load(given)

    def _load(self, given: Any) -> None:
        if isinstance(given, str | os.PathLike):
            name = os.fspath(given)
            self._load_path(name)
        elif hasattr(given, "read"):
            self._decoded = isinstance(given.read(0), str)
            self.raw, name = _bounded(given), getattr(given, "name", "")
        else:
            raise TypeError(
                f"Give a path, an open file or a data frame; got {type(given).__name__}. For "
                "lists and arrays, use RankingEncoder."
            )
        self.suffix = PurePath(str(name).lower().removesuffix(".gz")).suffix[1:]
        if self.raw.startswith(b"\x1f\x8b"):
            self.raw = _unpacked(self.raw)

    def _load_path(self, path: str) -> None:
        if os.path.isdir(path):
            problem = (
                "This is a folder. If it holds the parts of a Parquet table, join them with "
                "pandas.read_parquet(folder).to_parquet(file)"
            )
            raise IsADirectoryError(errno.EISDIR, problem, path)
        with open(path, "rb") as stream:
            if stream.seekable() and stream.peek().startswith(PARQUET_START):
                self.raw, self.path = PARQUET_START, path
            else:
                check_bytes(os.stat(path).st_size)
                self.raw = _bounded(stream)

    def once(self, read: Callable[..., _Result], *arguments: Any) -> _Result:
        """Give `read(self, *arguments)`, which is kept for the next reading."""
        call = read, repr(arguments)
        if call not in self._results:
            self._results[call] = read(self, *arguments)
        return self._results[call]

    def text(self, encoding: str | None) -> str:
        """Give the text, with every line end as a line feed."""
        if self.frame is not None or self.raw.startswith(_BINARY_STARTS):
            raise RankingFileError(
                "This is a zip archive, a workbook, Parquet or a data frame, and not text. Unpack "
                "an archive first; for a table, leave out `layout`."
            )
        text, self.notes, self.options = self.once(_decode, "utf-8" if self._decoded else encoding)
        return text


def _unpacked(raw: bytes) -> bytes:
    try:
        return _bounded(gzip.GzipFile(fileobj=BytesIO(raw)))
    except (OSError, EOFError, zlib.error) as error:
        raise RankingFileError(f"The gzip file is damaged ({error}). Copy it again.") from None


def _bounded(stream: Any) -> bytes:
    """Read a stream whose size may be unknown, such as a pipe."""
    content = BytesIO()
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            content.write(chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk)
            check_bytes(content.tell())
    except UnicodeDecodeError as error:
        raise RankingFileError(
            f"The open file is not valid {error.encoding}. Open it with mode 'rb'."
        ) from None
    return content.getvalue()


def check_bytes(size: int) -> None:
    """Refuse content over the size limit."""
    if size > MAX_BYTES:
        raise RankingFileError(
            f"The file holds more than the limit of {MAX_BYTES // 2**20} MiB. Split it into parts."
        )


def _decode(source: Source, encoding: str | None) -> tuple[str, list[Note], dict[str, Any]]:
    """Give the text, the notes on its encoding, and the option that states a guessed one."""
    raw, log = source.raw, Log()
    encoding = encoding or _marked_encoding(raw)
    text = _decode_as(raw, encoding) if encoding else raw.decode("utf-8", "surrogateescape")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise refusal(
            "This is not a text file: it holds a zero byte. Save it as CSV or xlsx.",
            remedy("If it is UTF-16 text", encoding="utf-16-le"),
            line=_line_at(text, text.index("\x00")),
        )
    if not text.strip():
        raise RankingFileError("The file is empty.")
    if encoding or text.isascii() or not _STRAY.search(text):
        return text, [], {}
    # A file that mixes UTF-8 with other bytes has no one encoding to state.
    mixed = re.search("[^\x00-\x7f\udc80-\udcff]|[\udc81\udc8d\udc8f\udc90\udc9d]", text)
    return _as_western(text, log), log.notes, {} if mixed else {"encoding": "cp1252"}


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:_UTF16_SAMPLE:2].count(0), raw[1:_UTF16_SAMPLE:2].count(0)
    if (
        max(even, odd) > len(raw[:_UTF16_SAMPLE]) / _BYTES_PER_ZERO
        and min(even, odd) <= max(even, odd) / _ONE_SIDED
    ):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except LookupError:
        raise RankingFileError(
            f"{quote(encoding)} is not a known `encoding`. Try utf-8, utf-16 or cp1252."
        ) from None
    except UnicodeError as error:
        before = raw[: getattr(error, "start", 0)].decode(encoding, "replace")
        raise RankingFileError(
            f"The text is not valid {encoding}. Name the right `encoding`, or save it as UTF-8.",
            _line_at(before, len(before)),
        ) from None


def _as_western(text: str, log: Log) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252, unless they look like another script."""
    first = next(_STRAY.finditer(text))
    line = _line_at(text, first.start())
    runs = list(
        filter(
            _STRAY.search, _NOT_ASCII.findall(text, first.start(), first.start() + _SCRIPT_SAMPLE)
        )
    )
    western = text.translate(_WESTERN)
    around = quote(western[max(0, first.start() - 15) : first.end() + 10].replace("\n", " "))
    unlikely = [
        run for run in runs if len(run) >= _FOREIGN_RUN or _UNLIKELY.search(run.translate(_WESTERN))
    ]
    if 2 * sum(map(len, unlikely)) > sum(map(len, runs)):
        raise refusal(
            f"The file is not UTF-8, and in the Western code page it would read {around}. Save it "
            "as UTF-8, or name its `encoding`, such as one of " + ", ".join(_CODE_PAGES) + ".",
            *(remedy(f"For {script}", encoding=name) for name, script in _CODE_PAGES.items()),
            line=line,
        )
    message = f"The file is not UTF-8 and was read as Windows-1252, which gives {around}."
    log.assumed(f"{message} If that is wrong, set `encoding`.", line)
    return western


def _line_at(text: str, index: int) -> int:
    return text.count("\n", 0, index) + 1
