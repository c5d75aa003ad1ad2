"""Finds cliques of conflicting arcs that a fractional solution breaks."""

import numpy as np

from formulations.load_indexed.data import Clique

_LEAST_VIOLATION, _LEAST_PENALTY = 0.01, 1e-4


class CliqueSeparator:
    """Two arcs conflict if their cables do, if they share their cable, or if they share a tail."""

    def __init__(self, ends: np.ndarray, pairs: np.ndarray, penalty: np.ndarray) -> None:
        """`penalty` is what it costs each cable of a pair to give way to the other."""
        kept = penalty.min(axis=1) >= _LEAST_PENALTY
        self.pairs, self.penalty, self._tail = pairs[kept], penalty[kept], ends.ravel().tolist()
        own = self.pairs.ravel()
        self._entries = np.argsort(own, kind="stable")
        self._first = np.searchsorted(own[self._entries], np.arange(len(ends) + 1))
        self._known: dict[int, dict[int, float]] = {}

    def violated(self, built: np.ndarray, detour: np.ndarray, alive: np.ndarray) -> list[Clique]:
        """`built` and `alive` are by arc, and the cost of each `detour` is by cable."""
        by_cable = built[::2] + built[1::2]
        used = np.flatnonzero(by_cable > 1e-6)
        order = {
            cable: place for place, cable in enumerate(used[np.argsort(-by_cable[used])].tolist())
        }
        share, detours, found = built.tolist(), detour.tolist(), {}
        for cable in order:
            rivals = self._rivals(cable)
            near = sorted(rivals.keys() & order.keys(), key=order.__getitem__)
            arcs = [
                arc for rival in near for arc in (2 * rival, 2 * rival + 1) if share[arc] > 1e-6
            ]
            if by_cable[cable] + sum(share[arc] for arc in arcs) <= 1 + _LEAST_VIOLATION:
                continue
            for seed in arcs[:4]:
                clique, excess = dict.fromkeys((2 * cable, 2 * cable + 1), np.inf), -np.inf
                for arc in (seed, *arcs):
                    if arc not in clique and (larger := self._with(clique, arc)):
                        relief = {a // 2: detours[a // 2] / least for a, least in larger.items()}
                        more = sum(share[a] for a in larger) - sum(relief.values()) - 1
                        if more > excess:
                            clique, excess = larger, more
                if excess > _LEAST_VIOLATION:
                    found[frozenset(arc for arc in clique if share[arc] > 1e-6)] = cable, clique
        return [self._lifted(cable, clique, alive) for cable, clique in found.values()]

    def _rivals(self, cable: int) -> dict[int, float]:
        """The cables in conflict with it, each with what it costs this one to give way."""
        if cable not in self._known:
            entries = self._entries[self._first[cable] : self._first[cable + 1]]
            entries = entries[np.argsort(self.penalty.ravel()[entries], kind="stable")]
            rivals, costs = self.pairs.ravel()[entries ^ 1], self.penalty.ravel()[entries]
            self._known[cable] = dict(zip(rivals.tolist(), costs.tolist(), strict=True))
        return self._known[cable]

    def _with(self, clique: dict[int, float], arc: int) -> dict[int, float] | None:
        """The clique, as each arc's penalty, with one more arc if that conflicts with them all."""
        rivals, tail = self._rivals(arc // 2), self._tail[arc]
        opposed = [a for a in clique if self._tail[a] != tail and a // 2 != arc // 2]
        if not all(a // 2 in rivals for a in opposed):
            return None
        larger = clique | {arc: min((rivals[a // 2] for a in opposed), default=np.inf)}
        for member in opposed:
            larger[member] = min(larger[member], self._rivals(member // 2)[arc // 2])
        return larger

    def _lifted(self, cable: int, clique: dict[int, float], alive: np.ndarray) -> Clique:
        """With the further arcs that fit, as long as no penalty falls by much."""
        least = {arc: 0.9 * penalty for arc, penalty in clique.items()}
        last = next(reversed(clique))
        for rival in reversed(self._rivals(cable)):
            for arc in (2 * rival, 2 * rival + 1):
                if not alive[arc] or arc in clique:
                    continue
                if (
                    rival not in self._rivals(last // 2)
                    and self._tail[arc] != self._tail[last]
                    and rival != last // 2
                ):
                    continue
                larger = self._with(clique, arc)
                if larger and all(larger[member] >= penalty for member, penalty in least.items()):
                    clique = larger
        return Clique(np.array(list(clique)), np.array(list(clique.values())))
