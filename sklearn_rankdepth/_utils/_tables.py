"""Results that have a row for each item, rater or covariate: as a frame, as text and as HTML."""

from html import escape
from typing import Any, NamedTuple

from ._optional import require
from ._text import printable

# A printed table has at most so many rows. Of a longer one it shows the top and the bottom.
_MOST_ROWS = 20
_LAST_ROWS = 3
_LONGEST_NAME = 40


class ResultTable(NamedTuple):
    """`columns` are arrays, or None where a result lacks one. The first names the rows.

    The rows are shown in `order`. The `caption` gives what holds for the result as a whole.
    """

    caption: str
    columns: dict[str, Any]
    order: Any

    def in_order(self) -> dict[str, Any]:
        return {
            name: cells[self.order] for name, cells in self.columns.items() if cells is not None
        }

    def as_text(self) -> list[list[str]]:
        """The headings, and then the rows that are printed."""
        columns = self.in_order()
        names, *numbers = (cells.tolist() for cells in columns.values())
        texts = [map(_name, names), *map(_numbers, numbers)]
        rows = list(map(list, zip(*texts, strict=True)))
        if len(rows) > _MOST_ROWS:
            rows[_MOST_ROWS - _LAST_ROWS - 1 : -_LAST_ROWS] = [["..."] * len(columns)]
        return [list(columns), *rows]

    def remarks(self) -> list[str]:
        n_rows = len(self.order)
        return [f"{n_rows:,} rows; to_frame() has them all."] if n_rows > _MOST_ROWS else []


class Tabular:
    """A result that can be shown as a table. A dataclass that is one needs `repr=False`."""

    def _table(self) -> ResultTable:
        raise NotImplementedError

    def to_frame(self) -> Any:
        """Give the result as a pandas frame, in the order in which it prints.

        Returns
        -------
        DataFrame
            A row for each item, rater or covariate, indexed by its name.
        """
        pandas = require("pandas", "pandas", "to_frame")
        (kind, names), *columns = self._table().in_order().items()
        index = pandas.Index(names.tolist(), name=kind, tupleize_cols=False)
        return pandas.DataFrame(dict(columns), index=index)

    def __repr__(self) -> str:
        table = self._table()
        rows = table.as_text()
        name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = [
            "  ".join([name.ljust(name_width), *map(str.rjust, cells, widths)])
            for name, *cells in rows
        ]
        return "\n".join([printable(table.caption), *lines, *table.remarks()])

    def _repr_html_(self) -> str:
        table = self._table()
        head, *rows = ([escape(cell) for cell in row] for row in table.as_text())
        header = "".join(f"<th>{heading}</th>" for heading in head)
        body = "".join(
            f"<tr><th>{name}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
            for name, *cells in rows
        )
        # The classes keep a notebook from reading a name between dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(printable(table.caption))}</p>'
            f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"
            f"<p>{''.join(table.remarks())}</p></div>"
        )


def _name(value: Any) -> str:
    text = printable(str(value))
    half = _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[: half - 3]}...{text[-half:]}"


def _numbers(values: list[Any]) -> list[str]:
    """Whole numbers as they are, and others to three decimals unless that would show a 0."""
    if not isinstance(values[0], float):
        return list(map(str, values))
    if all(value.is_integer() for value in values):
        return [f"{value:.0f}" for value in values]
    return [f"{value:.1e}" if 0 < value < 0.0005 else f"{value:.3f}" for value in values]
