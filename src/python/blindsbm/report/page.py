"""The parts of a report, and their HTML. All text is escaped here, and nowhere else."""
from __future__ import annotations

import base64
import html
import pkgutil
from dataclasses import dataclass
from functools import cached_property
from typing import Sequence

from matplotlib.figure import Figure

from ..draw import style
from ..text import printable, shown

# The page runs no script and fetches nothing, whatever it holds.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
CSS_PIXELS_PER_INCH = 96


def escaped(value: object) -> str:
    return html.escape(printable(shown(value)))


class GroupMark(int):
    """A group's number, to be shown after its marker in its colour, as in the figures."""


def element(tag: str, value: object) -> str:
    attributes = ""
    if isinstance(value, GroupMark):
        attributes = f' data-mark="{style.MARKERS[style.marker(value)]}" style="--colour: {style.colour(value)}"'
    return f"<{tag}{attributes}>{escaped(value)}</{tag}>"


class Part:
    def html(self) -> str:
        raise NotImplementedError


@dataclass
class Note(Part):
    text: str

    def html(self) -> str:
        return element("p", self.text)


@dataclass
class Headline(Part):
    text: str

    def html(self) -> str:
        return f'<p class="headline">{escaped(self.text)}</p>'


@dataclass
class Warnings(Part):
    items: Sequence[object]

    def html(self) -> str:
        return f'<ul class="warnings">{"".join(element("li", item) for item in self.items)}</ul>'


@dataclass
class Facts(Part):
    facts: dict[str, object]

    def html(self) -> str:
        cards = "".join(f"<div>{element('dt', name)}{element('dd', value)}</div>" for name, value in self.facts.items())
        return f"<dl>{cards}</dl>"


@dataclass
class Table(Part):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    folded_under: str = ""

    def html(self) -> str:
        head = "".join(element("th", name) for name in self.header)
        body = "\n".join(f"<tr>{''.join(element('td', cell) for cell in row)}</tr>" for row in self.rows)
        table = f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>'
        return f"<details>{element('summary', self.folded_under)}{table}</details>" if self.folded_under else table


@dataclass
class Picture(Part):
    name: str
    figure: Figure
    caption: str

    @cached_property
    def png(self) -> bytes:
        return style.render(self.figure, "png")

    def html(self) -> str:
        width = round(CSS_PIXELS_PER_INCH * self.figure.get_figwidth())
        source = f"data:image/png;base64,{base64.b64encode(self.png).decode()}"
        return (f'<figure><img alt="{escaped(self.name)}" width="{width}" src="{source}">'
                f'{element("figcaption", self.caption)}</figure>')


@dataclass
class Section:
    title: str
    parts: Sequence[Part]

    def html(self) -> str:
        heading = element("h2", self.title) if self.title else ""
        return "\n".join(["<section>", heading, *(part.html() for part in self.parts), "</section>"])


def document(name: str, sections: Sequence[Section]) -> str:
    title = f"blindsbm: {name}"
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        element("title", title),
        f"<style>\n{(pkgutil.get_data(__name__, 'page.css') or b'').decode()}</style>\n</head>\n<body>",
        element("h1", title),
        *(section.html() for section in sections),
        "</body>\n</html>\n"])
