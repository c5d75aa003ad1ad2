"""The mooring lines of floating turbines: a pattern, or lines that are drawn."""

from collections.abc import Hashable
from typing import Any, Self

import networkx as nx
import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from graphkit.model.section import Section


class Moorings(Section):
    """`lines` evenly spread lines of `radius_m`, the first towards `heading_deg`.

    Or else the `drawn` lines, each with its turbine and its points from there. One of no turbine
    has `None`, and its own coordinates.
    """

    lines: int | None = Field(default=None, ge=1, le=24)
    radius_m: float | None = Field(default=None, gt=0, le=10_000)
    heading_deg: float = Field(default=0, ge=-360, le=360)
    buffer_m: PositiveFloat = Field(default=50, ge=0.5, le=2000)
    min_angle_deg: float = Field(default=30, ge=1, le=90)
    drawn: list[tuple[Any, Any]] = Field(default_factory=list, repr=False)

    @model_validator(mode="after")
    def _has_lines(self) -> Self:
        if not self.drawn and None in (self.lines, self.radius_m):
            raise ValueError("give lines and radius_m, or a layer of lines under file")
        return self

    def laid_out(self, graph: nx.Graph) -> list[tuple[Hashable | None, np.ndarray]]:
        """Each line with its turbine, where the graph has them now."""
        nodes, lines = graph.nodes, self.drawn
        if not lines and self.lines and self.radius_m:
            spread_deg = 360 * np.arange(self.lines) / self.lines
            lines = [
                (node, self.radius_m * np.array([(0, 0), (np.sin(angle), np.cos(angle))]))
                for node, own_deg in nodes(data="heading_deg")
                if nodes[node].get("kind") != "substation"
                for angle in np.radians(
                    spread_deg + (self.heading_deg if own_deg is None else own_deg)
                )
            ]
        return [
            (
                node,
                points if node is None else points + np.array([nodes[node]["x"], nodes[node]["y"]]),
            )
            for node, points in lines
            if node is None or node in nodes
        ]
