import io

import networkx as nx
import numpy as np
import pytest

import graphkit as gk
from geo.seabed.peaks import PeaksSeabed
from geo.seabed.surface import FlatSeabed
from graphkit.model.site import Site


def petals(axes):
    shares = {}
    for bar in axes.patches:
        if bar.get_height():
            bearing = round(np.degrees(bar.get_x() + bar.get_width() / 2))
            shares[bearing] = shares.get(bearing, 0) + bar.get_height()
    return shares


def test_roses_show_each_flows_share_by_direction():
    scenarios = gk.scenarios.Scenarios([1, 1, 2], [4, 14, 9], [355, 5, 270], 2, 150, 1)
    wind, tidal = gk.plot_roses(scenarios).axes
    assert petals(wind) == pytest.approx({0: 0.5, 270: 0.5})
    assert petals(tidal) == pytest.approx({150: 1})
    assert (wind.get_theta_offset(), wind.get_theta_direction()) == (np.pi / 2, -1)


def test_a_rose_shows_the_full_input_and_only_flows_that_exist():
    rose = {"direction": [60, 120], "speed": [8, 8], "weight": [1, 3]}
    (wind,) = gk.plot_roses(gk.scenarios.make_scenarios(wind={"rose": rose}, bins=1)).axes
    assert petals(wind) == pytest.approx({60: 0.25, 120: 0.75})
    with pytest.raises(gk.InputError, match="no wind or current"):
        gk.plot_roses(gk.scenarios.make_scenarios("rated"))


@pytest.mark.parametrize(
    ("seabed", "limits_m"),
    [(PeaksSeabed((0, 0, 3000, 2000), 120, 5), (125, 115)), (FlatSeabed(30), (31, 29))],
)
def test_the_seabed_is_drawn_with_depth_downwards(seabed, limits_m):
    graph = nx.Graph()
    graph.add_node("T1", x=0, y=0)
    graph.add_node("OSS", x=3000, y=2000, kind="substation")
    figure = gk.plot_seabed(gk.Study(r"$\oops$", "length", graph, [], [], Site(seabed=seabed)))
    figure.savefig(io.BytesIO(), dpi=30)
    assert figure.axes[0].get_zlim() == pytest.approx(limits_m, abs=0.1)


def test_a_figure_shows_itself_in_a_notebook():
    figure = gk.plot_roses(gk.scenarios.Scenarios([1], 9, 270, 0, 0, 1))
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("plot", [gk.plot_roses, gk.plot_seabed])
def test_a_plot_says_what_it_draws(plot):
    with pytest.raises(gk.InputError, match="draws"):
        plot("study.yaml")
