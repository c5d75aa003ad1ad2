"""What a result keeps of its study, so that it can be drawn and exported without it."""

from typing import Any

import numpy as np
import shapely

from geo.seabed.surface import FlatSeabed
from graphkit.model.checks.attributes import edited_edges
from graphkit.model.ground import ground_record, has_ground, polygon_rings
from graphkit.model.plain import labels_of, plain
from graphkit.model.rules import EDGE_RULE_KEYS, NODE_RULE_KEYS
from graphkit.model.section import Section
from graphkit.model.study import StudyData

_GRID_POINTS = 64  # along the longer side of the site
_GRID_MARGIN = 0.08


def assumptions_of(study: StudyData) -> dict[str, Any]:
    """The study's figures and site, as strict JSON."""
    labels, nodes, scenarios = labels_of(study.graph), study.graph.nodes, study.scenarios
    assumptions = {
        "voltage_kv": study.voltage_kv,
        "power_factor": study.power_factor,
        "rules": _given(study.rules),
        "node_rules": {
            labels[node]: rules
            for node, data in nodes.items()
            if (rules := _rules_in(data, NODE_RULE_KEYS))
        },
        "cable_rules": [
            {"from": labels[u], "to": labels[v]} | _rules_in(data, EDGE_RULE_KEYS)
            for u, v, data in edited_edges(study.graph)
            if not data.keys().isdisjoint(EDGE_RULE_KEYS)
        ],
        "blocks": [getattr(block, "__name__", type(block).__name__) for block in study.blocks],
        "cable_types": [_given(cable) for cable in study.cables],
        "configurations": [_given(laid) for laid in study.configurations],
        "generators": study.generators and _given(study.generators),
        "turbine_models": {name: _given(units) for name, units in study.turbine_models.items()},
        "model_of": {
            labels[node]: str(model) for node, model in nodes(data="model") if model is not None
        },
        "economics": _given(study.economics),
        "scenarios": scenarios and scenarios.columns() | {"rated": scenarios.rated},
        "boundary": polygon_rings(study.site.boundary),
        "exclusions": polygon_rings(study.site.exclusions),
        "depth_grid": _depth_grid(study),
    }
    if has_ground(study):
        xy = np.array([(data["x"], data["y"]) for data in nodes.values()], float)
        margin_m = np.ptp(xy, axis=0).max() + 1000
        assumptions |= ground_record(
            study, shapely.box(*(xy.min(axis=0) - margin_m), *(xy.max(axis=0) + margin_m))
        )
    return plain(assumptions)


def _given(section: Section) -> dict[str, Any]:
    return section.model_dump(exclude_none=True)


def _rules_in(data: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: data[key] for key in keys if data.get(key) is not None}


def _depth_grid(study: StudyData) -> dict[str, np.ndarray] | None:
    """Depths for drawing only, in rows from south to north."""
    if isinstance(study.site.seabed, FlatSeabed):
        return None
    xy = np.array([(data["x"], data["y"]) for data in study.graph.nodes.values()], float)
    xy = np.vstack([xy, shapely.get_coordinates(study.site.boundary)])
    if study.site.moorings:
        xy = np.vstack([xy, *(points for _, points in study.site.moorings.laid_out(study.graph))])
    span_m = max(np.ptp(xy, axis=0).max(), 1000)
    low, high = xy.min(axis=0) - _GRID_MARGIN * span_m, xy.max(axis=0) + _GRID_MARGIN * span_m
    counts = np.ceil(_GRID_POINTS * (high - low) / (high - low).max()).astype(int)
    x, y = map(np.linspace, low, high, counts)
    depth_m = study.site.seabed.depths_m(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    return {"x": x.round(1), "y": y.round(1), "depth_m": depth_m.reshape(len(y), -1).round(2)}
