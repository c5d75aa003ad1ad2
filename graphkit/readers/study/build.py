"""From the keys of a study to the study itself: the one path for files and for Python."""

from collections import Counter
from typing import Any

import networkx as nx

from geo.kernels import compiling_put_off
from graphkit.model.checks.plausibility import warnings_about
from graphkit.model.checks.study import check_study
from graphkit.model.scenarios import Scenarios
from graphkit.model.study import FirstGraph, StudyData
from graphkit.model.validation import validated
from graphkit.network.candidates import add_candidates, measure_edges
from graphkit.readers.inputs import Inputs
from graphkit.readers.overrides import without_empty_keys
from graphkit.readers.scenarios.build import build_scenarios
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.schema import StudySpec
from graphkit.readers.site.build import read_site
from graphkit.readers.study.cable_types import read_cables
from graphkit.readers.study.connections import add_connections
from graphkit.readers.study.siting import read_siting


def bare_study(data: dict[str, Any], inputs: Inputs) -> tuple[StudyData, StudySpec]:
    """Validate the keys and read what they name. The graph has its nodes but no edges yet."""
    spec = validated(StudySpec, without_empty_keys(data), inputs.document)
    site, graph, placer = read_site(spec.site, bool(spec.turbine_models), inputs)
    study = StudyData(
        name=spec.name,
        objective=spec.objective,
        graph=graph,
        cables=read_cables(spec.cables, inputs),
        configurations=spec.configuration,
        site=site,
        rules=spec.rules,
        voltage_kv=spec.voltage_kv,
        power_factor=spec.power_factor,
        generators=spec.generators,
        turbine_models=spec.turbine_models,
        economics=spec.economics,
    )
    if isinstance(data.get("scenarios"), Scenarios):
        study.scenarios = data["scenarios"]
    elif spec.scenarios is not None:
        models = Counter(graph.nodes[turbine].get("model") for turbine in study.turbines)
        in_use = [
            spec.turbine_models.get(name, spec.generators) for name, _ in models.most_common()
        ]
        in_use += [spec.generators, *spec.turbine_models.values()]  # a script may yet use them
        with inputs.reading("scenarios"):
            origin = Origin(inputs.resolve, inputs.warnings)
            study.scenarios = build_scenarios(spec.scenarios, origin, in_use)
    if spec.siting is not None:
        study.siting = read_siting(spec.siting, study, placer, inputs)
    return study, spec


def complete(study: StudyData, spec: StudySpec, inputs: Inputs) -> StudyData:
    """Check the study, and give it its candidate cables, its warnings and its hashes."""

    has_own_candidates = study.graph.number_of_edges() > 0
    add_connections(study, spec.connections, inputs)
    check_study(study, inputs.document)
    with compiling_put_off():
        (measure_edges if has_own_candidates else add_candidates)(study)
    # Planning tries again to give candidates to the nodes that are left bare.
    bare = set(nx.isolates(study.graph))
    study._first_graph = FirstGraph(
        frozenset(study.graph) - bare,
        list(study.graph.edges),
        study.rules.candidates,
        not has_own_candidates,
    )
    study.warnings = list(
        dict.fromkeys([*inputs.warnings, *warnings_about(study), *study.warnings])
    )
    study.input_hashes = inputs.hashes()
    return study
