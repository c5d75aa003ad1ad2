"""Run the Python code of the manual's pages, and draw their pictures again from it.

python -m benchmarks.doc_pictures
"""

import contextlib
import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parent.parent / "docs"
RUNNABLE_PAGES = ("cookbook.md", "rings.md", "scripting.md", "tutorial.md")

_PIECE = re.compile(
    r"^```python\n(?P<code>.*?)^```$"
    r"|^    graphkit (?P<init>init \S+)$"
    r"|^!\[[^\]]*\]\((?P<picture>[^)]+)\)",
    re.MULTILINE | re.DOTALL,
)


def run_page(name: str) -> dict[str, Figure]:
    """Run a page's code in order, in an empty folder. A picture is the figure drawn before it."""
    matplotlib.use("agg")
    page, names, figures = DOCS / name, {"__name__": "__main__"}, {}
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for piece in _PIECE.finditer(text):
            if piece["code"]:
                # The padding makes a traceback give the line of the page.
                padding = "\n" * text.count("\n", 0, piece.start("code"))
                exec(compile(padding + piece["code"], page, "exec"), names)
            elif piece["init"]:
                command = [sys.executable, "-m", "graphkit", *piece["init"].split()]
                subprocess.run(command, check=True)
            else:
                figures[piece["picture"]] = pyplot.figure(pyplot.get_fignums()[-1])
                pyplot.close("all")
    return figures


def save_picture(figure: Figure, path: Path, dpi: int = 90) -> None:
    """Save with a palette, which keeps a map to a few tens of kB."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=dpi, bbox_inches="tight", pad_inches=0.2)
    image = Image.open(drawn).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
    image.save(path, optimize=True)


if __name__ == "__main__":
    for page_name in sys.argv[1:] or RUNNABLE_PAGES:
        for picture, drawing in run_page(page_name).items():
            save_picture(drawing, DOCS / picture)
