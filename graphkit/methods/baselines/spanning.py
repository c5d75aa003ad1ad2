"""The minimum spanning tree."""

import numpy as np

from graphkit.methods.baselines.trees import rooted, spanning_cables
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def mst_tree(problem: Problem) -> Tree:
    return Tree(
        rooted(
            problem, spanning_cables(problem, np.flatnonzero(problem.constraints.required).tolist())
        )
    )
