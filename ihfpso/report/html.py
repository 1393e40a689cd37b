"""Pieces of a self-contained page. Text is escaped unless it is marked as `Markup`."""

import html
import json
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any


class Markup(str):
    __slots__ = ()


def escape(content: object) -> str:
    return content if isinstance(content, Markup) else html.escape(str(content))


def tag(name: str, *content: object, **attributes: object) -> Markup:
    """An element. In attributes, `class_` is class and `text_anchor` is text-anchor."""
    pairs = ""
    for key, value in attributes.items():
        pairs += f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
    return Markup(f"<{name}{pairs}>{''.join(map(escape, content))}</{name}>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], names: int = 1) -> Markup:
    """The first `names` columns are set left, and the figures after them right."""
    return marked_up_table(header, (map(escape, row) for row in rows), names)


def marked_up_table(header: Sequence[str], rows: Iterable[Iterable[str]], names: int) -> Markup:
    """Its cells are figures or `Markup` already."""
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = "".join([f"<tr><td>{cells}</td></tr>" for cells in map("</td><td>".join, rows)])
    return tag("table", head, tag("tbody", Markup(body)), class_=f"names-{names}")


def data_block(name: str, data: Any) -> Markup:
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return tag("script", Markup(text), type="application/json", id=name)


def asset(name: str) -> Markup:
    return Markup(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


def page(title: str, *body: Markup) -> str:
    # The policy keeps the page offline, whatever a name may hold.
    policy = (
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline' data:; "
        "img-src data:"
    )
    style = tag("style", asset("chart.css"), asset("page.css"))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"{tag('title', title)}{style}</head>\n"
        f"{tag('body', tag('h1', title), *body)}</html>\n"
    )
