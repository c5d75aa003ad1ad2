"""A study, and the ways to get one."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any

import networkx as nx

from graphkit.costs.priced import priced_farm
from graphkit.examples import example_path
from graphkit.model.study import StudyData
from graphkit.network.crossing_graph import refresh_crossings
from graphkit.network.moving import moved_study
from graphkit.readers.study.from_file import read_study
from graphkit.readers.study.from_python import study_from_python
from graphkit.writers.formats.geo_frames import study_frames

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Study(StudyData):
    """A farm to plan. Get one from `load_study` or `make_study`; edits count at the next plan.

    `graph` holds turbines and substations as nodes, and candidate cables as edges.

    Node attributes: `x` and `y` in metres, `kind` (`turbine`, the default, or `substation`), and
    optionally `depth_m`. A turbine may have `model` (a key of `turbine_models`) and `substation`
    (the one it must feed), and with moorings `heading_deg`. A substation may have `min_feeders`,
    `max_feeders` and `substation_mw`, which win over `rules`. A node added without edges is given
    candidates when planning.

    Edge attributes, all optional: `required`, `forbidden`, `existing`, `cable_type`,
    `configuration`, `cost_factor` and `route` (points from one end to the other). `length_km` is
    the length in plan when the study was made: it is there for NetworkX algorithms, and planning
    measures again.

    `blocks` holds the user's own constraints and cost terms, as functions of a linopy model.

    `rules`, `economics`, `generators`, and the items of `cables`, `configurations` and
    `turbine_models` may be given as the dicts that a study file would hold.
    """

    __slots__ = ()

    @property
    def crossings(self) -> nx.Graph:
        """Candidate cables `(u, v)` as nodes, and the pairs that cross as edges.

        It follows `graph`. Add an edge to declare that two cables exclude each other.
        """

        refresh_crossings(self, self._crossings, priced_farm)
        return self._crossings

    def moved(self, positions: Mapping[Hashable, Any]) -> Study:
        """A new study with some nodes elsewhere, as in `{"T1": (x, y)}`, in metres in its CRS.

        Candidates, routes, depths, wakes and moorings follow. Your edge attributes, added and
        removed edges and blocks stay, and a given `route` keeps its bends. Raises `InputError` if
        a node cannot stand there.
        """
        return moved_study(self, positions)

    def to_geopandas(self) -> tuple[GeoDataFrame, GeoDataFrame]:
        """The nodes, and the candidate cables on their routes, in the site's CRS.

        They are copies, with a column for each attribute in `graph`.
        """

        return study_frames(self)


def load_study(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file, or a windIO plant.

    `overrides` replaces values by dotted key before anything is checked, as in
    `{"rules.max_feeders": 8, "site.substations.OSS1.x": 497000}`. None removes a key.

    Raises `InputError`, whose message names the file, the place and the fix.
    """
    return _as_study(read_study(path, overrides))


def make_study(
    turbines: Any = None, substations: Any = None, *, graph: nx.Graph | None = None, **keys: Any
) -> Study:
    """Make a study without files. The keywords are the keys of a study file and of its `site`.

    `turbines` and `substations` are arrays of x and y, mappings from id to position, lists of
    rows, DataFrames, GeoDataFrames or paths. Or give a `graph` whose nodes have `x`, `y` and, for
    substations, `kind="substation"`. It is copied, and its edges, if it has any, are the
    candidate cables. Coordinates without a CRS are plain metres unless `crs` is given.

    >>> study = make_study(
    ...     [(0, 900), (0, 1800)], [(0, 0)], objective="length", configuration="buried",
    ...     cables=[{"name": "small", "max_turbines": 4}],
    ... )
    >>> study.turbines, study.substations
    (['T1', 'T2'], ['OSS1'])
    """
    return _as_study(study_from_python(turbines, substations, graph, keys))


def load_example(name: str) -> Study:
    """A bundled synthetic study: `floating-22`, `floating-42`, `floating-125`, `moored-22`,
    `buried-30`, `rings-30` or `seabed-30`.
    """
    return load_study(example_path(name))


def _as_study(data: StudyData) -> Study:
    study = Study.__new__(Study)
    for each in fields(data):
        object.__setattr__(study, each.name, getattr(data, each.name))
    return study
