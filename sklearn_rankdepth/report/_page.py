"""A report as one self-contained page, with no scripts."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from itertools import count, pairwise

from ._document import (
    Block,
    Bullets,
    Details,
    Document,
    Figure,
    Listing,
    OrdersSideBySide,
    Paragraph,
    Places,
)
from ._wording import END, START, for_terminal

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# In pixels, as in report.css: a row of `OrdersSideBySide`, and the tallest bar of `Places`.
_ROW, _BAR = 36, 15
_N_COLOURS = 4


def render_html(document: Document, pictures: Mapping[str, str]) -> str:
    """The page. `pictures` has a data address for each figure that is to be shown."""
    body = [_tag("h1", document.title), _tag("p", document.overview, "quiet")]
    for section in document.sections:
        if section.folded:
            body.append(_block(Details(section.heading, section.blocks), pictures))
            continue
        body.append(_tag("h2", section.heading) if section.heading else "")
        body += [_block(block, pictures) for block in section.blocks]
    body.append(_tag("footer", document.footer))
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{escape(for_terminal(document.title))}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n{''.join(body)}</body>\n</html>\n"
    )


def in_frame(page: str) -> str:
    """The page in a frame, so that its style and a notebook's leave each other alone."""
    return (
        f'<iframe srcdoc="{escape(page)}" sandbox="" title="Ranking report" '
        'style="width: 100%; height: 42rem; border: 1px solid #d9dfe5; resize: vertical">'
        "</iframe>"
    )


def _block(block: Block, pictures: Mapping[str, str]) -> str:
    match block:
        case Paragraph(text, style):
            return _tag("p", text, style)
        case Listing():
            return _table(block)
        case OrdersSideBySide():
            return _orders(block)
        case Bullets(entries):
            return f"<ul>\n{''.join(_tag('li', entry) for entry in entries)}</ul>\n"
        case Details(summary, blocks):
            inner = "".join(_block(one, pictures) for one in blocks)
            return inner and f"<details>{_tag('summary', summary)}{inner}</details>\n"
        case Figure(name, caption) if name in pictures:
            alt = escape(for_terminal(caption))
            image = f'<img src="{pictures[name]}" alt="{alt}">'
            return f"<figure>{image}{_tag('figcaption', caption)}</figure>\n"
    return ""


def _table(table: Listing) -> str:
    styles = ["minor" if heading in table.minor else "plain" for heading in table.head]
    drawn = [cell for row in table.rows for cell in row if isinstance(cell, Places)]
    tallest = max((share for cell in drawn for share in cell.shares), default=0) or 1
    rows = []
    for number, row in enumerate([table.head, *table.rows]):
        cells = (
            _places(cell, tallest)
            if isinstance(cell, Places)
            else _tag("td" if number else "th", cell, style)
            for cell, style in zip(row, styles, strict=True)
        )
        divided = ' class="divided"' if number in table.dividers else ""
        rows.append(f"<tr{divided}>{''.join(cells)}</tr>\n")
    return f'<div class="scroll"><table>\n{"".join(rows)}</table></div>\n'


def _places(cell: Places, tallest: float) -> str:
    """Bars for the places that the rankings give, over a line for the interval."""

    def at(place: float) -> str:
        return f"{(place - 0.5) / cell.n_items:.2%}"

    shapes, n_bins = ['<line class="axis" x2="100%" y1="20" y2="20"/>'], len(cell.shares)
    for k, share in enumerate(cell.shares):
        if height := round(_BAR * share / tallest, 1):
            box = f'x="{(k + 0.06) / n_bins:.2%}" width="{0.88 / n_bins:.2%}"'
            shapes.append(f'<rect {box} y="{_BAR - height:g}" height="{height:g}"/>')
    if cell.interval:
        low, high = map(at, cell.interval)
        shapes.append(f'<line class="interval" x1="{low}" x2="{high}" y1="20" y2="20"/>')
    shapes.append(f'<circle cx="{at(cell.place)}" cy="20" r="4"/>')
    drawing = f'<svg aria-hidden="true">{"".join(shapes)}</svg>'
    return f'<td><div class="places">{_tag("span", cell.text)}{drawing}</div></td>\n'


def _orders(orders: OrdersSideBySide) -> str:
    """A line for each item, through its place in each order. It keeps its first number."""
    columns, colours = list(zip(*orders.places, strict=True)), count()
    xs = [f"{(k + 0.5) / len(columns):.2%}" for k in range(len(columns))]
    lines, dots, told = [], [], []
    for item, places, moved in zip(orders.items, orders.places, orders.moved, strict=True):
        css = f"moved c{next(colours) % _N_COLOURS}" if moved else "still"
        rows = [sorted(column).index(place) for column, place in zip(columns, places, strict=True)]
        points = [(x, _ROW * row + _ROW // 2) for x, row in zip(xs, rows, strict=True)]
        lines += [
            f'<line class="{css}" x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>'
            for (x1, y1), (x2, y2) in pairwise(points)
        ]
        dots += [
            f'<circle class="{css}" cx="{x}" cy="{y}" r="12"/>'
            f'<text x="{x}" y="{y}">{places[0]}</text>'
            for x, y in points
        ]
        told.append(f"{item}: {', '.join(map(str, places))}")
    headings = "".join(_tag("div", heading) for heading in orders.headings)
    names = "".join(f"<div>{_tag('span', item)}</div>" for item in orders.items)
    label = escape(for_terminal(f"Places. {'. '.join(told)}"))
    return (
        f'<div class="orders"><div></div><div class="heads">{headings}</div>\n'
        f'<div class="names">{names}</div>\n'
        f'<svg role="img" aria-label="{label}" height="{_ROW * len(orders.items)}">'
        f"{''.join(lines + dots)}</svg></div>\n"
    )


def _tag(name: str, text: str, css: str = "plain") -> str:
    attribute = "" if css == "plain" else f' class="{css}"'
    return f"<{name}{attribute}>{_inline(text)}</{name}>\n"


def _inline(text: str) -> str:
    """Escape text. All that the page says goes through here."""
    return escape(text).replace(START, "<bdi>").replace(END, "</bdi>")
