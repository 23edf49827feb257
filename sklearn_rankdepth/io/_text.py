"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import os
import re
import zlib
from io import BufferedIOBase, BytesIO

from .._parsing.messages import option, quote
from ._records import Note, RankingFileError, note

MAX_BYTES = 512 * 2**20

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
_STRAY = re.compile("[\udc80-\udcff]+")
# What the letters of other code pages turn into, and Western text hardly ever holds.
_UNLIKELY = re.compile("[\x80-\x9f¤¦¨¬¯¸ƒˆ‡˜‚Ž]|[¼½¾¹²³±].|.[¼½¾¹²³±]")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Read a file of bounded size, unpacking it if it is gzipped."""
    check_bytes(os.stat(path).st_size)
    with open(path, "rb") as stream:
        raw = _bounded(stream)
    if raw.startswith(b"\x1f\x8b"):
        try:
            raw = _bounded(gzip.GzipFile(fileobj=BytesIO(raw)))
        except (OSError, EOFError, zlib.error) as error:
            raise RankingFileError(f"The gzip file is damaged ({error}). Copy it again.") from None
    return raw


def _bounded(stream: BufferedIOBase) -> bytes:
    """Read a stream whose size may be unknown, such as a pipe."""
    content = BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk)
        check_bytes(content.tell())
    return content.getvalue()


def check_bytes(size: int) -> None:
    """Refuse content over the size limit."""
    if size > MAX_BYTES:
        raise RankingFileError(
            f"The file holds more than the limit of {MAX_BYTES // 2**20} MiB. Split it into parts."
        )


def decode(raw: bytes, encoding: str | None, notes: list[Note]) -> str:
    """Give the text of a file, with every line end as a line feed."""
    encoding = encoding or _marked_encoding(raw)
    text = _decode_as(raw, encoding) if encoding else raw.decode("utf-8", "surrogateescape")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise RankingFileError(
            "This is not a text file: it holds a zero byte. Save it as CSV or xlsx or, if it is "
            f"text, name its encoding, as in {option('encoding', 'utf-16-le')}.",
            _line_at(text, text.index("\x00")),
        )
    if not text.strip():
        raise RankingFileError("The file is empty.")
    return text if encoding or text.isascii() else _mend_stray_bytes(text, notes)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > len(raw[:2000]) / 8 and min(even, odd) <= max(even, odd) / 10:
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


def _mend_stray_bytes(text: str, notes: list[Note]) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252, unless they look like another script."""
    first = _STRAY.search(text)
    if first is None:
        return text
    line = _line_at(text, first.start())
    runs = _STRAY.findall(text, first.start(), first.start() + 100_000)
    mended = text.translate(_WESTERN)
    around = quote(mended[max(0, first.start() - 15) : first.end() + 10].replace("\n", " "))
    unlikely = [run for run in runs if len(run) >= 4 or _UNLIKELY.search(run.translate(_WESTERN))]
    if 2 * sum(map(len, unlikely)) > sum(map(len, runs)):
        raise RankingFileError(
            f"The file is not UTF-8, and in the Western code page it would read {around}. Name "
            f"its code page, such as {option('encoding', 'cp1251')} (Cyrillic), cp1250 (Central "
            "European), cp932 (Japanese), gbk (Chinese) or mac_roman, or save it as UTF-8.",
            line,
        )
    message = f"The file is not UTF-8 and was read as Windows-1252, which gives {around}."
    notes.append(note("assumed", line, f"{message} If that is wrong, set `encoding`."))
    return mended


def _line_at(text: str, index: int) -> int:
    return text.count("\n", 0, index) + 1
