"""The rows of the relaxation over rings: those of every layout, and cuts that a solution breaks."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import clique_terms
from graphkit.methods.exact.barrier_cuts import keeps_off_turbines
from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.rings.master import RING, RingMaster, Rows
from graphkit.methods.exact.rings.model import AS_TIE, USES, RingModel
from graphkit.methods.exact.separation import broken_triples

OTHERS = "other pairs"
_LEAST_VIOLATION, _LARGEST_SET, _MOST_SEEDS = 0.02, 80, 150


def first_rows(master: RingMaster) -> Iterator[Rows]:
    """Each turbine is on one ring or string, and each substation keeps within its limits."""
    model, limits = master.model, master.model.problem.constraints
    turbines, substations = model.farm.turbines, model.farm.substations
    yield Rows(master.holds, 1, 1, [("turbine", each) for each in range(turbines)])
    substation, load = np.divmod(
        np.arange(model.first_balance - model.first_load), model.heaviest + 1
    )
    feeders = model.on_uses(
        substation, np.arange(model.first_load, model.first_balance), substations
    )
    keys = [("feeders", each) for each in range(substations)]
    yield Rows(feeders, limits.min_feeders, limits.max_feeders, [*keys])
    intake = feeders.multiply(
        np.pad(load, (model.first_load, model.features - model.first_balance))
    ).tocsr()
    yield Rows(
        intake,
        -np.inf,
        model.loads.substation_capacity,
        [("intake", each) for each in range(substations)],
    )
    if len(required := np.flatnonzero(limits.required)):
        yield Rows(
            model.on_cables(np.arange(len(required)), required, len(required)),
            1,
            np.inf,
            [("cable", each) for each in required.tolist()],
        )
    if count := model.features - model.first_balance:
        balances = model.on_uses(np.arange(count), model.first_balance + np.arange(count), count)
        yield Rows(balances, 0, 0, [("surplus", each) for each in range(count)])
    others = np.flatnonzero(model.is_other)
    yield Rows(model.on_cables(0 * others, others, 1), -np.inf, np.inf, [OTHERS])


def violated_cuts(master: RingMaster, rng: np.random.Generator) -> list[Rows]:
    model = master.model
    share = (master.values @ master.held)[: model.first_load].reshape(-1, USES)
    found = [_cliques(master, share.sum(axis=1)), _subset_rows(master)]
    found += [_capacity_cuts(model, share, with_ties, rng) for with_ties in (False, True)]
    return [rows for rows in found if rows.on_features.shape[0]]


def _cliques(master: RingMaster, built: np.ndarray) -> Rows:
    model, forwards = master.model, np.arange(2 * len(built)) % 2 == 0
    cliques = model.cliques.violated(built.repeat(2) * forwards, master.detours(), forwards)
    if model.farm.rules.detours or keeps_off_turbines(model.farm):
        cliques += model.barriers.violated(built, master.detours())
    most = np.array([clique.most for clique in cliques])
    on_arcs, on_detours = clique_terms(cliques, len(built))
    row, arc = on_arcs.nonzero()
    row, cable = np.unique([row, arc // 2], axis=1)
    excess = np.bincount(row, built[cable], len(cliques)) - on_detours @ master.detours() - most
    kept = np.flatnonzero(excess > _LEAST_VIOLATION / 4)
    return Rows(
        model.on_cables(row, cable, len(cliques))[kept],
        -np.inf,
        most[kept],
        on_detours=on_detours[kept],
    )


def _subset_rows(master: RingMaster) -> Rows:
    values = master.values
    partly = np.flatnonzero((master.kind == RING) & (values > TOLERANCE) & (values < 1 - TOLERANCE))
    holds = (master.held[partly] @ master.holds.T).toarray()
    found = np.array(broken_triples(holds, values[partly]), int).reshape(-1, 3)
    triples = np.zeros((len(found), holds.shape[1]), np.float32)
    triples[np.arange(len(found))[:, None], found] = 1
    return Rows(sparse.csr_array((len(found), master.model.features)), -np.inf, 1, triples=triples)


def _capacity_cuts(
    model: RingModel, share: np.ndarray, with_ties: bool, rng: np.random.Generator
) -> Rows:
    """The cables within a set of turbines form paths, and each path holds a limited load:

        cables within <= turbines - ceil(their load / the most on one string, or with ties one ring)

    A set grows from each seed by the turbine that is most strongly joined to it.
    """
    turbines, ends, demand = model.farm.turbines, model.cables.ends, model.loads.demand
    uses = USES if with_ties else AS_TIE
    most = model.heaviest * (1 + (with_ties and model.farm.rules.ring_rating != "full"))
    links, joined = np.flatnonzero(ends[:, 1] < turbines), np.zeros((turbines, turbines))
    joined[tuple(ends[links].T)] = share[links, :uses].sum(axis=1)
    joined += joined.T
    added = rng.permutation(turbines)[:_MOST_SEEDS]
    each, noise = np.arange(len(added)), rng.uniform(0, 0.05, (len(added), turbines))
    inside, best = np.zeros((2, len(added), turbines), bool)
    pull, (within, load, deepest) = np.zeros(inside.shape), np.zeros((3, len(added)))
    for size in range(1, min(turbines, _LARGEST_SET) + 1):
        inside[each, added] = True
        within, load, pull = within + pull[each, added], load + demand[added], pull + joined[added]
        violation = within - size + np.ceil(load / most)
        depth = violation / size**0.3 * (violation > _LEAST_VIOLATION)
        best[depth > deepest], deepest = inside[depth > deepest], np.maximum(depth, deepest)
        added = np.where(inside, -1, pull + noise).argmax(axis=1)
    first = np.unique(best, axis=0, return_index=True)[1]
    sets = best[
        first[np.argsort(-deepest[first])][
            : min(np.count_nonzero(deepest[first]), 5 + turbines // 5)
        ]
    ]
    row, link = np.nonzero(sets[:, ends[links, 0]] & sets[:, ends[links, 1]])
    on_uses = model.on_uses(
        row.repeat(uses), (USES * links[link, None] + np.arange(uses)).ravel(), len(sets)
    )
    return Rows(on_uses, -np.inf, sets.sum(axis=1) - np.ceil(sets @ demand / most))
