"""Rerun the paper's cases, and write its tables and figures."""

import argparse
import os
import platform
import re
import sys
from pathlib import Path

from benchmarks.paper.build_time import build_table
from benchmarks.paper.figures import CAPTIONS, all_figures
from benchmarks.paper.findings import findings_table
from benchmarks.paper.runs import HERE, PARTS, results_in, run_part
from benchmarks.paper.tables import all_tables
from graphkit.errors import InputError
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.folder import write_files

PAGE = HERE.parents[1] / "docs" / "paper.md"


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--part", choices=PARTS, action="append", help="repeat it; default: all")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for a small case")
    parser.add_argument("--out", type=Path, default=Path("out/paper"))
    parser.add_argument("--workers", type=int, help="default: one per core")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    parser.add_argument("--docs", action="store_true", help="write into docs/paper.md too")
    given = parser.parse_args()
    for part in given.part or PARTS:
        cluster = {"workers": given.workers, "scheduler": given.scheduler}
        run_part(part, given.out, given.time_limit, on_progress=_show, **cluster)

    results = results_in(given.out)
    blocks = {"run": _conditions(results), "findings": findings_table(results)}
    blocks |= all_tables(results) | {"build": build_table()}
    pictures = {part: png_bytes(figure) for part, figure in all_figures(results).items()}
    files = {f"images/paper-{part}.png": picture for part, picture in pictures.items()}
    for part, name in zip(pictures, files, strict=True):
        blocks[part.partition("-")[0]] += f"\n\n![{CAPTIONS[part]}]({name})"
    page = filled(PAGE.read_text("utf-8"), blocks).encode()
    for folder in (given.out, PAGE.parent) if given.docs else (given.out,):
        write_files(folder / "images", {Path(name).name: data for name, data in files.items()})
        write_files(folder, {PAGE.name: page})
        print(f"Written to {folder / PAGE.name}")
    print(f"\n{blocks['findings']}")


def filled(page, blocks):
    """The page with each block between its `<!-- name -->` and the next `<!-- end -->`."""
    pattern = r"(?s)<!-- (?!end)(\w+) -->\n.*?<!-- end -->"
    return re.sub(pattern, lambda m: f"<!-- {m[1]} -->\n{blocks[m[1]]}\n<!-- end -->", page)


def _conditions(results):
    limits = sorted({result.settings["time_limit"] for result in results.values()})
    return (
        f"Measured with time limits of {' and '.join(f'{limit:g}' for limit in limits)} s and one "
        f"thread for each case, on {os.cpu_count()} {platform.machine()} cores."
    )


def _show(progress):
    if row := progress.row:
        print(f"{progress.done}/{progress.total}  {row['case']}: {row['status']}", flush=True)
        if row.get("value") is None:
            print(f"    {row['message']}")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
