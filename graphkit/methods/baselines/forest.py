"""A layout under construction: groups of linked turbines, each with at most one feeder."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from graphkit.methods.baselines.limits import Limits


@dataclass(eq=False)
class Group:
    """Turbines that share a feeder."""

    members: list[int]
    load_mw: float
    root: int  # the substation that it must feed, or -1
    home: int = -1  # the substation that it is meant for
    feeder: int | None = None


class Forest:
    """Starts with the required cables laid, and with each group given a substation."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        roots = limits.problem.constraints.root.tolist()
        self.group_of = [Group([i], mw, roots[i]) for i, mw in enumerate(limits.rating_mw)]
        self.laid: set[int] = set()
        self.blocked = np.zeros(len(limits.ends), int)  # by how many laid cables
        self.degree: Counter[int] = Counter()
        self._turbines_at: Counter[int] = Counter()
        self._load_mw_at: dict[int, float] = defaultdict(float)

        self.required = set(np.flatnonzero(limits.problem.constraints.required).tolist())
        for cable in sorted(self.required, key=lambda cable: limits.ends[cable][1]):
            u, v = limits.ends[cable]
            group = self.group_of[u]
            if v < limits.turbines:
                if group is not self.group_of[v]:
                    self.join(cable, group, self.group_of[v])
            elif group.feeder is None:
                group.feeder, group.root = cable, v
                self._lay(cable)
        self._choose_homes()

    def groups(self) -> list[Group]:
        return list(dict.fromkeys(self.group_of))

    def may_join(self, cable: int, tail: Group, head: Group) -> bool:
        """Whether `tail` may give up its feeder and hang on `head` by a link, crossings aside."""
        limits = self.limits
        if tail is head or tail.feeder in self.required:
            return False
        size, load_mw = len(tail.members) + len(head.members), tail.load_mw + head.load_mw
        if not limits.feeder_takes(size, load_mw):
            return False
        if tail.home != head.home and not (tail.root < 0 and self._has_room(head.home, tail)):
            return False
        freed = -1 if tail.feeder is None else limits.ends[tail.feeder][0]
        return all(
            self.degree[end] - (end == freed) < limits.most_cables[end]
            for end in limits.ends[cable]
        )

    def join(self, cable: int, tail: Group, head: Group) -> None:
        self.unfeed(tail)
        self._lay(cable)
        self._move(tail, head.home)
        head.members += tail.members
        head.load_mw += tail.load_mw
        head.root = max(head.root, tail.root)
        for turbine in tail.members:
            self.group_of[turbine] = head

    def feeders_for(self, group: Group) -> list[int]:
        """The feeders that a group could have in place of its own, shortest first."""
        limits = self.limits
        freed = -1 if group.feeder is None else limits.ends[group.feeder][0]
        feeders = [
            cable
            for turbine in group.members
            if self.degree[turbine] - (turbine == freed) < limits.most_cables[turbine]
            for cable, node in limits.feeders[turbine]
            if node == group.home
        ]
        return sorted(feeders, key=limits.length_m.__getitem__)

    def feed(self, group: Group) -> None:
        """Give a group the shortest feeder that crosses nothing, if there is one."""
        if group.feeder in self.required:
            return
        self.unfeed(group)
        group.feeder = next((c for c in self.feeders_for(group) if not self.blocked[c]), None)
        if group.feeder is not None:
            self._lay(group.feeder)

    def unfeed(self, group: Group) -> None:
        if group.feeder is not None:
            self.laid.remove(group.feeder)
            self.blocked[self.limits.rivals(group.feeder)] -= 1
            self.degree.subtract(self.limits.ends[group.feeder])
            group.feeder = None

    def _lay(self, cable: int) -> None:
        self.laid.add(cable)
        self.blocked[self.limits.rivals(cable)] += 1
        self.degree.update(self.limits.ends[cable])

    def _has_room(self, node: int, group: Group) -> bool:
        turbines = self._turbines_at[node] + len(group.members)
        return self.limits.substation_takes(node, turbines, self._load_mw_at[node] + group.load_mw)

    def _move(self, group: Group, home: int) -> None:
        for node, sign in ((group.home, -1), (home, 1)):
            self._turbines_at[node] += sign * len(group.members)
            self._load_mw_at[node] += sign * group.load_mw
        group.home = home

    def _choose_homes(self) -> None:
        """The nearest substation with room. Groups that lose most by another one choose first."""
        limits, groups = self.limits, self.groups()
        turbine_xy, substation_xy = np.split(limits.problem.farm.xy, [limits.turbines])
        distance_m = np.linalg.norm(turbine_xy[:, None] - substation_xy, axis=2)
        # A substation that a candidate feeder leads to comes before any other.
        distance_m += 10 * distance_m.max()
        for turbine, feeders in enumerate(limits.feeders):
            for cable, node in feeders:
                distance_m[turbine, node - limits.turbines] = limits.length_m[cable]
        distance_m = np.array([distance_m[group.members].min(axis=0) for group in groups])
        regret_m = np.ptp(np.sort(distance_m)[:, :2], axis=1)
        regret_m[[group.root >= 0 for group in groups]] = np.inf
        choices = (np.argsort(distance_m, kind="stable") + limits.turbines).tolist()
        for i in np.argsort(-regret_m, kind="stable").tolist():
            group = groups[i]
            nodes = [group.root] if group.root >= 0 else choices[i]
            self._move(group, next((n for n in nodes if self._has_room(n, group)), nodes[0]))
