"""Saving a study's figure as PNG and SVG, and embedding it in the page."""

import base64

from matplotlib.figure import Figure

from ihfpso.io.storage import Location
from ihfpso.report.figure import rendered
from ihfpso.report.html import Markup, escape

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#000000", "#56b4e9", "#8c8c8c")


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def publish_figure(folder: Location, name: str, figure: Figure, caption: str) -> Markup:
    png = rendered(figure, "png")
    (folder / f"{name}.png").write(png)
    figure.set_layout_engine("none")  # laid out once is enough
    (folder / f"{name}.svg").write(rendered(figure, "svg"))
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    width = round(figure.get_figwidth() * 100)
    return Markup(f'<img src="{source}" width="{width}" alt="{escape(caption)}">')
