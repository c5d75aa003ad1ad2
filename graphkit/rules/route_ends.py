"""A route joins the two ends of its cable."""

from collections.abc import Iterator

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class RouteEnds(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for u, v in cables.ends[farm.router.misses_ends(cables.routes, cables.ends)]:
            yield f"cable {farm.cable_name(u, v)} has a route that does not join its two ends"
