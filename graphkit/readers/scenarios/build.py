"""From the study's `scenarios` key to scenarios."""

from collections.abc import Iterable
from dataclasses import replace

from graphkit.errors import InputError
from graphkit.metocean.binning import binned, condensed
from graphkit.metocean.coupling import CALM, independent, rank_match, split_over_day
from graphkit.metocean.joint import JOINT_BINS, joint_distribution
from graphkit.metocean.lag import dominant_lag
from graphkit.metocean.series import time_weighted
from graphkit.model.generators import Generators, Rotor
from graphkit.model.scenarios import Marginal, Scenarios
from graphkit.readers.scenarios.listed import read_scenarios
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import TIDAL, WIND, Flow
from graphkit.readers.scenarios.roses import sample_flow
from graphkit.readers.scenarios.schema import BINS, MAX_SCENARIOS, FlowSpec, ScenarioSpec
from graphkit.readers.scenarios.series import load_series


def build_scenarios(
    spec: ScenarioSpec, origin: Origin, generators: Iterable[Generators | None] = ()
) -> Scenarios:
    """Read or build the scenarios.

    `generators` are all those in the farm. They decide which flows are needed, and the first wind
    and tidal rotors among them place the bins.
    """
    carried = _first_of_each_kind(generators)
    needed = [flow.name for flow in (WIND, TIDAL) if getattr(carried, flow.name, None)]
    if spec.rated:
        return replace(independent(CALM, CALM), rated=True)
    if spec.table is not None:
        scenarios = read_scenarios(spec.table, origin, needed)
    else:
        for name in needed:
            if getattr(spec, name) is None:
                raise InputError(
                    f"scenarios: the turbines have a {name} rotor, but no {name} flow is given. "
                    f"Add scenarios.{name} with a weibull table, a rose or a series."
                )
        scenarios = _from_flows(spec, origin, carried)
    if spec.pv_profile and (carried is None or carried.pv):
        _check_count(len(scenarios) * len(set(spec.pv_profile)))
        scenarios = split_over_day(scenarios, spec.pv_profile)
    _check_count(len(scenarios))
    return scenarios


def build_marginal(
    source: FlowSpec,
    flow: Flow,
    origin: Origin,
    rotor: Rotor | None,
    bins: int,
    samples: int,
    seed: int,
) -> Marginal:
    """One flow in `bins` states, which remember the full input."""
    if source.series is None:
        states = sample_flow(source, flow, origin, samples, seed)
    else:
        states = time_weighted(load_series(source, flow, origin))
    return replace(binned(states, bins, rotor)[0], full=condensed(states)[0])


def _from_flows(spec: ScenarioSpec, origin: Origin, carried: Generators | None) -> Scenarios:
    # A flow that drives no rotor is left out: coupling it would only distort the other's weights.
    sources: dict[Flow, FlowSpec] = {
        flow: source
        for flow, source in ((WIND, spec.wind), (TIDAL, spec.tidal))
        if source and (carried is None or getattr(carried, flow.name))
    }
    coupling = (spec.coupling or "rank-matching") if len(sources) == 2 else None
    bins = spec.bins or (JOINT_BINS if coupling in ("independent", "synchronised") else BINS)
    if coupling == "synchronised":
        wind_series, tidal_series = (load_series(sources[flow], flow, origin) for flow in sources)
        return joint_distribution(
            wind_series,
            tidal_series,
            lag_hours=dominant_lag(wind_series, tidal_series, spec.max_lag_hours),
            bins=bins,
            split=spec.split,
            flood_direction=spec.flood_direction,
            generators=carried,
        )
    marginals = {
        flow: build_marginal(
            source, flow, origin, getattr(carried, flow.name, None), bins, spec.samples, spec.seed
        )
        for flow, source in sources.items()
    }
    couple = rank_match if coupling == "rank-matching" else independent
    return couple(marginals.get(WIND, CALM), marginals.get(TIDAL, CALM))


def _first_of_each_kind(generators: Iterable[Generators | None]) -> Generators | None:
    units: dict[str, object] = {}
    for carried in filter(None, generators):
        units = {kind: unit for kind, unit in carried if unit} | units
    return Generators.model_validate(units) if units else None


def _check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(
            f"scenarios: {count:,} is over the limit of {MAX_SCENARIOS:,}. Use fewer bins or PV "
            "fractions, or give a long record as a series, as in wind: {series: record.csv}."
        )
