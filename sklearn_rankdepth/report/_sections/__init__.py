"""What a report says: the findings in words, section by section."""

from ..._version import __version__
from .._findings import Findings
from .._rendering import Document, Section
from .._wording import Wording, isolate, percent
from ._consensus import camps, consensus, trimming
from ._groups import groups
from ._people import outliers, raters
from ._source import notes, overview, reading


def document(found: Findings, most_items: int, most_notes: int) -> Document:
    """The report, with so many items of the consensus and so many notes at most."""
    say, compared = Wording(found), found["comparison"]
    sections = [
        Section("Consensus, best first", consensus(found, say, most_items)),
        Section("What trimming changed", trimming(found, say)),
        Section("Blocs and camps", camps(found, say)),
        Section("Raters", raters(found, say)),
        Section("Who stands out", outliers(found, say)),
        Section(f"Groups by {isolate(compared['column'])}" if compared else "", groups(found, say)),
        Section("How the data was read", reading(found, say)),
        Section("Notes", notes(found, most_notes)),
    ]
    names = [isolate(text) for text in (found["file"], found["question"]) if text]
    return Document(
        title=": ".join(names) or "Rankings",
        overview=overview(found, say),
        tiles=_tiles(found),
        sections=[section for section in sections if section.blocks],
        footer=_footer(found),
    )


def _tiles(found: Findings) -> list[tuple[str, str]]:
    tiles = [
        (f"{found['n_rankings']:,}", "rankings"),
        (percent(found["agreement"]), "agreement with the consensus"),
    ]
    if found["n_outliers"]:
        tiles.append((f"{found['n_outliers']:,}", "far from the rest"))
    if judged := found["raters"]:
        tiles.append((f"{judged['n_unreliable']:,} of {judged['n_raters']:,}", "raters unreliable"))
    if compared := found["comparison"]:
        verdict = "Differ" if compared["differs_in"] else "No clear gap"
        tiles.append((verdict, f"groups by {isolate(compared['column'])}"))
    return tiles


def _footer(found: Findings) -> str:
    names = "metric", "trim", "ties", "unranked", "aggregator"
    flags = " ".join(f"--{name} {found[name]}" for name in names)
    return (
        f"Made by rankdepth {__version__} with {flags}. Depth follows Goibert, Clémençon, Irurozki "
        "and Mozharovskyi, Statistical Depth Functions for Ranking Distributions (AISTATS 2022)."
    )
