"""Price the published cable layouts of IEA Wind 740-10-MW, and plan them again.

python -m benchmarks.iea_740 DATA_FOLDER --picture docs/images/iea-740.png
"""

import argparse
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import graphkit as gk
from benchmarks.doc_pictures import save_picture
from graphkit.writers.figures import scene
from graphkit.writers.figures.layout import add_legend, cable_entry, draw_map

STUDY = Path(__file__).with_suffix(".yaml")
PLANTS = {"regular": "ROWP_Regular_System.yaml", "irregular": "ROWP_Irregular_System.yaml"}


def plant_study(data: Path, plant: str) -> gk.Study:
    files = {"windio": data / PLANTS[plant], "site.depth.file": data / "Bathymetry.nc"}
    return gk.load_study(STUDY, {key: str(path.resolve()) for key, path in files.items()})


def straight_km(data: Path, plant: str) -> float:
    """The published layout's length in plan, as drawn: a few cables cut a corner of the lease."""
    study = plant_study(data, plant)
    study.site.boundary = None
    return gk.evaluate(study, data / PLANTS[plant]).layout.size("route_km")


def three_layouts(data: Path, plant: str, time_limit: float) -> dict:
    """The published layout, the same cables in their cheapest types, and a new plan."""
    study = plant_study(data, plant)
    published = gk.evaluate(study, data / PLANTS[plant])
    if not published.valid:
        raise SystemExit(f"The published {plant} layout breaks a rule: {published.violations[0]}")
    study.graph.add_edges_from(published.layout.edges)  # so that the bound covers that layout too
    return {
        "published": published,
        "resized": gk.evaluate(study, nx.DiGraph(published.layout.edges)),
        "planned": gk.plan(study, time_limit=time_limit),
    }


def print_table(layouts: dict[tuple[str, str], gk.Evaluation | gk.Result]) -> None:
    def row(name: str, cells: list[str]) -> None:
        print(f"| {name} | {' | '.join(cells)} |")

    row("kEUR a year", [f"{plant}, {origin}" for plant, origin in layouts])
    row("---", ["---:"] * len(layouts))
    priced = list(layouts.values())
    for term in (term for term, cost in priced[0].costs.items() if cost):
        row(term, [f"{layout.costs[term] / 1000:,.0f}" for layout in priced])
    shares = [new.value / layouts[plant, "published"].value for (plant, _), new in layouts.items()]
    row("saving", [f"{1 - share:.2%}" if share != 1 else "" for share in shares])
    row("proven gap", [f"{new.gap:.2%}" if getattr(new, "gap", None) else "" for new in priced])
    row("km in plan", [f"{new.layout.size('route_km'):.2f}" for new in priced])
    row("purchase, MEUR", [f"{new.layout.size('purchase') / 1e6:.1f}" for new in priced])
    row("cable loss, GWh", [f"{new.energy['cable_loss_mwh'] / 1000:.1f}" for new in priced])
    row("delivered, GWh", [f"{new.energy['delivered_mwh'] / 1000:,.0f}" for new in priced])


def maps(layouts: dict[tuple[str, str], gk.Evaluation | gk.Result]) -> Figure:
    figure = Figure((9, 9.8))
    axes = figure.subplots(2, 2, gridspec_kw={"wspace": 0.03, "hspace": 0.08})
    shown = {key: priced for key, priced in layouts.items() if key[1] != "resized"}
    graphs = [priced.layout for priced in shown.values()]
    site = layouts["regular", "planned"].assumptions
    strokes, corners = scene.cable_strokes(graphs), scene.extent(graphs, site)
    for ax, ((plant, origin), priced) in zip(axes.flat, shown.items(), strict=True):
        entries = draw_map(ax, priced.layout, site, strokes, corners, 4)
        ax.set_title(f"{plant}, {origin}: {priced.value / 1e6:.2f} MEUR a year", size=10)
    entries = [cable_entry(stroke, name) for name, stroke in strokes.items()] + entries
    add_legend(figure, entries, loc="upper left", bbox_to_anchor=(0.9, 0.88))
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with the plants' windIO files")
    parser.add_argument("--time-limit", type=float, default=60, help="for each of the two plans")
    parser.add_argument("--picture", type=Path)
    options = parser.parse_args()
    layouts = {}
    for plant in PLANTS:
        print(f"{plant}: {straight_km(options.data, plant):.2f} km in plan as published")
        for origin, priced in three_layouts(options.data, plant, options.time_limit).items():
            layouts[plant, origin] = priced
    print_table(layouts)
    if options.picture:
        save_picture(maps(layouts), options.picture)


if __name__ == "__main__":
    main()
