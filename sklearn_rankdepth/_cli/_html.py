"""The findings as one self-contained page, for a reader who has never heard of depth."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from .. import __version__
from . import _wording as say
from ._analysis import N_RESAMPLES, Analysis
from ._findings import Findings
from ._pictures import pictures
from ._text import printable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_NOTES = 100
_MOST_SIDE_BY_SIDE = 12
_CAPTIONS = {
    "intervals": "How sure is each place? A bar covers the places that the item took in 95% of "
    f"{N_RESAMPLES} re-runs on randomly redrawn respondents. Where bars overlap, the order "
    "is not settled.",
    "pairs": "Head to head: the share of all respondents that puts the item of the row above the "
    "item of the column. Ties count half for each.",
    "path": "Trimming step by step. Left: how far the consensus is from its final form, and how "
    "many trios of items beat each other in a circle. Right: how typical the consensus is of "
    "those who remain, and how much they disagree.",
    "depth": "Everyone's depth, from the least typical on the left to the most typical.",
    "groups": "Each mark is a ranking, placed by how typical it is of each of the two largest "
    "groups. If the groups were alike, both kinds of mark would mix along the diagonal.",
}


class _Markup(str):
    """Text that is already HTML. Anything else is escaped on its way into a tag."""


def _join(parts: Iterable[object]) -> _Markup:
    texts = (part if isinstance(part, _Markup) else escape(printable(str(part))) for part in parts)
    return _Markup("".join(texts))


def _tag(name: str, *children: object, css: str = "") -> _Markup:
    return _Markup(f"<{name}{f' class={css}' * bool(css)}>{_join(children)}</{name}>\n")


def _paragraph(*sentences: str, css: str = "") -> _Markup:
    return _tag("p", " ".join(sentences), css=css)


def _table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> _Markup:
    top = _tag("tr", *(_tag("th", cell) for cell in head))
    body = (_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows)
    return _tag("div", _tag("table", top, *body), css="scroll")


def _list(kind: str, entries: Iterable[object]) -> _Markup:
    return _tag(kind, *(_tag("li", entry) for entry in entries))


def _ordering(items: list[str]) -> _Markup:
    rest = len(items) - _MOST_SIDE_BY_SIDE
    return _join([_list("ol", items[:_MOST_SIDE_BY_SIDE]), f"and {rest:,} more" * (rest > 0)])


def render_html(found: Findings, analysis: Analysis) -> str:
    figures = dict.fromkeys(_CAPTIONS, _Markup())
    for name, address in pictures(analysis).items():
        image = _Markup(f'<img src="{address}" alt="{escape(_CAPTIONS[name])}">')
        figures[name] = _tag("figure", image, _tag("figcaption", _CAPTIONS[name]))
    title = found["question"] or f"Rankings in {found['file']}"
    body = _tag(
        "body",
        _tag("h1", title),
        _paragraph(f"{found['file']}:", *say.overview(found), css="quiet"),
        _tiles(found),
        *(_paragraph(warning, css="warning") for warning in found["warnings"]),
        *_consensus(found, figures),
        *_trimming(found, figures),
        *_camps(found["camps"]),
        *_outliers(found, figures),
        *_comparison(found["comparison"], figures),
        *_method(found),
    )
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"{_tag('title', title)}<style>\n{style}</style>\n</head>\n{body}</html>\n"
    )


def _tiles(found: Findings) -> _Markup:
    tiles = [
        (f"{found['n_rankings']:,}", "rankings"),
        (say.percent(found["agreement"]), "agreement with the consensus"),
        (f"{found['n_outliers']:,}", "far from the rest"),
    ]
    if compared := found["comparison"]:
        verdict = "Differ" if compared["differs_in"] else "No clear gap"
        tiles.append((verdict, f"groups by {compared['column']}"))
    return _tag("div", *(_tag("div", _tag("b", a), b, css="tile") for a, b in tiles), css="tiles")


def _consensus(found: Findings, figures: dict[str, _Markup]) -> list[_Markup]:
    return [
        _tag("h2", "The consensus"),
        _paragraph(
            "This order, best first, is the closest to the typical answers.", *say.caveats(found)
        ),
        _list("ol", found["consensus"]),
        _paragraph(say.agreement(found)),
        figures["intervals"],
        figures["pairs"],
    ]


def _trimming(found: Findings, figures: dict[str, _Markup]) -> list[_Markup]:
    moved = say.moves(found)
    head = "Item", "Place with everyone", "Place after trimming"
    return [
        _tag("h2", "What trimming changed"),
        _paragraph(
            "A few careless or contrary answers can drag an average, so the least typical ones "
            "can be set aside first.",
            say.trimming(found),
        ),
        *([_table(head, moved), figures["path"]] if moved else []),
    ]


def _camps(camps: list[Findings] | None) -> list[_Markup]:
    if camps is None:
        return []
    heading = _tag("h2", "Are there camps?")
    if len(camps) == 1:
        return [heading, _paragraph("No: the answers scatter around a single order.")]
    rows = [
        (
            number,
            say.percent(camp["share"]),
            say.percent(camp["agreement"]),
            _ordering(camp["consensus"]),
        )
        for number, camp in enumerate(camps, start=1)
    ]
    return [
        heading,
        _paragraph(
            f"The answers are described best by {len(camps)} camps, each around an order of its "
            "own. A camp whose agreement is near 50% has little in common."
        ),
        _table(("Camp", "Share", "Agreement", "Its order"), rows),
    ]


def _outliers(found: Findings, figures: dict[str, _Markup]) -> list[_Markup]:
    rows = [
        (
            _join(
                [
                    _tag("b", say.who(entry, found)),
                    _tag("div", f"Depth {entry['depth']:.2f}" + ", an outlier" * entry["outlier"]),
                    *(_tag("div", say.reason(pair), css="quiet") for pair in entry["reasons"][:1]),
                ]
            ),
            _ordering([" = ".join(tied) for tied in entry["ordering"]]),
        )
        for entry in found["least_deep"]
    ]
    return [
        _tag("h2", "Who stands out"),
        _paragraph(
            "The depth of a ranking says how typical it is: 1 if everyone answered the same "
            "way, 0 if everyone answered the opposite.",
            say.outliers(found),
            "An unusual answer need not be a wrong one. These are the least typical.",
        ),
        _tag("div", _table(("Who, and why", "Their order"), rows), css="halves"),
        figures["depth"],
    ]


def _comparison(compared: Findings | None, figures: dict[str, _Markup]) -> list[_Markup]:
    if compared is None:
        return []
    groups = compared["groups"]
    rows = [(g["name"], f"{g['n_rankings']:,}", _ordering(g["consensus"])) for g in groups]
    parts = [
        _tag("h2", f"Do the groups by {compared['column']} differ?"),
        _paragraph(
            *say.comparison(compared),
            "The p-value is the chance of so large a gap if the groups were really alike.",
        ),
        _table(("Group", "Rankings", "Its consensus"), rows),
    ]
    if compared["pairs"]:
        pairs = [
            (f"{p['prefers']} above {p['to']}", *(say.percent(share) for share in p["shares"]))
            for p in compared["pairs"]
        ]
        parts += [
            _paragraph(
                "On these pairs the gap is too large for chance, even with so many to look at."
            ),
            _table(("Share that puts", *(g["name"] for g in groups)), pairs),
        ]
    return [*parts, figures["groups"]]


def _method(found: Findings) -> list[_Markup]:
    notes = say.notes(found, _MOST_NOTES)
    return [
        *([_tag("h2", "Notes on the data"), _list("ul", notes)] if notes else []),
        _tag(
            "footer",
            f"Made by rankdepth {__version__} with --metric {found['metric']} --trim "
            f"{found['trim']} --unranked {found['unranked']}. Depth follows Goibert, Clémençon, "
            "Irurozki and Mozharovskyi, Statistical Depth Functions for Ranking Distributions "
            "(AISTATS 2022).",
        ),
    ]
