"""A report as one self-contained page, with no scripts."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files

from ._document import Block, Document, Entries, Figure, Paragraph, Table
from ._names import END, START, for_terminal

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def render_html(document: Document, pictures: Mapping[str, str]) -> str:
    """The page. `pictures` has a data address for each figure that is to be shown."""
    tiles = "".join(
        f'<div class="tile">{_tag("b", figure)}{_inline(label)}</div>\n'
        for figure, label in document.tiles
    )
    body = [
        _tag("h1", document.title),
        _tag("p", document.overview, "quiet"),
        f'<div class="tiles">\n{tiles}</div>\n',
    ]
    for section in document.sections:
        body.append(_tag("h2", section.heading))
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
        case Table(head, rows):
            body = "".join(_row("td", row) for row in rows)
            return f'<div class="scroll"><table>\n{_row("th", head)}{body}</table></div>\n'
        case Entries(entries):
            return f"<ul>\n{''.join(map(_entry, entries))}</ul>\n"
        case Figure(name, caption) if name in pictures:
            image = f'<img src="{pictures[name]}" alt="{escape(caption)}">'
            return f"<figure>{image}{_tag('figcaption', caption)}</figure>\n"
    return ""


def _row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(_tag(tag, cell) for cell in cells)}</tr>\n"


def _entry(lines: list[str]) -> str:
    details = "".join(_tag("div", line, "quiet") for line in lines[1:])
    return f"<li>{_inline(lines[0])}{details}</li>\n"


def _tag(name: str, text: str, css: str = "plain") -> str:
    attribute = "" if css == "plain" else f' class="{css}"'
    return f"<{name}{attribute}>{_inline(text)}</{name}>\n"


def _inline(text: str) -> str:
    """Escape text. All that the page says goes through here."""
    return escape(text).replace(START, "<bdi>").replace(END, "</bdi>")
