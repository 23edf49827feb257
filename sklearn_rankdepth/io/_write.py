"""Writing PrefLib's current format."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._backend import Rule, is_whole
from .._typing import Floats
from .._utils import atomic_write
from .._validation import check_rankings
from ._formats._preflib import MAX_DIGITS, ORDER_TYPES
from ._text._assemble import first_equal_rows, tied_groups, to_ranks
from ._text._cells import first_repeat
from ._text._inputs import frame_columns, is_frame

_COMPUTED = ("DATA TYPE", "NUMBER ", "ALTERNATIVE NAME")


def write_preflib(
    path: str | os.PathLike[str],
    X: ArrayLike,
    *,
    feature_names: Sequence[str] | None = None,
    sample_weight: ArrayLike | None = None,
    title: str = "",
    metadata: Mapping[str, str] | None = None,
) -> Path:
    """Write rankings as a PrefLib file, whole or not at all.

    Equal rankings are merged, and the commonest comes first.

    Parameters
    ----------
    path : str or path-like
        The file. PrefLib asks for the narrowest type that fits the data: soc, soi, toc or toi.
        That extension is added to a path with none, such as ``survey_v1.2``, and another of the
        four is refused.
    X : array-like or sparse array of shape (n_rankings, n_items)
        Ranks, not orderings: smaller is preferred, equal values are ties and NaN is unranked.
    feature_names : list of str, default=None
        The items. By default a frame's column names, or else "1", "2" and so on.
    sample_weight : array-like of shape (n_rankings,), default=None
        The whole number of voters for each row.
    title : str, default=""
        The title of the data set.
    metadata : dict of str to str, default=None
        Further header lines, such as ``{"DESCRIPTION": ..., "PUBLICATION DATE": ...}``.

    Returns
    -------
    pathlib.Path
        The file that was written.

    References
    ----------
    - N. Mattei and T. Walsh, "PrefLib: A library for preferences", Algorithmic Decision Theory,
      2013.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_rankdepth.io import write_preflib
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     X = [[2, 3, 1], [1, 1, 3], [2, 3, 1]]
    ...     path = write_preflib(pathlib.Path(folder, "drinks"), X)
    ...     path.name, path.read_text().splitlines()[-2:]
    ('drinks.toc', ['2: 3,1,2', '1: {1,2},3'])
    """
    values = check_rankings(X, Rule(unranked="last")).astype(float)
    headed = frame_columns(X)[0] if is_frame(X) else None
    names = _names(headed if feature_names is None else feature_names, values)
    ranks, counts = _distinct(to_ranks(values), _counts(sample_weight, len(values)))
    tied = (np.diff(np.sort(ranks, axis=1), axis=1) == 0).any()
    data_type = ("to" if tied else "so") + ("i" if np.isnan(ranks).any() else "c")
    target = _target(Path(path), data_type)
    header = _header(target.name, title, data_type, metadata or {})
    header["NUMBER ALTERNATIVES"] = len(names)
    header["NUMBER VOTERS"], header["NUMBER UNIQUE ORDERS"] = sum(counts), len(counts)
    header |= {f"ALTERNATIVE NAME {item}": name for item, name in enumerate(names, start=1)}
    with atomic_write(target) as stream:
        stream.writelines(_header_line(key, value) for key, value in header.items())
        stream.writelines(f"{n}: {_order(row)}\n" for n, row in zip(counts, ranks, strict=True))
    return target


def _names(given: Any, values: Floats) -> list[str]:
    width = values.shape[1]
    names = [str(name).strip() for name in (range(1, width + 1) if given is None else given)]
    if len(names) != width:
        raise ValueError(f"X has {width} items, but feature_names has {len(names)}.")
    if "" in names or first_repeat(names) is not None:
        raise ValueError("PrefLib needs a different, non-empty name for each item. Rename them.")
    return names


def _counts(sample_weight: ArrayLike | None, n_rows: int) -> Floats:
    counts = np.ones(n_rows) if sample_weight is None else np.asarray(sample_weight, dtype=float)
    if counts.shape != (n_rows,):
        raise ValueError(f"sample_weight has shape {counts.shape}, but X has {n_rows} rows.")
    if not is_whole(counts) or (counts < 0).any() or not 0 < counts.sum() < 10**MAX_DIGITS:
        raise ValueError(
            "PrefLib counts voters, so sample_weight must hold whole numbers, none negative, with "
            f"a positive sum of at most {MAX_DIGITS} digits. Scale and round the weights."
        )
    return counts


def _distinct(ranks: Floats, counts: Floats) -> tuple[Floats, list[int]]:
    empty = np.isnan(ranks).all(axis=1) & (counts > 0)
    if empty.any():
        raise ValueError(f"Row {empty.argmax()} ranks nothing, which PrefLib cannot hold. Drop it.")
    totals = np.bincount(first_equal_rows(ranks), counts, len(ranks))
    rows = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    return ranks[rows], [int(total) for total in totals[rows]]


def _target(path: Path, data_type: str) -> Path:
    suffix = path.suffix[1:].lower()
    if suffix in ORDER_TYPES and suffix != data_type:
        raise ValueError(
            f"These rankings are of PrefLib's type {data_type}, not {suffix}. Name the file "
            f"{path.stem}.{data_type}, or leave the extension off."
        )
    # What follows the dot in "survey_v1.2" or "wave.2024_05" is part of the name.
    has_extension = re.fullmatch(r"[a-z][a-z0-9]{1,4}", suffix) and not re.fullmatch(
        r"v\d+", suffix
    )
    return path if has_extension else path.with_name(f"{path.name}.{data_type}")


def _header(name: str, title: str, data_type: str, metadata: Mapping[str, str]) -> dict[str, Any]:
    header = {"FILE NAME": name, "TITLE": title, "DESCRIPTION": "", "DATA TYPE": data_type}
    header["MODIFICATION TYPE"] = "original"
    for key in ("RELATES TO", "RELATED FILES", "PUBLICATION DATE", "MODIFICATION DATE"):
        header[key] = ""
    for given, value in metadata.items():
        key = " ".join(given.upper().replace("_", " ").split())
        if not key or ":" in key or key.startswith(_COMPUTED):
            raise ValueError(f"metadata cannot set {given!r}: it is computed, or is not a key.")
        header[key] = value
    return header


def _header_line(key: str, value: Any) -> str:
    line = f"# {key}: {value}"
    if len((line + " ").splitlines()) > 1 or "\x00" in line:
        raise ValueError(f"{key} must fit on one line of text; got {value!r}.")
    return line + "\n"


def _order(ranks: Floats) -> str:
    groups = [",".join(str(item + 1) for item in group) for group in tied_groups(ranks)]
    return ",".join(f"{{{group}}}" if "," in group else group for group in groups)
