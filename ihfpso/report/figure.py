"""What all Matplotlib figures share: plain text, a font for Chinese, and repeatable files."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

log = logging.getLogger("ihfpso")
_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Noto Sans SC",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "SimHei",
    "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
)


def _fonts(text: str) -> list[str]:
    def installed() -> list[str]:
        names = {font.name for font in font_manager.fontManager.ttflist}
        return [name for name in _CHINESE_FONTS if name in names]

    if max(text, default=" ") < "\u2e80":
        return ["DejaVu Sans"]
    if not installed():
        # Matplotlib's list of fonts is cached, and misses those installed since.
        font_manager.fontManager.ttflist = font_manager.FontManager().ttflist
    if not installed():
        log.warning("No font for Chinese names was found: install one, such as Noto Sans CJK.")
    return ["DejaVu Sans", *installed()[:2]]


@contextmanager
def drawing(names: str, width: float, height: float) -> Iterator[Figure]:
    """A figure in which the user's `names` stay plain text. Render it inside the block."""
    style: Any = {
        "font.family": _fonts(names),
        "font.size": 9,
        "text.parse_math": False,
        "svg.hashsalt": "ihfpso",
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
    return file.getvalue()
