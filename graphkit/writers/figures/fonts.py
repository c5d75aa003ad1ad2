"""Fonts for names in scripts that matplotlib's own font lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIRST_UNCOVERED = "\u2e80"  # Chinese, Japanese and Korean start here
_FALLBACKS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("PingFang SC", "Hiragino Sans GB", "Arial Unicode MS"),
)


def add_fallback_fonts(figure: Figure) -> None:
    """Let the texts that need them use whichever of the usual East Asian fonts are installed."""
    from matplotlib.font_manager import fontManager
    from matplotlib.text import Text

    installed = {font.name for font in fontManager.ttflist}
    fallbacks = [name for name in _FALLBACKS if name in installed]
    for text in figure.findobj(Text) if fallbacks else ():
        if max(text.get_text(), default="") >= _FIRST_UNCOVERED:
            # Many of these fonts have no bold face.
            text.set(family=[*text.get_fontfamily(), *fallbacks], weight="normal")
