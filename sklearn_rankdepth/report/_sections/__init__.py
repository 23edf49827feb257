"""What a report says: the findings in words, section by section."""

from collections.abc import Sequence

from ..._version import __version__
from .._document import Block, Document, Paragraph, Section
from .._findings import Findings
from .._wording import Wording, isolate
from ._answer import WARNINGS_ON_TOP, answer
from ._camps import camps, trimming
from ._covariates import covariates, features, related_columns
from ._groups import groups
from ._order import order
from ._people import outliers, raters
from ._source import notes, overview, reading


def document(
    found: Findings,
    say: Wording,
    warnings: list[str],
    most_items: int,
    most_notes: int,
    place_shares: Sequence[Sequence[float]] | None = None,
) -> Document:
    """The report, with so many items and notes at most. Only the page has `place_shares`."""
    compared = found["comparison"]
    more_warnings: list[Block] = [Paragraph(text, "warning") for text in warnings[WARNINGS_ON_TOP:]]
    sections = [
        Section("", answer(found, say, warnings) + order(found, say, most_items, place_shares)),
        Section("More warnings", more_warnings),
        Section("What the features change", features(found, say)),
        Section(f"Groups by {isolate(compared['column'])}" if compared else "", groups(found, say)),
        Section("What explains the rankings", covariates(found, say)),
        Section("Columns that go with the rankings", related_columns(found, say)),
        Section("Raters", raters(found, say)),
        Section("What trimming changed", trimming(found, say)),
        Section("Blocs and camps", camps(found, say)),
        Section("Who stands out", outliers(found, say)),
        Section("How the data was read", reading(found, say), folded=True),
        Section("Notes", notes(found, say, most_notes), folded=True),
    ]
    names = [isolate(text) for text in (found["file"], found["question"]) if text]
    return Document(
        title=": ".join(names) or "Rankings",
        overview=overview(found, say),
        sections=[section for section in sections if section.blocks],
        footer=_footer(found, say),
    )


def _footer(found: Findings, say: Wording) -> str:
    names = "metric", "trim", "ties", "unranked", "aggregator"
    options = say.options(**{name: found[name] for name in names})
    return (
        f"Made by rankdepth {__version__} with {options}. Depth follows Goibert, Clémençon, "
        "Irurozki and Mozharovskyi, Statistical Depth Functions for Ranking Distributions "
        "(AISTATS 2022)."
    )
