"""Downloading PrefLib's data sets."""

import os
import re
import zipfile
import zlib
from http.client import HTTPException
from numbers import Real
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from sklearn.datasets import get_data_home
from sklearn.utils import check_scalar

from .._utils import atomic_write
from ..io import RankingData, read_rankings
from ..io._text import quote_all

PREFLIB_URL = "https://github.com/PrefLib/PrefLib-Data/releases/download/v1.0"
_SERIES = {"00004": "netflix", "00014": "sushi", "00024": "dots", "00025": "puzzle"}
_NAME = re.compile(
    r"(?:(?P<archive>\d{5}_[\w-]+)/)?(?P<file>(?P<series>\d{5})-\d{8}\.[st]o[ci])", re.ASCII
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def fetch_preflib(
    name: str,
    *,
    data_home: str | os.PathLike[str] | None = None,
    download_if_missing: bool = True,
    mirror: str | None = None,
    timeout: float = 30.0,
    max_bytes: int = 512 * 2**20,
    **options: Any,
) -> RankingData:
    """Read a file of PrefLib's orders, downloading its series the first time.

    Parameters
    ----------
    name : str
        The file, such as ``"00024-00000001.soc"``. For a series other than Netflix (00004),
        Sushi (00014), Dots (00024) and Puzzle (00025), put the name of its archive first:
        ``"00001_irish/00001-00000002.soi"``.
    data_home : str or path-like, default=None
        The cache is the folder ``preflib`` in here. By default, scikit-learn's data folder.
    download_if_missing : bool, default=True
        If False, a series that is not in the cache is an error.
    mirror : str, default=None
        The http, https or file address of a folder that holds archives such as
        ``00024_dots.zip``. By default, PrefLib's release on GitHub.
    timeout : float, default=30.0
        How many seconds the server may stay silent.
    max_bytes : int, default=512 MiB
        The largest archive to download, and the largest file to unpack from it.
    **options
        Passed to :func:`~sklearn_rankdepth.io.read_rankings`, such as `compress` and `as_frame`.

    Returns
    -------
    RankingData
        What `read_rankings` gives, with ``filename``, the path of the cached file.

    Raises
    ------
    OSError
        If the download fails, or what arrives is damaged or too large. Nothing of it is kept.
    ValueError
        If `name` is malformed, or the series has no such file.

    References
    ----------
    - N. Mattei and T. Walsh, "PrefLib: A library for preferences", Algorithmic Decision Theory,
      2013.

    Examples
    --------
    >>> from sklearn_rankdepth.datasets import fetch_preflib  # doctest: +SKIP
    >>> fetch_preflib("00024-00000001.soc").data.shape  # doctest: +SKIP
    (795, 4)
    """
    check_scalar(timeout, "timeout", Real, min_val=0, include_boundaries="neither")
    check_scalar(max_bytes, "max_bytes", Real, min_val=1)
    archive_name, file_name = _split_name(name)
    if mirror is not None and not re.match(r"(?:https?|file)://", mirror):
        raise ValueError(f"mirror must start with http://, https:// or file://; got {mirror!r}.")
    folder = Path(get_data_home(data_home), "preflib")
    archive, path = folder / archive_name, folder / file_name
    if not path.is_file():
        if not zipfile.is_zipfile(archive):
            if not download_if_missing:
                raise OSError(f"{file_name} is not in {folder}, and download_if_missing is False.")
            folder.mkdir(exist_ok=True)
            url = f"{(mirror or PREFLIB_URL).rstrip('/')}/{archive_name}"
            _download(url, archive, timeout, max_bytes)
        _unpack(archive, path, max_bytes)
    result = read_rankings(path, **options)
    result.filename = str(path)
    return result


def _split_name(name: str) -> tuple[str, str]:
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(
            "name must be a PrefLib file of orders, such as '00024-00000001.soc' or "
            f"'00001_irish/00001-00000002.soi'; got {name!r}."
        )
    series = match["series"]
    if match["archive"] is None and series not in _SERIES:
        raise ValueError(
            f"The archive of series {series} is not known here. Look up its short name on "
            f"PrefLib's site, and ask for '{series}_shortname/{name}'."
        )
    return (match["archive"] or f"{series}_{_SERIES[series]}") + ".zip", match["file"]


def _download(url: str, archive: Path, timeout: float, max_bytes: int) -> None:
    request = Request(url, headers={"User-Agent": "sklearn-rankdepth"})
    try:
        with urlopen(request, timeout=timeout) as response, atomic_write(archive, "wb") as stream:
            announced = response.headers.get("Content-Length", "")
            expected = int(announced) if announced.isdecimal() else 0
            _check_size(expected, max_bytes)
            if _copy(response, stream, max_bytes) < expected:
                raise OSError("the connection closed early")
    except (OSError, HTTPException) as error:
        if isinstance(error, HTTPError):
            error.close()
        raise OSError(
            f"Could not download {url}: {error}. Check the name, the connection, `timeout` and "
            f"`mirror`, or put the archive in {archive.parent} yourself."
        ) from error


def _unpack(archive: Path, path: Path, max_bytes: int) -> None:
    """Copy one member to `path`. The names in the archive never choose where anything goes."""
    try:
        with zipfile.ZipFile(archive) as bundle:
            members = {PurePosixPath(m.filename).name: m for m in bundle.infolist()}
            if path.name not in members:
                orders = sorted(member for member in members if _NAME.fullmatch(member))
                raise ValueError(f"{archive.name} has no {path.name}. It has {quote_all(orders)}.")
            _check_size(members[path.name].file_size, max_bytes)
            with bundle.open(members[path.name]) as source, atomic_write(path, "wb") as stream:
                _copy(source, stream, max_bytes)
    except _DAMAGE as error:
        archive.unlink(missing_ok=True)
        raise OSError(
            f"{archive.name} is not a sound zip archive ({error}), and was removed from the "
            "cache. Try again, or check `mirror`."
        ) from error


def _copy(source: IO[bytes], target: IO[bytes], max_bytes: int) -> int:
    size = 0
    while chunk := source.read(2**16):
        size += len(chunk)
        _check_size(size, max_bytes)
        target.write(chunk)
    return size


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise OSError(f"The data is over the limit of {max_bytes:,} bytes; raise `max_bytes`")
