"""The cases into which the proof splits rings."""

import numpy as np

from graphkit.methods.exact.rings.model import RingModel
from graphkit.methods.exact.rings.shapes import flows_of, shapes_of
from graphkit.problem.problem import problem_of
from tests.random_studies import bottlenecked_study


def test_the_worst_bottleneck_falls_in_a_case():
    split = 0
    for seed in (*range(20), 124, 153):  # in the last two, only the second worst overflows
        model = RingModel(problem_of(bottlenecked_study(seed)), 1.0)
        flows = flows_of(model)
        for shape, cases in shapes_of(model, flows):
            for string, load in enumerate((shape.first, shape.total - shape.first)):
                fits = np.arange(load + 1) <= model.loads.capacity[:, None]
                least = min(case.least_rank[string] for case in cases or [shape])
                assert least <= flows.rank[:, : load + 1][fits].min()
                split += bool(cases)
    assert split > 20
