"""A figure as the contents of a PNG file."""

from __future__ import annotations

import io
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

from graphkit.writers.figures.fonts import add_fallback_fonts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def png_bytes(figure: Figure) -> bytes:
    """Draw `figure` once, at its own resolution, with no window and no pyplot."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    add_fallback_fonts(figure)
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.draw()
    file = io.BytesIO()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    image.convert("RGB").save(file, "png", compress_level=3)
    return file.getvalue()


def notebook_figure(**settings: Any) -> Figure:
    """A figure that a notebook shows even if pyplot has never been used there."""
    from matplotlib.figure import Figure

    figure = Figure(**settings)
    figure._repr_png_ = partial(png_bytes, figure)  # type: ignore[attr-defined]
    return figure
