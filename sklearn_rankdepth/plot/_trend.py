"""Mean ranks along the bands of a covariate, for the report."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Any

from .._typing import Array
from . import _style as style

MOST_LINES = len(style.MARKERS)
# The characters that all the bands' labels share on a line.
_AXIS_WIDTH = 104


def draw_trend(
    ax: Any, mean_ranks: Array, items: Array, bands: Sequence[str], ordered: bool
) -> None:
    """`mean_ranks` is [item, band]. Categories are joined by dots, as nothing lies between them."""
    entries = [
        (ax.plot(ranks, marker + ("-" if ordered else ":"), color=colour)[0], style.label(item))
        for ranks, item, marker, colour in zip(
            mean_ranks, items, style.MARKERS, style.COLOURS, strict=False
        )
    ]
    width = _AXIS_WIDTH // len(bands)
    labels = [
        "\n".join(wrap(style.label(band), width, max_lines=2, placeholder="…")) for band in bands
    ]
    ax.set_xticks(range(len(bands)), labels, fontsize="small", **style.LITERAL)
    ax.set_ylabel("Mean rank")
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    style.legend(ax, entries)
