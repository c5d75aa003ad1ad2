import networkx as nx
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image

import graphkit as gk
from graphkit.writers.figures.scene import depth_bands


def test_the_map_draws_each_route_and_keeps_names_literal(make_result):
    site = shapely.box(499_000, 5_699_000, 503_000, 5_703_000)
    wreck = shapely.box(501_000, 5_701_000, 501_500, 5_701_500)
    ax = make_result(boundary=site, exclusions=wreck).plot(Figure().add_subplot())
    (cables,) = ax.collections
    assert [line.tolist() for line in cables.get_segments()][2] == [[5e5, 5_702_000], [5e5, 5.7e6]]
    thick, thin, also_thin = map(tuple, cables.get_colors())
    assert thick != thin == also_thin
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "_thin $: 3.0 km",
        "@thick: 1.0 km",
        "Turbine",
        "Substation",
        "Boundary",
        "Exclusion zone",
    ]
    bar_x = ax.lines[-1].get_xdata()
    assert (bar_x[1] - bar_x[0], ax.texts[-1].get_text()) == (1000, "1 km")


def test_the_png_shows_both_cable_types(saved):
    with Image.open(saved / "layout.png") as image:
        counts = {colour: count for count, colour in image.getcolors(10**6)}
    assert counts[0x00, 0x9E, 0x73] > 500
    assert counts[0x00, 0x60, 0xA8] > 500


def test_depth_bands_cover_the_wet_part_of_the_grid():
    x = np.arange(5) * 100
    grid = {"x": x, "y": [0, 100], "depth_m": [[10, 20, 30, 40, None]] * 2}
    bands = [band for band in depth_bands({"depth_grid": grid}) if band.rings]
    assert [(band.from_m, band.to_m) for band in bands] == [(m, m + 5) for m in range(10, 40, 5)]
    assert [shapely.Polygon(band.rings[0]).area for band in bands] == pytest.approx([5000] * 6)


def test_a_result_displays_as_map_and_table(make_result):
    html = make_result()._repr_html_()
    assert "data:image/png;base64,iVBOR" in html
    assert "<td>Total</td><td>61,422</td>" in html
    assert "&lt;b&gt;Ø" in html
    assert "<b>" not in html
    assert "<img src=x" not in html


def test_an_evaluation_displays_its_violations(make_study):
    html = gk.evaluate(make_study(), nx.Graph([("007", "OSS")]))._repr_html_()
    assert "<li>=1+1 is not connected to a substation</li>" in html
    assert "data:image/png" in html


def test_a_long_name_at_the_edge_stays_on_the_map(make_result):
    result = make_result(("A", "B", "C", "Substation West"))
    ax = result.plot(Figure(figsize=(7, 6)).add_subplot())
    ax.figure.draw_without_rendering()
    (name,) = (text.get_window_extent() for text in ax.texts if "West" in text.get_text())
    assert ax.bbox.x0 < name.x0 < name.x1 < ax.bbox.x1
