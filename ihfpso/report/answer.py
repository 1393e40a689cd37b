"""The answer to a planner's question, which the terminal and the page show alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ihfpso.report.html import Markup, table, tag
from ihfpso.report.tables import as_text


class Answer(NamedTuple):
    title: str
    sentences: Sequence[str]
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()

    def __str__(self) -> str:
        cells = [list(self.header), *map(list, self.rows)]
        listed = ["", as_text(cells, len(self.header))] if self.rows else []
        return "\n".join([*self.sentences, *listed])


def answer_section(record: dict[str, Any]) -> Markup:
    """For the page of a run that was made in answer to a question."""
    if "answer" not in record:
        return Markup("")
    title, sentences, header, rows = Answer(**record["answer"])
    listed = tag("div", table(header, rows, len(header)), class_="wide") if rows else ""
    words = (tag("p", sentence) for sentence in sentences)
    return tag("section", tag("h2", title), *words, listed, id="answer", class_="answer")
