"""What a plan returns."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from graphkit.model.result import ResultData, with_ties
from graphkit.readers.result.from_file import read_result
from graphkit.writers.figures.layout import plot_result
from graphkit.writers.formats.geo_frames import result_frames
from graphkit.writers.formats.power_flow import pandapower_network
from graphkit.writers.notebook import result_html
from graphkit.writers.outputs import save
from graphkit.writers.tables import cable_rows, cost_rows, frame, material_rows, node_rows

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from pandapower import pandapowerNet
    from pandas import DataFrame


class Result(ResultData):
    """A valid layout, its exact price, and a proven bound where the method gives one.

    `layout` has an edge from each turbine to its parent. Nodes carry `kind`, `x`, `y` and
    `depth_m`. Edges carry `type`, `configuration`, `route`, `route_km` (in plan), `length_km` (of
    cable), `turbines`, `load_mw`, `capacity_mw`, `loading`, `mean_mw`, `loss_mw`, `cost` (in the
    objective's unit), `purchase` and `existing`; a figure that the study cannot give is `None`.
    `ties` lists the normally open cables of rings, each as a dict with `from`, `to` and the same.
    """

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write every output into the folder `path`, and return the files.

        A path that ends in `.json` gets the result file alone, `.dxf` a drawing for CAD, and
        `.orbit.csv` the layout for ORBIT. Nothing is replaced until all the new files are complete.
        If an earlier one is open in another program, the new ones go to a folder `new-1` beside
        it, with a warning.
        """

        return save(self, Path(path))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map on `ax`, or on a new pyplot figure."""

        return plot_result(self, ax)

    def cable_schedule(self) -> DataFrame:
        """One row for each cable, feeder by feeder from the substation outwards."""

        return frame(cable_rows(with_ties(self)))

    def bill_of_materials(self) -> DataFrame:
        """One row for each cable type and configuration, new and existing cables apart."""

        return frame(material_rows(with_ties(self), self.assumptions))

    def node_table(self) -> DataFrame:
        """One row for each turbine and substation."""

        return frame(node_rows(self.layout))

    def cost_table(self) -> DataFrame:
        """One row for each term of the objective, and one for the total."""

        return frame(cost_rows(self.costs))

    def to_geopandas(self) -> tuple[GeoDataFrame, GeoDataFrame]:
        """`node_table()` with points and `cable_schedule()` with routes, in the result's CRS."""

        return result_frames(self)

    def to_pandapower(
        self,
        scenario: int | None = None,
        *,
        reactance_ohm_km: float = 0.12,
        capacitance_nf_km: float = 0.0,
    ) -> pandapowerNet:
        """The layout as a pandapower network, ready for `pandapower.runpp`.

        Turbines give their output in `scenario` (numbered from 0) less what is curtailed, or their
        nameplate if it is `None`, at the study's power factor. Each substation is a slack bus, and
        each tie has an open switch. The two keywords serve the cable types that lack that figure.
        """

        return pandapower_network(
            self.name, self, self.assumptions, scenario, reactance_ohm_km, capacitance_nf_km
        )

    def __repr__(self) -> str:
        proof = "no bound" if self.gap is None else f"gap {self.gap:.3%}"
        return f"<Result {self.name!r}: {self.objective} {self.value:,.2f}, {self.status}, {proof}>"

    def _repr_html_(self) -> str:

        return result_html(self)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a saved result, from its folder or from the JSON file itself."""
    return Result(**vars(read_result(path)))
